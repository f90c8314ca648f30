"""check, translate and compare, and the schedule that a live run follows."""

import itertools
import json
import re

import pytest

from support.product import obdmon, records

DEADLINES = """
#[deadline="1s"] input speed : Float64
#[deadline="1s", signal="coolant_temp", unit="°F"] input water : Float64
input rpm, throttle : Float64
#[name="hot", severity="critical"] trigger @speed speed > 0 && water.hold(or: 0) > 230
"""

THRESHOLDS = """
input speed, rpm, coolant_temp, throttle : Float64
#[name="<script>alert(1)</script>"] trigger speed > 130
trigger rpm > 5000
trigger coolant_temp > 110
trigger throttle > 90
"""


@pytest.fixture
def write(tmp_path):
    def written(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


@pytest.fixture
def drive(write):
    """Above 130 km/h from 33 s to 42 s and from 93 s to 102 s, and for half a second at 120 s."""
    speeds = {0: 100, 30: 100, 35: 150, 40: 150, 45: 100, 90: 100, 95: 150, 100: 150, 105: 100}
    speeds |= {119: 100, 120: 140, 121: 100, 130: 100}
    rows = [f"{time},{speed},2000,85,20" for time, speed in speeds.items()]
    return write("drive.csv", "\n".join(["time,speed,rpm,coolant_temp,throttle", *rows, ""]))


def live(spec, *flags):
    emit = ["--emit", "status,request,value"]
    return obdmon("run", spec, "--source", "sim:", "--pace", "max", *emit, *flags).stdout


def longest_gap(output, stream):
    times = [value["t"] for value in records(output, "value") if value["stream"] == stream]
    return max(later - earlier for earlier, later in itertools.pairwise(times))


def statuses(output, state):
    return [status for status in records(output, "status") if status["state"] == state]


def test_check_shows_bindings_needs_ages_and_memory(write):
    output = obdmon("check", write("a.lola", DEADLINES), "--max-pids", 1).stdout
    assert re.search(r"water +Float64 +coolant_temp +0x05 +°F +0.4 s", output)
    assert re.search(r"rpm +Float64 +rpm +0x0C +rpm +10 s", output)
    assert re.search(r"hot +critical +speed, water", output)
    assert re.search(r"smallest budget +4.1 requests/s", output)
    assert re.search(r"fixed +[1-9]\d* bytes", output)
    assert output.endswith("The schedule is feasible.\n")


def test_check_refuses_an_infeasible_schedule_with_the_reason(write):
    error = obdmon("check", write("a.lola", DEADLINES), "--budget", 4, "--max-pids", 1, status=2)
    assert "`speed` has a deadline of 1 s" in error.stderr
    assert "the smallest budget that would do is 4.1" in error.stderr


def test_check_counts_a_pid_that_feeds_two_inputs_once(write):
    spec = write(
        "a.lola", "input mil : Bool\ninput dtc_count : UInt8\ntrigger mil && dtc_count > 1"
    )
    assert "within 1 cycle, 0.1 s" in obdmon("check", spec, "--max-pids", 1).stdout


def test_check_takes_other_inputs_but_points_out_a_misspelt_signal(write):
    output = obdmon("check", write("a.lola", "input sped : Float64\ntrigger sped > 1")).stdout
    assert "only for `replay`" in output
    assert "`speed`" in output


@pytest.mark.parametrize("command", ["check", "translate", "compare"])
def test_a_faulty_annotation_is_shown_in_place(write, command):
    spec = write("a.lola", '\n#[priority="urgent"] input speed : Float64')
    assert "a.lola:2:" in obdmon(command, spec, status=2).stderr


@pytest.mark.parametrize("policy", ["margin", "deadline", "deadline-priority"])
@pytest.mark.parametrize("budget", [4.1, 5.1, 10])
def test_a_budget_that_check_accepts_keeps_the_deadlines(write, policy, budget):
    spec = write("a.lola", DEADLINES)
    flags = ["--budget", budget, "--max-pids", 1, "--policy", policy]
    obdmon("check", spec, *flags)
    # The trouble codes, read when the lamp comes on at 195 s, would take turns with the rules.
    output = live(spec, *flags, "--duration", "190s")
    assert longest_gap(output, "speed") <= 1
    assert longest_gap(output, "water") <= 1
    assert longest_gap(output, "rpm") <= 10
    assert not statuses(output, "overloaded")


def test_a_slow_link_is_reported_as_overloaded(write):
    output = live(
        write("a.lola", DEADLINES), "--max-pids", 1, "--latency", "400ms", "--duration", "60s"
    )
    [overloaded] = statuses(output, "overloaded")
    assert "slower than the budget" in overloaded["detail"]
    assert longest_gap(output, "speed") == pytest.approx(longest_gap(output, "water"), rel=0.3)


def test_an_input_that_priorities_starve_is_reported_with_its_rule(write):
    spec = write(
        "a.lola",
        '#[priority="high"] input rpm : Float64\n#[priority="low"] input speed : Float64\n'
        '#[name="fast"] trigger speed > 130',
    )
    assert "can starve `speed`" in obdmon("check", spec, "--max-pids", 1).stdout
    [stale] = statuses(live(spec, "--max-pids", 1, "--duration", "30s"), "stale")
    assert (stale["signal"], stale["rules"]) == ("speed", ["fast"])


def test_a_translation_is_plain_and_has_the_same_verdicts(write, drive):
    spec = write("a.lola", THRESHOLDS.replace("trigger rpm", '#[priority="high"] trigger rpm'))
    plain = obdmon("translate", spec).stdout
    assert "output schedule_rpm" in plain
    assert "output last_speed" in plain
    assert "priority" not in plain
    assert not re.search(r"\bnow\b", plain)
    firings = obdmon("replay", spec, drive, "--emit", "trigger").stdout
    assert len(records(firings)) == 5
    assert obdmon("replay", write("b.lola", plain), drive, "--emit", "trigger").stdout == firings


def test_compare_measures_what_a_live_run_does(write, drive):
    spec = write("a.lola", THRESHOLDS)
    flags = ["--budget", 4, "--max-pids", 1]
    result = json.loads(obdmon("compare", spec, drive, *flags, "--json").stdout)
    scores = {score["policy"]: score for score in result["policies"]}
    assert len(scores) == 6

    for policy in ("margin", "round-robin"):
        source = ["--source", f"sim:{drive}", "--pace", "max", "--emit", "trigger,request"]
        output = obdmon("run", spec, *source, *flags, "--policy", policy).stdout
        times = [firing["t"] for firing in records(output, "trigger")]
        delays = [min(t for t in times if t >= start) - start for start in (33.05, 93.05)]
        polls = sum("0x0D" in request["pids"] for request in records(output, "request"))
        assert (scores[policy]["episodes"], scores[policy]["missed"]) == (2, 0)
        assert scores[policy]["mean_delay"] == pytest.approx(sum(delays) / 2, abs=1e-5)
        assert scores[policy]["requests_per_signal"]["speed"] == polls

    speed_polls = {
        policy: score["requests_per_signal"]["speed"] for policy, score in scores.items()
    }
    assert speed_polls["margin"] > 1.1 * speed_polls["round-robin"]


def test_a_missed_episode_costs_its_length_and_two_seconds(write, drive):
    spec = write(
        "a.lola",
        THRESHOLDS.replace("trigger rpm", '#[priority="9"] trigger rpm').replace(
            "trigger speed", '#[priority="1"] trigger speed'
        ),
    )
    output = obdmon("compare", spec, drive, "--max-pids", 1, "--policy", "priority").stdout
    assert re.search(r"priority +2 +2 +10.950 s", output)


def test_the_report_stands_alone_and_keeps_names_as_text(write, drive, tmp_path):
    report = tmp_path / "report.html"
    obdmon("compare", write("a.lola", THRESHOLDS), drive, "--report", report)
    page = report.read_text()
    assert "&#60;script&#62;alert(1)" in page
    assert not re.search(r"<script|src=|href=|url\(|\bnan\b", page)
    assert page.count("class=noticed") == 6


def test_compare_says_when_there_is_nothing_to_measure(write, drive, tmp_path):
    spec = write("a.lola", "input speed, oil_temp : Float64\ntrigger oil_temp > 130")
    result = obdmon("compare", spec, drive, "--json", "--report", tmp_path / "report.html")
    assert "has no oil_temp" in result.stderr
    assert json.loads(result.stdout)["policies"][0]["mean_delay"] is None
    assert "No rule held" in (tmp_path / "report.html").read_text()


def test_the_report_never_overwrites_a_drive(write, drive):
    recording = drive.read_text()
    error = obdmon("compare", write("a.lola", THRESHOLDS), "--report", drive, status=2).stderr
    assert "is not a report" in error
    assert drive.read_text() == recording

"""`obdmon run` and `obdmon replay` around the simulated car: records, stopping, bad usage."""

import json
import os
import pty
import signal
import subprocess
from collections import Counter

import pytest

from support.fleet import read_until
from support.product import OBDMON, obdmon, records, started

FAST = ("--source", "sim:", "--pace", "max")
RULES = """
input speed, coolant_temp : Float64
#[name="overspeed", severity="critical", clear_after="1s"]
trigger speed > 130 "too fast"
#[name="hot"]
trigger @2Hz coolant_temp.aggregate(over: 3s, using: min).defaults(to: 0.0) > 110 "too hot"
"""


@pytest.fixture
def rules(tmp_path):
    path = tmp_path / "rules.lola"
    path.write_text(RULES)
    return path


def verdicts(text):
    """The alerts without their envelopes."""
    envelope = ("id", "time", "vehicle")
    return [{k: v for k, v in a.items() if k not in envelope} for a in records(text, "alert")]


def test_alerts_are_raised_and_cleared(rules):
    result = obdmon("run", rules, *FAST)
    alerts = records(result.stdout, "alert")
    assert [(a["rule"], a["state"]) for a in alerts] == [
        ("overspeed", "raised"),
        ("overspeed", "cleared"),
        ("hot", "raised"),
        ("hot", "cleared"),
    ]
    raised, cleared = alerts[:2]
    assert raised["values"]["speed"] > 130 >= cleared["values"]["speed"]
    assert cleared["duration"] == pytest.approx(cleared["t"] - raised["t"])
    assert len(raised["vehicle"]) == 17
    assert "alerts: 2 raised, 2 cleared" in result.stderr

    everything = records(result.stdout)
    assert [r["state"] for r in everything[:2]] == ["connecting", "online"]
    assert everything[-1]["state"] == "stopped"
    assert len({r["id"] for r in everything}) == len(everything)


def test_virtual_time_is_deterministic_and_in_order(rules):
    words = ("run", rules, *FAST, "--emit", "alert,status,trigger,value,request")
    first = obdmon(*words).stdout
    assert first == obdmon(*words).stdout
    times = [record["t"] for record in records(first)]
    assert times == sorted(times)
    assert len({record["type"] for record in records(first)}) == 5
    assert {r["stream"] for r in records(first, "value")} == {"speed", "coolant_temp"}


@pytest.mark.parametrize("pace", [("--pace", "max"), ("--pace", "10", "--duration", "30s")])
def test_a_recording_replays_to_the_same_alerts(rules, tmp_path, pace):
    trace = tmp_path / "drive.csv"
    live = obdmon("run", rules, "--source", "sim:", *pace, "--record", trace)
    assert verdicts(live.stdout)
    assert verdicts(obdmon("replay", rules, trace).stdout) == verdicts(live.stdout)


def test_the_demo_shifts_polling_to_the_signal_in_danger():
    result = obdmon("run", "demo", *FAST, "--budget", 8, "--max-pids", 1, "--emit", "request,alert")
    requests = records(result.stdout, "request")
    raised = [a for a in records(result.stdout, "alert") if a["state"] == "raised" and a["t"] < 60]
    for signal_name, pid in (("speed", "0x0D"), ("coolant_temp", "0x05")):
        t = next(alert["t"] for alert in raised if signal_name in alert["values"])
        before = Counter(r["pids"][0] for r in requests if t - 2 < r["t"] < t and r["pids"])
        assert before.most_common(1)[0][0] == pid


def test_progress_names_the_signal_that_gets_the_budget():
    flags = ("--budget", 8, "--max-pids", 1, "--progress", "2s", "--duration", "13s")
    lines = obdmon("run", "demo", *FAST, *flags).stderr.splitlines()
    assert "] speed " in [line for line in lines if " polling " in line][-1]


def test_a_missing_pid_blinds_only_its_rules(tmp_path):
    (tmp_path / "drive.csv").write_text("time,speed\n0,100\n10,160\n20,100\n")
    (tmp_path / "rules.lola").write_text(RULES)
    words = ("run", "rules.lola", "--source", "sim:drive.csv", "--pace", "max")
    output = obdmon(*words, cwd=tmp_path).stdout
    [status] = [s for s in records(output, "status") if s["state"] == "unsupported"]
    assert (status["signal"], status["rules"]) == ("coolant_temp", ["hot"])
    assert [alert["state"] for alert in records(output, "alert")] == ["raised", "cleared"]
    assert records(output)[-1]["t"] == 20


def test_a_signal_that_starts_late_in_a_drive_is_pointed_out(tmp_path):
    (tmp_path / "late.csv").write_text("time,rpm,speed\n0,800,#\n60,900,50\n")
    words = ("run", "demo", "--source", "sim:late.csv", "--pace", "max")
    assert "speed starts 60 s into the drive" in obdmon(*words, cwd=tmp_path).stderr


def test_the_lamp_brings_its_codes_even_if_no_rule_reads_it(rules):
    def lamp_reports(*flags):
        statuses = records(obdmon("run", rules, *FAST, *flags).stdout, "status")
        return [status for status in statuses if status["state"] == "warning_lamp"]

    [report] = lamp_reports()
    assert report["lamp_on"] and report["freeze_frame_code"] in report["stored_codes"]
    assert report["freeze_frame"]["rpm"] > 0
    assert lamp_reports("--ignore-lamp") == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_the_run_cleanly(rules, tmp_path, number):
    trace = tmp_path / "drive.csv"
    with started(
        "run", rules, "--source", "sim:", "--record", trace, "--emit", "status,value"
    ) as run:
        next(line for line in run.stdout if json.loads(line)["type"] == "value")
        run.send_signal(number)
        last = records(run.stdout.read())[-1]
        assert run.wait(60) == 0
        assert "requests:" in run.stderr.read()
    assert (last["state"], last["detail"]) == ("stopped", f"stopped by {number.name}")
    assert records(obdmon("replay", rules, trace, "--emit", "value").stdout)


def test_a_closed_pipe_stops_the_run_cleanly(rules):
    with started("run", rules, "--source", "sim:", "--loop") as run:
        run.stdout.readline()
        run.stdout.close()
        assert run.wait(60) == 0
        assert "requests:" in run.stderr.read()


def test_a_closed_pipe_stops_a_run_that_nothing_else_would_wake(tmp_path):
    (tmp_path / "rules.lola").write_text("input speed : Float64\ntrigger speed > 250")
    parked = ("--loop", "--fault", "ignition-off@5s+1a", "--wake-on", "signal")
    with started("run", tmp_path / "rules.lola", *FAST, *parked) as run:
        read_until(run, state="asleep")
        run.stdout.close()
        assert run.wait(60) == 0
        assert "requests:" in run.stderr.read()


@pytest.mark.parametrize(
    "words",
    [
        ("check", "demo"),
        ("translate", "demo"),
        ("compare", "demo", "--policy", "fixed"),
        ("signals", "coolant"),
        ("scan", *FAST),
        ("replay", "demo", "-"),
    ],
    ids=lambda words: words[0],
)
def test_a_result_lost_to_a_full_disk_is_a_failure_but_a_closed_pipe_is_not(words):
    def write_to(output):
        trace = "time,speed\n1,200\n"
        options = {"stdout": output, "stderr": subprocess.PIPE, "text": True, "timeout": 120}
        return subprocess.run([OBDMON, *words], input=trace, **options)

    with open("/dev/full", "w") as full:
        lost = write_to(full)
    assert lost.returncode == 1
    assert "No space left on device" in lost.stderr

    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as closed:
        assert write_to(closed).returncode == 0


def link_states(*flags):
    statuses = records(obdmon("run", "demo", *FAST, "--loop", *flags).stdout, "status")
    return [s["state"] for s in statuses if "signal" not in s and s["state"] != "warning_lamp"]


def test_a_budget_that_can_never_keep_up_stays_overloaded():
    states = link_states("--budget", "0.05", "--duration", "1h")
    assert states == ["connecting", "online", "overloaded", "stopped"]


@pytest.mark.parametrize("second", range(18, 25))
def test_a_fall_in_voltage_is_seen_whenever_the_ignition_goes_off(second):
    states = link_states("--fault", f"ignition-off@{second}s+2min", "--duration", "40s")
    assert states[-2:] == ["asleep", "stopped"]


def test_an_input_named_time_that_is_no_number_is_refused_rather_than_blind(tmp_path):
    spec = tmp_path / "clock.lola"
    spec.write_text("input time : Bool\ninput rpm : Float64\ntrigger time && rpm > 0")
    assert "clock.lola:1:7" in obdmon("run", spec, *FAST, status=2).stderr


def test_fail_on_alert(rules):
    obdmon("run", rules, *FAST, "--fail-on-alert", status=3)
    obdmon("run", rules, *FAST, "--fail-on-alert", "--duration", "5s", status=0)


def test_a_missing_device_is_a_failure_with_advice(rules, tmp_path):
    result = obdmon("run", rules, "--source", tmp_path / "ttyUSB9", status=1)
    assert "ttyUSB9" in result.stderr
    assert [status["state"] for status in records(result.stdout)][-2:] == ["offline", "stopped"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--budget", "0"), "--budget: `0` is not a number from 0.01 to 1000"),
        (("--budget", "1001"), "from 0.01 to 1000"),
        (("--budget", "nan"), "--budget: `nan`"),
        (("--max-pids", "7"), "from 1 to 6"),
        (("--policy", "margn"), "did you mean `margin`"),
        (("--emit", "alert,vals"), "unknown kind `vals`"),
        (("--emit", ""), "--emit: the list is empty"),
        (("--fail-on-alert=yes",), "--fail-on-alert: `yes` is neither true nor false"),
        (("--duration", "soon"), "`soon` is not a duration"),
        (("--set", "LIMIT"), "is not NAME=VALUE"),
        (("--vehicle", "v" * 129), "1 to 128 bytes"),
        (("--http", "car"), "neither a port nor HOST:PORT"),
        (("--http", "127.0.0.1:65536"), "neither a port nor HOST:PORT"),
        (("engine-helth",), "did you mean `engine-health`"),
    ],
)
def test_bad_usage_names_the_cause(rules, flags, message):
    result = obdmon("run", rules, *flags, *FAST, status=2)
    assert message in result.stderr
    assert result.stdout == ""


def test_the_limits_themselves_are_accepted(rules):
    flags = ("--budget", "1000", "--max-pids", "6", "--vehicle", "v" * 128, "--duration", "15")
    alerts = records(obdmon("run", rules, *FAST, *flags).stdout, "alert")
    assert [alert["vehicle"] for alert in alerts] == ["v" * 128]


def test_replay_reports_as_it_reads_a_pipe(rules):
    with started("replay", rules, "-", "--emit", "alert", stdin=subprocess.PIPE) as replay:
        replay.stdin.write("time,speed,coolant_temp\n1,100,90\n2,140,90\n")
        replay.stdin.flush()
        assert json.loads(replay.stdout.readline())["t"] == 2
        replay.stdin.close()
        assert replay.wait(60) == 0


def test_replay_keeps_what_came_before_a_faulty_line(rules):
    trace = "time,speed,coolant_temp\n1,140,90\n2,fast,90\n3,100,90\n"
    result = obdmon("replay", rules, "-", input=trace, status=2)
    assert [alert["t"] for alert in records(result.stdout, "alert")] == [1]
    assert ":3" in result.stderr


def test_bytes_are_reported_as_the_trace_wrote_them(tmp_path):
    (tmp_path / "b.lola").write_text("input b : Bytes\noutput pair := (b, 1)")
    words = ("replay", tmp_path / "b.lola", "-", "--emit", "value")
    values = records(obdmon(*words, input="time,b\n1,00FF\n").stdout)
    assert [record["value"] for record in values] == ["00FF", ["00FF", 1]]


def test_replay_names_the_rules_that_a_trace_cannot_serve(rules):
    [status] = records(obdmon("replay", rules, "-", input="time,speed\n1,100\n").stdout)
    assert (status["state"], status["rules"]) == ("unsupported", ["hot"])


def test_replay_shows_progress_on_a_terminal_only(rules, tmp_path):
    trace = tmp_path / "long.csv"
    trace.write_text("time,speed,coolant_temp\n" + "".join(f"{t},1,1\n" for t in range(100_000)))
    assert "%" not in obdmon("replay", rules, trace).stderr
    screen, terminal = pty.openpty()
    subprocess.run([OBDMON, "replay", rules, trace], stderr=terminal, check=True, timeout=120)
    assert b"%" in os.read(screen, 65536)
    os.close(screen)
    os.close(terminal)


def test_every_help_has_an_example():
    for command in ("run", "replay", "check", "translate", "compare", "sim", "scan", "signals"):
        assert f"\n  obdmon {command}" in obdmon(command, "--help").stdout.split("Examples:")[1]

"""Warnings, hints, `obdmon test`, the cookbook and the host's signals, as a user meets them."""

import os
import re

import pytest

from support.cookbook import recipes
from support.product import ROOT, example_areas, obdmon, records

SETS = sorted(path.stem for path in (ROOT / "specs").glob("*.lola"))
INPUTS = "input speed, rpm, coolant_temp, module_voltage : Float64\n"
FAST = ["--pace", "max"]


@pytest.fixture
def spec(tmp_path):
    def write(text, name="a.lola"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def values(result, stream):
    return {
        it["t"]: it["value"] for it in records(result.stdout, "value") if it["stream"] == stream
    }


@pytest.mark.parametrize("name", SETS)
def test_a_ready_made_set_has_examples_and_advice_for_each_rule_and_no_warning(name, tmp_path):
    text = (ROOT / f"specs/{name}.lola").read_text()
    rules = re.findall(r'#\[name="(\w+)"', text)
    assert set(re.findall(r"//> \S+ (\w+) raised", text)) == set(rules)
    assert text.count("advice=") == len(rules)
    assert " 0 failed" in obdmon("test", name).stdout
    assert "warning:" not in obdmon("check", name, *example_areas(text, tmp_path)).stdout


@pytest.mark.parametrize("rule", recipes())
def test_a_recipe_is_three_lines_that_pass_their_example_without_a_warning(rule, spec):
    text = recipes()[rule]
    assert len([line for line in text.splitlines() if not line.startswith(("input", "//"))]) <= 3
    assert "1 passed, 0 failed" in obdmon("test", spec(text)).stdout
    assert "warning:" not in obdmon("check", spec(text)).stdout


@pytest.mark.parametrize(
    ("name", "rule", "better"),
    [
        (
            "stale_data",
            "trigger spawn when speed == 0 eval @5min when true close when speed > 0",
            "for",
        ),
        ("stale_data", "trigger @1Hz module_voltage.avg(20s).defaults(to: 0) < 12", "for"),
        ("stale_data", "trigger @1Hz coolant_temp.hold(or: 0) > 105", "for"),
        ("stale_data", "trigger @rpm rpm > 500 && module_voltage.hold(or: 0) < 12", "for"),
        ("partial_window", "trigger @1Hz coolant_temp.min(30s).defaults(to: 0) > 105", "for 30s"),
        ("polling_rate", "trigger delta(speed, or: speed) < -15", "rate("),
        ("polling_rate", "trigger speed < speed.last(or: speed) - 15", "rate("),
        ("polling_rate", "output km := km.last(or: 0) + speed / 3600", "total("),
        (
            "polling_rate",
            "trigger rpm.aggregate(over_discrete: 9, using: avg).defaults(to: 0) > 1",
            "for",
        ),
        ("braces", 'trigger coolant_temp > 110 "at {coolant_temp} C"', 'f"'),
        ("braces", 'trigger eval when rpm > 1 with "at {} rpm".format(rpm)', "{{}}"),
        ("run_clock", "trigger speed > 0 && (now / 3600) % 24 < 5", "hour"),
    ],
)
def test_a_trap_gets_a_warning_with_its_line_and_the_better_form_which_a_tag_silences(
    name, rule, better, spec
):
    path = spec(INPUTS + rule)
    checked = obdmon("check", path).stdout
    assert re.search(r"a.lola:2:\d+: warning: ", checked)
    assert better in checked.split("hint:")[1]
    assert "a.lola:2:" in obdmon("run", path, "--source", "sim:", *FAST, "--duration", "5s").stderr
    for silenced in (f'{INPUTS}#[allow="{name}"] {rule}', f'#![allow="{name}"] {INPUTS}{rule}'):
        assert "warning:" not in obdmon("check", spec(silenced)).stdout


@pytest.mark.parametrize(
    "rule",
    [
        "trigger @1Hz speed.age() > 5",
        "trigger @1Hz speed.count(5s) == 0",
        "trigger @1Hz speed.avg(10s).defaults(to: 0) > 100",
        "trigger @1Hz coolant_temp.hold(or: 0) > 105 && coolant_temp.age() < 10",
        "trigger @rpm rpm > 500 && module_voltage.hold(or: 14) < 12",
        "trigger delta(speed, or: speed) > 0",
        'trigger speed > 1 f"{{speed}} is {speed}"',
        'trigger speed > 1 "{not a stream}"',
    ],
)
def test_a_sound_rule_gets_no_warning(rule, spec):
    assert "warning:" not in obdmon("check", spec(INPUTS + rule)).stdout


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("trigger coolant > 105 for 30 seconds", "`for 30s`"),
        ("trigger coolant > 105 for 5m", "`for 5min`"),
        ("trigger coolant > 105 for 30s", "`input coolant_temp : Float64`"),
        ("input module_voltage : Float64 trigger voltage < 12", "`module_voltage`"),
        ("input voltage : Float64", "`module_voltage`"),
        ("input mileage : Float64", "`odometer`"),
        ("input engine_speed : Float64", "`rpm`"),
        (INPUTS + "output fast filter speed > 100 := speed", "eval when c with v"),
        (INPUTS + "output fast @speed filter speed > 100 := speed", "eval when c with v"),
        (INPUTS + "trigger rate(speed) < -17", "rate(speed, over: 1s)"),
        ("// nothing yet\n", "no rule"),
    ],
)
def test_a_first_attempt_leads_to_the_right_rule(text, hint, spec):
    assert hint in obdmon("run", spec(text), "--source", "sim:", status=2).stderr


def test_a_wrong_example_shows_its_difference_and_fails(spec):
    path = spec(
        'input a : Float64\n#[name="high"] trigger a > 1 for 3s\noutput sum := total(a)\n'
        "//: too early\n//< time,a\n//< 0..5,2\n//> 2 high raised\n"
        "//< time,a\n//< 0,0\n//< 1,0.667\n//> 0 sum = 0\n//> 1 sum = 0.33\n"
    )
    report = obdmon("test", path, status=1).stdout
    assert f"FAILED {path}:5  too early\n  - //> 2 high raised\n  + //> 3 high raised\n" in report
    assert report.endswith("1 passed, 1 failed\n")


def test_a_missing_or_faulty_example_is_no_pass(spec):
    rule = "input a : Float64\ntrigger a > 1\n"
    assert "has no example" in obdmon("test", spec(rule), status=1).stdout
    assert (
        "+ //> 1 trigger_0 raised"
        in obdmon("test", spec(rule + "//< time,a\n//< 1,2"), status=1).stdout
    )
    for lines in (
        "//< time,a\n\n//< 1,x",
        "//< time,a\n//< 1,2\n//> 1 fires",
        "//< time,a\n//< 0..9,1\n//< 5,1",
    ):
        assert "a.lola:5:" in obdmon("test", spec(rule + lines), status=2).stderr


def test_the_languages_own_examples_pass_as_a_users_would(spec):
    blocks = re.findall(r"(?ms)^```lola\n(.*?)^```", (ROOT / "docs/language.md").read_text())
    examples = [block for block in blocks if "//<" in block]
    assert len(examples) >= 9
    obdmon("test", *(spec(block, f"{number}.lola") for number, block in enumerate(examples)))


def test_advice_goes_with_the_alert(spec):
    path = spec('input a : Float64\n#[advice="Stop\n    now."] trigger a > 1')
    assert (
        records(obdmon("replay", path, "-", input="time,a\n1,2\n").stdout)[0]["advice"]
        == "Stop now."
    )
    assert (
        "Stop now." in obdmon("replay", path, "-", "--format", "text", input="time,a\n1,2\n").stdout
    )


HOST = "input hour, weekday, trip_time, trip_distance : Float64, parked : Bool\n"


def test_a_log_gives_the_hosts_signals_by_its_dates_and_pauses(spec):
    log = "time,speed\n2025-03-02 23:59:00,36\n2025-03-02 23:59:10,36\n2025-03-03 00:30:00,0\n"
    result = obdmon("replay", spec(HOST), "-", "--emit", "value,status", input=log)
    assert values(result, "hour")[1860] == 0.5
    assert [values(result, "weekday")[t] for t in (0, 1860)] == [7, 1]
    assert [values(result, "parked")[t] for t in (10, 40, 1850, 1860)] == [False, True, True, False]
    assert [values(result, "trip_time")[t] for t in (10, 40, 1860)] == [10, 10, 0]
    assert [values(result, "trip_distance")[t] for t in (10, 1860)] == [pytest.approx(0.1), 0]
    assert records(result.stdout, "status") == []


def test_a_unix_time_is_in_this_machines_zone_and_a_log_without_dates_has_no_hour(spec):
    flags = ["replay", spec("input hour : Int64, speed : Float64"), "-", "--emit", "value,status"]
    dated = obdmon(*flags, input="time,speed\n1740962400,1\n", env=os.environ | {"TZ": "JST-9"})
    assert values(dated, "hour") == {0: 9}
    undated = obdmon(*flags, input="time,speed\n1,1\n")
    assert [it["signal"] for it in records(undated.stdout, "status")] == ["hour"]
    assert values(obdmon(*flags, input="time,speed,hour\n1740962400,1,3\n"), "hour") == {0: 3}


def test_a_run_records_the_hosts_signals_and_replays_them(spec, tmp_path):
    drive = spec(
        "time,speed,rpm,ignition,hour\n0,60,2000,1,23.9\n120,60,2000,1,\n130,0,800,1,\n140,,,0,\n4000,0,800,1,\n4100,0,800,1,\n",
        "drive.csv",
    )
    rules = spec(
        HOST + '#[name="rest"] trigger parked for 45min\n#[name="far"] trigger trip_distance > 1.5'
    )
    emit = ["--emit", "value,alert"]
    live = obdmon(
        "run", rules, "--source", f"sim:{drive}", *FAST, *emit, "--record", tmp_path / "r.csv"
    )
    alerts = [(it["rule"], it["state"]) for it in records(live.stdout, "alert")]
    assert alerts[:2] == [("far", "raised"), ("rest", "raised")]
    assert sorted(alerts[2:]) == [("far", "cleared"), ("rest", "cleared")]
    assert min(values(live, "hour").values()) < 0.01
    again = obdmon("replay", rules, tmp_path / "r.csv", *emit)
    for stream in ("hour", "parked", "trip_time", "trip_distance"):
        assert values(again, stream) == values(live, stream)


def test_a_log_that_leaves_a_form_or_an_output_blind_says_so(spec):
    slow = obdmon(
        "replay",
        spec("input a : Float64 trigger a > 1 for 5min"),
        "-",
        input="time,a\n0,2\n60,2\n120,2\n",
    )
    assert "over 20 s apart" in slow.stderr
    apart = obdmon(
        "replay",
        spec("input a, b : Float64 output both := a + b"),
        "-",
        input="time,a,b\n1,1,#\n2,#,1\n",
    )
    assert "`both` was never judged" in apart.stderr

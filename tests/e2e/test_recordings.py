"""A recording stands alone, and the disk that takes it never stops the watching."""

import csv
import json
import os
import signal
from datetime import UTC, datetime, timedelta

import pytest

from support.fleet import read_until
from support.product import OBDMON, ROOT, obdmon, records, started, wait_until
from support.sandbox import in_sandbox

CASES = ROOT / "tests" / "cases" / "pipeline"
FAST = ["--source=sim:", "--pace=max"]


def alerts(text):
    return [f"{it['rule']} {it['state']}" for it in records(text, "alert")]


def troubles(text):
    return [it["detail"] for it in records(text, "status") if it["state"] == "degraded"]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    recording = tmp_path_factory.mktemp("demo") / "demo.csv"
    obdmon("run", "demo", *FAST, "--record", recording, env=os.environ | {"TZ": "IST-5:30"})
    return recording


def test_a_long_stop_with_gps_is_the_same_to_all_three_commands(tmp_path):
    rules, recording = CASES / "later_rules.lola", tmp_path / "drive.csv"
    flags = [f"--source=sim:{CASES / 'long_stop.csv'}", "--pace=max", "--gps=sim"]
    obdmon("run", "demo", *flags, "--record", recording)
    for words in (["run", rules, *flags], ["replay", rules, recording]):
        printed = obdmon(*words, "--emit=alert,trip").stdout
        assert alerts(printed) == [
            f"{rule} {state}" for rule in ("fast", "parked_long") for state in ("raised", "cleared")
        ]
        trips = records(printed, "trip")
        assert [trip["ended_by"] for trip in trips] == ["parked", "stopped"]
        assert [trip["duration"] for trip in trips] == pytest.approx([600, 600], abs=5)
    results = json.loads(obdmon("backtest", rules, recording, "--json").stdout)
    assert (results["trips"], round(results["hours"], 2)) == (2, 0.33)
    assert [rule["alerts"] for rule in results["rules"]] == [1, 1, 0]


@pytest.mark.parametrize("form", ["recording", "converted recording", "converted log"])
@pytest.mark.parametrize(("rules", "messages"), [("mph", []), ("fahrenheit", ["coolant 228 F"])])
def test_a_rule_in_other_units_reads_what_obdmon_wrote(demo, form, rules, messages):
    text = demo.read_text()
    if form == "converted log":
        rows = list(csv.reader(text.splitlines()))
        text = "Time (s),Speed (km/h),ECT (C)\n" + "".join(
            ",".join(it[:3]) + "\n" for it in rows[1:]
        )
    if form != "recording":
        text = obdmon("convert", "-", input=text).stdout
    printed = obdmon("replay", CASES / f"{rules}.lola", "-", input=text).stdout
    assert [
        it["message"] for it in records(printed, "alert") if it["state"] == "raised"
    ] == messages


@pytest.mark.parametrize(
    ("time", "unit", "raised"),
    [("1.671635304", "km/h", 0), ("1.5", "mph", 1)],
    ids=["old", "typed"],
)
def test_a_unit_that_a_trace_leaves_open_is_assumed_aloud(time, unit, raised):
    result = obdmon("replay", CASES / "mph.lola", "-", input=f"time,speed\n{time},130.0\n5,130.0\n")
    assert f"speed is taken as {unit}" in result.stderr
    assert len(alerts(result.stdout)) == raised


def test_a_recording_has_its_own_date_zone_and_vehicle(demo, tmp_path):
    (tmp_path / "hour.lola").write_text("input speed, hour : Float64  trigger speed > hour")
    elsewhere = os.environ | {"TZ": "EST5"}
    alert = records(obdmon("replay", tmp_path / "hour.lola", demo, env=elsewhere).stdout)[0]
    time = datetime.fromisoformat(alert["time"])
    local = time + timedelta(hours=5.5)
    assert abs(datetime.now(UTC) - time) < timedelta(hours=1)
    assert int(alert["values"]["hour"] * 60) == local.hour * 60 + local.minute
    assert alert["vehicle"] == records(obdmon("run", "demo", *FAST).stdout)[-1]["vehicle"]
    renamed = records(obdmon("replay", "demo", demo, "--vehicle=van").stdout)
    assert {it["vehicle"] for it in renamed} == {"van"}


def test_a_recording_is_a_plain_table(demo):
    rows = list(csv.DictReader(demo.read_text().splitlines()))
    assert all(None not in row and None not in row.values() for row in rows)
    assert json.loads(rows[0]["units"])["speed"] == "km/h"
    assert max(float(row["speed"]) for row in rows if row["speed"] != "#") > 130


def test_each_vehicle_has_its_own_memory(tmp_path):
    def drive(*flags):
        words = ["run", CASES / "km.lola", *FAST, "--loop", "--duration=10min", *flags]
        printed = obdmon(*words, "--state-dir", tmp_path, "--emit=alert,value").stdout
        km = [it["value"] for it in records(printed, "value") if it["stream"] == "km"][-1]
        return [it["vehicle"] for it in records(printed, "alert")], km

    [first], km = drive()
    [second], other_km = drive("--car=short-vin")
    assert first != second and other_km == pytest.approx(km, rel=0.01)
    assert drive() == ([], pytest.approx(2 * km, rel=0.01))


@pytest.mark.parametrize(
    "spoil", ["head -c 1M /dev/zero >disk/filler || true", "mount -o remount,ro disk"]
)
def test_a_full_or_read_only_disk_costs_only_the_recording(tmp_path, spoil):
    script = f'mkdir disk; mount -t tmpfs -o size=256k none disk; {spoil}; "$@" || [ $? = 1 ]'
    result = in_sandbox(script, OBDMON, "run", "demo", *FAST, "--record=disk/r.csv", cwd=tmp_path)
    assert alerts(result.stdout) == alerts(obdmon("run", "demo", *FAST).stdout)
    [trouble] = troubles(result.stdout)
    assert "cannot record to disk/r.csv" in trouble


def test_a_stalled_disk_stops_no_alert_and_gets_all_rows_in_the_end(tmp_path):
    os.mkfifo(tmp_path / "stalled")
    words = ["run", "demo", "--source=sim:", "--pace=10", "--loop"]
    with started(*words, "--record", tmp_path / "stalled") as run:
        seen = read_until(run, state="degraded")
        assert "the disk does not answer" in seen[-1]["detail"]
        seen += read_until(run, state="raised")
        with (tmp_path / "stalled").open() as disk:
            run.terminate()
            recording = disk.read()
        live = "".join(json.dumps(it) + "\n" for it in seen) + run.stdout.read()
    assert alerts(obdmon("replay", "demo", "-", input=recording).stdout) == alerts(live)


def test_a_reload_keeps_the_state_of_untouched_rules_in_the_run_and_in_its_recordings(tmp_path):
    kept, other, recording = tmp_path / "kept.lola", tmp_path / "other.lola", tmp_path / "r.csv"
    kept.write_text(
        "input rpm : Float64  output seconds := total(rpm > 0)\n"
        '#[name="long"] trigger rpm > 0 for 60s  #[name="sum"] trigger seconds > 70'
    )
    other.write_text('input rpm : Float64  #[name="first"] trigger rpm > 0 for 10s')
    with started("run", kept, other, "--source=sim:", "--pace=20", "--record", recording) as run:
        began = read_until(run, rule="first")[-1]["t"] - 10
        other.write_text(other.read_text() + "\n// A comment.")
        run.send_signal(signal.SIGHUP)
        wait_until(recording.with_suffix(".csv.1").exists, "the reload")
        later = [it for it in read_until(run, rule="sum") if it["type"] == "alert"]
        run.terminate()
        assert run.wait(60) == 0
    assert [it["rule"] for it in later] == ["long", "sum"]
    assert [it["t"] - began for it in later] == pytest.approx([60, 70], abs=3)
    replayed = records(obdmon("replay", kept, other, recording).stdout, "alert")
    reloaded_at = float(recording.read_text().splitlines()[1].split(",")[0])
    assert [(it["rule"], it["t"]) for it in replayed] == [
        (it["rule"], it["t"]) for it in later if it["t"] > reloaded_at
    ]


def test_a_text_is_no_formula_in_a_converted_log():
    converted = obdmon("convert", "-", input="time,speed,stored_codes\n0,5,=1+1\n").stdout
    assert list(csv.reader(converted.splitlines()))[1][-1] == "'=1+1"


@pytest.mark.parametrize("command", ["check", "test", "replay", "backtest", "compare", "run"])
def test_no_name_of_a_file_or_a_rule_steers_the_terminal(tmp_path, command):
    spec, log = tmp_path / "a\x1b[2J.lola", tmp_path / "b\x1b[2J.csv"
    spec.write_text(
        'input speed : Float64\n#[name="x\x1b[2J\x9b2J"] trigger speed > 1 "y\x1b[2J"\n'
        "trigger @1Hz speed.hold(or: 0.0) < 1\n//< time,speed\n//< 0,0\n"
    )
    log.write_text("time,speed\n0,5\n9,5\n")
    rest = {"run": [f"--source=sim:{log}", "--pace=max", "--format=text"], "check": [], "test": []}
    rest["replay"] = [log, "--format=text"]
    result = obdmon(command, spec, *rest.get(command, [log]))
    assert "[2J" in result.stdout + result.stderr
    assert not {"\x1b", "\x9b"} & set(result.stdout + result.stderr)

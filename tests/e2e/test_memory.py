"""Persisted streams and open alerts across restarts."""

import json
import signal

import pytest

from support.product import obdmon, records, started, wait_until

RULES = """
input speed, coolant_temp : Float64
#[persist] output km := total(speed) / 3600
#[persist] output top := max(speed, top.last(or: 0))
#[name="hot"] trigger coolant_temp > 105 for 30s "hot"
#[name="latched"] trigger coolant_temp > 110 until coolant_temp < 100 "latched"
"""


class Car:
    """Each trip is a process of its own, with the same state directory."""

    def __init__(self, folder):
        self.state, self.spec, self.drive = folder / "state", folder / "a.lola", folder / "d.csv"

    def words(self, coolant, speed=60, rules=RULES, seconds=62):
        self.spec.write_text(rules)
        row = f",{speed},{coolant},2000\n"
        self.drive.write_text(f"time,speed,coolant_temp,rpm\n0{row}{seconds}{row}")
        return ["run", self.spec, "--source", f"sim:{self.drive}", "--state-dir", self.state]

    def trip(self, *flags, **drive):
        return obdmon(*self.words(**drive), "--pace", "max", "--emit", "alert,value,status", *flags)


@pytest.fixture
def car(tmp_path):
    return Car(tmp_path)


def alerts(result):
    return [f"{it['rule']} {it['state']}" for it in records(result.stdout, "alert")]


def last(result, stream):
    return [it["value"] for it in records(result.stdout, "value") if it["stream"] == stream][-1]


def test_streams_go_on_and_an_alert_is_raised_once_and_cleared_once(car):
    assert alerts(car.trip(coolant=115, speed=120)) == ["latched raised", "hot raised"]
    assert alerts(car.trip(coolant=107)) == []
    third = car.trip(coolant=90)
    assert sorted(alerts(third)) == ["hot cleared", "latched cleared"]
    assert last(third, "km") == pytest.approx(4, rel=0.03)
    assert last(third, "top") == 120
    assert alerts(car.trip(coolant=90)) == []


def test_each_vehicle_has_its_own_memory(car):
    assert len(alerts(car.trip("--vehicle=van", coolant=115, speed=120))) == 2
    bus = car.trip("--vehicle=bus", coolant=115)
    assert alerts(bus) == ["latched raised", "hot raised"]
    assert (last(bus, "km"), last(bus, "top")) == (pytest.approx(1, rel=0.03), 60)
    van = car.trip("--vehicle=van", coolant=90)
    assert sorted(alerts(van)) == ["hot cleared", "latched cleared"]
    assert (last(van, "km"), last(van, "top")) == (pytest.approx(3, rel=0.03), 120)


def test_a_recording_holds_what_was_restored(car, tmp_path):
    car.trip(coolant=115)
    live = car.trip("--record", tmp_path / "r.csv", coolant=103)
    again = obdmon("replay", car.spec, tmp_path / "r.csv", "--emit", "alert,value")
    assert alerts(again) == alerts(live) == ["hot cleared"]
    assert last(again, "km") == last(live, "km")


def test_changed_rules_keep_what_still_fits_and_clear_the_alerts_of_rules_that_are_gone(car):
    car.trip(coolant=115)
    others = "input speed : Float64\n#[persist] output top := speed > 0 || top.last(or: false)"
    changed = car.trip(coolant=115, rules=others)
    assert sorted(alerts(changed)) == ["hot cleared", "latched cleared"]
    assert "`top` was kept as the Float64 60.0" in changed.stderr
    assert last(car.trip(coolant=90), "km") == pytest.approx(2, rel=0.03)
    rescaled = car.trip(
        coolant=90, rules=RULES.replace("total(speed) / 3600", "total(speed / 3600)")
    )
    assert last(rescaled, "km") == pytest.approx(1, rel=0.03)
    assert "starts afresh; `km` was" in rescaled.stderr


def test_an_unnamed_rule_does_not_inherit_the_alert_of_another(car):
    car.trip(coolant=115, rules='input coolant_temp : Float64 trigger coolant_temp > 1 "hot"')
    other = car.trip(coolant=115, rules='input speed : Float64 trigger speed > 1 "moving"')
    assert alerts(other) == ["trigger_0 cleared", "trigger_0 raised"]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"",
        lambda data: bytes(len(data)),
        lambda data: data[:-40],
        lambda data: data.replace(b"60.0", b"90.0"),
    ],
)
@pytest.mark.parametrize(
    ("files", "km"), [(["memory"], 2), (["memory.recent"], 2), (["memory", "memory.recent"], 1)]
)
def test_a_corrupt_file_is_reported_and_set_aside(car, spoil, files, km):
    car.trip(coolant=90)
    for name in files:
        (car.state / name).write_bytes(spoil((car.state / name).read_bytes()))
    after = car.trip(coolant=90)
    degraded = [it for it in records(after.stdout, "status") if it["state"] == "degraded"]
    assert ["corrupt" in it["detail"] for it in degraded] == [True] * len(files)
    assert (last(after, "km"), last(after, "top")) == (pytest.approx(km, rel=0.03), 60)
    assert (car.state / f"{files[0]}.corrupt").exists()


@pytest.mark.parametrize(
    "value", [{"unsigned": 1e70}, {"unsigned": -1}, {"bytes": [256]}, 2**63], ids=str
)
def test_a_restored_number_that_does_not_fit_is_refused(value):
    memory = {"streams": [{"key": "km", "type": "UInt64", "value": value}], "alerts": []}
    recording = f"time,speed\n# restored {json.dumps(memory)}\n1,50\n"
    said = obdmon("replay", "demo", "-", input=recording, status=2).stderr
    assert ":2: what the run had restored cannot be read: a whole number is out of range" in said


def test_a_killed_run_loses_neither_its_alert_nor_its_distance(car):
    def saved_km():
        lines = (car.state / "memory.recent").read_text().splitlines()
        try:
            streams = json.loads(lines[1])["streams"]
            return next(it["value"] for it in streams if it["key"].endswith("::km"))
        except (IndexError, StopIteration, ValueError):
            return 0

    with started(*car.words(coolant=115, seconds=100_000), "--pace", "20") as process:
        next(line for line in process.stdout if '"latched"' in line)
        wait_until(lambda: saved_km() > 0.2, "a saved distance")
        process.send_signal(signal.SIGKILL)
    after = car.trip(coolant=115, seconds=10)
    assert alerts(after) == []
    assert last(after, "km") > 0.3


def test_nothing_is_written_while_nothing_changes(car):
    car.trip(coolant=90, speed=0)
    before = [(car.state / name).read_bytes() for name in ("memory", "memory.recent")]
    car.trip(coolant=90, speed=0, seconds=3600)
    assert [(car.state / name).read_bytes() for name in ("memory", "memory.recent")] == before


def test_persist_without_a_state_directory_says_so(car):
    assert "without --state-dir" in obdmon(*car.words(coolant=90)[:-2], "--pace", "max").stderr

"""The record at the end of each trip."""

import pytest

from support.fleet import read_until
from support.product import obdmon, records, started, wait_until
from support.schema import validate

RULES = """input speed, coolant_temp, oil_temp : Float64
#[name="fast"] trigger speed > 100
#[name="hot"] trigger coolant_temp > 110
#[name="hot_oil"] trigger oil_temp > 140
"""
# A minute of idling and ten at 120 km/h; a pause; and a minute at 60 km/h.
DRIVE = """time,speed,rpm,fuel_rate,coolant_temp,ignition
0,0,800,1,90,1
60,0,800,1,90,1
60.1,120,3000,6,90,1
660,120,3000,6,90,1
660.1,0,0,0,90,1
662,0,0,0,90,0
1000,60,2000,3,90,1
1060,60,2000,3,90,1
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "a.lola").write_text(RULES)
    (tmp_path / "drive.csv").write_text(DRIVE)
    return ["run", tmp_path / "a.lola", f"--source=sim:{tmp_path}/drive.csv"]


@pytest.mark.parametrize("budget", [2, 20])
def test_a_trip_is_about_the_car_and_not_about_the_polling(run, budget):
    trips = records(obdmon(*run, "--pace=max", "--emit=trip", "--budget", budget).stdout)
    validate(trips)
    first, second = trips
    assert (first["ended_by"], second["ended_by"]) == ("parked", "stopped")
    assert first["trip_id"] != second["trip_id"]
    assert first["duration"] == pytest.approx(660, abs=10)
    assert first["distance"] == pytest.approx(20, rel=0.01)
    assert first["fuel"] == pytest.approx(1 + 1 / 60, rel=0.02)
    assert first["idling"] == pytest.approx(58, abs=8)
    assert (first["top_speed"], first["energy"], first["alerts"]) == (120, None, {"fast": 1})
    assert first["blind"] == {"fast": 0, "hot": 0, "hot_oil": first["duration"]}
    assert (second["top_speed"], second["alerts"]) == (60, {})


def test_trips_are_printed_only_when_asked_for(run):
    assert records(obdmon(*run, "--pace=max").stdout, "trip") == []


def test_a_recording_replays_to_the_same_trips(run, tmp_path):
    recording = tmp_path / "recording.csv"
    live = records(obdmon(*run, "--pace=max", "--emit=trip", "--record", recording).stdout)
    replayed = records(obdmon("replay", run[1], recording, "--emit=trip").stdout)
    for field in ("duration", "distance", "fuel", "idling", "alerts", "blind"):
        assert [trip[field] for trip in replayed] == [trip[field] for trip in live]


def test_the_time_for_which_a_rule_was_blind_is_counted(run):
    fault = "--fault=dead-pid@100s+200s"
    first = records(obdmon(*run, "--pace=max", "--emit=trip", fault).stdout)[0]
    assert 200 <= first["blind"]["hot"] <= 240 and first["blind"]["fast"] == 0


def test_a_trip_that_a_power_cut_ended_is_reported_once_at_the_next_start(run, tmp_path):
    run += ["--state-dir", tmp_path / "state", "--emit=alert,trip"]
    with started(*run, "--pace=50") as process:
        read_until(process, rule="fast")
        wait_until(lambda: b'"fast":1' in (tmp_path / "state/memory").read_bytes(), "the memory")
    run += ["--pace=max", "--duration=10s"]
    cut = records(obdmon(*run).stdout, "trip")[0]
    assert (cut["ended_by"], cut["alerts"], cut["top_speed"]) == ("power_cut", {"fast": 1}, 120)
    assert "power_cut" not in obdmon(*run).stdout

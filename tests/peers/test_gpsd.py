"""A real receiver's log, through gpsfake and a real gpsd, raises a geofence alert."""

import json
import signal
import subprocess

import pytest

from support.fleet import read_until
from support.product import DATA, NO_DATA, free_port, started

LOG = DATA / "gps" / "haicom-305N.log"


def degrees(text, side):
    """From NMEA's dddmm.mmmm."""
    whole, minutes = divmod(float(text), 100)
    return (whole + minutes / 60) * (1 if side in "NE" else -1)


def fixes_in_the_log():
    sentences = [line.split(",") for line in LOG.read_text().splitlines() if "RMC" in line]
    return [(degrees(*it[3:5]), degrees(*it[5:7])) for it in sentences if it[2:3] == ["A"]]


@pytest.mark.skipif(not LOG.exists(), reason=NO_DATA)
def test_leaving_an_area_raises_an_alert_at_a_place_of_the_log(tmp_path):
    fixes = fixes_in_the_log()
    start = {"type": "Point", "coordinates": fixes[0][::-1]}
    areas = tmp_path / "areas.geojson"
    areas.write_text(
        json.dumps({"type": "Feature", "properties": {"radius": 15}, "geometry": start})
    )
    port = free_port()
    flags = ["--source=sim:", "--duration=120s", "--areas", areas, f"--gps=gpsd:127.0.0.1:{port}"]
    feeder = ["/usr/bin/python3", "/usr/bin/gpsfake", "-1", "-q", "-c", "0.1", "-P", str(port), LOG]
    with subprocess.Popen(feeder) as gpsfake, started("run", "geofence", *flags) as run:
        try:
            alert = read_until(run, type="alert")[-1]
        finally:
            gpsfake.send_signal(signal.SIGINT)
        lost = read_until(run, signal="latitude", state="stale")[-1]
    print(alert)
    assert (alert["rule"], alert["state"]) == ("left_area", "raised")
    place = pytest.approx((alert["position"]["latitude"], alert["position"]["longitude"]), abs=1e-6)
    assert any(fix == place for fix in fixes[5:]) and fixes[0] != place
    assert "left_area" in lost["rules"]

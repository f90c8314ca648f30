"""Positions from gpsd, from the simulator and from logs, and the rules on them."""

import json
import random
import socket
from contextlib import contextmanager

import pytest

from support.fleet import read_until
from support.http_servers import Traccar, Webhook
from support.product import obdmon, records, started
from support.schema import validate

YARD = [[8, 49], [8.03, 49], [8.03, 49.02], [8, 49.02], [8, 49]]
POND = [[8.01, 49.005], [8.02, 49.005], [8.02, 49.008], [8.01, 49.008]]
PLACE = "input latitude, longitude : Float64\n"


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


@pytest.fixture
def areas(tmp_path):
    features = [
        feature("Polygon", [YARD, POND], name="yard", speed_limit=30),
        feature("Point", [9, 50], name="depot", radius=500),
    ]
    path = tmp_path / "areas.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}, indent=1))
    return ["--areas", path]


def outputs_over(tmp_path, expression, places, *flags):
    spec, trace = tmp_path / "a.lola", tmp_path / "a.csv"
    spec.write_text(f"{PLACE}output result := {expression}")
    rows = "".join(f"{t},{lat},{lon}\n" for t, (lat, lon) in enumerate(places))
    trace.write_text("time,latitude,longitude\n" + rows)
    values = records(obdmon("replay", spec, trace, "--emit=value", *flags).stdout)
    return [value["value"] for value in values if value["stream"] == "result"]


def test_distances_are_those_of_the_globe(tmp_path):
    # From Paris: itself, London, New York, and its antipode.
    places = [(48.8566, 2.3522), (51.5074, -0.1278), (40.7128, -74.006), (-48.8566, -177.6478)]
    metres = outputs_over(tmp_path, "distance(latitude, longitude, 48.8566, 2.3522)", places)
    assert metres == pytest.approx([0, 343_560, 5_837_200, 20_015_100], rel=1e-3)


def test_areas_have_holes_names_and_circles(tmp_path, areas):
    places = [(49.01, 8.01), (49.006, 8.015), (49.01, 8.031), (50.004, 9), (50.005, 9)]
    anywhere = outputs_over(tmp_path, "inside(latitude, longitude)", places, *areas)
    assert anywhere == [True, False, False, True, False]
    at_depot = outputs_over(tmp_path, 'inside(latitude, longitude, area: "depot")', places, *areas)
    assert at_depot == [False, False, False, True, False]


def test_the_translation_finds_the_same_places_inside(tmp_path, areas):
    dice = random.Random(3)
    places = [(dice.uniform(48.99, 49.03), dice.uniform(7.99, 8.04)) for _ in range(300)]
    places += [(dice.gauss(50, 0.004), dice.gauss(9, 0.006)) for _ in range(100)]
    places += [corner[::-1] for corner in YARD + POND]
    ours = outputs_over(tmp_path, "inside(latitude, longitude)", places, *areas)
    plain = tmp_path / "plain.lola"
    plain.write_text(obdmon("translate", tmp_path / "a.lola", *areas).stdout)
    values = records(obdmon("replay", plain, tmp_path / "a.csv", "--emit=value").stdout)
    assert [value["value"] for value in values if value["stream"] == "result"] == ours
    assert 100 < sum(ours) < 300


def test_an_unknown_area_and_a_missing_file_are_refused(tmp_path, areas):
    assert "yard" in obdmon("check", "geofence", *areas, "--set=HOME_AREA=yerd", status=2).stderr
    assert "--areas" in obdmon("check", "geofence", status=2).stderr
    swapped = tmp_path / "swapped.geojson"
    swapped.write_text("\n\n" + json.dumps(feature("Point", [37.8, -122.4], radius=10)))
    said = obdmon("check", "geofence", "--areas", swapped, status=2).stderr
    assert "swapped.geojson:3: " in said and "longitude first" in said


def test_a_towed_car_raises_an_alert_with_no_request_and_its_recording_replays(tmp_path, areas):
    drive, recording = tmp_path / "drive.csv", tmp_path / "recording.csv"
    drive.write_text(
        "time,rpm,speed,ignition,latitude,longitude,gps_speed\n0,800,0,1,49.01,8.01,0\n"
        "20,800,0,0,49.01,8.01,0\n200,0,0,0,49.01,8.01,0\n300,0,0,0,49.015,8.01,20\n"
    )
    run = ["run", "geofence", *areas, f"--source=sim:{drive}", "--pace=max", "--gps=sim"]
    printed = records(obdmon(*run, "--record", recording, "--emit=alert,request").stdout)
    [alert] = [record for record in printed if record["type"] == "alert"]
    assert alert["rule"] == "moved_while_parked" and 255 <= alert["t"] <= 260
    assert alert["position"] == pytest.approx({"latitude": 49.0129, "longitude": 8.01}, abs=2e-4)
    assert max(record["t"] for record in printed if record["type"] == "request") < 120
    validate(printed)
    [again] = records(obdmon("replay", "geofence", recording, *areas).stdout, "alert")
    assert (again["t"], again["position"]) == (alert["t"], alert["position"])


def test_nothing_about_place_is_kept_or_sent_unless_asked_for(tmp_path):
    run = ["run", "demo", "--source=sim:", "--pace=max", "--vehicle=van", "--emit=alert,trip"]

    def traces_of_place(folder, *flags):
        with Webhook() as webhook, Traccar() as traccar:
            outputs = [*webhook.flags, *traccar.flags, "--record", folder / "recording.csv"]
            printed = obdmon(*run, *outputs, "--state-dir", folder, *flags).stdout
        return [
            "latitude" in printed,
            any(b"latitude" in request.body for request in webhook.requests),
            any("lat" in request.query for request in traccar.requests),
            any(b"latitude" in file.read_bytes() for file in folder.iterdir()),
        ]

    for name in ("without", "with"):
        (tmp_path / name).mkdir()
    assert traces_of_place(tmp_path / "without") == [False] * 4
    assert traces_of_place(tmp_path / "with", "--gps=sim") == [True] * 4


def test_without_a_fix_there_is_no_value_and_the_polling_is_the_same(areas):
    run = ["run", "demo", "geofence", *areas, "--source=sim:", "--pace=max", "--duration=80s"]
    run.append("--emit=alert,status,request")
    whole = obdmon(*run).stdout
    lost = obdmon(*run, "--fault=no-fix@20s+40s").stdout
    about = [it for it in records(lost, "status") if it.get("signal") == "latitude"]
    assert [status["state"] for status in about] == ["stale", "online"]
    assert "left_area" in about[0]["rules"] and "no fix" in about[0]["detail"]
    hot = next(it for it in records(lost, "alert") if it["rule"] == "overheating")
    assert "position" not in hot
    assert len(records(lost, "request")) == pytest.approx(len(records(whole, "request")), abs=1)


def tpv(**fields):
    return json.dumps({"class": "TPV", "device": "/dev/ttyACM0", **fields}).encode() + b"\r\n"


@contextmanager
def next_client(gpsd):
    with gpsd.accept()[0] as client:
        client.sendall(b'{"class":"VERSION","release":"3.22"}\r\n')
        assert client.recv(100).startswith(b"?WATCH=")
        yield client


def test_a_gpsd_that_is_lost_is_stale_until_it_returns(tmp_path):
    spec = tmp_path / "a.lola"
    spec.write_text(f"{PLACE}input gps_speed : Float64\ntrigger latitude > 50 || gps_speed > 99")
    with socket.create_server(("127.0.0.1", 0)) as gpsd:
        flags = ["--gps", f"gpsd:127.0.0.1:{gpsd.getsockname()[1]}", "--emit=alert,status,position"]
        with started("run", spec, "--source=sim:", "--loop", *flags) as run:
            with next_client(gpsd) as client:
                client.sendall(tpv(mode=1, lat=51, lon=8) + b'{"class":"TPV",\n\xff\n')
                client.sendall(tpv(mode=2, lat=49, lon=8, speed=10, altMSL=70))
                fix = read_until(run, type="position")[-1]
            assert (fix["latitude"], fix["gps_speed"], fix["altitude"]) == (49, 36, None)
            assert read_until(run, signal="latitude")[-1]["state"] == "stale"
            with next_client(gpsd) as client:
                client.sendall(tpv(mode=3, lat=51, lon=8, speed=0))
                alert = read_until(run, type="alert")[-1]
    assert alert["position"] == {"latitude": 51, "longitude": 8}


def test_the_zeros_of_an_app_without_a_fix_are_no_place(tmp_path):
    spec, log = tmp_path / "a.lola", tmp_path / "torque.csv"
    spec.write_text("input speed : Float64 trigger speed > 100")
    log.write_text(
        "GPS Time, Device Time, Longitude, Latitude,Speed (OBD)(km/h)\n"
        "-,28-Oct-2021 13:55:25.000,0.0,0.0,120\n"
        "-,28-Oct-2021 13:55:26.000,8.4,49.0,50\n"
        "-,28-Oct-2021 13:55:27.000,8.5,49.1,120\n"
    )
    alerts = records(obdmon("replay", spec, log, "--position").stdout, "alert")
    assert [alert.get("position", {}).get("latitude") for alert in alerts] == [None, 49.0, 49.1]
    assert "position" not in obdmon("replay", spec, log).stdout

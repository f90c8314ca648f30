"""The rows on areas, code lists, gpsd and HTTP servers."""

import json
import socket
import threading
import time

import pytest

from limits.caps import LARGE_MEMORY, file, obdmon, refusal, started
from limits.rows import tries
from limits.runs import emitted, having, simulation
from support.fleet import read_until
from support.http_servers import Webhook
from support.product import wait_until


def outline(points):
    ring = [[8 + number / points, 49 + number % 2 / 100] for number in range(points - 1)]
    return json.dumps({"type": "Polygon", "coordinates": [[*ring, [8.5, 48]]]})


@tries("the areas in --areas | 4 MB; 10,000 points")
def test_the_largest_areas():
    def check(text):
        return ["check", "geofence", "--areas", file("a.geojson", text)]

    obdmon(*check(outline(10_000).rjust(4_000_000)))
    assert "more than 10000 points" in refusal(*check(outline(10_001)))
    assert "limit of 4000000 bytes" in refusal(*check(outline(9).rjust(4_000_001)))


@tries("the areas in a translation | 64 MB of formulas")
def test_the_longest_translation_of_areas():
    def translate(looks, status):
        outputs = "".join(f"output o{number} := inside(y, x)\n" for number in range(looks))
        spec = file("a.lola", "input y, x : Float64\n" + outputs)
        areas = file("a.geojson", outline(10_000))
        return obdmon("translate", spec, "--areas", areas, status=status, memory=LARGE_MEMORY)

    one_look = len(translate(1, status=0).stdout)
    fitting = 64_000_000 // one_look
    assert len(translate(fitting, status=0).stdout) > 63_000_000
    too_long = translate(fitting * 6 // 5, status=1)
    assert "limit of 64 MB" in too_long.stderr and too_long.stdout == ""


@tries("the texts in --codes | 4 MB; 500 bytes each")
def test_the_largest_list_of_codes():
    drive = "time,speed,mil\n0,9,1\n20,9,1\n"
    text = f"\nP0171,{'a' * 500}\nP0300,{'b' * 501}"

    def run(size):
        return [*simulation(drive=drive), "--codes", file("codes", text.rjust(size, "#"))]

    [lamp] = having(emitted("status", *run(4_000_000)), state="warning_lamp")
    assert lamp["code_texts"].items() >= {"P0171": "a" * 500, "P0300": "b" * 500}.items()
    assert "limit of 4000000 bytes" in refusal(*run(4_000_001))


@tries("a line from gpsd | 64,000 bytes")
def test_the_longest_line_from_gpsd():
    def line(latitude, size):
        report = {"class": "TPV", "mode": 2, "lat": latitude, "lon": 8}
        return json.dumps(report).rjust(size).encode() + b"\n"

    with socket.create_server(("127.0.0.1", 0)) as gpsd:
        flags = ["--gps", f"gpsd:127.0.0.1:{gpsd.getsockname()[1]}", "--emit=position"]
        with started(*simulation(pace=1), *flags) as run, gpsd.accept()[0] as client:
            client.sendall(line(1, 64_001) + line(2, 64_000) + line(3, 64_001))
            assert read_until(run, type="position")[-1]["latitude"] == 2


@tries("the path and query of a server's URL | 4,096 characters")
def test_the_longest_url():
    with Webhook() as webhook:
        run = [*simulation(), "--duration=3s", "--webhook"]
        url = webhook.url + "x" * (4096 - len(webhook.path))
        obdmon(*run, url)
        assert "at most 4096 characters" in refusal(*run, url + "x")
    assert len(webhook.requests[0].target) == 4096


ANSWER = "a server's answer to a POST | 20 s; 16 KiB of headers"


@tries(ANSWER)
@pytest.mark.parametrize(("size", "is_taken"), [(16_384, True), (16_500, False)])
def test_the_longest_answer(size, is_taken):
    answer = b"HTTP/1.1 200 OK\r\nPadding: ".ljust(size - 4, b"x") + b"\r\n\r\n"
    with Webhook(lambda _: answer) as webhook:
        said = obdmon(*simulation(), "--duration=3s", *webhook.flags).stderr
    assert (" 0 undelivered" in said) == is_taken
    assert ("more than 16384 bytes" in said) != is_taken


@tries(ANSWER)
def test_the_longest_wait_for_an_answer():
    arrivals = []
    over = threading.Event()

    def never_answer(_):
        arrivals.append(time.monotonic())
        over.wait()

    with Webhook(never_answer) as webhook, started(*simulation(pace=1), *webhook.flags):
        try:
            wait_until(lambda: len(arrivals) > 1, "a second try")
        finally:
            over.set()
    assert arrivals[1] - arrivals[0] > 15

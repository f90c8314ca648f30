"""The live page, from the section "Outputs"."""

import json
import re
import select
import socket
import time
from contextlib import ExitStack, contextmanager
from http.client import HTTPResponse

import pytest

from limits.caps import KIB, WALL_SECONDS, started
from limits.rows import tries
from limits.runs import simulation
from support.product import wait_until

REQUEST = b"GET /api/status HTTP/1.1\r\n\r\n"


class Page(ExitStack):
    def __init__(self, run):
        super().__init__()
        self.run = run
        addresses = (re.search(r"http://127.0.0.1:(\d+)/", line) for line in run.stderr)
        self.port = int(next(filter(None, addresses))[1])

    def connect(self):
        return self.enter_context(socket.create_connection(("127.0.0.1", self.port), WALL_SECONDS))

    def status(self):
        with self.connect() as client:
            return json.loads(ask(client)[1])


@contextmanager
def serving(*words):
    with started(*words, "--loop", "--http=0") as run, Page(run) as page:
        yield page


@pytest.fixture
def page():
    with serving(*simulation(pace=1)) as served:
        yield served


def ask(client, request=REQUEST):
    client.sendall(request)
    with HTTPResponse(client) as reply:
        reply.begin()
        return reply.status, reply.read()


@tries("clients of the live page | 32")
def test_one_client_too_many_displaces_the_longest_idle(page):
    clients = [page.connect() for _ in range(32)]
    clients.reverse()
    assert [ask(client)[0] for client in clients] == [200] * 32
    assert ask(page.connect())[0] == 200
    assert [ask(client)[0] for client in clients[1:]] == [200] * 31
    assert has_hung_up(clients[0], seconds=0)


def has_hung_up(client, seconds):
    """Leaves unread what the server has sent."""
    watch = select.poll()
    watch.register(client, select.POLLRDHUP)
    return bool(watch.poll(seconds * 1000))


REQUEST_SIZE = "a request to the page | 16 KiB of headers; no body"


@tries(REQUEST_SIZE)
@pytest.mark.parametrize(("size", "status"), [(16 * KIB, 200), (16 * KIB + 1, 431)])
def test_the_size_of_the_headers(page, size, status):
    request = b"GET / HTTP/1.1\r\nCookie: ".ljust(size - 4, b"x") + b"\r\n\r\n"
    assert ask(page.connect(), request)[0] == status


@tries(REQUEST_SIZE)
@pytest.mark.parametrize(("body", "status"), [(b"", 200), (b"x", 413)])
def test_a_body(page, body, status):
    request = b"GET / HTTP/1.1\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body)
    assert ask(page.connect(), request)[0] == status


@tries("time for a client to send a request, or to take a reply | 10 s")
def test_a_slow_client_is_served_and_a_stalled_one_dropped(page):
    start = time.monotonic()
    slow, mute, deaf = page.connect(), page.connect(), page.connect()
    slow.sendall(REQUEST[:-1])
    mute.sendall(REQUEST[:-1])
    # Far more replies than the sockets' buffers hold.
    deaf.sendall(b"GET /page.js HTTP/1.1\r\n\r\n" * 4000)

    assert not has_hung_up(slow, seconds=6)
    assert ask(slow, REQUEST[-1:])[0] == 200
    for stalled in mute, deaf:
        # A busy machine may be late, but never early.
        assert has_hung_up(stalled, seconds=14)
        assert time.monotonic() - start >= 10
    # Its time began again with its reply.
    assert ask(slow)[0] == 200


HISTORY = "history on the page | 50 recent alerts; 2 minutes of each chart"


@tries(HISTORY)
@pytest.mark.parametrize("alerts", [50, 51])
def test_recent_alerts(alerts):
    spec = """constant ALERTS : Int64 := 0
        input speed : Float64
        output ticks @1ms := ticks.last(or: 0) + 1
        trigger eval when ticks % 2 == 1 && ticks < 2 * ALERTS with "{{}}".format(ticks / 2)
        trigger ticks > 2 * ALERTS "all have cleared"
        """
    with serving(*simulation(spec, pace=1), f"--set=ALERTS={alerts}") as page:

        def settled():
            status = page.status()
            return "all have cleared" in str(status["active_alerts"]) and status

        recent = wait_until(settled, "the alerts")["recent_alerts"]
    assert [int(alert["message"]) for alert in recent] == list(reversed(range(alerts)))[:50]


@tries(HISTORY)
def test_a_chart_reaches_two_minutes_back():
    # In virtual time the run waits for stdout, and so stands still once the pipe is full.
    with serving(*simulation(), "--budget=1", "--emit=value") as page:
        wait_until(lambda: page.status()["t"] > 300, "five minutes of driving")
        chart = [t for t, _ in page.status()["signals"][0]["chart"]]
        readings = []
        while not readings or readings[-1] < chart[-1] - 0.001:
            readings.append(json.loads(page.run.stdout.readline())["t"])
    wanted = [t for t in readings if t >= readings[-1] - 120]
    assert readings[0] < wanted[0]
    assert chart == pytest.approx(wanted, abs=0.001)

"""The live page and its routes, as a browser and a scraper see them."""

import json
import os
import re
import socket
import subprocess
from contextlib import ExitStack
from http.client import HTTPConnection

import pytest

from support.product import obdmon, started, wait_until

MARKUP = "<script>document.title='owned'</script><img src=x>"


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    rules = tmp_path_factory.mktemp("page") / "rules.lola"
    rules.write_text(
        f'input rpm, speed : Float64\n#[name="<b>"] trigger rpm + speed >= 0 "{MARKUP}"'
    )
    page = ["--http", "0", "--http-name", "van.example.org"]
    with started("run", rules, "--source", "sim:", "--loop", *page) as run:
        found = next(filter(None, (re.search(r"http://127.0.0.1:(\d+)/", x) for x in run.stderr)))
        wait_until(lambda: status_of(int(found[1]))["active_alerts"], "the alert")
        yield int(found[1])


def fetch(port, path, method="GET", **options):
    connection = HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request(method, path, **options)
    reply = connection.getresponse()
    body = reply.read().decode()
    connection.close()
    return reply.status, body


def status_of(port):
    return json.loads(fetch(port, "/api/status")[1])


def requests_sent(port):
    return int(re.search(r"^obdmon_requests_total (\d+)$", fetch(port, "/metrics")[1], re.M)[1])


def test_status_health_and_metrics(port):
    status = status_of(port)
    assert (status["state"], status["policy"], status["budget"]) == ("online", "margin", 10)
    assert status["active_alerts"][0]["message"] == MARKUP
    rpm = status["signals"][0]
    assert (rpm["name"], rpm["pid"]) == ("rpm", "0x0C")
    assert rpm["value"] > 0 and rpm["chart"] and rpm["reason"]
    assert fetch(port, "/healthz") == (200, "online\n")
    metrics = fetch(port, "/metrics")[1].splitlines()
    assert 'obdmon_alerts_raised_total{rule="<b>"} 1' in metrics
    assert {"obdmon_file_dropped_total 0", "obdmon_spool_waiting 0"} <= set(metrics)


def test_a_browser_shows_a_message_with_markup_as_text(port, tmp_path):
    flags = [
        *("--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking"),
        *("--disable-component-update", "--disable-sync", "--disable-quic"),
        *(f"--user-data-dir={tmp_path}", "--virtual-time-budget=1500", "--dump-dom"),
        *(["--no-sandbox"] if os.geteuid() == 0 else []),
    ]
    command = ["chromium", *flags, f"http://127.0.0.1:{port}/"]
    page = subprocess.run(command, capture_output=True, text=True, check=True, timeout=180).stdout
    assert MARKUP.replace("<", "&lt;").replace(">", "&gt;") in page
    assert "<img" not in page and "<title>(1) obdmon</title>" in page
    assert 'data-state="online"' in page
    assert len(re.findall(r'<path d="M', page)) == 2


def test_the_server_is_read_only_and_bounds_requests(port):
    assert fetch(port, "/", "POST")[0] == 405
    assert fetch(port, "/", body="x")[0] == 413
    assert fetch(port, "/nothing")[0] == 404
    assert fetch(port, "/", "HEAD") == (200, "")
    assert fetch(port, "/", headers={"Cookie": "x" * 16_000})[0] == 200
    assert fetch(port, "/", headers={"Cookie": "x" * 16_400})[0] == 431


@pytest.mark.parametrize(
    ("host", "status"),
    [
        *((host, 200) for host in ("192.168.1.9:80", "[::1]:80", "localhost", "Pi.LOCAL:80")),
        ("van.example.org:8080", 200),
        *((host, 403) for host in ("example.org", "127.0.0.1.example.org", "pi.local.example.org")),
    ],
)
def test_a_name_that_a_web_site_could_rebind_gets_nothing(port, host, status):
    for path in ("/", "/api/status", "/metrics"):
        assert fetch(port, path, headers={"Host": host})[0] == status


def test_stalled_clients_neither_delay_polling_nor_lock_others_out(port):
    with ExitStack() as stack:
        stalled = []
        for _ in range(33):
            stalled.append(stack.enter_context(socket.create_connection(("127.0.0.1", port), 60)))
        stalled[-1].sendall(b"GET /page.js HTTP/1.1\r\n\r\n" * 1000)
        assert stalled[0].recv(1) == b""
        before = requests_sent(port)
        wait_until(lambda: requests_sent(port) > before + 5, "polling to go on")


@pytest.mark.parametrize("host", ["", ":", "127.0.0.1:", "[127.0.0.1]:"])
def test_a_port_in_use_is_refused_with_the_cause(port, host):
    result = obdmon("run", "demo", "--source", "sim:", "--http", f"{host}{port}", status=1)
    assert f"127.0.0.1:{port}: Address already in use" in result.stderr

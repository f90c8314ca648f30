"""The delivery promise for a webhook, ntfy and Traccar, against servers of our own."""

import json
import random
import signal
import socket
import time

import pytest

from support.fleet import LIVE, VIRTUAL, read_until
from support.http_servers import Ntfy, Traccar, Webhook
from support.mosquitto import Broker, make_certificate
from support.product import obdmon, records, started, wait_until
from support.schema import validate

BRIEF = [*VIRTUAL, "--duration=3s", "--vehicle=van"]
DEMO = ["run", "demo", "--source=sim:", "--pace=max", "--vehicle=van"]


def ids_of(printed):
    return [record["id"] for record in printed]


def test_every_printed_alert_reaches_every_output_through_100_kills_and_outages(tmp_path):
    dice = random.Random(11)
    outages = [lambda _: 503, lambda _: b"", lambda _: time.sleep(0.2) or b""]
    printed = []
    with Webhook() as webhook, Ntfy() as ntfy, Traccar() as traccar, Broker(tmp_path) as broker:
        servers = [webhook, ntfy, traccar]
        subscriber = broker.subscribe()
        flags = ["--state-dir", tmp_path / "state", "--vehicle=van", "--mqtt", broker.url]
        flags += [*webhook.flags, *ntfy.flags, *traccar.flags]
        for _ in range(100):
            # A round stands for a drive, which comes long after the one before.
            ntfy.refill()
            with started(*VIRTUAL, "--loop", "--set=STRIDE=300", *flags) as run:
                if dice.random() < 0.85:
                    printed += read_until(run, type="alert")
                for server in servers:
                    server.mishap = dice.choice([*outages, *[lambda _: None] * 4])
                time.sleep(dice.uniform(0, 0.06))
                run.kill()
                printed += records(run.stdout.read())
                assert run.wait() == -signal.SIGKILL, run.stderr.read()
        for server in servers:
            server.mishap = lambda _: None
        with started(*LIVE, *flags) as run:
            printed += read_until(run, type="alert")
            for receiver in (*servers, subscriber):
                receiver.wait_for(printed[-1])

    alerts = ids_of(record for record in printed if record["type"] == "alert")
    assert len(alerts) > 75
    for arrived in (*(server.ids() for server in servers), ids_of(subscriber.first_deliveries())):
        assert [it for it in arrived if it in alerts] == alerts
    bodies = {}
    for request in webhook.requests:
        assert bodies.setdefault(request.headers["Idempotency-Key"], request.body) == request.body
    assert len(bodies) < len(webhook.requests), "nothing was tried twice"


def test_a_webhook_gets_each_record_as_it_was_printed():
    with Webhook() as webhook:
        result = obdmon(*DEMO, *webhook.flags, "--emit=alert,status,trip")
    assert [request.body.decode() for request in webhook.requests] == result.stdout.splitlines()
    assert {request.target for request in webhook.requests} == {"/hook?key=secret"}
    assert {record["type"] for record in webhook.records()} == {"alert", "status", "trip"}
    assert "secret" not in result.stderr
    validate(webhook.records())


def test_a_server_that_never_answers_holds_up_no_other(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent, Traccar() as traccar:
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        flags = ["--webhook", f"http://{address}/", "--mqtt", f"mqtt://{address}", *traccar.flags]
        result = obdmon(*BRIEF, *flags, "--state-dir", tmp_path)
    alerts = ids_of(records(result.stdout, "alert"))
    assert alerts and set(alerts) <= set(traccar.ids())

    with Webhook() as webhook, Traccar() as traccar:
        obdmon(*BRIEF, *webhook.flags, *traccar.flags, "--state-dir", tmp_path)
    assert set(alerts) <= set(webhook.ids())
    assert not set(alerts) & set(traccar.ids())


@pytest.mark.parametrize("answer", [408, 429, 500, 503, b"", b"220 mail ready\r\n\r\n"])
def test_a_passing_failure_is_tried_again_with_the_same_bytes(answer):
    answers = iter([answer] * 2)
    with Webhook(lambda _: next(answers, None)) as webhook, started(*LIVE, *webhook.flags) as run:
        printed = read_until(run, type="alert")
        webhook.wait_for(printed[-1])
    assert len({request.body for request in webhook.requests[:3]}) == 1
    assert webhook.records()[: len(printed)] == printed


@pytest.mark.parametrize("refusal", [302, 401, 404])
def test_one_refusal_after_an_outage_costs_no_alert(refusal):
    answers = iter([503, refusal])

    def mishap(request):
        return next(answers, None) if json.loads(request.body)["type"] == "alert" else None

    with Webhook(mishap) as webhook, started(*LIVE, *webhook.flags) as run:
        printed = read_until(run, type="alert") + read_until(run, type="alert")
        webhook.wait_for(printed[-1])
    assert webhook.records()[: len(printed)] == printed


def test_retry_after_as_a_date_is_obeyed_by_the_clock_of_the_server():
    busy = b"HTTP/1.1 503 -\r\nDate: Sun, 06 Nov 1994 12:00:00 GMT\r\n"
    busy += b"Retry-After: Sun, 06 Nov 1994 12:00:02 GMT\r\nContent-Length: 0\r\n\r\n"
    asked = []

    def mishap(_):
        asked.append(time.monotonic())
        return busy if len(asked) == 1 else None

    with Webhook(mishap) as webhook, started(*LIVE, *webhook.flags):
        wait_until(webhook.accepted, "a second try")
    assert asked[1] - asked[0] >= 2


@pytest.mark.parametrize(("status", "tries"), [(400, 1), (403, 3), (413, 1), (422, 1)])
def test_a_record_that_can_never_succeed_is_dropped_and_counted(status, tries):
    def refuse_one(request):
        state = json.loads(request.body).get("state")
        if state == "connecting":
            time.sleep(0.2)  # The drive ends meanwhile, so the refusal comes during the stop.
        return status if state == "online" else None

    with Webhook(refuse_one) as webhook:
        result = obdmon(*BRIEF, *webhook.flags)
    assert [request.status for request in webhook.requests].count(status) == tries
    assert set(ids_of(records(result.stdout, "alert"))) <= set(webhook.ids())
    assert any(record.get("state") == "degraded" for record in webhook.records())
    assert "1 dropped" in result.stderr


def test_a_redirect_is_not_followed_and_loses_nothing(tmp_path):
    with Webhook() as elsewhere:
        moved = f"HTTP/1.1 307 -\r\nLocation: {elsewhere.url}\r\nContent-Length: 0\r\n\r\n"
        with Webhook(lambda _: moved.encode()) as webhook:
            result = obdmon(*BRIEF, *webhook.flags, "--state-dir", tmp_path)
        assert "no redirect is followed" in result.stderr
        assert elsewhere.requests == []
        obdmon(*BRIEF, *elsewhere.flags, "--state-dir", tmp_path)
    printed = records(result.stdout)
    assert [it for it in elsewhere.records() if it in printed] == printed


def test_the_token_comes_from_its_file_and_a_wrong_one_loses_nothing(tmp_path):
    token = tmp_path / "token"

    def check_token(request):
        return None if request.headers["Authorization"] == "Bearer tk_right" else 401

    with Ntfy(check_token) as ntfy:
        run = [*BRIEF, *ntfy.flags, "--ntfy-token-file", token, "--state-dir", tmp_path / "state"]
        token.write_text("tk_wrong\n")
        refused = obdmon(*run)
        assert "check the token" in refused.stderr and "tk_wrong" not in refused.stderr
        token.write_text("tk_right\n")
        ntfy.refill()
        obdmon(*run)
    assert set(ids_of(records(refused.stdout, "alert"))) <= set(ntfy.ids())
    for file in (tmp_path / "state").iterdir():
        assert b"tk_" not in file.read_bytes() and b"my-car" not in file.read_bytes()


@pytest.mark.parametrize(
    ("host", "authority", "is_trusted"),
    [
        ("IP:127.0.0.1", "ours", True),
        ("IP:127.0.0.1", "other", False),
        ("IP:127.0.0.1", None, False),
        ("DNS:elsewhere.example", "ours", False),
    ],
)
def test_tls_is_verified(tmp_path, host, authority, is_trusted):
    make_certificate(tmp_path, "ours")
    make_certificate(tmp_path, "other")
    make_certificate(tmp_path, "server", "ours", host)
    trust = ["--https-ca", tmp_path / f"{authority}.pem"] if authority else []
    with Webhook(certificate=tmp_path / "server") as webhook:
        result = obdmon(*BRIEF, *webhook.flags, *trust)
    assert bool(webhook.requests) == is_trusted
    assert ("certificate is not trusted" in result.stderr) != is_trusted


def test_a_flood_of_alerts_stays_within_the_limits_of_ntfy():
    with Ntfy() as ntfy, started(*VIRTUAL, "--duration=40s", *ntfy.flags) as run:
        alerts = records(run.communicate()[0], "alert")
    assert len(alerts) > 200
    assert {request.status for request in ntfy.requests} == {200}
    assert ntfy.ids() == ids_of(alerts)


def test_users_text_stays_text_in_headers_and_queries(tmp_path):
    name = "zu heiß\\nPriority: 1&id=other,sos"
    spec = tmp_path / "rules.lola"
    spec.write_text(
        f'input speed : Float64\n#[name="{name}", severity="critical", advice="Stop."]\n'
        f'trigger speed > 0 "50 % &lat=1 #{"é" * 3000}"'
    )
    with Ntfy() as ntfy, Traccar() as traccar:
        result = obdmon("run", spec, *BRIEF[2:], *ntfy.flags, *traccar.flags)
    [alert] = records(result.stdout, "alert")
    [note] = ntfy.accepted()
    assert note.title == f"van: {alert['rule']}"
    assert note.headers.get_all("Priority") == ["5"]
    assert note.body.decode().startswith("50 % &lat=1 #éé")
    [query] = [request.query for request in traccar.accepted() if "alarm" in request.query]
    assert query["alarm"] == alert["rule"].replace(",", " ")
    assert alert["message"].startswith(query["message"]) and "lat" not in query


def test_traccar_gets_the_track_in_its_own_units(tmp_path):
    drive = tmp_path / "drive.csv"
    drive.write_text(
        "time,speed,latitude,longitude,gps_speed\n0,90,49,8,92.6\n60,90,49.0135,8,92.6\n"
    )
    with Traccar() as traccar:
        obdmon(*DEMO[:2], f"--source=sim:{drive}", *DEMO[3:], "--gps=sim", *traccar.flags)
    track = [request.query for request in traccar.accepted() if "lat" in request.query]
    assert 6 <= len(track) <= 7
    assert {(point["speed"], point["lon"]) for point in track} == {("50", "8")}
    assert (track[-1]["obdSpeed"], track[-1]["ignition"]) == ("90", "true")
    assert int(track[2]["timestamp"]) - int(track[1]["timestamp"]) == pytest.approx(10_000, abs=50)


def test_a_device_that_traccar_does_not_know_yet_loses_nothing(tmp_path):
    with Traccar(lambda _: 400) as traccar:
        result = obdmon(*BRIEF, *traccar.flags, "--state-dir", tmp_path)
        assert "add a device" in result.stderr
        traccar.mishap = lambda _: None
        obdmon(*BRIEF, *traccar.flags, "--state-dir", tmp_path)
    assert set(ids_of(records(result.stdout, "alert"))) <= set(traccar.ids())


def test_a_phone_is_told_of_a_blind_rule():
    rules = ["engine-health", "--source=sim:", "--pace=max", "--duration=60s", "--fault=dead-pid"]
    with Ntfy() as ntfy:
        obdmon("run", *rules, *ntfy.flags)
    wait_until(lambda: any(b"Not watched: " in note.body for note in ntfy.accepted()), "the note")


@pytest.mark.parametrize(
    ("flag", "url", "cause"),
    [
        ("--webhook", "127.0.0.1/hook", "starts with https://"),
        ("--webhook", "https://van:hunter2@127.0.0.1/", "token file"),
        ("--traccar", "http://127.0.0.1/a b", "%XX"),
        ("--ntfy", "https://127.0.0.1", "the topic's name"),
    ],
)
def test_a_faulty_url_is_refused(flag, url, cause):
    said = obdmon(*BRIEF, flag, url, status=2).stderr
    assert flag in said and cause in said and "hunter2" not in said

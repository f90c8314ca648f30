"""The delivery promise, against a real Mosquitto."""

import json
import random
import signal
import socket
import subprocess
import threading
import time

import jinja2
import pytest

from support.fleet import LIVE, VIRTUAL, read_until
from support.mosquitto import Broker
from support.product import free_port, obdmon, records, started, wait_until
from support.schema import validate


@pytest.fixture
def broker(tmp_path):
    with Broker(tmp_path) as running:
        yield running


def retained_status(broker, vehicle):
    late = broker.subscribe(f"obdmon/{vehicle}/status")
    message = wait_until(lambda: late.messages, "the retained status")[0]
    assert message.retained
    return message.record


def test_every_printed_alert_survives_100_kills_and_outages(broker, tmp_path):
    dice = random.Random(7)
    subscriber = broker.subscribe()
    flags = ["--mqtt", broker.url, "--state-dir", tmp_path / "state", "--vehicle", "van"]
    printed = []
    broker_is_up = True
    # An adapter takes over a second to start, so most rounds are in virtual time, with alerts
    # thinned out to what a subscriber can keep up with.
    virtual = [*VIRTUAL, "--loop", "--set=STRIDE=300"]
    for number in range(100):
        mishap = dice.choice(["outage", "freeze", "early kill", None, None, None])
        with started(*(virtual if number % 25 else LIVE), *flags) as run:
            if mishap != "early kill":
                printed += read_until(run, type="alert")
            if mishap == "outage":
                broker.stop()
            elif mishap == "freeze":
                broker.process.send_signal(signal.SIGSTOP)
            time.sleep(dice.uniform(0, 0.06))
            run.kill()
            printed += records(run.stdout.read())
            assert run.wait() == -signal.SIGKILL, run.stderr.read()
        broker.process.send_signal(signal.SIGCONT)
        broker_is_up = broker_is_up and mishap != "outage"
        if not broker_is_up and dice.random() < 0.5:
            broker.start()
            broker_is_up = True
    if not broker_is_up:
        broker.start()

    with started(*LIVE, *flags) as run:
        printed += read_until(run, type="alert")
        subscriber.wait_for(printed[-1])

    alerts = [record for record in printed if record["type"] == "alert"]
    ids = {alert["id"] for alert in alerts}
    assert len(ids) == len(alerts) > 80
    # A run killed between its commit and its print delivers alerts that nobody saw printed.
    assert [alert for alert in subscriber.first_deliveries() if alert["id"] in ids] == alerts
    assert len(subscriber.on("alerts")) > len(subscriber.first_deliveries()), "nothing was repeated"


def test_topics_default_to_the_vin_and_a_clean_stop_leaves_no_will(broker, tmp_path):
    subscriber = broker.subscribe()
    result = obdmon(
        *VIRTUAL,
        "--duration=20s",
        "--mqtt",
        broker.url,
        "--state-dir",
        tmp_path,
        "--emit=alert,status,trip",
    )
    printed = records(result.stdout)
    vin = printed[0]["vehicle"]
    subscriber.wait_for(printed[-1], "status")

    assert len(vin) == 17
    assert [message.record for message in subscriber.messages] == printed
    assert {(message.topic, message.qos) for message in subscriber.messages} == {
        (f"obdmon/{vin}/alerts", 1),
        (f"obdmon/{vin}/status", 1),
        (f"obdmon/{vin}/trips", 1),
    }
    assert retained_status(broker, vin)["state"] == "stopped"
    assert f"{len(printed)} acknowledged, 0 left in the spool" in result.stderr


def test_the_will_tells_of_a_dead_run_and_a_live_one_outlasts_an_outage(broker, tmp_path):
    subscriber = broker.subscribe()
    with started(*LIVE, "--mqtt", broker.url, "--state-dir", tmp_path, "--vehicle", "van") as run:
        printed = read_until(run, type="alert")
        subscriber.wait_for(printed[-1])
        broker.stop()
        for _ in range(20):
            printed += read_until(run, type="alert")
        broker.start()
        subscriber.wait_for(printed[-1])
        wait_until(lambda: retained_status(broker, "van")["state"] == "online", "online again")
        run.kill()
        wait_until(lambda: retained_status(broker, "van")["state"] == "offline", "the will")

    alerts = [record for record in printed if record["type"] == "alert"]
    assert subscriber.first_deliveries()[: len(alerts)] == alerts
    validate([retained_status(broker, "van")])


def test_a_broker_that_never_answers_holds_up_neither_polling_nor_the_stop(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"mqtt://127.0.0.1:{silent.getsockname()[1]}"
        result = obdmon(
            *VIRTUAL, "--duration=60s", "--mqtt", url, "--state-dir", tmp_path, "--ignore-trips"
        )
    printed = records(result.stdout)
    assert len(printed) > 200
    assert f"0 acknowledged, {len(printed)} left in the spool" in result.stderr


def test_a_full_spool_drops_telemetry_first_and_says_so_to_both_sides(broker, tmp_path):
    flags = ["--state-dir", tmp_path / "state", "--spool-size", "64kB", "--vehicle", "van"]
    nowhere = f"mqtt://127.0.0.1:{free_port()}"
    drive = ["--duration=200s", "--budget=1", "--set=STRIDE=4", "--telemetry=1s"]
    offline = obdmon(*VIRTUAL, *drive, "--mqtt", nowhere, *flags)
    alerts = records(offline.stdout, "alert")
    local = [s for s in records(offline.stdout, "status") if s["state"] == "degraded"]
    assert local and all("lost 0 alerts, 0 statuses" in status["detail"] for status in local)

    subscriber = broker.subscribe()
    online = obdmon(*VIRTUAL, "--duration", "3s", "--mqtt", broker.url, *flags)
    # If this run overflows the spool too, its last line is a report of that, which is not spooled.
    [stopped] = [s for s in records(online.stdout, "status") if s["state"] == "stopped"]
    subscriber.wait_for(stopped, "status")
    reports = wait_until(
        lambda: [s for s in subscriber.records("status") if s["state"] == "degraded"], "the report"
    )
    assert subscriber.first_deliveries()[: len(alerts)] == alerts
    assert reports[0]["detail"].startswith("lost 0 alerts, 0 statuses and ")
    validate(reports)


def test_alerts_that_an_access_list_refuses_stay_in_the_spool(tmp_path):
    access = tmp_path / "acl"
    access.write_text("topic write obdmon/van/status\n")
    flags = ["--duration=5s", "--state-dir", tmp_path / "state", "--vehicle=van", "--ignore-trips"]
    with Broker(tmp_path, f"allow_anonymous true\nacl_file {access}") as broker:
        subscriber = broker.subscribe()
        refused = obdmon(*VIRTUAL, *flags, "--mqtt", broker.url, "--home-assistant")
        alerts = records(refused.stdout, "alert")
        assert "refused a message on obdmon/van/alerts: Not authorized" in refused.stderr
        subscriber.wait_for(records(refused.stdout)[-1], "status")
        assert f"{len(alerts)} left in the spool" in refused.stderr

        obdmon(*VIRTUAL, *flags, "--mqtt", f"mqtt://127.0.0.1:{broker.open_port}")
        subscriber.wait_for(alerts[-1])
        assert subscriber.first_deliveries()[: len(alerts)] == alerts


def refuse_version_5_then_relay(listener, port):
    """Plays a broker that knows only MQTT 3.1.1, in front of the real one."""
    while True:
        client, _ = listener.accept()
        with client:
            login = client.recv(4096)
            if b"MQTT\x05" in login:
                client.sendall(bytes([0x20, 2, 0, 1]))
                continue
            with socket.create_connection(("127.0.0.1", port)) as server:
                server.sendall(login)
                answers = subprocess.Popen(["cat"], stdin=server, stdout=client)
                subprocess.run(["cat"], stdin=client, stdout=server)
                answers.kill()
                answers.wait()
                return


def test_an_older_broker_is_spoken_to_in_mqtt_3(broker):
    subscriber = broker.subscribe()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        front = threading.Thread(
            target=refuse_version_5_then_relay, args=(listener, broker.port), daemon=True
        )
        front.start()
        url = f"mqtt://127.0.0.1:{listener.getsockname()[1]}"
        result = obdmon(*VIRTUAL, "--duration", "5s", "--mqtt", url)
    subscriber.wait_for(records(result.stdout, "alert")[-1])
    assert "(p2, c1" in broker.log.read_text(), "Mosquitto logs 3.1.1 as p2"


def test_telemetry_and_home_assistant_treat_names_as_text(broker, tmp_path):
    spec = tmp_path / "rules.lola"
    spec.write_text(
        '#[signal="speed", unit="mph"]\ninput v : Float64\n'
        '#[name="fast/{{ 1 }} #"]\ntrigger v > 75.0 "too fast"\n'
    )
    everything = broker.subscribe("#")
    vehicle = 'Süd/+/# "1"'
    flags = ["--vehicle", vehicle, "--mqtt", broker.url, "--telemetry", "2s", "--home-assistant"]
    obdmon("run", spec, "--source", "sim:", "--pace", "max", "--duration", "20s", *flags)

    base = 'obdmon/Süd%2F%2B%2F%23 "1"'
    wait_until(lambda: len(everything.on("telemetry")) >= 9, "a snapshot every 2 s")
    telemetry = everything.first_deliveries("telemetry")
    validate(telemetry)
    assert len(telemetry) <= 10
    assert {record["vehicle"] for record in telemetry} == {vehicle}

    retained = broker.subscribe("#")
    wait_until(lambda: len(retained.messages) == 7, "three entities and four states")
    entities = {message.record["name"]: message.record for message in retained.on("config")}
    states = {message.topic: message.payload for message in retained.messages}
    assert states[entities["fast/{{ 1 }} #"]["state_topic"]] == b"ON"

    def render(template, record):
        return jinja2.Template(template).render(value_json=record)

    speed = entities["v"]
    assert (speed["state_topic"], speed["unit_of_measurement"]) == (f"{base}/telemetry", "mph")
    assert float(render(speed["value_template"], telemetry[-1])) == telemetry[-1]["values"]["v"]
    assert render(speed["value_template"], {"values": {}}) == ""
    link, own = speed["availability"]
    status = json.loads(states[link["topic"]])
    assert render(link["value_template"], status) == "offline"
    assert states[own["topic"]] == b"online"
    assert render(entities["Status"]["value_template"], status) == "stopped"

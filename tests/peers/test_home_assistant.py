"""What a real Home Assistant makes of our announcements, and promtool of our metrics."""

import json
import subprocess
from pathlib import Path
from urllib.request import urlopen

import pytest

from support.fleet import read_until
from support.http_servers import Ntfy, Traccar, Webhook
from support.mosquitto import Broker
from support.product import CACHE, free_port, started, wait_until

PYTHON = CACHE / "home-assistant/bin/python"
HOST = Path(__file__).with_name("home_assistant_host.py")
DRIVE = """time,speed,rpm,coolant_temp,mil,latitude,longitude
0,150,3000,90,1,49.5,8.5
900,150,3000,90,1,49.5,8.5
"""


class Entities:
    def __init__(self, process):
        self.process = process

    def __getitem__(self, name):
        print(file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline()).get(name, {"is": None})

    def await_state(self, name, state):
        wait_until(lambda: self[name]["is"] == state, f"{name} to be {state}")


@pytest.fixture
def home(tmp_path):
    """Yields the broker and the entities."""
    (tmp_path / "configuration.yaml").touch()
    log = tmp_path / "home-assistant.log"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with Broker(tmp_path) as broker, log.open("w") as errors:
        command = [PYTHON, HOST, tmp_path, str(broker.open_port)]
        with subprocess.Popen(command, stderr=errors, **pipes) as process:
            yield broker, Entities(process)
    assert "van" not in log.read_text(), "Home Assistant has a complaint about an entity"


def test_the_entities_follow_the_car_the_link_and_the_blind_rules(home, tmp_path):
    broker, entities = home
    (tmp_path / "drive.csv").write_text(DRIVE)
    flags = [f"--source=sim:{tmp_path}/drive.csv", "--fault=dead-pid@30s+30s", "--pace=2"]
    flags += ["--mqtt", broker.url, "--home-assistant", "--telemetry=1s", "--vehicle=van"]
    with started("run", "demo", *flags, "--gps=sim") as run:
        entities.await_state("binary_sensor.van_overspeed", "on")
        entities.await_state("binary_sensor.van_overheating", "off")
        entities.await_state("binary_sensor.van_low_fuel", "unavailable")
        entities.await_state("sensor.van_coolant_temp", "90.0")
        assert entities["sensor.van_coolant_temp"]["device_class"] == "temperature"
        assert entities["sensor.van_speed"]["device_class"] == "speed"
        entities.await_state("device_tracker.van_position", "not_home")
        assert entities["device_tracker.van_position"]["latitude"] == 49.5

        assert "warning_lamp" in [it["state"] for it in read_until(run, state="stale")]
        entities.await_state("binary_sensor.van_overheating", "unavailable")
        entities.await_state("sensor.van_coolant_temp", "unavailable")
        assert entities["binary_sensor.van_overspeed"]["is"] == "on"
        assert entities["sensor.van_status"]["is"] == "online"
        entities.await_state("binary_sensor.van_overheating", "off")

    entities.await_state("sensor.van_status", "offline")
    entities.await_state("binary_sensor.van_overspeed", "unavailable")
    entities.await_state("device_tracker.van_position", "unavailable")


def test_promtool_finds_no_fault_in_the_metrics(tmp_path):
    spec = tmp_path / "a.lola"
    spec.write_text('input speed : Float64\n#[name="a \\"b\\"\\n\\\\"] trigger speed > 0')
    port = free_port()
    with Broker(tmp_path) as broker, Webhook() as webhook, Ntfy() as ntfy, Traccar() as traccar:
        flags = ["--mqtt", broker.url, *webhook.flags, *ntfy.flags, *traccar.flags, "--gps=sim"]
        with started("run", "default", spec, "--source=sim:", "--http", port, *flags) as run:
            read_until(run, type="alert")
            with urlopen(f"http://127.0.0.1:{port}/metrics") as reply:
                metrics = reply.read()
    assert b"obdmon_traccar_waiting" in metrics
    subprocess.run(["promtool", "check", "metrics"], input=metrics, check=True)

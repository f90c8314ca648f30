"""Both kinds of Bluetooth, through a real kernel and a real bluetoothd."""

import json
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Thread

import pytest

from bluetooth.radio import OURS, THEIRS, Radio, btmgmt, running, start_dbus
from support.links import Run, overspeed_drive, watch
from support.product import obdmon, wait_until
from support.simulator import simulator

NOBODY = "00:11:22:33:44:55"


@pytest.fixture(scope="module", autouse=True)
def system_bus():
    start_dbus()


@pytest.fixture
def elm327(tmp_path):
    with simulator("tcp:127.0.0.1:0", *overspeed_drive(tmp_path, recorded=False)) as sim:
        yield int(sim.address.rpartition(":")[2])


def await_alert(run):
    run.until(state="online")
    run.until(type="alert", state="raised", rule="overspeed")


def advertise():
    for setting in (
        ["advertising", "off"],
        ["connectable", "on"],
        ["discov", "yes"],
        ["advertising", "on"],
    ):
        btmgmt(1, *setting)


@contextmanager
def ble_adapter(radio, elm327, *layout):
    script = Path(__file__).with_name("ble_adapter.py")
    with running(sys.executable, script, elm327, *layout, stdout=subprocess.PIPE) as adapter:
        assert adapter.stdout.readline() == b"ready\n"
        radio.set(THEIRS, "Alias", "OBDLink CX")
        advertise()
        yield


def test_ble_raises_an_alert_and_outlives_a_power_cut(elm327, tmp_path):
    layout = ["fff0", "fff1=notify", "fff2=write,write-without-response"]
    with Radio("-L") as radio, ble_adapter(radio, elm327, *layout):
        listed = map(json.loads, obdmon("adapters", "--json").stdout.splitlines())
        assert (f"ble:{radio.address}", "OBDLink CX") in [
            (it["source"], it["description"]) for it in listed
        ]
        assert not radio.adapter_as_we_see_it().get("Connected")

        with watch(tmp_path, f"ble:{radio.address.lower()}") as process:
            run = Run(process)
            await_alert(run)
            radio.set(THEIRS, "Powered", False)
            run.until(state="offline")
            radio.set(THEIRS, "Powered", True)
            advertise()
            await_alert(run)
            run.stop()
        assert not radio.adapter_as_we_see_it()["Paired"]
        wait_until(lambda: not radio.adapter_as_we_see_it()["Connected"], "the disconnection")


@pytest.mark.parametrize(
    ("layout", "bonds"),
    [
        (["fff0", "fff1=write-without-response", "fff2=notify"], False),
        (["ffe0", "ffe1=notify,write-without-response"], False),
        (["18f0", "2af0=notify", "2af1=write", "2af2=write"], False),
        (["fff0", "fff1=encrypt-notify", "fff2=encrypt-write"], True),
    ],
    ids=["swapped", "one-for-both", "a-dead-end-first", "bonding"],
)
def test_the_flags_choose_the_characteristics(elm327, tmp_path, layout, bonds):
    with Radio("-L") as radio, ble_adapter(radio, elm327, *layout):
        with watch(tmp_path, f"ble:{radio.address}") as process:
            await_alert(Run(process))
        assert radio.adapter_as_we_see_it()["Bonded"] == bonds


def test_no_other_device_is_connected(elm327):
    layout = ["fff0", "fff1=notify", "fff2=write"]
    with Radio("-L") as radio, ble_adapter(radio, elm327, *layout):
        result = obdmon("run", f"--source=ble:{NOBODY}", "--duration=35s", status=1)
        assert "is not in range" in result.stdout
        assert not any(path.startswith(f"{THEIRS}/dev") for path in radio.objects())


def pump(source, sink):
    with suppress(OSError):
        while piece := source.recv(100):
            sink.sendall(piece)


@contextmanager
def next_client(listener, port):
    with listener.accept()[0] as client, socket.create_connection(("127.0.0.1", port)) as elm327:
        Thread(target=pump, args=(client, elm327), daemon=True).start()
        Thread(target=pump, args=(elm327, client), daemon=True).start()
        yield
        elm327.shutdown(socket.SHUT_RDWR)


@pytest.mark.parametrize("channel", [1, 6])
def test_rfcomm_raises_an_alert_and_outlives_a_power_cut(elm327, tmp_path, channel):
    rfcomm = (socket.AF_BLUETOOTH, socket.SOCK_STREAM, socket.BTPROTO_RFCOMM)
    with Radio("-B") as radio, socket.socket(*rfcomm) as listener:
        btmgmt(1, "connectable", "on")
        listener.bind((radio.address, channel))
        listener.listen()
        listener.settimeout(120)
        with watch(tmp_path, f"bluetooth:{radio.address}") as process:
            run = Run(process)
            with next_client(listener, elm327):
                await_alert(run)
                radio.set(THEIRS, "Powered", False)
                run.until(state="offline")
            radio.set(THEIRS, "Powered", True)
            btmgmt(1, "connectable", "on")
            with next_client(listener, elm327):
                await_alert(run)


@pytest.mark.parametrize("kind", ["ble", "bluetooth"])
def test_each_lack_is_told_with_its_fix(kind):
    def complaint():
        result = obdmon("run", f"--source={kind}:{NOBODY}", status=1)
        return result.stdout + result.stderr

    assert ("apt install bluez" in complaint()) == (kind == "ble")
    assert "no Bluetooth controller" in complaint()
    with Radio() as radio:
        for controller in (OURS, THEIRS):
            radio.set(controller, "Powered", False)
        assert "bluetoothctl power on" in complaint()
        subprocess.run(["rfkill", "block", "bluetooth"], check=True)
        try:
            assert "rfkill unblock bluetooth" in complaint()
        finally:
            subprocess.run(["rfkill", "unblock", "bluetooth"], check=True)

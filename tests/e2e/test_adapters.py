"""`obdmon adapters` on made-up devices, and BLE without BlueZ. tests/bluetooth has the rest."""

import json
import os
import subprocess

import pytest

from support.product import OBDMON, obdmon
from support.sandbox import in_sandbox

ADDRESS = "00:1D:A5:68:98:8B"


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text + "\n")


def plug_in(folder, entry, product, kind="0"):
    usb = folder / "sys/devices" / entry.replace("/", "-")
    for name, text in {"idVendor": "0403", "idProduct": "6015", "product": product}.items():
        write(usb / name, text)
    write(usb / entry / "type", kind)
    link = folder / "sys/class" / entry
    link.parent.mkdir(parents=True, exist_ok=True)
    link.symlink_to(os.path.relpath(usb / entry, link.parent))


def test_likely_devices_are_listed_with_their_source_and_none_is_opened(tmp_path):
    plug_in(tmp_path, "tty/ttyUSB0", "OBDLink \x1b[2JSX")
    plug_in(tmp_path, "tty/ttyACM0", "u-blox GNSS receiver")
    plug_in(tmp_path, "net/can0", "candleLight", "280")
    plug_in(tmp_path, "net/eth0", "Ethernet", "1")
    (tmp_path / "dev/serial/by-id").mkdir(parents=True)
    (tmp_path / "dev/serial/by-id/usb-OBDLink").symlink_to("../../ttyUSB0")
    # Opening it would block.
    os.mkfifo(tmp_path / "dev/ttyUSB0")

    def listed(*flags):
        script = 'for it in sys dev; do mount --no-mtab --bind $it /$it; done; exec "$@"'
        no_bus = f"DBUS_SYSTEM_BUS_ADDRESS=unix:path={tmp_path}/none"
        return in_sandbox(script, "env", no_bus, OBDMON, "adapters", *flags, cwd=tmp_path)

    result = listed()
    assert [line.split()[1] for line in result.stdout.splitlines()] == [
        "serial:/dev/serial/by-id/usb-OBDLink",
        "can:can0",
    ]
    assert "OBDLink  [2JSX (USB 0403:6015)" in result.stdout
    assert "BlueZ is not running" in result.stderr and "--all" in result.stderr
    receiver = json.loads(listed("--all", "--json").stdout.splitlines()[0])
    assert (receiver["source"], receiver["likely"]) == ("serial:/dev/ttyACM0", False)


def test_a_bus_without_bluez_is_told_with_the_fix(tmp_path):
    address = f"unix:path={tmp_path}/bus"
    command = ["dbus-daemon", "--session", "--print-address", f"--address={address}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as bus:
        try:
            assert bus.stdout.readline()
            environment = {"DBUS_SYSTEM_BUS_ADDRESS": address}
            result = obdmon("run", f"--source=ble:{ADDRESS}", status=1, env=environment)
        finally:
            bus.kill()
    assert "org.bluez" in result.stdout and "sudo apt install bluez" in result.stdout


@pytest.mark.parametrize("source", ["ble:", "ble:OBDII", f"bluetooth:{ADDRESS[:-3]}"])
def test_a_source_without_an_address_is_refused(source):
    assert "needs an address such as" in obdmon("scan", "--source", source, status=2).stderr

"""A real bluetoothd over two virtual controllers: obdmon has the first, an adapter the second.

It changes the machine, so it runs only in the guest of tests/tools/with-vcan.
"""

import os
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

import dbus

from support.product import wait_until

OURS, THEIRS = "/org/bluez/hci0", "/org/bluez/hci1"


@contextmanager
def running(*words, **options):
    with subprocess.Popen(list(map(str, words)), **options) as process:
        try:
            yield process
        finally:
            process.kill()


def start_dbus():
    assert "virtio" in Path("/proc/mounts").read_text(), "this is not the guest"
    os.makedirs("/run/dbus")
    subprocess.run(["dbus-daemon", "--system", "--fork"], check=True)


def btmgmt(index, *words):
    """It wants a standard input that stays open."""
    with running("btmgmt", "-i", index, *words, stdin=subprocess.PIPE) as process:
        assert process.wait(60) == 0


class Radio(ExitStack):
    def __init__(self, *kind):
        super().__init__()
        self.bus = dbus.SystemBus()
        subprocess.run(["mount", "-t", "tmpfs", "none", "/var/lib/bluetooth"], check=True)
        self.callback(wait_until, lambda: not os.listdir("/sys/class/bluetooth"), "no controller")
        self.enter_context(running("btvirt", *kind, "-l2"))
        self.start_bluez()
        self.address = str(self.objects()[THEIRS]["org.bluez.Adapter1"]["Address"])

    def start_bluez(self):
        self.bluez = self.enter_context(running("/usr/libexec/bluetooth/bluetoothd", "-n"))
        wait_until(lambda: self.bus.name_has_owner("org.bluez"), "BlueZ")
        wait_until(lambda: self.is_powered(OURS) and self.is_powered(THEIRS), "the controllers")

    def interface(self, path, name):
        return dbus.Interface(self.bus.get_object("org.bluez", path), name)

    def objects(self):
        return self.interface("/", "org.freedesktop.DBus.ObjectManager").GetManagedObjects()

    def is_powered(self, path):
        return self.objects().get(path, {}).get("org.bluez.Adapter1", {}).get("Powered")

    def set(self, path, name, value):
        properties = self.interface(path, "org.freedesktop.DBus.Properties")
        properties.Set("org.bluez.Adapter1", name, value)

    def adapter_as_we_see_it(self):
        path = f"{OURS}/dev_{self.address.replace(':', '_')}"
        return self.objects().get(path, {}).get("org.bluez.Device1", {})

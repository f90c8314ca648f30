"""Serves an ELM327 on a TCP port as a BLE adapter on hci1, in notifications of seven bytes.

usage: ble_adapter.py PORT SERVICE UUID=FLAG,FLAG...
Only the last characteristic that takes writes leads to the ELM327.
"""

import socket
import sys

import dbus
import dbus.service
from dbus.mainloop.glib import DBusGMainLoop
from gi.repository import GLib

CHARACTERISTIC = "org.bluez.GattCharacteristic1"


class Characteristic(dbus.service.Object):
    elm327 = None

    def __init__(self, bus, uuid, flags):
        self.path = f"/service/c{uuid}"
        self.properties = {"UUID": uuid, "Service": dbus.ObjectPath("/service"), "Flags": flags}
        super().__init__(bus, self.path)

    def does(self, job):
        return any(job in flag for flag in self.properties["Flags"])

    @dbus.service.method(CHARACTERISTIC, in_signature="aya{sv}", byte_arrays=True)
    def WriteValue(self, value, _options):
        assert len(value) <= 20
        if self.elm327:
            self.elm327.sendall(value)

    @dbus.service.method(CHARACTERISTIC)
    def StartNotify(self):
        pass

    @dbus.service.method(CHARACTERISTIC)
    def StopNotify(self):
        pass

    @dbus.service.signal("org.freedesktop.DBus.Properties", signature="sa{sv}as")
    def PropertiesChanged(self, interface, changed, invalidated):
        pass

    def relay(self, elm327, _condition):
        piece = elm327.recv(7)
        self.PropertiesChanged(CHARACTERISTIC, {"Value": dbus.ByteArray(piece)}, [])
        return bool(piece)


class Application(dbus.service.Object):
    """It is also the agent, which agrees to any pairing."""

    def __init__(self, bus, uuid, characteristics):
        super().__init__(bus, "/")
        self.objects = {it.path: {CHARACTERISTIC: it.properties} for it in characteristics}
        self.objects["/service"] = {"org.bluez.GattService1": {"UUID": uuid, "Primary": True}}

    @dbus.service.method("org.freedesktop.DBus.ObjectManager", out_signature="a{oa{sa{sv}}}")
    def GetManagedObjects(self):
        return self.objects

    @dbus.service.method("org.bluez.Agent1", in_signature="o")
    def RequestAuthorization(self, device):
        if not device.startswith("/org/bluez/hci1/"):
            raise dbus.DBusException("that is for obdmon to agree to")


def main(port, service, *descriptions):
    DBusGMainLoop(set_as_default=True)
    bus = dbus.SystemBus()
    pairs = (description.split("=") for description in descriptions)
    characteristics = [Characteristic(bus, uuid, flags.split(",")) for uuid, flags in pairs]
    elm327 = socket.create_connection(("127.0.0.1", int(port)))
    [it for it in characteristics if it.does("write")][-1].elm327 = elm327
    notifier = next(it for it in characteristics if it.does("notify"))
    GLib.io_add_watch(elm327, GLib.IO_IN, notifier.relay)
    Application(bus, service, characteristics)
    agents = dbus.Interface(bus.get_object("org.bluez", "/org/bluez"), "org.bluez.AgentManager1")
    agents.RegisterAgent("/", "NoInputNoOutput")
    gatt = dbus.Interface(bus.get_object("org.bluez", "/org/bluez/hci1"), "org.bluez.GattManager1")
    gatt.RegisterApplication(
        "/", {}, reply_handler=lambda: print("ready", flush=True), error_handler=sys.exit
    )
    GLib.MainLoop().run()


main(*sys.argv[1:])

"""obdmon on the kernel's slcan driver, which has a bitrate and a listen-only mode as vcan has not.

A made-up serial CAN dongle on a pty is the hardware.
"""

import fcntl
import json
import os
import pty
import select
import signal
import struct
import subprocess
import termios
import threading
import tty

import pytest

from support.links import Run, watch
from support.product import obdmon, started, wait_until

N_SLCAN = 17
SIOCGIFNAME = 0x8910
RATES = {"S5": 250_000, "S6": 500_000, "S8": 1_000_000}
REPLIES = {"020100": "064100000800000", "02010D": "03410D960000000"}


class Dongle(threading.Thread):
    """On the bus of a car that does 150 km/h. At another rate it hears nothing."""

    def __init__(self, bus_rate, is_gateway=False):
        super().__init__()
        self.bus_rate, self.is_gateway = bus_rate, is_gateway
        self.rate, self.mode = None, "C"
        # The rate of each frame that was sent.
        self.sent_at = []
        self._ended = threading.Event()
        self._near, self._far = pty.openpty()
        tty.setraw(self._far)
        try:
            fcntl.ioctl(self._far, termios.TIOCSETD, struct.pack("i", N_SLCAN))
        except OSError as error:
            pytest.skip(f"this kernel has no slcan for us: {error}")
        self.interface = fcntl.ioctl(self._far, SIOCGIFNAME, bytes(16)).split(b"\0")[0].decode()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self._ended.set()
        self.join()
        os.close(self._far)
        os.close(self._near)

    def run(self):
        typed = ""
        while not self._ended.is_set():
            if select.select([self._near], [], [], 0.05)[0]:
                *lines, typed = (typed + os.read(self._near, 256).decode()).split("\r")
                for line in lines:
                    self._obey(line)
            elif not self.is_gateway:
                self.hand_up("t0C9100")

    def _obey(self, line):
        self.rate = RATES.get(line, self.rate)
        self.mode = line if line in ("O", "L", "C") else self.mode
        if line[:1] in ("t", "T"):
            self.sent_at.append(self.rate)
            if reply := REPLIES.get(line[5:11]):
                self.hand_up(f"t7E88{reply}0")

    def hand_up(self, frame):
        if self.mode != "C" and self.rate == self.bus_rate:
            os.write(self._near, f"{frame}\r".encode())

    def is_up(self):
        listing = subprocess.check_output(["ip", "-json", "link", "show", self.interface])
        return "UP" in json.loads(listing)[0]["flags"]


def test_the_bitrate_is_found_without_a_frame_at_the_other(tmp_path):
    with Dongle(250_000) as dongle, watch(tmp_path, f"can:{dongle.interface}") as process:
        run = Run(process)
        assert "CAN 11/250" in run.until(state="online")["detail"]
        run.until(type="alert", state="raised")
        process.send_signal(signal.SIGTERM)
        assert "RTNETLINK" not in process.communicate(timeout=60)[1]
        assert set(dongle.sent_at) == {250_000}
        assert dongle.is_up()


def test_an_interrupted_scan_leaves_no_guess_behind():
    with (
        Dongle(125_000, is_gateway=True) as dongle,
        started("scan", "--source", f"can:{dongle.interface}") as scan,
    ):
        wait_until(lambda: dongle.sent_at, "the first request")
        scan.send_signal(signal.SIGINT)
        assert scan.wait(60) == 1
        assert not dongle.is_up()


def test_a_printers_bus_gets_no_frame():
    with Dongle(1_000_000) as dongle:
        words = ["ip", "link", "set", dongle.interface, "up", "type", "can", "bitrate", "1000000"]
        subprocess.run(words, check=True)
        said = obdmon("scan", "--source", f"can:{dongle.interface}", status=1).stderr
        assert "1000000 bit/s, so it is no OBD port" in said
        assert dongle.sent_at == []
        assert dongle.is_up()


def test_bus_off_is_left_although_the_driver_cannot_restart(tmp_path):
    with Dongle(500_000) as dongle, watch(tmp_path, f"can:{dongle.interface}") as process:
        run = Run(process)
        run.until(type="alert", state="raised")
        dongle.hand_up("sb256256")
        assert "bus-off" in run.until(state="offline")["detail"]
        run.until(state="online")
        run.stop()

"""can-utils and the kernel's own ISO-TP against the simulator. Run by tests/e2e/test_vcan.py."""

import select
import subprocess

import pytest

from support.simulator import simulator


@pytest.fixture
def drive(tmp_path):
    path = tmp_path / "drive.csv"
    path.write_text("time,speed,rpm,odometer\n0,88,1726.25,135879.1\n3600,88,1726.25,135879.1\n")
    return path


def ask(frame, *addresses):
    """Sends a frame with cansend, and gives the message that isotprecv reassembles."""
    receiver = ["isotprecv", *addresses, "-p", "00", "vcan0"]
    with subprocess.Popen(receiver, stdout=subprocess.PIPE, text=True) as process:
        try:
            # isotprecv does not say when it is ready, so ask until it has heard.
            for _ in range(60):
                subprocess.run(["cansend", "vcan0", frame], check=True)
                if select.select([process.stdout], [], [], 1)[0]:
                    return process.stdout.readline().strip()
        finally:
            process.kill()
    raise AssertionError(f"no reply to {frame}")


def test_11_bit_car(drive):
    engine = ["-s", "7E0", "-d", "7E8"]
    with simulator("can:vcan0", drive) as sim:
        assert ask("7DF#02010D0000000000", *engine) == "41 0D 58"
        assert ask("7E1#02010C0000000000", "-s", "7E1", "-d", "7E9") == "41 0C 1A F9"
        assert ask("7E0#04010C0DA6000000", *engine) == "41 0C 1A F9 0D 58 A6 00 14 BB C7"
        assert sim.stop().requests >= 3


def test_29_bit_car_sends_its_vin(drive):
    with simulator("can:vcan0", drive, "--car", "can29"):
        reply = ask("18DB33F1#0209020000000000", "-s", "18DA10F1", "-d", "18DAF110")
    assert bytes.fromhex(reply) == b"\x49\x02\x011SMBDM0N8R0000001"

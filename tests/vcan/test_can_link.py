"""obdmon on a real kernel's SocketCAN. Run by tests/e2e/test_vcan.py."""

import json
import signal
import subprocess

import pytest

from support.links import BUDGET, Run, check_overspeed, overspeed_drive, watch
from support.product import obdmon, wait_until
from support.simulator import simulator


def ip_link(*words):
    subprocess.run(["ip", "link", *words], check=True)


def test_overspeed_on_a_recorded_drive(tmp_path):
    check_overspeed(tmp_path, "can:vcan0", *overspeed_drive(tmp_path, True))


def test_scan_of_a_29_bit_car_leaves_a_log_that_can_utils_read(tmp_path):
    log = tmp_path / "wire.log"
    with simulator("can:vcan0", "--car", "can29", "--fault", "warning-lamp@0s"):
        said = obdmon("scan", "--source", "can:vcan0", "--json", "--budget", 30, "--log-wire", log)
    scan = json.loads(said.stdout)
    assert scan["protocol_number"] == 7
    assert len(scan["ecus"]) == 2
    assert len(scan["vin"]) == 17
    assert scan["stored_codes"]
    with log.open() as frames:
        listing = subprocess.check_output(["log2long"], stdin=frames, text=True)
    assert "vcan0 18DB33F1 [8] 02 01 00" in " ".join(listing.split())


def test_an_interface_that_goes_down_and_comes_back(tmp_path):
    ip_link("add", "vcan7", "up", "type", "vcan")
    drive = overspeed_drive(tmp_path, False)
    with simulator("can:vcan7", *drive) as first, watch(tmp_path, "can:vcan7") as process:
        run = Run(process)
        run.until(type="alert", state="raised")
        assert first.stop().worst_second <= BUDGET
        ip_link("set", "vcan7", "down")
        run.until(detail="vcan7 is down; bring it up with `sudo ip link set vcan7 up`")
        ip_link("set", "vcan7", "up")
        with simulator("can:vcan7", *drive):
            run.until(type="status", state="online")
            run.until(type="alert", state="cleared")
            run.stop()


@pytest.mark.parametrize(
    "error_frame",
    ["20000088#0000040000000000", "20000004#0010000000000000", "20000004#0008000000000000"],
    ids=["stuffing", "receive counter", "send counter"],
)
def test_error_frames_stop_the_search_and_not_the_process(error_frame, tmp_path):
    subprocess.run(["ip", "link", "delete", "vcan8"], capture_output=True, check=False)
    ip_link("add", "vcan8", "up", "type", "vcan")
    log = tmp_path / "wire.log"
    with watch(tmp_path, "can:vcan8", "--ecu-timeout", "5s", "--log-wire", log) as process:
        wait_until(lambda: log.exists() and log.read_text(), "the first request")
        subprocess.run(["cansend", "vcan8", error_frame], check=True)
        run = Run(process)
        assert "errors on the bus" in run.until(state="offline")["detail"]
        assert "22F810" not in log.read_text()
        with simulator("can:vcan8", "--car", "gateway"):
            process.send_signal(signal.SIGUSR1)
            run.until(state="online")
            run.stop()


def test_a_scan_ends_at_bus_errors():
    with simulator("can:vcan0", "--fault", "wrong-bitrate@0s+1h") as sim:
        assert "nothing more is sent" in obdmon("scan", "--source", "can:vcan0", status=1).stderr
        assert sim.stop().requests == 1


def test_a_report_from_a_bus_plays_on_a_bus(tmp_path):
    report = tmp_path / "car.txt"
    words = ["scan", "--source", "can:vcan0", "--json", "--budget", 30]
    with simulator("can:vcan0", "--car", "can29", "--fault", "warning-lamp@0s"):
        seen = json.loads(obdmon(*words, "--report", report).stdout)
    assert seen["vin"][4:8].encode().hex().upper() not in report.read_text()
    with simulator("can:vcan0", report):
        played = json.loads(obdmon(*words).stdout)
    assert played["vin"] == "X" * 17
    for field in ("protocol", "ecus", "signals", "stored_codes", "freeze_frame"):
        assert played[field] == seen[field]


def test_a_missing_interface_says_what_to_do():
    assert "ip link show" in obdmon("scan", "--source", "can:can9", status=1).stderr

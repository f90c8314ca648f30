"""obdmon on a real kernel's SocketCAN. Run by tests/e2e/test_vcan.py."""

import json
import subprocess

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


def test_error_frames_stop_the_search(tmp_path):
    ip_link("add", "vcan8", "up", "type", "vcan")
    log = tmp_path / "wire.log"
    with watch(tmp_path, "can:vcan8", "--ecu-timeout", "5s", "--log-wire", log) as process:
        wait_until(lambda: log.exists() and log.read_text(), "the first request")
        subprocess.run(["cansend", "vcan8", "20000088#0000040000000000"], check=True)
        assert "errors on the bus" in Run(process).until(state="offline")["detail"]
    assert "22F810" not in log.read_text()


def test_a_missing_interface_says_what_to_do():
    assert "ip link show" in obdmon("scan", "--source", "can:can9", status=1).stderr

"""obdmon against `obdmon sim` on a pty and over TCP. tests/vcan/test_can_link.py has CAN."""

import json
import os
import re
import signal
import socket
import subprocess

import pytest

from support.links import BUDGET, Run, check_overspeed, overspeed_drive, watch
from support.product import OBDMON, free_port, obdmon, records, started
from support.simulator import simulator
from support.toy_adapter import ToyAdapter

VIRTUAL = ["--source", "sim:", "--pace", "max"]


def listen_address(link, folder):
    return f"pty:{folder / 'elm'}" if link == "pty" else f"tcp:127.0.0.1:{free_port()}"


@pytest.mark.parametrize("link", ["pty", "tcp"])
def test_overspeed_on_a_recorded_drive(link, tmp_path):
    check_overspeed(tmp_path, listen_address(link, tmp_path), *overspeed_drive(tmp_path, True))


def test_a_reply_without_a_prompt_gives_no_sample(tmp_path):
    rules = tmp_path / "speed.lola"
    rules.write_text("input speed : Float64")
    flags = ["--emit", "value", "--ignore-lamp", "--budget", 50]
    with ToyAdapter() as adapter, started("run", rules, "--source", adapter.port, *flags) as run:
        for speed in range(20):
            adapter.speed = speed
            adapter.serve_until_speed_is_read()
        adapter.answer_speed_with("7E8 03 41 0D 63\r")
        # After a lost reply, each waits for a further exchange before it is believed.
        for speed in range(20, 26):
            adapter.speed = speed
            adapter.serve_until_speed_is_read()
        values = [records(run.stdout.readline())[0]["value"] for _ in range(25)]
        assert values == list(range(25))
        run.terminate()
        assert run.wait(60) == 0


@pytest.mark.parametrize("link", ["pty", "tcp"])
def test_an_adapter_that_goes_and_comes_back(link, tmp_path):
    listen = listen_address(link, tmp_path)
    drive = overspeed_drive(tmp_path, False)
    with simulator(listen, *drive) as first, watch(tmp_path, first.address) as process:
        run = Run(process)
        run.until(type="alert", state="raised")
        assert first.stop().worst_second <= BUDGET
        run.until(type="status", state="offline")
        with simulator(listen, *drive):
            run.until(type="status", state="online")
            run.until(type="alert", state="cleared")
            run.stop()


def test_the_baud_rate_is_found_and_the_port_is_not_shared(tmp_path):
    with (
        simulator(f"pty:{tmp_path / 'elm'}", "--fault", "fast-baud") as sim,
        watch(tmp_path, tmp_path / "elm") as process,
    ):
        Run(process).until(type="status", state="online")
        assert "is in use" in obdmon("scan", "--source", sim.address, status=1).stderr


def test_a_signal_wakes_a_parked_link(tmp_path):
    drive = tmp_path / "standing.csv"
    drive.write_text("time,speed,rpm\n0,0,0\n9000,0,0\n")
    with watch(tmp_path, f"sim:{drive}", "--pace", 10, "--park-after", "5s") as process:
        run = Run(process)
        run.until(type="status", state="asleep")
        process.send_signal(signal.SIGUSR1)
        assert run.until(type="status", state="connecting")["detail"] == "woken by a signal"
        run.until(type="status", state="online")


def test_scan_reports_the_car():
    words = ["scan", *VIRTUAL, "--car", "can29", "--fault", "warning-lamp@0s", "--budget", 8]
    scan = json.loads(obdmon(*words, "--json").stdout)
    assert scan["adapter"].startswith("ELM327")
    assert scan["protocol"] == "ISO 15765-4 (CAN 29/500)"
    assert len(scan["vin"]) == 17
    assert [ecu["address"][:6] for ecu in scan["ecus"]] == ["18DAF1", "18DAF1"]
    assert {"0x05", "0x0C", "0x0D"} <= set(scan["ecus"][0]["pids"])
    assert {"rpm", "adapter_voltage"} <= set(scan["signals"])
    assert scan["freeze_frame_code"] in scan["stored_codes"]
    assert "rpm" in scan["freeze_frame"]
    assert scan["requests_per_second"] == pytest.approx(8, abs=0.2)
    assert scan["pids_per_second"] == pytest.approx(6 * 8, abs=1.5)

    text = obdmon(*words).stdout
    for fact in (scan["adapter"], scan["protocol"], scan["vin"], *scan["stored_codes"]):
        assert fact in text


def test_scan_says_why_a_car_does_not_answer():
    said = obdmon("scan", *VIRTUAL, "--fault", "ignition-off@0s", status=1).stderr
    assert "UNABLE TO CONNECT" in said
    assert "is the ignition on?" in said


def test_the_wire_log_holds_both_sides_and_is_appended_to(tmp_path):
    log = tmp_path / "wire.log"
    for _ in range(2):
        obdmon("scan", *VIRTUAL, "--log-wire", log)
    lines = log.read_text().splitlines()
    assert all(re.fullmatch(r"\d+\.\d{6} [<>] .+", line) for line in lines)
    assert sum(line.endswith(r"> ATZ\r") for line in lines) == 2
    assert any("< 7E8064100" in line for line in lines)


@pytest.mark.parametrize(
    ("source", "advice"),
    [
        ("{folder}/ttyUSB0", "does not exist; plug the adapter in"),
        ("serial:{folder}/rfcomm0", "bluetooth:ADDRESS"),
        ("{folder}/drive.csv", "is not a serial device; a recorded drive is played with sim:"),
        ("{folder}", "is not a serial device"),
        ("tcp:127.0.0.1:{port}", "check the address"),
    ],
)
def test_a_source_that_is_not_there_says_what_to_do(source, advice, tmp_path):
    (tmp_path / "drive.csv").write_text("time,speed\n")
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        source = source.format(folder=tmp_path, port=unheard.getsockname()[1])
        assert advice in obdmon("scan", "--source", source, status=1).stderr
    assert (tmp_path / "drive.csv").read_text() == "time,speed\n"


def test_a_missing_can_interface_says_what_to_do():
    said = obdmon("scan", "--source", "can:no-such-can", status=1).stderr
    assert "sudo modprobe can_raw" in said or "ip link show" in said


def test_a_denied_permission_says_what_to_do(tmp_path):
    device = tmp_path / "ttyUSB0"
    device.touch(mode=0)
    # Root opens anything, unless it gives up the right to.
    humble = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    words = [*(humble if os.geteuid() == 0 else []), OBDMON, "scan", "--source", device]
    result = subprocess.run(words, capture_output=True, text=True)
    assert result.returncode == 1
    assert "usermod -aG dialout" in result.stderr


@pytest.mark.parametrize(
    ("flag", "accepted", "refused"),
    [
        ("--protocol", "6", "10"),
        ("--baud", "38400", "38401"),
        ("--bitrate", "250000", "125000"),
        ("--ecu-timeout", "5s", "5001ms"),
        ("--park-after", "24h", "25h"),
        ("--probe-every", "1s", "999ms"),
        ("--wake-on", "signal", "noise"),
    ],
)
def test_link_flags_have_limits(flag, accepted, refused):
    assert "VIN" in obdmon("scan", *VIRTUAL, flag, accepted).stdout
    assert flag in obdmon("scan", *VIRTUAL, flag, refused, status=2).stderr


def test_no_source_is_ever_a_default():
    assert "--source is needed" in obdmon("scan", status=2).stderr

"""`obdmon sim`, as a plain terminal program sees it."""

import os
import socket
import termios

import pytest

from support.product import obdmon, wait_until
from support.simulator import simulator

ANY_PORT = "tcp:127.0.0.1:0"


@pytest.fixture
def drive(tmp_path):
    path = tmp_path / "drive.csv"
    path.write_text("time,throttle\n0,20\n3600,20\n")
    return path


def connect(sim):
    _, host, port = sim.address.split(":")
    with socket.create_connection((host, int(port))) as connection:
        return connection.makefile("rwb", buffering=0)


def open_pty(path):
    return open(os.open(path, os.O_RDWR | os.O_NOCTTY), "r+b", buffering=0)


def ask(port, command, until=b">"):
    port.write(command.encode() + b"\r")
    reply = b""
    while not reply.endswith(until):
        byte = port.read(1)
        assert byte, f"hung up after {reply}"
        reply += byte
    return reply


def test_tcp_serves_one_host_after_another_and_counts_requests(drive):
    with simulator(ANY_PORT, drive) as sim:
        for _ in range(2):
            with connect(sim) as port:
                assert b"41 11 33" in ask(port, "0111")
                assert b"14.2V" in ask(port, "ATRV")
        assert sim.stop().requests == 2


def test_pty_replaces_a_stale_link_and_removes_its_own(drive, tmp_path):
    link = tmp_path / "elm"
    link.symlink_to("/dev/pts/999999")
    with simulator(f"pty:{link}", drive) as sim:
        with open_pty(link) as port:
            assert b"41 11 33" in ask(port, "0111")
        sim.stop()
    assert not link.is_symlink()


def test_pty_never_replaces_a_file(drive):
    before = drive.read_text()
    assert "File exists" in obdmon("sim", "--listen", f"pty:{drive}", status=1).stderr
    assert drive.read_text() == before


def test_unplugging_takes_the_device_away_and_brings_it_back(drive, tmp_path):
    link = tmp_path / "elm"
    with simulator(f"pty:{link}", drive, "--wait", "--fault", "unplug@0.2s+0.3s"):
        with open_pty(link) as port:
            port.write(b"ATE0\r")
            try:
                port.readall()
            except OSError:
                assert not port.isatty()
        wait_until(link.exists, "the device to come back")
        with open_pty(link) as port:
            assert ask(port, "ATI") == b"ATI\rELM327 v2.1\r\r>"


def test_a_fast_adapter_needs_its_baud_rate(drive, tmp_path):
    link = tmp_path / "elm"
    with simulator(f"pty:{link}", drive, "--fault", "F03"), open_pty(link) as port:
        assert ask(port, "ATI", until=b"\x9e") == b"~f\xfa\x9e"
        settings = termios.tcgetattr(port)
        settings[4:6] = [termios.B115200] * 2
        termios.tcsetattr(port, termios.TCSANOW, settings)
        assert b"ELM327" in ask(port, "ATI")


def test_it_ends_with_its_drive_or_its_duration(drive):
    for words in ([drive, "--pace", "100000"], ["--duration", "10ms"]):
        result = obdmon("sim", *words, "--listen", ANY_PORT)
        assert result.stderr.endswith("0 requests, at most 0 in one second\n")
        assert result.stdout == ""


def test_a_port_in_use_is_reported():
    with simulator(ANY_PORT) as sim:
        assert "in use" in obdmon("sim", "--listen", sim.address, status=1).stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--listen", "35000"], "none of can:IFACE"),
        (["--listen", "tcp:127.0.0.1:65536"], "none of can:IFACE"),
        (["--listen", "can:vcan0", "--car", "iso9141"], "no CAN bus"),
        (["--car", "hybird"], "`hybrid`"),
        (["--car", "j1979-2,kwp-fast"], "speaks CAN"),
        (["--fault", "brownout"], "`brown-out`"),
        (["--fault", "unplug@soon"], "unplug@30s+5s"),
        (["--fault", "rescaled@5s"], "whole run"),
        (["--latency", "10001ms"], "the limit is 10s"),
        (["--pace", "max", "--listen", "can:vcan0"], "virtual time"),
        (["--pace", "100001"], "--pace"),
        (["no-such-drive.csv"], "no-such-drive.csv"),
    ],
)
def test_bad_usage_names_its_cause(words, cause):
    assert cause in obdmon("sim", "--listen", ANY_PORT, *words, status=2).stderr


def test_in_virtual_time_the_drive_moves_by_the_exchanges_alone(tmp_path):
    ramp = tmp_path / "ramp.csv"
    ramp.write_text("time,speed\n0,0\n2000,200\n")

    def dialogue():
        words = (ramp, "--pace", "max", "--latency", "150ms")
        with simulator(ANY_PORT, *words) as sim, connect(sim) as port:
            return [ask(port, "010D") for _ in range(500)]

    replies = dialogue()
    assert replies == dialogue()
    assert len(set(replies)) > 7


def test_the_longest_latency_is_accepted():
    obdmon("sim", "--listen", ANY_PORT, "--latency", "10s", "--duration", "1ms")


def test_help_lists_cars_and_faults():
    text = obdmon("sim", "--help").stdout
    for word in ["j1850-pwm", "start-stop", "half-open", *(f"F{n:02}" for n in range(1, 42))]:
        assert word in text

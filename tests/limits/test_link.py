"""The section "The link"."""

import os
from itertools import groupby
from pathlib import Path

import pytest

from limits.adapter import on_adapter
from limits.caps import KIB, MIB, file, obdmon, refusal, run_capped
from limits.rows import tries
from limits.runs import emitted, having, replay, simulation
from support.fleet import read_until
from support.product import BUILD


def candump_of(message, second):
    """As ISO 15765-2 sends it, with a length of 32 bits where 12 do not hold it."""
    size = len(message)
    start = (0x1000 | size).to_bytes(2) if size < 4096 else b"\x10\x00" + size.to_bytes(4)
    rest = message[8 - len(start) :]
    frames = [start + message[: 8 - len(start)]]
    for at in range(0, len(rest), 7):
        frames.append(bytes([0x20 | len(frames) % 16]) + rest[at : at + 7].ljust(7, b"\0"))
    return "".join(f"({second}.000000) can0 7E8#{frame.hex().upper()}\n" for frame in frames)


@tries("an ISO-TP message | 4,095 bytes")
def test_the_longest_message_gives_its_last_byte():
    def reply(value, extra=b""):
        return b"\x62\x12\x34" + bytes(4091) + bytes([value]) + extra

    log = candump_of(reply(7), 1) + candump_of(reply(8, b"\0"), 2) + candump_of(reply(9), 3)
    signals = file("own.toml", "[own]\ndid = 0x1234\nbyte = 4091")
    values = emitted("value", *replay("input own : Float64", log), "--signals", signals)
    assert [value["value"] for value in values] == [7, 9]


@tries("what an ELM327 prints for one command, before its prompt | 32 KiB")
def test_the_longest_response():
    def response(speed, size):
        return f"7E8 03 41 0D {speed:02X}\r".rjust(size, "\r")

    spec = file("spec.lola", "input speed : Float64")
    with on_adapter(spec, "--emit=status,value") as (adapter, run):
        for _ in range(5):
            adapter.answer_speed_with(response(7, 32 * KIB) + ">")
        adapter.answer_speed_with(response(8, 32 * KIB + 1))
        for _ in range(5):
            adapter.answer_speed_with(response(9, 0) + ">")
        printed = read_until(run, value=9)
    events = [record.get("value", record.get("state")) for record in printed]
    assert [event for event, _ in groupby(events)][-5:] == ["online", 7, "offline", "online", 9]
    assert "talks without end" in having(printed, state="offline")[0]["detail"]


def run_can_cases(names):
    result = run_capped([BUILD / "tests" / "can_limits_test", names])
    assert "All tests passed" in result.stdout


@tries("replies to one request on can: | 64 messages")
def test_replies_to_one_request():
    run_can_cases("64 replies*")


@tries('the wait for an ECU on can: that keeps sending "answer pending" | 15 s')
def test_the_wait_for_a_pending_answer():
    run_can_cases("an answer may be pending*")


@tries("the --log-wire file | under 64 MiB")
@pytest.mark.parametrize("size", [64 * MIB - 1, 64 * MIB])
def test_the_wire_log(size):
    run = [*simulation(), "--duration=3s", "--log-wire=wire"]
    obdmon(*run)
    os.truncate("wire", size - os.path.getsize("wire"))
    obdmon(*run)
    sizes = {path.name: path.stat().st_size for path in Path().glob("wire*")}
    assert sizes == ({"wire": size} if size < 64 * MIB else {"wire": 0, "wire.1": size})


@tries("the report of a scan | 4 MB; times up to 86,400 s")
def test_the_largest_report():
    obdmon("scan", "--source=sim:", "--pace=max", "--report", "car.txt")
    text = Path("car.txt").read_text()

    def scan_of(last_line, size):
        report = file("car.txt", f"{text}{last_line}\n#".ljust(size - 1, "#") + "\n")
        return "scan", f"--source=sim:{report}", "--pace=max"

    assert "XXXXX" in obdmon(*scan_of("86400 > ATZ", 4_000_000)).stdout
    assert "4000000" in refusal(*scan_of("86400 > ATZ", 4_000_001))
    assert "from 0 to 86400" in refusal(*scan_of("86400.001 > ATZ", 0))

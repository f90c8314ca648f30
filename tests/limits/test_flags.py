"""The section "Flags": what each end of a range does, and the refusal of what lies beyond."""

import os
import re
import socket
import statistics
import termios
import time
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import pytest

from limits.caps import file, obdmon, refusal, started
from limits.rows import tries_each
from limits.runs import (
    LONGEST_TIME,
    TOO_LONG_A_TIME,
    emitted,
    having,
    simulation,
    spooled,
    values_of,
)
from support.fleet import VIRTUAL
from support.product import records, wait_until
from support.toy_adapter import ToyAdapter

BAUD_RATES = [9600, 19200, 38400, 57600, 115200, 230400, 460800, 500000, 921600, 1000000, 2000000]
DAY = 24 * 60 * 60


@dataclass
class Range:
    row: str
    name: str
    beyond: list
    cause: str


PARKING = "--park-after, --probe-every | 1 s to 24 h"
LONG_TIMES = "--duration, --progress | up to 292 years"
RANGES = [
    Range("--budget | 0.01 to 1,000 requests a second", "--budget", [0.00999, 1000.001], "0.01 to"),
    Range("--max-pids | 1 to 6", "--max-pids", [0, 7], "from 1 to 6"),
    Range(
        "--max-instances | 1 to 1,000,000,000",
        "--max-instances",
        [0, 1_000_000_001],
        "from 1 to 1000000000",
    ),
    Range("--vehicle | 1 to 128 bytes", "--vehicle", ["", "é" * 64 + "x"], "1 to 128 bytes"),
    Range(LONG_TIMES, "--duration", ["-1ns", TOO_LONG_A_TIME], "is not a duration"),
    Range(LONG_TIMES, "--progress", ["-1ns", TOO_LONG_A_TIME], "is not a duration"),
    Range(
        "--source can:IFACE | a name of 1 to 15 characters",
        "--source",
        ["can:", "can:" + "_" * 16],
        "1 to 15 characters",
    ),
    Range("--protocol | 1 to 9; on can:, 6 to 9", "--protocol", [0, 10], "from 1 to 9"),
    Range(
        f"--baud | {', '.join(map(str, BAUD_RATES[:-1]))} or 2000000",
        "--baud",
        [9599, 9601, 1999999],
        "a standard rate",
    ),
    Range(
        "--bitrate | 250000 or 500000",
        "--bitrate",
        [249999, 250001, 499999, 500001],
        "500000 or 250000",
    ),
    Range(
        "--ecu-timeout | 1 ms to 5 s", "--ecu-timeout", ["999999ns", "5.000000001s"], "1ms to 5s"
    ),
    Range(PARKING, "--park-after", ["0.999999999s", "86400.000000001s"], "1s to 24h"),
    Range(PARKING, "--probe-every", ["0.999999999s", "86400.000000001s"], "1s to 24h"),
    Range("--output-size | 1 kB to 1,000 GB", "--output-size", [999, 10**12 + 1], "1kB to 1000GB"),
    Range("--output-keep | 0 to 100 files", "--output-keep", [-1, 101], "from 0 to 100"),
    Range("--spool-size | 64 kB to 1 GB", "--spool-size", [63_999, 10**9 + 1], "64kB to 1GB"),
    Range("--telemetry | 100 ms to 292 years", "--telemetry", ["99.999999ms"], "at least 100ms"),
    Range("--telemetry | 100 ms to 292 years", "--telemetry", [TOO_LONG_A_TIME], "not a duration"),
    Range("--latency | up to 10 s", "--latency", ["10.000000001s"], "the limit is 10s"),
    Range("--pace | 0.01 to 100,000, or max", "--pace", [0.00999, 100_000.001], "0.01 to 100000"),
    Range("--seed | 0 to 2⁶⁴ − 1", "--seed", [-1, 2**64], f"from 0 to {2**64 - 1}"),
]


@tries_each(RANGES)
def test_a_value_beyond_the_range_is_refused_as_flag_and_as_key(trial, absent_broker):
    usual = {"--source": "sim:", "--pace": "max", "--output": "out", "--mqtt": absent_broker}
    run = ["run", *(f"{flag}={value}" for flag, value in usual.items() if flag != trial.name)]
    key = trial.name.removeprefix("--").replace("-", "_")
    for value in trial.beyond:
        said = refusal(*run, trial.name, value)
        assert f"{trial.name}: " in said and trial.cause in said
        said = refusal(*run, "--config", file("obdmon.toml", f'{key} = "{value}"'))
        assert f"obdmon.toml:1:1: {key}: " in said and trial.cause in said


def gaps(printed):
    return [later["t"] - earlier["t"] for earlier, later in pairwise(printed)]


def test_the_ends_of_budget():
    slowest = emitted("request", *simulation(), "--loop", "--duration=3000s", "--budget=0.01")
    assert len(slowest) == 30 and min(gaps(slowest)) == pytest.approx(100)
    fastest = obdmon(
        *simulation(), "--duration=3s", "--latency=0", "--budget=1000", "--emit=request"
    )
    assert "of a budget of 1000" in fastest.stderr
    # The simulated adapter's line is slower than this budget.
    assert 0.001 <= min(gaps(records(fastest.stdout))) < 0.01


@pytest.mark.parametrize("pids", [1, 6])
def test_the_ends_of_max_pids(pids):
    spec = "input rpm, speed, coolant_temp, maf, throttle, intake_temp, engine_load : Float64"
    flags = ["--duration=9s", "--policy=fixed", "--max-pids", pids]
    requests = emitted("request", *simulation(spec), *flags)
    assert max(len(request["pids"]) for request in requests) == pids


@pytest.mark.parametrize(("cap", "instances"), [(1, 1), (1_000_000_000, 3)])
def test_the_ends_of_max_instances(cap, instances):
    spec = """input speed : Float64
        output readings @speed := readings.last(or: 0) + 1
        trigger(n) spawn when readings <= 3 with readings eval @speed when true with "alive"
        """
    alerts = emitted("alert", *simulation(spec), "--duration=5s", "--max-instances", cap)
    assert len(alerts) == instances


@pytest.mark.parametrize("vehicle", ["x", "é" * 64])
def test_the_ends_of_vehicle(vehicle):
    [alert] = emitted("alert", *simulation(), "--duration=3s", "--vehicle", vehicle)
    assert alert["vehicle"] == vehicle


def test_the_longest_duration_and_progress_never_come():
    result = obdmon(*simulation(), "--duration", LONGEST_TIME, "--progress", LONGEST_TIME)
    assert records(result.stdout)[-1]["detail"] == "the drive is over"
    assert "polling" not in result.stderr


def on_missing_interface(name):
    assert name not in (known for _, known in socket.if_nameindex())
    return ["run", "--source", f"can:{name}"]


def assert_tries_to_open(words):
    stopped = emitted("status", *words, status=1)[-1]
    assert stopped["detail"] == "the link cannot be opened"


@pytest.mark.parametrize("name", ["_", "_" * 15])
def test_the_ends_of_an_interface_name(name):
    assert_tries_to_open(on_missing_interface(name))


@pytest.mark.parametrize(
    ("number", "car", "name"), [(1, "j1850-pwm", "J1850 PWM"), (9, "can29-250k", "CAN 29/250")]
)
def test_the_ends_of_protocol(number, car, name):
    statuses = emitted("status", *simulation(), "--duration=9s", "--car", car, "--protocol", number)
    assert name in having(statuses, state="online")[0]["detail"]


def test_the_protocols_of_a_can_interface():
    run = on_missing_interface("_")
    assert_tries_to_open([*run, "--protocol=6"])
    assert_tries_to_open([*run, "--protocol=9"])
    assert "--protocol: must be 6 to 9" in refusal(*run, "--protocol=5")


@pytest.mark.parametrize("rate", [250000, 500000])
def test_both_bitrates(rate):
    assert_tries_to_open([*on_missing_interface("_"), "--bitrate", rate])


@pytest.mark.parametrize("rate", BAUD_RATES)
def test_every_baud_rate_reaches_the_port(rate):
    with ToyAdapter() as adapter, open(os.open(adapter.port, os.O_RDONLY | os.O_NOCTTY)) as port:
        run = ["run", "--source", adapter.port, "--baud", rate, "--log-wire", "wire"]
        with started(*run):
            wire = Path("wire")
            wait_until(lambda: wire.exists() and "ATI" in wire.read_text(), "the greeting")
            assert termios.tcgetattr(port)[5] == getattr(termios, f"B{rate}")


@pytest.mark.parametrize(("timeout", "is_longest"), [("1ms", False), ("5s", True)])
def test_the_ends_of_ecu_timeout(timeout, is_longest):
    flags = ["--duration=20s", "--ecu-timeout", timeout, "--log-wire", "wire"]
    assert len(values_of("speed", *simulation(), *flags)) > 100
    settings = re.findall(r"> ATST(..)", Path("wire").read_text())
    # FF, about a second, is the most that an ELM327 can wait.
    assert (settings[-1] == "FF") == is_longest


@pytest.mark.parametrize(("seconds", "budget"), [(1, 10), (DAY, 0.2)])
def test_the_ends_of_park_after(seconds, budget):
    standing = f"time,speed,rpm,adapter_voltage\n0,0,0,12.4\n{seconds + 600},0,0,12.4\n"
    flags = ["--park-after", seconds, "--budget", budget]
    statuses = emitted("status", *simulation(drive=standing), *flags)
    [asleep] = having(statuses, state="asleep")
    # Finding the car and looking at its engine take a few dozen requests.
    assert seconds <= asleep["t"] < seconds + 60 / budget


@pytest.mark.parametrize("seconds", [1, DAY])
def test_the_ends_of_probe_every(seconds):
    parked = f"time,speed,ignition\n0,0,1\n10,0,0\n{seconds + 600},0,0\n"
    printed = emitted("status,request", *simulation(drive=parked), "--probe-every", seconds)
    asleep = having(printed, state="asleep")[0]
    probe = having(printed[printed.index(asleep) :], type="request")[0]
    assert seconds <= probe["t"] - asleep["t"] < seconds + 1


def test_the_smallest_output_size():
    obdmon(*VIRTUAL, "--duration=9s", "--output=out", "--output-size=1kB")
    sizes = [path.stat().st_size for path in Path().glob("out.*")]
    assert len(sizes) == 4 and all(500 < size <= 1000 for size in sizes)


def test_the_largest_output_size():
    with open("out", "w") as sparse:
        sparse.truncate(10**12 - 10_000)
    obdmon(*simulation(), "--duration=3s", "--output=out", "--output-size=1000GB")
    assert os.path.getsize("out") > 10**12 - 10_000


@pytest.mark.parametrize("keep", [0, 100])
def test_the_ends_of_output_keep(keep):
    obdmon(*VIRTUAL, "--duration=40s", "--output=out", "--output-size=1kB", "--output-keep", keep)
    assert set(os.listdir()) == {"out", *(f"out.{age + 1}" for age in range(keep))}


@pytest.mark.parametrize(("size", "holds_all"), [("64kB", False), ("1GB", True)])
def test_the_ends_of_spool_size(size, holds_all):
    alerts = emitted("alert", *VIRTUAL, "--duration=40s", "--state-dir=state", "--spool-size", size)
    kept = having(spooled("state"), type="alert")
    assert kept == alerts[-len(kept) :]
    assert (kept == alerts) == holds_all


def test_the_ends_of_telemetry(absent_broker):
    def snapshots(period):
        flags = ["--duration=12s", "--budget=50", "--latency=1ms", "--state-dir", period]
        obdmon(*simulation(), *flags, "--mqtt", absent_broker, "--telemetry", period)
        return having(spooled(period), type="telemetry")

    assert statistics.median(gaps(snapshots("100ms"))) == pytest.approx(0.1, abs=0.02)
    # The stop closes the one period.
    assert len(snapshots(LONGEST_TIME)) == 1


def test_the_ends_of_latency():
    assert emitted("alert", *simulation(), "--duration=3s", "--latency=0")
    too_slow = obdmon(*simulation(), "--duration=60s", "--latency=10s", status=1)
    assert "the car was never reached" in too_slow.stderr


@pytest.mark.parametrize(("pace", "status"), [(0.01, 1), (100_000, 0)])
def test_the_ends_of_pace(pace, status):
    # Half a second of real time, which at the slowest pace is too short to find the car.
    flags = ["--loop", "--budget=0.1", f"--duration={pace / 2}s"]
    start = time.monotonic()
    stopped = emitted("status", *simulation(pace=pace), *flags, status=status)[-1]
    assert time.monotonic() - start >= 0.5
    assert stopped["detail"] == "the duration is over"


def test_the_ends_of_seed():
    def speeds(seed):
        return values_of(
            "speed", *simulation(), "--duration=60s", "--fault=lost-reply", "--seed", seed
        )

    assert speeds(0) == speeds(0) != speeds(2**64 - 1)

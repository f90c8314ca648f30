"""Memory, processor time and alert latency of a live run, beside python-OBD on the same PIDs."""

import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from support.product import BUILD, CACHE, obdmon, records, started
from support.report import Report
from support.simulator import simulator
from support.toy_adapter import ToyAdapter

RATE = 20
SECONDS = 40
ASLEEP_SECONDS = 30
ALERTS = 1000

PYTHON_OBD = """
import itertools, sys, time, obd
car = obd.OBD(sys.argv[1], baudrate=38400)
commands = [obd.commands[1][int(pid, 16)] for pid in sys.argv[3:]]
assert all(not car.query(command).is_null() for command in commands)
print("online", flush=True)
start = time.monotonic()
for count, command in enumerate(itertools.cycle(commands)):
    car.query(command)
    time.sleep(max(0, start + count / float(sys.argv[2]) - time.monotonic()))
"""


def counters(pid):
    """Processor seconds and wake-ups so far, over all threads."""
    tasks = list(Path(f"/proc/{pid}/task").iterdir())
    seconds = sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9
    return seconds, sum(status_field(task, "voluntary_ctxt_switches") for task in tasks)


def status_field(process, name):
    return int(re.search(rf"^{name}:\s+(\d+)", (process / "status").read_text(), re.M)[1])


def footprint(pid, seconds):
    """Peak resident MB, percent of a core, and wake-ups a second."""
    before = counters(pid)
    time.sleep(seconds)
    after = counters(pid)
    resident = status_field(Path(f"/proc/{pid}"), "VmHWM") * 1024 / 1e6
    return resident, 100 * (after[0] - before[0]) / seconds, (after[1] - before[1]) / seconds


def await_state(run, state):
    next(line for line in run.stdout if json.loads(line).get("state") == state)


def measure_obdmon(folder):
    port = folder / "elm"
    with simulator(f"pty:{port}"), started("run", "--source", port, "--budget", RATE) as run:
        await_state(run, "online")
        time.sleep(2)
        figures = footprint(run.pid, SECONDS)
        run.terminate()
        summary = run.stderr.read()
    return figures, re.search(r"([\d.]+)/s of a budget", summary)[1]


def default_pids():
    requests = records(
        obdmon("run", "--source", "sim:", "--pace", "max", "--emit", "request").stdout
    )
    return sorted({pid for r in requests if 30 < r["t"] < 60 for pid in r["pids"]})


def measure_other(folder, program, *more_words):
    """`program` takes the port and the rate, and says when it is online."""
    port = folder / "elm"
    with simulator(f"pty:{port}"):
        words = [*program, port, str(RATE), *more_words]
        with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as other:
            assert other.stdout.readline() == "online\n"
            figures = footprint(other.pid, SECONDS)
            assert other.poll() is None
            other.kill()
    return figures


def measure_asleep(folder):
    drive = folder / "parking.csv"
    drive.write_text("time,rpm,speed,ignition\n0,800,0,1\n8,800,0,1\n8.1,0,0,0\n900,0,0,0\n")
    port = folder / "elm"
    with simulator(f"pty:{port}", drive), started("run", "--source", port) as run:
        await_state(run, "asleep")
        time.sleep(2)
        return footprint(run.pid, ASLEEP_SECONDS)


def measure_latency(folder):
    """Milliseconds from just before a reply is written to its alert being read from the pipe."""
    rules = folder / "flip.lola"
    rules.write_text("input speed : Float64\ntrigger speed > 100")
    delays = []
    with ToyAdapter() as adapter:
        words = ("run", rules, "--source", adapter.port, "--budget", RATE, "--emit", "alert")
        with started(*words, "--ignore-lamp") as run:
            while len(delays) < ALERTS:
                adapter.speed = 150 if len(delays) % 2 == 0 else 50
                written = adapter.serve_until_speed_is_read()
                alert = os.read(run.stdout.fileno(), 4096)
                delays.append((time.perf_counter() - written) * 1000)
                assert json.loads(alert)["values"]["speed"] == adapter.speed
    return statistics.median(delays), statistics.quantiles(delays, n=100)[98]


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (memory, load, _), rate = measure_obdmon(folder)
        python_obd = [CACHE / "python/bin/python", "-c", PYTHON_OBD]
        peer_memory, peer_load, _ = measure_other(folder, python_obd, *default_pids())
        _, bare_load, _ = measure_other(folder, [BUILD / "bench/bare_loop"])
        _, asleep_load, wakeups = measure_asleep(folder)
        median, slowest = measure_latency(folder)

    report = Report()
    report.section(f"Footprint at a budget of {RATE} ({rate} requests/s, connecting included)")
    report.table("figure", "obdmon", "python-OBD", "target", "")
    megabytes = [f"{figure:.1f} MB" for figure in (memory, peer_memory)]
    report.row("peak resident memory", *megabytes, "10 MB", report.verdict(memory <= 10))
    shares = [f"{figure:.2f} %" for figure in (load, peer_load)]
    report.row("share of one core", *shares, "0.5 %", report.verdict(load < 0.5))
    report.row("the same for a bare loop", f"{bare_load:.2f} %", "", "", "")
    asleep = f"{wakeups:.1f}/s ({asleep_load:.3f} %)"
    report.row("asleep: wake-ups", asleep, "", "2/s", report.verdict(wakeups < 2))
    latency = f"{slowest:.2f} ms (median {median:.2f})"
    report.row("reply to alert, 99th percentile", latency, "", "1 ms", report.verdict(slowest < 1))
    return report.exit_status


if __name__ == "__main__":
    sys.exit(main())

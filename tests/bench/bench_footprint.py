"""Memory, processor time and alert latency of a live run, beside python-OBD on the same PIDs.

obdmon runs as people run it: with a spool, a broker and the page.
"""

import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.request import urlopen

from support.http_servers import Ntfy, Traccar, Webhook
from support.mosquitto import Broker, make_certificate
from support.product import CACHE, free_port, obdmon, records, started
from support.report import Report
from support.simulator import simulator
from support.toy_adapter import ToyAdapter

RATE = 20
SECONDS = 40
ASLEEP_SECONDS = 30
ALERTS = 1000
MOST_MEGABYTES, SHARE_OF_PYTHON_OBD = 16, 0.6
MOST_MEGABYTES_WITH_EVERYTHING = 20
# As in page.js.
PAGE_REFRESH_SECONDS = 1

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


@contextmanager
def appliance(folder, *words):
    """Yields the run and the address of its page."""
    page = free_port()
    with Broker(folder) as broker:
        outputs = ["--state-dir", folder / "state", "--mqtt", broker.url, "--http", page]
        with started("run", *words, *outputs) as run:
            yield run, f"http://127.0.0.1:{page}"


@contextmanager
def browser(page):
    """Asks for the status as often as the open page does."""
    closed = threading.Event()

    def refresh():
        while not closed.wait(PAGE_REFRESH_SECONDS):
            with urlopen(f"{page}/api/status") as reply:
                reply.read()

    thread = threading.Thread(target=refresh)
    thread.start()
    try:
        yield
        assert thread.is_alive()
    finally:
        closed.set()
        thread.join()


def side_by_side(*processes):
    """The footprints over the same seconds, since the machine's speed varies."""
    with ThreadPoolExecutor() as pool:
        return list(pool.map(lambda process: footprint(process.pid, SECONDS), processes))


def measure_polling(folder):
    """Both footprints with the page closed, both with it open, and the rate of requests."""
    port = folder / "elm"
    flags = ["--source", port, "--budget", RATE]
    with (
        python_obd(folder) as peer,
        simulator(f"pty:{port}"),
        appliance(folder, *flags) as (run, page),
    ):
        await_state(run, "online")
        time.sleep(2)
        unwatched = side_by_side(run, peer)
        with browser(page):
            watched = side_by_side(run, peer)
        run.terminate()
        summary = run.stderr.read()
    assert re.search(r"[1-9]\d* acknowledged", summary), summary
    return unwatched, watched, re.search(r"([\d.]+)/s of a budget", summary)[1]


def default_pids():
    requests = records(
        obdmon("run", "--source", "sim:", "--pace", "max", "--emit", "request").stdout
    )
    return sorted({pid for r in requests if 30 < r["t"] < 60 for pid in r["pids"]})


@contextmanager
def python_obd(folder):
    port = folder / "peers-elm"
    with simulator(f"pty:{port}"):
        words = [CACHE / "python/bin/python", "-c", PYTHON_OBD, port, str(RATE), *default_pids()]
        with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as peer:
            try:
                assert peer.stdout.readline() == "online\n"
                yield peer
                assert peer.poll() is None
            finally:
                peer.kill()


def measure_asleep(folder):
    drive = folder / "parking.csv"
    drive.write_text("time,rpm,speed,ignition\n0,800,0,1\n8,800,0,1\n8.1,0,0,0\n900,0,0,0\n")
    port = folder / "elm"
    with simulator(f"pty:{port}", drive), appliance(folder, "--source", port) as (run, _):
        await_state(run, "asleep")
        time.sleep(2)
        return footprint(run.pid, ASLEEP_SECONDS)


def measure_everything(folder):
    """Peak resident MB with a receiver, areas, all four servers over TLS, and the page open."""
    make_certificate(folder, "authority")
    make_certificate(folder, "server", "authority", "IP:127.0.0.1")
    areas = folder / "areas.geojson"
    ring = [[8 + math.cos(step / 160) / 99, 49 + math.sin(step / 160) / 99] for step in range(1000)]
    areas.write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    port, gpsd, page = folder / "elm", f"127.0.0.1:{free_port()}", free_port()
    tls = f"allow_anonymous true\ncertfile {folder}/server.pem\nkeyfile {folder}/server.key"
    with ExitStack() as stack:
        broker = stack.enter_context(Broker(folder, tls))
        kinds = (Webhook, Ntfy, Traccar)
        servers = [stack.enter_context(kind(certificate=folder / "server")) for kind in kinds]
        stack.enter_context(simulator(f"pty:{port}", "--gpsd", gpsd, "--pace=4"))
        words = ["default", "fleet-driving", "geofence", "trouble-codes", "--areas", areas]
        words += ["--source", port, "--budget", RATE, "--gps", f"gpsd:{gpsd}", "--vehicle=van"]
        words += ["--mqtt", broker.url.replace("mqtt", "mqtts"), "--home-assistant", "--http", page]
        words += ["--mqtt-ca", folder / "authority.pem", "--https-ca", folder / "authority.pem"]
        words += ["--telemetry=1s", "--state-dir", folder / "all", "--record", folder / "all.csv"]
        words += [word for server in servers for word in server.flags]
        run = stack.enter_context(started("run", *words, "--output", folder / "all.jsonl"))
        await_state(run, "online")
        with browser(f"http://127.0.0.1:{page}"):
            megabytes, _, _ = footprint(run.pid, 60)
        assert all(server.accepted() for server in servers)
    return megabytes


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
        unwatched, watched, rate = measure_polling(folder)
        _, asleep_load, wakeups = measure_asleep(folder)
        median, slowest = measure_latency(folder)
        everything = measure_everything(folder)

    report = Report()
    report.section(f"Footprint at a budget of {RATE} ({rate} requests/s, connecting included)")
    report.table("figure", "obdmon", "python-OBD", "target", "")
    for page, (ours, theirs) in [("page closed", unwatched), ("page open", watched)]:
        (memory, load, _), (peer_memory, peer_load, _) = ours, theirs
        megabytes = [f"{figure:.1f} MB" for figure in (memory, peer_memory, MOST_MEGABYTES)]
        verdict = report.verdict(memory <= MOST_MEGABYTES)
        report.row(f"peak resident memory, {page}", *megabytes, verdict)
        shares = f"{load:.2f} % ({load / peer_load:.2f} of it)", f"{peer_load:.2f} %"
        verdict = report.verdict(load <= SHARE_OF_PYTHON_OBD * peer_load)
        report.row(f"share of one core, {page}", *shares, f"{SHARE_OF_PYTHON_OBD} of it", verdict)
    megabytes = f"{everything:.1f} MB", "", f"{MOST_MEGABYTES_WITH_EVERYTHING} MB"
    verdict = report.verdict(everything < MOST_MEGABYTES_WITH_EVERYTHING)
    report.row("peak resident memory, everything on", *megabytes, verdict)
    asleep = f"{wakeups:.1f}/s ({asleep_load:.3f} %)"
    report.row("asleep: wake-ups", asleep, "", "2/s", report.verdict(wakeups < 2))
    latency = f"{slowest:.2f} ms (median {median:.2f})"
    report.row("reply to alert, 99th percentile", latency, "", "1 ms", report.verdict(slowest < 1))
    return report.exit_status


if __name__ == "__main__":
    sys.exit(main())

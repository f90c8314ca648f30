"""A month of driving and parking with random faults, through the real monitor in virtual time.

usage: bench_soak.py [DAYS [SEED]]
"""

import json
import subprocess
import sys

from support.product import BUILD, ROOT
from support.report import Report

CARS = ["can11", "can29,j1979-2,hybrid,six-ecus", "iso9141,start-stop"]
RULE_SETS = ["engine-health", "charging", "plausibility", "fleet-driving"]
SPECS = [ROOT / "specs" / f"{name}.lola" for name in RULE_SETS]
SECOND = 10**9
# What is in use swings with the alerts that are raised and the replies under way. A leak of one
# small block a request would be a thousand times this.
HEAP_SWING = 64 * 1024
# A fault lasts up to a minute, may be followed by another, and is followed by a back-off.
LONGEST_BLINDNESS = 300 * SECOND


def rows(run, days):
    """Yields what was measured, its figure, and whether a target is met (None without one)."""
    growth = run["heap_peak"] - run["heap_after_first_hour"]
    length = days * 86400 * SECOND
    yield "trips, hours driven", f"{run['trips']}, {run['driven_ns'] / SECOND / 3600:.0f}", None
    yield "fault episodes", run["fault_episodes"], None
    yield "samples", run["samples"], None
    yield "samples that the car did not send", run["false_samples"], run["false_samples"] == 0
    yield "longest from ECU to rules", f"{run['longest_lag_ns'] / SECOND:.2f} s", None
    yield (
        "longest without a sample in a trip",
        f"{run['longest_blindness_ns'] / SECOND:.0f} s",
        run["longest_blindness_ns"] <= LONGEST_BLINDNESS,
    )
    yield "requests on the bus", run["bus_requests"], None
    yield "most in one second", run["worst_second"], run["worst_second"] <= run["budget"]
    yield "times asleep", run["sleeps"], run["sleeps"] >= run["trips"]
    yield "requests while asleep", run["sent_while_asleep"], run["sent_while_asleep"] == 0
    yield "most requests in one parking", run["most_requests_parked"], None
    yield "heap after the first hour", f"{run['heap_after_first_hour'] / 1024:.0f} KiB", None
    yield "its peak above that", f"{growth / 1024:.0f} KiB", growth <= HEAP_SWING
    miscount = abs(run["counted_samples"] - run["samples"])
    miscount += abs(run["counted_requests"] - run["request_records"])
    miscount += abs(run["ticks"] - length * 3 // (100 * SECOND))
    yield "miscounted samples, requests and ticks", miscount, miscount == 0
    drift = max(run["worst_tick_error_ns"], abs(run["end_ns"] - length))
    yield "worst error of a periodic rule's time", f"{drift} ns", drift == 0
    yield "records out of order", run["steps_back"], run["steps_back"] == 0


def main(days=30, seed=1):
    columns = []
    for car in CARS:
        command = [BUILD / "bench/soak", str(days), str(seed), car, *SPECS]
        columns.append(list(rows(json.loads(subprocess.check_output(command)), days)))

    report = Report()
    report.section(f"Soak: {days} days with random faults, seed {seed}")
    report.table("car", *CARS, "target")
    for row in zip(*columns, strict=True):
        names, figures, verdicts = zip(*row, strict=True)
        report.row(names[0], *figures, "" if verdicts[0] is None else report.verdict(all(verdicts)))
    return report.exit_status


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))

"""`backtest` on 1,000 hours of drives: its speed on two cores and on one, and its memory."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from support.product import OBDMON, obdmon
from support.report import Report

HOURS = 1000
RULES = ["default", "fleet-driving"]
LEAST_SPEED_UP = 1.8
MOST_GROWTH = 1.1


def make_archive(folder):
    """Ten recordings of an hour by the simulator, each a hundred times."""
    for seed in range(10):
        drive = ["--source=sim:", "--pace=max", "--loop", "--duration=3605s", "--seed", seed]
        obdmon("run", *RULES, *drive, "--record", folder / f"{seed}.csv")
    for number in range(HOURS):
        part = folder / "archive" / str(number // 100)
        part.mkdir(parents=True, exist_ok=True)
        os.link(folder / f"{number % 10}.csv", part / f"{number}.csv")
    return folder / "archive"


def timed(archive, cores):
    """The results, the seconds and the peak resident MB."""
    command = ["taskset", "-c", ",".join(map(str, cores)), "/usr/bin/time", "-f", "%e %M", OBDMON]
    result = subprocess.run(
        [*command, "backtest", *RULES, archive, "--json"], capture_output=True, check=True
    )
    seconds, kibibytes = map(float, result.stderr.split()[-2:])
    return json.loads(result.stdout), seconds, kibibytes * 1024 / 1e6


def main():
    cores = sorted(os.sched_getaffinity(0))[:2]
    assert len(cores) == 2, "this takes two cores"
    with tempfile.TemporaryDirectory() as name:
        archive = make_archive(Path(name))
        gigabytes = sum(file.stat().st_size for file in archive.rglob("*.csv")) / 1e9
        _, _, memory_of_a_tenth = timed(archive / "0", cores)
        results, on_one, _ = timed(archive, cores[:1])
        results_on_two, on_two, memory = timed(archive, cores)
    assert results["hours"] >= HOURS and results_on_two == results

    report = Report()
    report.section(f"Backtest of {results['hours']:.0f} hours, {gigabytes:.1f} GB")
    report.table("figure", "measured", "target", "")
    speed = f"{on_one:.1f} s / {on_two:.1f} s = {on_one / on_two:.2f}"
    verdict = report.verdict(on_one / on_two >= LEAST_SPEED_UP)
    report.row("one core / two", speed, LEAST_SPEED_UP, verdict)
    sizes = f"{memory:.1f} MB / {memory_of_a_tenth:.1f} MB"
    verdict = report.verdict(memory <= MOST_GROWTH * memory_of_a_tenth)
    report.row("memory for all / for a tenth", sizes, MOST_GROWTH, verdict)
    return report.exit_status


if __name__ == "__main__":
    sys.exit(main())

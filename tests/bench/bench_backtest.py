"""`backtest` on 1,000 hours of drives: its speed on two cores and on one, and its memory."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from support.product import OBDMON, obdmon
from support.report import Report

HOURS = 1000
RULES = ["default", "fleet-driving"]
LEAST_SPEED_UP = 1.8
MOST_GROWTH = 1.1
# The speed of a shared machine drifts, so the two sides take turns and are given their medians.
ROUNDS = 3


@dataclass
class Run:
    results: dict
    seconds: float
    busy_cores: float
    megabytes: float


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
    command = [
        "taskset",
        "-c",
        ",".join(map(str, cores)),
        "/usr/bin/time",
        "-f",
        "%e %U %S %M",
        OBDMON,
    ]
    result = subprocess.run(
        [*command, "backtest", *RULES, archive, "--json"], capture_output=True, check=True
    )
    seconds, user, system, kibibytes = map(float, result.stderr.split()[-4:])
    return Run(
        json.loads(result.stdout), seconds, (user + system) / seconds, kibibytes * 1024 / 1e6
    )


def main():
    cores = sorted(os.sched_getaffinity(0))[:2]
    assert len(cores) == 2, "this takes two cores"
    with tempfile.TemporaryDirectory() as name:
        archive = make_archive(Path(name))
        gigabytes = sum(file.stat().st_size for file in archive.rglob("*.csv")) / 1e9
        memory_of_a_tenth = timed(archive / "0", cores).megabytes
        rounds = [(timed(archive, cores[:1]), timed(archive, cores)) for _ in range(ROUNDS)]
    results = rounds[0][0].results
    assert results["hours"] >= HOURS
    assert all(run.results == results for runs in rounds for run in runs)
    on_one = statistics.median(one.seconds for one, _ in rounds)
    on_two = statistics.median(two.seconds for _, two in rounds)
    memory = max(two.megabytes for _, two in rounds)

    report = Report()
    report.section(f"Backtest of {results['hours']:.0f} hours, {gigabytes:.1f} GB")
    report.table("figure", "measured", "target", "")
    for number, (one, two) in enumerate(rounds, 1):
        times = f"{one.seconds:.1f} s / {two.seconds:.1f} s, with {two.busy_cores:.2f} cores busy"
        report.row(f"round {number}", times, "", "")
    speed = f"{on_one:.1f} s / {on_two:.1f} s = {on_one / on_two:.2f}"
    verdict = report.verdict(on_one / on_two >= LEAST_SPEED_UP)
    report.row("one core / two, medians", speed, LEAST_SPEED_UP, verdict)
    sizes = f"{memory:.1f} MB / {memory_of_a_tenth:.1f} MB"
    verdict = report.verdict(memory <= MOST_GROWTH * memory_of_a_tenth)
    report.row("memory for all / for a tenth", sizes, MOST_GROWTH, verdict)
    return report.exit_status


if __name__ == "__main__":
    sys.exit(main())

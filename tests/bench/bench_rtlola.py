"""Times `obdmon replay` beside rtlola-cli and the monitors that rtlola2rust compiles.

Whole processes on one CSV of a million events, triggers only. The two sides of a comparison take
turns, run equally often, and are each given their median. rtlola-cli takes minutes, and
--without-cli leaves it out.
"""

import argparse
import random
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from peers.rtlola_runs import NO_REFERENCE, RTLOLA_CLI
from support.product import OBDMON
from support.report import Report

SPECS = Path(__file__).parent / "rtlola"
EVENTS = 1_000_000
# These have targets against both peers; the other specs only against the compiled monitor.
MAIN_SPECS = ("thresholds", "offsets", "windows", "instances")
OTHER_SPECS = ("texts", "fleet")
TIMES_CLI, SHARE_OF_CLI_MEMORY, TIMES_COMPILED = 20, 0.1, 1.5
# A comparison has this many rounds, or fewer once it has taken that long.
ROUNDS, ENOUGH_SECONDS = 5, 60


@dataclass
class Cost:
    seconds: float
    megabytes: float
    lines: int


class Bench:
    def __init__(self, folder):
        self.folder = folder
        self.trace = self.write_trace("trace.csv", EVENTS)

    def write_trace(self, name, events):
        """A hundred events a second, in the column order that rtlola2rust wants."""
        rng = random.Random(1)
        speed, rpm, temp = 90.0, 3000.0, 90.0
        rows = []
        for _ in range(EVENTS):
            speed = bounce(speed + rng.uniform(-3, 3), 0, 180)
            rpm = bounce(rpm + rng.uniform(-200, 200), 700, 6000)
            temp = bounce(temp + rng.uniform(-0.5, 0.5), 60, 120)
            brake = "true" if rng.random() < 0.1 else "false"
            rows.append(f"{speed:.2f},{rpm:.1f},{temp:.1f},{rng.randrange(1000)},{brake}")
        path = self.folder / name
        with path.open("w") as file:
            file.write("speed,rpm,temp,unit,brake,time\n")
            file.writelines(f"{rows[i % EVENTS]},{(i + 1) / 100:.2f}\n" for i in range(events))
        return path

    def write_spec(self, name, text):
        path = self.folder / f"{name}.lola"
        path.write_text(text)
        return path

    def run_once(self, command):
        memory, output = self.folder / "memory", self.folder / "output"
        with output.open("w") as file:
            start = time.perf_counter()
            subprocess.run(
                ["/usr/bin/time", "-f", "%M", "-o", memory, *command],
                stdout=file,
                stderr=subprocess.DEVNULL,
                check=True,
            )
            seconds = time.perf_counter() - start
        return Cost(seconds, int(memory.read_text()) / 1024, output.read_bytes().count(b"\n"))

    def measure(self, *commands):
        """The median cost of each command."""
        rounds, start = [], time.monotonic()
        while len(rounds) < ROUNDS and time.monotonic() - start < ENOUGH_SECONDS:
            rounds.append([self.run_once(command) for command in commands])
        return [median_of(costs) for costs in zip(*rounds, strict=True)]

    def ours(self, spec, trace=None, emit="trigger"):
        return [OBDMON, "replay", spec, trace or self.trace, "--emit", emit]

    def cli(self, spec):
        flags = ["--offline", "relative", "--csv-in", self.trace, "-v", "violations"]
        return [RTLOLA_CLI, "monitor", spec, *flags]

    def compiled(self, spec, verbosity):
        """Unless it is silent, it prints a row for every event."""
        folder = self.folder / f"{spec.stem}-{verbosity}"
        if folder.exists():
            return [folder / "main", self.trace]
        folder.mkdir()
        flags = ["-o", "-m", "csv-offline", "-v", verbosity, "-d", folder]
        for command in (
            [RTLOLA_CLI.with_name("rtlola2rust"), spec, *flags],
            ["rustc", "--edition", "2021", "-C", "opt-level=3", "main.rs"],
        ):
            subprocess.run(command, cwd=folder, capture_output=True, check=True)
        return [folder / "main", self.trace]


def median_of(costs):
    seconds = statistics.median(cost.seconds for cost in costs)
    return Cost(seconds, statistics.median(cost.megabytes for cost in costs), costs[0].lines)


def bounce(value, low, high):
    return 2 * low - value if value < low else min(value, 2 * high - value)


def inputs():
    lines = (SPECS / "firing.lola").read_text().splitlines(keepends=True)
    return "".join(line for line in lines if line.startswith("input"))


def many_streams(pairs):
    return inputs() + "".join(
        f"output s{i} := speed * {i + 1}.5 + {('rpm', 'temp')[i % 2]}\n"
        f'trigger s{i} > {(i + 1.5) * 180 + (5900, 119)[i % 2]} "limit {i}"\n'
        for i in range(pairs)
    )


def against_cli(bench, report):
    report.table("spec", "firings", "obdmon", "rtlola-cli", "speed", "memory", "20×, a tenth")
    for name in MAIN_SPECS:
        spec = SPECS / f"{name}.lola"
        ours, theirs = bench.measure(bench.ours(spec), bench.cli(spec))
        assert ours.lines == theirs.lines, f"{name}: {ours.lines} and {theirs.lines} firings"
        times, share = theirs.seconds / ours.seconds, ours.megabytes / theirs.megabytes
        costs = [f"{cost.seconds:.3f} s, {cost.megabytes:.1f} MB" for cost in (ours, theirs)]
        verdict = report.verdict(times >= TIMES_CLI and share < SHARE_OF_CLI_MEMORY)
        report.row(name, str(ours.lines), *costs, f"{times:.0f}×", f"{share:.1%}", verdict)


def against_compiled(bench, report):
    report.table("spec", "lines written", "obdmon", "rtlola2rust", "speed", "1.5×")

    def compare(spec, emit="trigger", verbosity="silent"):
        ours, theirs = bench.measure(bench.ours(spec, emit=emit), bench.compiled(spec, verbosity))
        times = theirs.seconds / ours.seconds
        seconds = f"{ours.seconds:.3f} s", f"{theirs.seconds:.3f} s, -v {verbosity}"
        verdict = report.verdict(times >= TIMES_COMPILED)
        report.row(spec.stem, str(ours.lines), *seconds, f"{times:.1f}×", verdict)

    for name in MAIN_SPECS + OTHER_SPECS:
        compare(SPECS / f"{name}.lola")
    compare(bench.write_spec("200-streams", many_streams(100)))
    # Most events fire here. First only obdmon writes them, then both do, then neither.
    compare(SPECS / "firing.lola")
    compare(SPECS / "firing.lola", verbosity="trigger")
    compare(SPECS / "firing.lola", emit="status")


def scaling(bench, report):
    report.table("change", "before", "after", "target", "verdict")

    def windows(length):
        return inputs() + "".join(
            f"trigger @10Hz rpm.aggregate(over: {length}, using: {name}).defaults(to: 0.0) < 0.0\n"
            for name in ("avg", "min", "max", "var")
        )

    specs = [bench.write_spec(f"windows-{length}", windows(length)) for length in ("1s", "1h")]
    short, long = bench.measure(*map(bench.ours, specs))
    seconds = [f"{cost.seconds:.3f} s" for cost in (short, long)]
    verdict = report.verdict(long.seconds < 1.2 * short.seconds)
    report.row("windows of 1 s, then 1 h", *seconds, "under 1.2× the time", verdict)

    spec = SPECS / "windows.lola"
    long_trace = bench.write_trace("long.csv", 10 * EVENTS)
    once, tenfold = bench.measure(bench.ours(spec), bench.ours(spec, long_trace))
    costs = [f"{cost.seconds:.3f} s, {cost.megabytes:.1f} MB" for cost in (once, tenfold)]
    in_step = tenfold.seconds < 11 * once.seconds and tenfold.megabytes < 1.05 * once.megabytes
    target = "under 11× the time and 1.05× the memory"
    report.row("ten times the trace", *costs, target, report.verdict(in_step))

    large = bench.write_spec("large", many_streams(2500))
    (start,) = bench.measure(bench.ours(large, bench.write_trace("1.csv", 1)))
    verdict = report.verdict(start.seconds < 1)
    report.row("compiling 5,000 streams", "", f"{start.seconds:.3f} s", "under 1 s", verdict)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--without-cli", action="store_true")
    arguments = parser.parse_args()
    if not RTLOLA_CLI.exists():
        sys.exit(NO_REFERENCE)
    report = Report()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        report.section(f"Replaying {EVENTS:,} events ({bench.trace.stat().st_size / 1e6:.0f} MB)")
        if not arguments.without_cli:
            against_cli(bench, report)
        against_compiled(bench, report)
        scaling(bench, report)
    return report.exit_status


if __name__ == "__main__":
    sys.exit(main())

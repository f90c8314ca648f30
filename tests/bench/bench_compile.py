"""How long `obdmon replay` takes to load a large specification, and to refuse an excessive one."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from support.product import OBDMON
from support.report import Report

STREAMS = 5000
TARGET_SECONDS = 1.0
RUNS = 3


def lines(count, pattern):
    """The pattern that many times, with {0} counting from 1 and {1} from 0."""
    return "".join(pattern.format(i + 1, i) + "\n" for i in range(count))


def large_specs(n):
    return {
        "thresholds": lines(n // 2, "output s{0} := a * {0}.5\ntrigger s{0} > 100.0"),
        "one chain": "output s0 := a\n" + lines(n - 1, "output s{0} := s{1} + 1.0"),
        "one chain, last first": lines(n - 1, "output s{1} := s{0} + 1.0")
        + f"output s{n - 1} := a",
        "one ring of offsets": f"output s0 := s{n - 1}.last(or: a)\n"
        + lines(n - 1, "output s{0} := s{1}.last(or: 0.0)"),
        "windows": lines(
            n, "output s{0} @1Hz := a.aggregate(over: 10s, using: avg).defaults(to: {0})"
        ),
        "a chain of filtered instances": "output s0(k) spawn with a eval when k == a with a\n"
        + lines(
            n - 1, "output s{0}(k) spawn with a eval when k == a with s{1}(k) close when a < 0"
        ),
    }


def excessive_specs():
    pairs = lines(30, "input l{0}, r{0} : Bool")
    either_of_each = lines(30, "(l{0} || r{0}) &&")
    return {
        "5 MiB of text": lines(250_000, "output s{0} := a"),
        "100,001 streams": lines(100_000, "output s{0} := a"),
        "a million brackets": "output x := " + "(" * 1_000_000,
        "an offset of a billion": "output x := a.offset(by: -1000000000, or: 0.0)",
        "a window of a year at 1 kHz": "output x @1kHz := a.aggregate(over: 1a, using: sum)",
        "a pacing with 2^30 alternatives": f"{pairs}trigger @{either_of_each} a true",
        "a tuple doubled 100 times": "output s0 := a\n" + lines(100, "output s{0} := (s{1}, s{1})"),
        "5,000 misspelt names": lines(STREAMS, "output stream{0} := straem{1}"),
    }


def measure(folder, text, status):
    """The least CPU seconds of the whole process."""
    spec, trace = folder / "spec.lola", folder / "trace.csv"
    spec.write_text("input a : Float64\n" + text)
    trace.write_text("time,a\n0,1\n")
    times = []
    for _ in range(RUNS):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = subprocess.Popen([OBDMON, "replay", spec, trace], **quiet)
        _, code, usage = os.wait4(process.pid, 0)
        assert os.waitstatus_to_exitcode(code) == status, text[:200]
        times.append(usage.ru_utime + usage.ru_stime)
    return min(times)


def main():
    report = Report()
    report.section(f"Compiling: {STREAMS} streams in under {TARGET_SECONDS:g} s")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        report.table("specification", "CPU", "CPU for four times the streams", "target")
        larger = large_specs(4 * STREAMS)
        for name, text in large_specs(STREAMS).items():
            seconds = measure(folder, text, status=0)
            scaled = measure(folder, larger[name], status=0)
            verdict = report.verdict(seconds < TARGET_SECONDS)
            report.row(name, f"{seconds:.2f} s", f"{scaled:.2f} s", verdict)

        report.table("refused", "CPU", "target")
        for name, text in excessive_specs().items():
            seconds = measure(folder, text, status=2)
            report.row(name, f"{seconds:.2f} s", report.verdict(seconds < TARGET_SECONDS))
    return report.exit_status


if __name__ == "__main__":
    sys.exit(main())

"""Measures the polling policies: on recorded drives, in the paper's experiment, and for speed."""

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from bench import step_drives
from support.product import BUILD, DATA, NO_DATA, ROOT, obdmon
from support.report import Report

SPECS = ROOT / "tests" / "bench" / "schedule"
# Requests a second, and PIDs in each. The targets are for the first; the last is the default.
BANDWIDTHS = [(8, 1), (4, 1), (10, 6)]
STEP_DRIVES = 30
# What the paper's two claims are taken to mean, as ratios of mean delays.
MUCH_SOONER = 2 / 3
AS_SOON = 1.15


def run_program(name, *words):
    output = subprocess.check_output([BUILD / "tests" / name, *words], text=True)
    return [json.loads(line) for line in output.splitlines()]


def compare(specs, drives):
    """Returns margin's figures and round-robin's, by bandwidth."""

    def run(bandwidth):
        flags = ["--budget", bandwidth[0], "--max-pids", bandwidth[1], "--json"]
        policies = ["--policy", "margin", "--policy", "round-robin"]
        result = obdmon("compare", *specs, *drives, *flags, *policies, timeout=1800)
        scores = {score["policy"]: score for score in json.loads(result.stdout)["policies"]}
        return scores["margin"], scores["round-robin"]

    with ThreadPoolExecutor(2) as pool:
        return dict(zip(BANDWIDTHS, pool.map(run, BANDWIDTHS), strict=True))


def delay_targets(report, family, spec, drives, most):
    """Returns rows of what is measured, its value and the most that it may be."""
    scores = compare([spec], drives)
    report.section(f"{family}: margin / round-robin on {len(drives)} drives")
    report.table("requests/s x PIDs", "episodes", "missed", "mean", "95th percentile")
    keys = ("mean_delay", "p95_delay")
    for (budget, pids), (margin, even) in scores.items():
        delays = [
            f"{margin[it]:.3f} / {even[it]:.3f} s = {margin[it] / even[it]:.2f}" for it in keys
        ]
        missed = f"{margin['missed']} / {even['missed']}"
        report.row(f"{budget} x {pids}", margin["episodes"], missed, *delays)
    margin, even = scores[BANDWIDTHS[0]]
    return [
        (f"{family}, {key}", margin[key] / even[key], limit)
        for key, limit in zip(keys, most, strict=False)
    ]


def total_targets(report, drives):
    scores = compare(["default", SPECS / "totals.lola"], drives)
    report.section("Totals beside the default rules: margin's against round-robin's, and the truth")
    report.table("requests/s x PIDs", "total", "against round-robin", "against the truth")
    worst = {}
    for (budget, pids), (margin, even) in scores.items():
        for ours, theirs in zip(margin["totals"], even["totals"], strict=True):
            percent = 100 * (ours["value"] / theirs["value"] - 1)
            worst[budget, pids] = max(abs(percent), worst.get((budget, pids), 0))
            errors = f"{percent:+.2f} %", f"{100 * ours['error']:+.2f} %"
            report.row(f"{budget} x {pids}", ours["name"], *errors)
    return [("worst total against round-robin's, %", worst[BANDWIDTHS[0]], 2)]


def recorded_targets(report):
    drives = sorted((DATA / "drives").glob("*.csv"))
    if not drives:
        print(f"skipped the recorded drives: {NO_DATA}")
        return []
    # That car is driven too calmly to break a rule.
    fast = [it for it in sorted((DATA / "fast").glob("*.csv")) if it.stem != "cobb_sti2014"]
    return [
        *delay_targets(report, "smooth drives", SPECS / "ten-rules.lola", drives, (0.29, 0.5)),
        *delay_targets(report, "other kinds of rule", SPECS / "mixed-rules.lola", drives, ()),
        *delay_targets(report, "fast recordings", DATA / "fast" / "rules.lola", fast, (0.6, 0.9)),
        *total_targets(report, drives),
    ]


def step_targets(report):
    targets = []
    with tempfile.TemporaryDirectory() as folder:
        spec = Path(folder, "rules.lola")
        drives = [Path(folder, f"{seed}.csv") for seed in range(STEP_DRIVES)]
        for seed, drive in enumerate(drives):
            step_drives.write_drive(drive, seed)
        for pids in (6, 24):
            step_drives.write_spec(spec, pids)
            targets += delay_targets(report, f"steps among {pids} PIDs", spec, drives, (1.25, 1.5))
    return targets


def paper_experiment(report):
    monitors = run_program("bench_flights", ROOT / "specs" / "drone.lola")
    report.section("The paper's experiment on ten generated flights")
    report.table("monitor", "values/s", "of barometers", "violations", "missed", "mean", "median")
    for row in monitors:
        rates = [f"{row[key]:.2f}" for key in ("values", "barometer_values")]
        times = [f"{row[key]:.3f} s" for key in ("mean_delay", "median_delay")]
        report.row(row["monitor"], *rates, row["episodes"], row["missed"], *times)
    delays = {row["monitor"]: row["mean_delay"] for row in monitors}
    print()
    for claim, rival, most in [("Much sooner than", 1, MUCH_SOONER), ("As soon as", 2, AS_SOON)]:
        ratio = delays["deadline-priority"] / delays[f"fixed at {rival} Hz"]
        verdict = "holds" if ratio <= most else "does not hold"
        print(f"- {claim} {rival} Hz: {verdict} ({ratio:.2f} of its delay; at most {most:.2f}).")


def decision_targets(report):
    policies = run_program("bench_decision")
    report.section("One decision for 100 inputs and 200 rules, learning from the answer included")
    report.table("policy", "mean CPU time", "99th pct")
    for row in policies:
        report.row(row["policy"], *(f"{row[key] * 1e6:.1f} µs" for key in ("mean", "p99")))
    slowest = max(row["p99"] for row in policies)
    return [("slowest policy's decision at the 99th percentile, µs", slowest * 1e6, 100)]


def main():
    report = Report()
    targets = recorded_targets(report) + step_targets(report)
    paper_experiment(report)
    targets += decision_targets(report)
    report.section("Targets")
    report.table("measure", "value", "at most", "")
    for what, value, most in targets:
        report.row(what, f"{value:.3g}", most, report.verdict(value <= most))
    return report.exit_status


if __name__ == "__main__":
    sys.exit(main())

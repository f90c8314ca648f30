"""Measures the polling policies: on recorded drives, in the paper's experiment, and for speed."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from support.product import BUILD, DATA, NO_DATA, ROOT, obdmon
from support.report import Report

SPECS = ROOT / "tests" / "bench" / "schedule"
# Requests a second, and PIDs in each.
BANDWIDTHS = [(8, 1), (4, 1), (4, 6)]
DOUBLE = (16, 1)
# What the paper's two claims are taken to mean, as ratios of mean delays.
MUCH_SOONER = 2 / 3
AS_SOON = 1.15


def run_program(name, *words):
    output = subprocess.check_output([BUILD / "tests" / name, *words], text=True)
    return [json.loads(line) for line in output.splitlines()]


def compare(report, spec, drives, bandwidths):
    """Returns the figures by bandwidth and policy."""

    def run(bandwidth):
        flags = ["--budget", bandwidth[0], "--max-pids", bandwidth[1], "--json"]
        policies = ["--policy", "margin", "--policy", "round-robin"]
        result = obdmon("compare", SPECS / spec, *drives, *flags, *policies, timeout=1800)
        return {score["policy"]: score for score in json.loads(result.stdout)["policies"]}

    with ThreadPoolExecutor(2) as pool:
        scores = dict(zip(bandwidths, pool.map(run, bandwidths), strict=True))
    report.section(f"{spec} on {len(drives)} drives")
    report.table("requests/s x PIDs", "policy", "episodes", "missed", "mean", "median", "95th pct")
    for (budget, pids), by_policy in scores.items():
        for policy, score in by_policy.items():
            delays = [f"{score[key]:.3f} s" for key in ("mean_delay", "median_delay", "p95_delay")]
            report.row(f"{budget} x {pids}", policy, score["episodes"], score["missed"], *delays)
    return scores


def drive_targets(report):
    """Returns rows of what is measured, its value and the most that it may be."""
    drives = sorted((DATA / "drives").glob("*.csv"))
    if not drives:
        print(f"skipped the drives: {NO_DATA}")
        return []
    scores = compare(report, "ten-rules.lola", drives, [*BANDWIDTHS, DOUBLE])
    compare(report, "mixed-rules.lola", drives, BANDWIDTHS)
    print("\nThe drives are interpolated from about 1 Hz, which flatters any predictor.")

    def delay_ratio(bandwidth, rivals_bandwidth):
        margin, rival = scores[bandwidth]["margin"], scores[rivals_bandwidth]["round-robin"]
        return margin["mean_delay"] / rival["mean_delay"]

    def misses(bandwidth):
        return scores[bandwidth]["margin"]["missed"], scores[bandwidth]["round-robin"]["missed"]

    return [
        ("margin / round-robin, mean delay at 8 x 1", delay_ratio((8, 1), (8, 1)), 0.35),
        ("margin's misses at 8 x 1", *misses((8, 1))),
        ("margin at 8 x 1 / round-robin at 16 x 1", delay_ratio((8, 1), DOUBLE), 1),
        ("margin / round-robin, mean delay at 4 x 1", delay_ratio((4, 1), (4, 1)), 0.55),
        ("margin's misses at 4 x 1", *misses((4, 1))),
        ("margin / round-robin, mean delay at 4 x 6", delay_ratio((4, 6), (4, 6)), 0.6),
    ]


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
    return [("slowest policy's mean decision, µs", max(row["mean"] for row in policies) * 1e6, 100)]


def main():
    report = Report()
    targets = drive_targets(report)
    paper_experiment(report)
    targets += decision_targets(report)
    report.section("Targets")
    report.table("measure", "value", "at most", "")
    for what, value, most in targets:
        report.row(what, f"{value:.3g}", most, report.verdict(value <= most))
    return report.exit_status


if __name__ == "__main__":
    sys.exit(main())

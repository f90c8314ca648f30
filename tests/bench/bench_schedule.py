"""Measures the polling policies: on recorded drives, in the paper's experiment, and for speed."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from support.product import BUILD, DATA, NO_DATA, ROOT, obdmon

SPECS = ROOT / "tests" / "bench" / "schedule"
# Requests a second, and PIDs in each.
BANDWIDTHS = [(8, 1), (4, 1), (4, 6)]
DOUBLE = (16, 1)
# What the paper's two claims are taken to mean, as ratios of mean delays.
MUCH_SOONER = 2 / 3
AS_SOON = 1.15


def print_table(title, headings, rows):
    print(f"\n## {title}\n")
    for cells in [headings, ["---"] * len(headings), *rows]:
        print(f"| {' | '.join(map(str, cells))} |")


def run_program(name, *words):
    output = subprocess.check_output([BUILD / "tests" / name, *words], text=True)
    return [json.loads(line) for line in output.splitlines()]


def compare(spec, drives, bandwidths):
    """Returns the figures by bandwidth and policy."""

    def run(bandwidth):
        flags = ["--budget", bandwidth[0], "--max-pids", bandwidth[1], "--json"]
        policies = ["--policy", "margin", "--policy", "round-robin"]
        result = obdmon("compare", SPECS / spec, *drives, *flags, *policies, timeout=1800)
        return {score["policy"]: score for score in json.loads(result.stdout)["policies"]}

    with ThreadPoolExecutor(2) as pool:
        scores = dict(zip(bandwidths, pool.map(run, bandwidths), strict=True))
    print_table(
        f"{spec} on {len(drives)} drives",
        ["requests/s x PIDs", "policy", "episodes", "missed", "mean delay", "median", "95th pct"],
        [
            [f"{budget} x {pids}", policy, score["episodes"], score["missed"]]
            + [f"{score[key]:.3f} s" for key in ("mean_delay", "median_delay", "p95_delay")]
            for (budget, pids), by_policy in scores.items()
            for policy, score in by_policy.items()
        ],
    )
    return scores


def drive_targets():
    """Returns rows of what is measured, its value and the most that it may be."""
    drives = sorted((DATA / "drives").glob("*.csv"))
    if not drives:
        print(f"skipped the drives: {NO_DATA}")
        return []
    scores = compare("ten-rules.lola", drives, [*BANDWIDTHS, DOUBLE])
    compare("mixed-rules.lola", drives, BANDWIDTHS)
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


def paper_experiment():
    monitors = run_program("bench_flights", ROOT / "specs" / "drone.lola")
    print_table(
        "The paper's experiment on ten generated flights",
        [
            "monitor",
            "values/s",
            "of the barometers",
            "violations",
            "missed",
            "mean delay",
            "median",
        ],
        [
            [row["monitor"], f"{row['values']:.2f}", f"{row['barometer_values']:.2f}"]
            + [row["episodes"], row["missed"]]
            + [f"{row['mean_delay']:.3f} s", f"{row['median_delay']:.3f} s"]
            for row in monitors
        ],
    )
    delays = {row["monitor"]: row["mean_delay"] for row in monitors}
    print()
    for claim, rival, most in [("Much sooner than", 1, MUCH_SOONER), ("As soon as", 2, AS_SOON)]:
        ratio = delays["deadline-priority"] / delays[f"fixed at {rival} Hz"]
        verdict = "holds" if ratio <= most else "does not hold"
        print(f"- {claim} {rival} Hz: {verdict} ({ratio:.2f} of its delay; at most {most:.2f}).")


def decision_targets():
    policies = run_program("bench_decision")
    print_table(
        "One decision for 100 inputs and 200 rules, learning from the answer included",
        ["policy", "mean CPU time", "99th pct"],
        [
            [row["policy"], *(f"{row[key] * 1e6:.1f} µs" for key in ("mean", "p99"))]
            for row in policies
        ],
    )
    return [("slowest policy's mean decision, µs", max(row["mean"] for row in policies) * 1e6, 100)]


def main():
    targets = drive_targets()
    paper_experiment()
    targets += decision_targets()
    print_table(
        "Targets",
        ["measure", "value", "at most", ""],
        [
            [what, f"{value:.3g}", most, "met" if value <= most else "MISSED"]
            for what, value, most in targets
        ],
    )
    return 0 if all(value <= most for _, value, most in targets) else 1


if __name__ == "__main__":
    sys.exit(main())

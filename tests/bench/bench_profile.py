"""Measures `margin` beside polling in the file's order, for 40 signals of the Volkswagen ID.4."""

import csv
import json
import random
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from support.product import NO_DATA, obdmon, records
from support.recorded_cars import PROFILES, profile
from support.report import Report

CAR = "Volkswagen-ID.4"
SIGNALS = 40
DRIVES = 8
SECONDS = 600
FAULTS_A_DRIVE = 20
BUDGETS = (10, 50)
TARGET = 0.4
POLICIES = ("margin", "round-robin")


def chosen_signals():
    """The first measurement of each read, from one ECU after another; then in the file's order."""
    by_ecu = {}
    for place, command in enumerate(json.loads(profile(CAR).read_text())["commands"]):
        signal = command["signals"][0]
        if (
            signal["fmt"]["len"] >= 8
            and "max" in signal["fmt"]
            and command.get("tst") != "7C"
            and "filter" not in command
        ):
            by_ecu.setdefault((command["hdr"], command.get("tst")), []).append((place, signal))
    by_ecu.pop(("FC00", None))
    turns = sorted(
        (turn, ecu, *row)
        for ecu, rows in enumerate(by_ecu.values())
        for turn, row in enumerate(rows)
    )
    chosen = sorted(turns[:SIGNALS], key=lambda row: row[2])
    return [row[3] for row in chosen], len({row[1] for row in chosen})


def scaled(signal, share):
    """The value at that share of what both the field and the bounds allow."""
    fmt = signal["fmt"]
    raw = 2 ** (fmt["len"] - fmt.get("sign", False)) - 1
    least = max(fmt.get("min", 0), fmt.get("add", 0))
    most = min(fmt["max"], raw * fmt.get("mul", 1) / fmt.get("div", 1) + fmt.get("add", 0))
    return least + share * (most - least)


def write_spec(path, signals):
    path.write_text(
        "".join(
            f"input {it['id']} : Float64\ntrigger {it['id']} > {scaled(it, 0.8):.6f}\n"
            for it in signals
        )
    )


def course(dice, starts, rise):
    """Shares of the range by the second: a slow walk, and a climb past the limit at each start."""
    level, shares = dice.uniform(0.2, 0.5), []
    climbs = [(start, dice.uniform(*rise)) for start in starts]
    for second in range(SECONDS + 1):
        level = min(max(level + dice.gauss(0, 0.003), 0.1), 0.6)
        progress = max(
            (
                min((second - start) / time, 1, (start + 2 * time + 20 - second) / time)
                for start, time in climbs
            ),
            default=0,
        )
        shares.append(level + max(progress, 0) * (0.9 - level))
    return shares


def write_drive(path, signals, seed, rise):
    dice = random.Random(seed)
    faults = [
        (dice.randrange(len(signals)), dice.uniform(60, SECONDS - 90))
        for _ in range(FAULTS_A_DRIVE)
    ]
    courses = [
        course(dice, [start for at, start in faults if at == number], rise)
        for number in range(len(signals))
    ]
    with path.open("w") as file:
        rows = csv.writer(file)
        rows.writerow(["time", *(signal["id"] for signal in signals)])
        for second, shares in enumerate(zip(*courses, strict=True)):
            rows.writerow(
                [
                    second,
                    *(
                        f"{scaled(it, share):.6f}"
                        for it, share in zip(signals, shares, strict=True)
                    ),
                ]
            )
    return path


def measure(spec, drives, budget):
    flags = ["--car", "electric", "--signals", profile(CAR), "--budget", budget]
    policies = [word for policy in POLICIES for word in ("--policy", policy)]
    scores = json.loads(
        obdmon("compare", spec, *drives, *flags, *policies, "--json", timeout=1800).stdout
    )["policies"]
    for score in scores:
        run = [
            "--source",
            f"sim:{drives[0]}",
            "--pace",
            "max",
            "--emit",
            "value",
            "--policy",
            score["policy"],
        ]
        times = [value["t"] for value in records(obdmon("run", spec, *run, *flags).stdout)]
        score["values"] = len(times) / (times[-1] - times[0])
    return scores


def main():
    if not PROFILES.is_dir():
        print(f"skipped: {NO_DATA}")
        return 0
    report = Report()
    signals, ecus = chosen_signals()
    report.section(f"{len(signals)} signals of the ID.4 on {ecus} ECUs: margin / the file's order")
    report.table(
        "faults", "budget", "values/s", "episodes", "missed", "mean delay", f"target {TARGET}"
    )
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(2) as pool:
        spec = Path(name, "limits.lola")
        write_spec(spec, signals)
        for family, rise in (("climb in 10 to 60 s", (10, 60)), ("step within 1 s", (1, 1))):
            drives = [
                write_drive(Path(name, f"{seed}.csv"), signals, seed, rise)
                for seed in range(DRIVES)
            ]
            results = pool.map(measure, [spec] * len(BUDGETS), [drives] * len(BUDGETS), BUDGETS)
            for budget, (ours, plain) in zip(BUDGETS, results, strict=True):
                ratio = ours["mean_delay"] / plain["mean_delay"]
                report.row(
                    family,
                    budget,
                    f"{ours['values']:.1f} / {plain['values']:.1f}",
                    ours["episodes"],
                    f"{ours['missed']} / {plain['missed']}",
                    f"{ours['mean_delay']:.2f} / {plain['mean_delay']:.2f} s = {ratio:.2f}",
                    report.verdict(ratio <= TARGET),
                )
    return report.exit_status


if __name__ == "__main__":
    sys.exit(main())

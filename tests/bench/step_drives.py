"""Generated drives in which four calm signals each fail once, in one step, for 3 to 12 s."""

import random
from pathlib import Path

SECONDS = 240
STEP = 0.25
# Name: level, noise, the value while it fails, and the rule that this breaks.
FAILING: dict[str, tuple[float, float, float, str]] = {
    "module_voltage": (14.1, 0.05, 11.6, "< 12.2"),
    "coolant_temp": (90, 0.4, 125, "> 110"),
    "long_fuel_trim_1": (2, 0.4, 24, "> 20"),
    "intake_temp": (30, 0.4, -40, "< -30"),
}
# Name: level, noise, and a rule that is never broken.
CALM: dict[str, tuple[float, float, str]] = {
    "oil_temp": (95, 0.4, "> 135"),
    "ambient_temp": (15, 0.2, "< -5"),
    "fuel_level": (60, 0.3, "< 10"),
    "barometric_pressure": (99, 0.1, "< 70"),
    "short_fuel_trim_1": (0, 2, "> 25"),
    "short_fuel_trim_2": (0, 2, "> 25"),
    "long_fuel_trim_2": (2, 0.4, "> 20"),
    "timing_advance": (20, 2, "< -10"),
    "fuel_pressure": (380, 3, "< 250"),
    "commanded_egr": (20, 1, "> 80"),
    "commanded_lambda": (1, 0.01, "> 1.3"),
    "dtc_count": (0, 0, "> 0"),
}
# Name: the value at rest, its rise at full load, and the rule.
LOADED: dict[str, tuple[float, float, str]] = {
    "throttle": (12, 70, "> 95"),
    "pedal_d": (14, 70, "> 90"),
    "engine_load": (20, 75, "> 98"),
    "maf": (4, 90, "> 120"),
    "intake_pressure": (35, 150, "> 220"),
    "fuel_rate": (0.8, 20, "> 30"),
}
MOVING = {"speed": "> 130", "rpm": "> 4000"}
# The top speed of each gear, and its rpm for each km/h.
GEARS = [(25, 110), (50, 60), (75, 42), (100, 32), (999, 24)]


def rules(pids: int) -> dict[str, str]:
    """By signal, for a car of 6 or of 24 PIDs."""
    few = {name: row[-1] for name, row in FAILING.items()} | MOVING
    more = {name: row[-1] for name, row in CALM.items()}
    more |= {name: row[-1] for name, row in LOADED.items()}
    return few if pids == len(few) else few | more


def write_spec(path: Path, pids: int) -> None:
    lines = [
        f'input {name} : Float64\n#[name="{name}"] trigger {name} {rule}\n'
        for name, rule in rules(pids).items()
    ]
    path.write_text("".join(lines))


def write_drive(path: Path, seed: int) -> None:
    rng = random.Random(seed)
    starts = {name: rng.uniform(30, SECONDS - 20) for name in FAILING}
    ends = {name: start + rng.uniform(3, 12) for name, start in starts.items()}
    # Each step takes a millisecond.
    edges = [time + late for time in [*starts.values(), *ends.values()] for late in (-0.001, 0)]
    ticks = [tick * STEP for tick in range(int(SECONDS / STEP))]
    rows = [",".join(["time", *rules(24)])]
    speed, target, load, before = 50.0, 50.0, 0.2, 0.0
    noise = dict.fromkeys([*FAILING, *CALM], 0.0)
    for time in sorted(ticks + edges):
        elapsed, before = time - before, time
        if rng.random() < elapsed / 25:
            target = rng.choice([0, 30, 50, 70, 100, 120, 140])
        push = max(-9, min(7, (target - speed) / 3))
        speed = max(0, speed + push * elapsed)
        load += (max(0, min(1, speed / 400 + push / 10)) - load) * min(1, 2 * elapsed)
        per_kmh = next(ratio for top, ratio in GEARS if speed < top)
        noise = {name: 0.9 * old + rng.gauss(0, 0.45) for name, old in noise.items()}
        values = {"speed": speed, "rpm": max(800, speed * per_kmh * (1 + 0.4 * load))}
        for name, (level, spread, broken, _) in FAILING.items():
            fails = starts[name] <= time < ends[name]
            values[name] = broken if fails else level + spread * noise[name]
        values |= {name: level + spread * noise[name] for name, (level, spread, _) in CALM.items()}
        values |= {name: rest + rise * load for name, (rest, rise, _) in LOADED.items()}
        rows.append(",".join([f"{time:.4f}", *(f"{values[name]:.3f}" for name in rules(24))]))
    path.write_text("\n".join(rows) + "\n")

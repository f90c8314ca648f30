"""A verdict is about the car: each ready-made and cookbook rule finds its fault, and not its near
miss, whatever the budget, the policy and the moment, and so does a replay of one reading a line."""

import bisect
import random

import pytest

from support.cookbook import recipes
from support.healthy_car import CRUISING
from support.product import obdmon, records

HEALTHY = CRUISING | {
    "ignition": 1,
    "short_fuel_trim_1": 0,
    "fuel_rate": 4,
    "mil": 0,
    "dpf_regenerating": 0,
}
STEP = 0.001
DAY = 86_400


def level(seconds, **changes):
    """Points of a drive, as the time since the last and the values; they are joined by lines."""
    return [(STEP, HEALTHY | changes), (seconds, HEALTHY | changes)]


def ramp(first, last, seconds):
    points = [(10, first), (20, first), (seconds, last), (9, last), (10, HEALTHY["speed"])]
    return [(time, HEALTHY | {"speed": speed}) for time, speed in points]


def parked(seconds, **changes):
    stop = [(10, HEALTHY | changes | {"speed": 0})]
    return stop + level(20, speed=0, rpm=800, **changes) + level(seconds, ignition=0, **changes)


def flicker(times):
    return (level(4, coolant_temp=70) + level(4)) * times


def pair(seconds, fault, near_miss):
    return level(seconds, **fault), level(seconds, **near_miss)


def beyond(signal, fault, near_miss, seconds=15, **others):
    return pair(seconds, {signal: fault} | others, {signal: near_miss} | others)


def lasting(fault_seconds, near_miss_seconds, **changes):
    return level(fault_seconds, **changes), level(near_miss_seconds, **changes)


# By set and rule: the fault, and a near miss.
CASES = {
    "engine-health": {
        "warning_lamp": beyond("mil", 1, 0),
        "overheating": lasting(9, 2, coolant_temp=115),
        "cold_revving": beyond("rpm", 3600, 3400, coolant_temp=40),
        "running_lean": beyond("long_fuel_trim_1", 22, 19),
        "running_rich": beyond("long_fuel_trim_1", -22, -19),
        "slow_warm_up": lasting(1230, 1100, coolant_temp=45),
        "running_cool": beyond("ambient_temp", 12, 8, seconds=1230, coolant_temp=65),
    },
    "charging": {
        "overcharging": beyond("module_voltage", 15.8, 15.4),
        "not_charging": lasting(26, 17, module_voltage=11.9),
        "weak_battery": beyond("module_voltage", 11.3, 11.7, seconds=30, rpm=0),
    },
    "plausibility": {
        "coolant_sensor_fault": beyond("coolant_temp", -40, -38),
        "intake_sensor_fault": lasting(9, 2, intake_temp=215),
        "coolant_erratic": (flicker(3), flicker(1)),
        "speed_jump": (level(3, speed=220), ramp(50, 0, 1.5)),
        "air_flow_sensor_fault": lasting(26, 17, maf=0),
    },
    "fleet-driving": {
        "speeding": lasting(14, 8, speed=140),
        "long_idling": lasting(306, 294, speed=0, rpm=800),
        "harsh_braking": (ramp(90, 0, 4), ramp(90, 0, 6)),
        "harsh_acceleration": (ramp(0, 80, 5), ramp(0, 80, 7)),
    },
    "demo": {
        "overspeed": beyond("speed", 131, 130),
        "overheating": beyond("coolant_temp", 111, 110),
        "low_voltage": beyond("module_voltage", 12.1, 12.3),
        "running_lean": beyond("long_fuel_trim_1", 22, 19),
        "over_revving": beyond("rpm", 6010, 5990),
        "low_fuel": beyond("fuel_level", 9, 11),
    },
    "cookbook": {
        "hot": lasting(35, 27, coolant_temp=107),
        "idling": lasting(306, 294, speed=0, rpm=800),
        "no_charge": lasting(26, 17, module_voltage=11.8),
        "fuel_lost": tuple(
            level(70) + parked(3600) + level(40, fuel_level=left) for left in (45, 55)
        ),
        "lean": beyond("short_fuel_trim_1", 15, 10, long_fuel_trim_1=13),
        "fast_and_cold": beyond("coolant_temp", 45, 55, speed=110),
        "too_hot": tuple(
            (level(5, coolant_temp=top) + level(5, coolant_temp=104)) * 3 for top in (112, 109)
        ),
        "thirsty": beyond("fuel_rate", 8, 5.5, seconds=400),
        "fast": beyond("speed", 131, 130),
        "interrupted": (
            parked(900, dpf_regenerating=1),
            level(20, dpf_regenerating=1) + parked(900),
        ),
        "night": beyond("hour", 23, 12),
        "service": lasting(250, 20, speed=100),
        "braking": (ramp(90, 0, 4), ramp(90, 0, 6)),
        "break_due": tuple(level(9000) + parked(rest) + level(7500) for rest in (2400, 3300)),
    },
}
FLAGS = {"service": ["--set", "SERVICE_KM=5"]}
RULES = [(spec, rule) for spec, rules in CASES.items() for rule in rules]


def timed(drive):
    points, time = [], 0
    for seconds, values in drive:
        time += seconds
        points.append((time, values))
    return points


def hour_of(drive):
    """At its start, and so a day later too."""
    return next((values["hour"] for _, values in reversed(drive) if "hour" in values), 12)


def as_table(drive):
    hour = hour_of(drive)
    rows = [",".join(["time", "hour", *HEALTHY])]
    for time, values in timed(drive):
        rows.append(",".join(map(str, [f"{time:.3f}", hour, *(values[it] for it in HEALTHY)])))
    return "\n".join(rows) + "\n"


def as_readings(drive, signals):
    """One reading a line, each signal twice a second, with the time of day."""
    points = timed(drive)
    hour = hour_of(drive)
    rows, time, turn = ["SECONDS;PID;VALUE"], STEP, 0
    while (after := bisect.bisect(points, time, key=lambda point: point[0])) < len(points):
        (start, first), (end, last) = points[after - 1], points[after]
        if not first["ignition"] or not last["ignition"]:
            time = end
            continue
        name = signals[turn % len(signals)]
        value = first[name] + (last[name] - first[name]) * (time - start) / (end - start)
        whole = name in ("speed", "mil", "dpf_regenerating")
        rows.append(f"{hour * 3600 + time:.4f};{name};{round(value, None if whole else 2)}")
        time, turn = time + 0.5 / len(signals), turn + 1
    return "\n".join(rows) + "\n"


def raised(result):
    return [it["rule"] for it in records(result.stdout, "alert") if it["state"] == "raised"]


def test_every_rule_has_a_case():
    assert set(CASES["cookbook"]) == set(recipes())
    for spec in set(CASES) - {"cookbook"}:
        rules = obdmon("check", spec).stdout.split("\nRules\n")[1].split("\n\n")[0]
        assert {row.split()[0] for row in rules.splitlines()[1:]} == set(CASES[spec])


@pytest.mark.parametrize(("spec", "rule"), RULES)
def test_the_alerts_do_not_depend_on_the_polling(spec, rule, tmp_path):
    rng = random.Random(spec + rule)
    fault, near_miss = CASES[spec][rule]
    if spec == "cookbook":
        spec = tmp_path / "recipe.lola"
        spec.write_text(recipes()[rule])
    inputs = obdmon("check", spec).stdout.split("\n\n")[0].split()
    signals = [name for name in HEALTHY if name in inputs]
    path = tmp_path / "drive.csv"
    day_before = level(10) + near_miss + level(10) + parked(DAY)
    if rule == "night":
        day_before = level(20, speed=0) + level(DAY, speed=0, ignition=0)
    for case, expected in ((fault, [rule]), (near_miss, [])):
        for before in ([], day_before):
            # Hours at the highest budget would take seconds, and show nothing more.
            highest = 50 if timed(case)[-1][0] < 2000 else 5
            for budget, policy in zip(
                (2, highest, 2, rng.uniform(2, highest)),
                ("margin", "margin", "round-robin", rng.choice(["margin", "round-robin"])),
                strict=True,
            ):
                drive = before + level(rng.uniform(20, 30)) + case + level(20)
                path.write_text(as_table(drive))
                flags = ["--budget", budget, "--policy", policy, *FLAGS.get(rule, [])]
                live = obdmon("run", spec, "--source", f"sim:{path}", "--pace", "max", *flags)
                assert raised(live) == expected, (flags, bool(before))
            log = as_readings(drive, signals)
            assert raised(obdmon("replay", spec, "-", *FLAGS.get(rule, []), input=log)) == expected


@pytest.mark.parametrize("specs", [["fleet-driving"], ["default", "fleet-driving"]])
@pytest.mark.parametrize("pids", [1, 6])
def test_a_hard_stop_from_40_is_always_caught_at_the_default_budget(specs, pids, tmp_path):
    rng = random.Random(pids)
    drive = level(20, speed=40)
    for g in [0.6, 0.6, 0.7, 0.8, 1.0] * 8:
        stop = [(40 / (g * 35.3), HEALTHY | {"speed": 0})]
        away = level(10, speed=0) + [(8, HEALTHY | {"speed": 40})]
        drive += level(rng.uniform(2, 40), speed=40) + stop + away
    (tmp_path / "drive.csv").write_text(as_table(drive))
    source = ["--source", f"sim:{tmp_path}/drive.csv", "--pace", "max", "--max-pids", pids]
    assert raised(obdmon("run", *specs, *source)) == ["harsh_braking"] * 40

"""Each ready-made rule fires when it should, and not when it nearly should."""

import re

import pytest

from support.healthy_car import CRUISING
from support.product import DATA, NO_DATA, ROOT, obdmon, records

HEALTHY = CRUISING | {
    "mil": False,
    "gps_lat_long": '"(49.0, 7.0)"',
    "gps_altitude": 300,
}
WHEELS = ["front_left", "front_right", "rear_left", "rear_right"]
ELECTRIC = {
    "state_of_charge": 60,
    "cell_voltage_spread": 0.02,
    "battery_temp_max": 30,
    "battery_temp_min": 25,
    "starter_battery_voltage": 14,
    **{f"{wheel}_tire_pressure": 200 for wheel in WHEELS},
    **{f"{wheel}_tire_temperature": 30 for wheel in WHEELS},
}
# The car answers none of the requests in this time.
SILENT = dict.fromkeys(HEALTHY)


def stretch(seconds, **changes):
    """One dictionary of readings for each second. None is no answer."""
    return [HEALTHY | changes] * seconds


def limit_case(signal, past, at, seconds):
    """An electric car past a limit for long enough; at it; and past it too briefly."""
    broken, near = ELECTRIC | {signal: past}, ELECTRIC | {signal: at}
    return [broken] * (seconds + 2), [near] * 2 * seconds, [broken] * seconds + [ELECTRIC] * 3


def ramp(first, last, step):
    speeds = [first] * 5 + list(range(first, last, step)) + [last] * 5
    return [HEALTHY | {"speed": speed} for speed in speeds]


def glitches(count):
    return (stretch(3) + stretch(1, coolant_temp=20)) * count + stretch(3)


def flight(**changes):
    return stretch(1) + stretch(3, **changes)


# For each rule: a drive that breaks it and no other rule of its set, and near misses.
CASES = {
    "engine-health": {
        "warning_lamp": (stretch(3, mil=True), stretch(3, mil=False)),
        "overheating": (
            stretch(5, coolant_temp=111),
            stretch(60, coolant_temp=110),
            stretch(2) + stretch(1, coolant_temp=200) + stretch(2),
        ),
        "cold_revving": (
            stretch(6, rpm=3501, coolant_temp=49),
            stretch(9, rpm=3500, coolant_temp=49),
            stretch(9, rpm=6000, coolant_temp=50),
            stretch(3, coolant_temp=20) + stretch(600, **SILENT) + stretch(3, rpm=4000),
        ),
        "running_lean": (stretch(5, long_fuel_trim_1=21), stretch(60, long_fuel_trim_1=20)),
        "running_rich": (
            stretch(5, long_fuel_trim_1=-21),
            stretch(60, long_fuel_trim_1=-20),
            stretch(1, long_fuel_trim_1=-95) + stretch(2),
        ),
        "slow_warm_up": (
            stretch(1210, coolant_temp=49),
            stretch(1190, coolant_temp=49),
            stretch(1300, coolant_temp=50),
            stretch(1300, coolant_temp=30, rpm=800),
            stretch(1300) + stretch(3600, **SILENT) + stretch(600, coolant_temp=20),
        ),
        "running_cool": (
            stretch(1210, coolant_temp=69, ambient_temp=10),
            stretch(1300, coolant_temp=69, ambient_temp=9),
            stretch(1300, coolant_temp=70, ambient_temp=20),
            stretch(1300, ambient_temp=20) + stretch(1, coolant_temp=60, ambient_temp=20),
            stretch(3, coolant_temp=60, ambient_temp=20)
            + stretch(1300, coolant_temp=60, ambient_temp=None),
        ),
    },
    "charging": {
        "overcharging": (stretch(5, module_voltage=15.6), stretch(60, module_voltage=15.5)),
        "not_charging": (
            stretch(23, module_voltage=12.1),
            stretch(19, module_voltage=9) + stretch(5),
            stretch(60, module_voltage=12.2),
            stretch(60, module_voltage=12.0, rpm=0),
            stretch(3) + stretch(60, module_voltage=12.0, rpm=None),
            (stretch(15, module_voltage=12) + stretch(600, **SILENT)) * 2,
        ),
        "weak_battery": (
            stretch(23, module_voltage=11.4, rpm=0),
            stretch(60, module_voltage=11.5, rpm=0),
            stretch(5, module_voltage=9, rpm=0) + stretch(30),
            stretch(60, module_voltage=11.0, rpm=None),
        ),
    },
    "fleet-driving": {
        "speeding": (
            stretch(12, speed=131),
            stretch(60, speed=130),
            (stretch(9, speed=135) + stretch(1, speed=130)) * 3,
            (stretch(6, speed=140) + stretch(600, **SILENT)) * 2,
        ),
        "long_idling": (
            stretch(303, speed=0, rpm=800),
            stretch(299, speed=0, rpm=800),
            stretch(400, speed=0, rpm=0),
            stretch(5, speed=0) + stretch(400, speed=0, rpm=None),
            (stretch(200, speed=0) + stretch(600, **SILENT)) * 2,
        ),
        "harsh_braking": (
            ramp(100, 28, -18),
            ramp(100, 32, -17),
            stretch(5, speed=120) + stretch(30, **SILENT) + stretch(5, speed=0),
            stretch(5) + stretch(1, speed=255) + stretch(5),
            stretch(6) + stretch(1, speed=255) + stretch(5),
            stretch(5, speed=111) + stretch(5, speed=5),
            stretch(5, speed=40)
            + stretch(1, speed=39)
            + stretch(2, speed=0)
            + stretch(5, speed=39),
        ),
        "harsh_acceleration": (
            ramp(0, 56, 14),
            ramp(0, 52, 13),
            stretch(5, speed=18) + stretch(3, speed=61),
        ),
    },
    "plausibility": {
        "coolant_sensor_fault": (stretch(5, coolant_temp=-40), stretch(9, coolant_temp=-39)),
        "intake_sensor_fault": (stretch(5, intake_temp=215), stretch(9, intake_temp=179)),
        "coolant_erratic": (glitches(2), glitches(1), (glitches(1) + stretch(30)) * 3),
        "speed_jump": (
            stretch(2) + stretch(1, speed=121),
            stretch(2) + stretch(1, speed=120),
            stretch(2, speed=0) + stretch(30, **SILENT) + stretch(2, speed=150),
        ),
        "air_flow_sensor_fault": (
            stretch(1) + stretch(23, maf=0),
            stretch(1) + stretch(19, maf=0) + stretch(3),
            stretch(1) + stretch(60, maf=0, rpm=0),
            stretch(60, maf=0),
            stretch(3) + stretch(60, maf=0, rpm=None),
        ),
    },
    "ev-battery": {
        "low_charge": limit_case("state_of_charge", 9.9, 10, 15),
        "cell_imbalance": limit_case("cell_voltage_spread", 0.21, 0.2, 60),
        "battery_hot": limit_case("battery_temp_max", 59, 58, 15),
        "battery_cold": limit_case("battery_temp_min", -16, -15, 15),
        "weak_starter_battery": limit_case("starter_battery_voltage", 11.7, 11.8, 30),
    },
    "tyres": {
        **{f"{it}_low": limit_case(f"{it}_tire_pressure", 179, 180, 15) for it in WHEELS},
        **{f"{it}_hot": limit_case(f"{it}_tire_temperature", 86, 85, 15) for it in WHEELS},
        "front_uneven": limit_case("front_left_tire_pressure", 251, 250, 15),
        "rear_uneven": limit_case("rear_right_tire_pressure", 251, 250, 15),
    },
    "drone": {
        "geofence": (
            flight(gps_lat_long='"(49.0006, 7.0006)"'),
            flight(gps_lat_long='"(49.0005, 7.0006)"'),
        ),
        "ceiling": (flight(gps_altitude=310), flight(gps_altitude=309.9)),
    },
    "demo": {
        "overspeed": (stretch(1, speed=131), stretch(1, speed=130)),
        "overheating": (stretch(1, coolant_temp=111), stretch(1, coolant_temp=110)),
        "low_voltage": (stretch(1, module_voltage=12.1), stretch(1, module_voltage=12.2)),
        "running_lean": (stretch(1, long_fuel_trim_1=21), stretch(1, long_fuel_trim_1=20)),
        "over_revving": (stretch(1, rpm=6001), stretch(1, rpm=6000)),
        "low_fuel": (stretch(1, fuel_level=9), stretch(1, fuel_level=10)),
    },
}
HARSH = ["harsh_braking", "harsh_acceleration"]
RULES = [(spec, rule) for spec, rules in CASES.items() for rule in rules]


def as_trace(drive):
    """One reading a row, as they come from a car."""
    rows = [",".join(["time", *drive[0]])]
    for second, readings in enumerate(drive):
        for turn, (signal, value) in enumerate(readings.items()):
            if value is not None:
                cells = [str(value) if name == signal else "#" for name in drive[0]]
                rows.append(",".join([str(second + turn / 16), *cells]))
    return "\n".join(rows) + "\n"


def raised(result):
    alerts = records(result.stdout, "alert")
    return [alert["rule"] for alert in alerts if alert["state"] == "raised"]


def replay(spec, drive, *flags):
    return obdmon("replay", spec, "-", *flags, input=as_trace(drive))


def test_every_rule_has_a_case_a_severity_and_a_line_in_the_manual():
    manual = (ROOT / "docs/rules.md").read_text()
    found = []
    for path in (ROOT / "specs").glob("*.lola"):
        text = path.read_text()
        names = re.findall(r'^#\[name="(\w+)", severity="\w+"', text, re.MULTILINE)
        assert len(names) == len(re.findall("^trigger", text, re.MULTILINE)), path
        # test_position.py and test_trouble_codes.py have the cases of the other two.
        if path.stem not in ("geofence", "trouble-codes"):
            found += [(path.stem, name) for name in names]
        constants = re.findall(r"^constant (\w+)", text, re.MULTILINE)
        assert [word for word in names + constants if f"`{word}`" not in manual] == []
    assert sorted(found) == sorted(RULES)


@pytest.mark.parametrize(("spec", "rule"), RULES)
def test_rule_fires_and_nearly_does(spec, rule):
    broken, *near_misses = CASES[spec][rule]
    assert raised(replay(spec, broken)) == [rule]
    for number, drive in enumerate(near_misses, 1):
        assert raised(replay(spec, drive)) == [], f"near miss {number}"


def test_a_threshold_can_be_set():
    drive = stretch(5, coolant_temp=105)
    assert raised(replay("engine-health", drive, "--set", "OVERHEAT_TEMP=104")) == ["overheating"]


@pytest.mark.parametrize("rule", CASES["charging"])
def test_a_24_volt_vehicle_is_judged_like_a_12_volt_one(rule):
    def doubled(drive):
        return [it | {"module_voltage": (it["module_voltage"] or 0) * 2 or None} for it in drive]

    broken, *near_misses = (doubled(stretch(1) + drive) for drive in CASES["charging"][rule])
    by_hand = ["--set", "LOW_VOLTAGE=24.4", "--set", "HIGH_VOLTAGE=31", "--set", "WEAK_VOLTAGE=23"]
    for flags in ([], by_hand):
        assert raised(replay("charging", broken, *flags)) == [rule]
        assert [raised(replay("charging", drive, *flags)) for drive in near_misses] == [[]] * len(
            near_misses
        )


def test_neither_a_starter_nor_a_regulator_changes_the_system_voltage():
    lorry = stretch(3, module_voltage=24.8, rpm=0) + stretch(6, module_voltage=17, rpm=200)
    assert raised(replay("charging", lorry + stretch(60, module_voltage=28.2))) == []
    assert raised(replay("charging", stretch(15) + stretch(60, module_voltage=21))) == [
        "overcharging"
    ]
    assert raised(replay("charging", stretch(1, module_voltage=30) + stretch(60))) == []


def test_a_break_in_the_readings_does_not_clear_an_alert():
    faulty = stretch(30, module_voltage=11.8, coolant_temp=120, maf=0)
    drive = stretch(1, coolant_temp=110) + faulty + stretch(600, **SILENT) + faulty
    alerts = records(replay("default", drive).stdout, "alert")
    assert [alert["state"] for alert in alerts] == ["raised"] * 3


def test_the_built_in_drive_breaks_the_rules_it_was_made_for():
    def run(*specs):
        return raised(obdmon("run", *specs, "--source", "sim:", "--pace", "max"))

    assert run() == ["overheating", "not_charging", "running_lean", "warning_lamp"]
    assert run("fleet-driving") == ["speeding", "harsh_braking", "harsh_acceleration"]
    assert run("demo") == ["overspeed", "overheating", "low_voltage", "running_lean"]


def recordings():
    # That log's values sweep their whole ranges at random, so it is no healthy car.
    paths = [path for path in sorted(DATA.glob("*/*.csv")) if "speed255" not in path.name]
    absent = pytest.param(None, marks=pytest.mark.skip(reason=NO_DATA))
    return [pytest.param(path, id=path.stem) for path in paths] or [absent]


@pytest.mark.parametrize("path", recordings())
def test_a_healthy_car_raises_no_alarm(path):
    flags = []
    if "russian" in path.name:
        flags = [
            "--map=Обороты двигателя=rpm",
            "--map=Температура охлаждающей жидкости=coolant_temp",
        ]
    replayed = raised(obdmon("replay", "default", "fleet-driving", path, *flags))
    # The racing logs of `fast` are harsh in earnest.
    assert set(replayed) <= {"speeding", "long_idling", *(HARSH if "fast" in path.parts else [])}
    polled = obdmon("run", "--source", f"sim:{path}", "--pace", "max", *flags)
    assert "online" in [status["state"] for status in records(polled.stdout, "status")]
    assert raised(polled) == []

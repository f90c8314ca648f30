"""Other people's logs replay with the values in their cells."""

import csv
from datetime import datetime

import pytest

from support.product import DATA, NO_DATA, obdmon, records

pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason=NO_DATA)


def same(value):
    return value


def from_mph(value):
    return value * 1.609344


def from_fahrenheit(value):
    return (value - 32) / 1.8


def from_psi(value):
    return value * 6.894757


def seconds_of_day(text):
    clock = datetime.strptime(text.split()[-1], "%H:%M:%S.%f")
    return (clock - clock.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()


def wide_cells(path, time_column, read_time):
    lines = [line for line in path.read_text("utf-8-sig").splitlines() if line and line[0] != "#"]
    for row in csv.DictReader(lines, skipinitialspace=True):
        time = read_time(row[time_column])
        yield from ((time, heading, cell) for heading, cell in row.items())


def long_cells(path):
    for row in csv.DictReader(path.read_text().splitlines(), delimiter=";"):
        yield float(row["SECONDS"]), row["PID"], row["VALUE"]


def assert_replay_matches(tmp_path, path, cells, columns, *flags, skip_first_row=False):
    """`columns` gives each signal its heading and the conversion from that column's unit."""
    spec = tmp_path / "inputs.lola"
    spec.write_text("".join(f"input {signal} : Float64\n" for signal in columns))
    result = obdmon("replay", spec, path, "--emit", "value", *flags)
    assert "mapped" in result.stderr
    values = records(result.stdout)
    cells = list(cells)
    start = cells[0][0]
    for signal, (heading, convert) in columns.items():
        expected = [(t, cell) for t, name, cell in cells if name == heading and cell.strip("-")]
        expected = expected[1:] if skip_first_row else expected
        got = [value for value in values if value["stream"] == signal]
        assert len(got) == len(expected) > 0, signal
        for value, (time, cell) in zip(got, expected, strict=True):
            assert abs(value["value"] - convert(float(cell))) <= 1e-6 * (1 + abs(value["value"]))
            # One drive's clock steps back, and its rows wait for it.
            assert (
                -1e-6 < value["t"] - (time - start) < (0.2 if "2017-08-01" in path.name else 1e-6)
            )


def test_torque_in_french(tmp_path):
    path = DATA / "app-logs/torque-french.csv"
    columns = {
        "speed": ("Speed (OBD)(km/h)", same),
        "rpm": ("Engine RPM(rpm)", same),
        "engine_load": ("Engine Load(%)", same),
        "absolute_load": ("Engine Load(Absolute)(%)", same),
        "short_fuel_trim_1": ("Fuel Trim Bank 1 Short Term(%)", same),
        "long_fuel_trim_1": ("Fuel Trim Bank 1 Long Term(%)", same),
        "intake_pressure": ("Intake Manifold Pressure(psi)", from_psi),
        "maf": ("Mass Air Flow Rate(g/s)", same),
        "intake_temp": ("Intake Air Temperature(°C)", same),
        "coolant_temp": ("Engine Coolant Temperature(°C)", same),
    }
    assert_replay_matches(tmp_path, path, wide_cells(path, "Device Time", seconds_of_day), columns)


def test_torque_in_miles(tmp_path):
    path = DATA / "app-logs/torque-mph.csv"
    columns = {
        "speed": ("Speed (OBD)(mph)", from_mph),
        "mil_distance": ("Distance travelled with MIL/CEL lit(miles)", from_mph),
        "fuel_rail_pressure": ("Fuel Rail Pressure(psi)", from_psi),
        "adapter_voltage": ("Voltage (OBD Adapter)(V)", same),
    }
    assert_replay_matches(tmp_path, path, wide_cells(path, "Device Time", seconds_of_day), columns)


def test_obd_fusion(tmp_path):
    path = DATA / "app-logs/obdfusion-imperial.csv"
    columns = {
        "speed": ("Vehicle speed (MPH)", from_mph),
        "module_voltage": ("Control module voltage (V)", same),
        "rpm": ("Engine RPM (RPM)", same),
        "coolant_temp": ("Engine coolant temperature (°F)", from_fahrenheit),
        "ambient_temp": ("Ambient air temperature (°F)", from_fahrenheit),
        "oil_temp": ("Engine oil temperature (°F)", from_fahrenheit),
        "barometric_pressure": ("Barometric pressure (inHg)", lambda value: value * 3.386389),
        "fuel_rate": ("Fuel rate (gal/hr)", lambda value: value * 3.785412),
    }
    cells = wide_cells(path, "Time (sec)", float)
    assert_replay_matches(tmp_path, path, cells, columns, skip_first_row=True)


def test_car_scanner_wide(tmp_path):
    path = DATA / "app-logs/carscanner-wide-imperial.csv"
    columns = {
        "speed": ("Vehicle speed (mph)", from_mph),
        "rpm": ("Engine RPM (rpm)", same),
        "engine_load": ("Calculated engine load value (%)", same),
        "coolant_temp": ("Engine coolant temperature (℉)", from_fahrenheit),
        "intake_pressure": ("Intake manifold absolute pressure (psi)", from_psi),
        "long_fuel_trim_2": ("Long term fuel % trim - Bank 2 (%)", same),
        "timing_advance": ("Timing advance (°)", same),
        "adapter_voltage": ("OBD Module Voltage (V)", same),
    }
    assert_replay_matches(tmp_path, path, wide_cells(path, "time", seconds_of_day), columns)


@pytest.mark.parametrize("name", ["volvo", "volvo-speed255"])
def test_car_scanner_long(tmp_path, name):
    path = DATA / f"app-logs/carscanner-long-{name}.csv"
    columns = {
        "speed": ("Vehicle speed", same),
        "rpm": ("Engine RPM", same),
        "pedal_d": ("Absolute pedal position D", same),
    }
    if name == "volvo-speed255":
        columns |= {
            "coolant_temp": ("Engine coolant temperature", same),
            "maf": ("MAF air flow rate", same),
            "throttle": ("Throttle position", same),
            "module_voltage": ("Control module voltage", same),
            "fuel_rate": ("Engine fuel rate", same),
        }
    assert_replay_matches(tmp_path, path, long_cells(path), columns)


def test_car_scanner_in_russian_needs_a_map(tmp_path):
    path = DATA / "app-logs/carscanner-long-russian.csv"
    refusal = obdmon("replay", "engine-health", path, status=2).stderr
    assert "Обороты двигателя" in refusal and "--map" in refusal
    columns = {
        "rpm": ("Обороты двигателя", same),
        "speed": ("Скорость автомобиля", same),
        "coolant_temp": ("Температура охлаждающей жидкости", same),
    }
    flags = [f"--map={heading}={signal}" for signal, (heading, _) in columns.items()]
    assert_replay_matches(tmp_path, path, long_cells(path), columns, *flags)


def test_a_drive_replays_every_recorded_value(tmp_path):
    path = DATA / "drives/2017-08-01_Seat_Leon_KA_KA_Frei.csv"
    signals = "coolant_temp intake_pressure rpm speed intake_temp maf throttle ambient_temp"
    signals = [*signals.split(), "pedal_d", "pedal_e"]
    headings = path.read_text().splitlines()[0].split(",")[1:]
    columns = {signal: (heading, same) for signal, heading in zip(signals, headings, strict=True)}
    assert_replay_matches(tmp_path, path, wide_cells(path, "Time", seconds_of_day), columns)

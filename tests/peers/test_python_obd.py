"""python-OBD reads the simulator on every protocol, and must find the values of the drive."""

import json
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.product import CACHE
from support.simulator import simulator

PROTOCOLS = {
    "j1850-pwm": "1",
    "j1850-vpw": "2",
    "iso9141": "3",
    "kwp-slow": "4",
    "kwp-fast": "5",
    "can11": "6",
    "can29": "7",
    "can11-250k": "8",
    "can29-250k": "9",
}
# python-OBD's name: ours, and a value that the PID can hold exactly.
VALUES = {
    "ENGINE_LOAD": ("engine_load", 40),
    "COOLANT_TEMP": ("coolant_temp", 93),
    "SHORT_FUEL_TRIM_1": ("short_fuel_trim_1", -6.25),
    "LONG_FUEL_TRIM_1": ("long_fuel_trim_1", 12.5),
    "FUEL_PRESSURE": ("fuel_pressure", 381),
    "INTAKE_PRESSURE": ("intake_pressure", 142),
    "RPM": ("rpm", 2345.75),
    "SPEED": ("speed", 131),
    "TIMING_ADVANCE": ("timing_advance", -3.5),
    "INTAKE_TEMP": ("intake_temp", -7),
    "MAF": ("maf", 45.67),
    "THROTTLE_POS": ("throttle", 60),
    "O2_B1S2": ("o2_voltage_2", 0.685),
    "RUN_TIME": ("run_time", 4000),
    "FUEL_RAIL_PRESSURE_DIRECT": ("fuel_rail_pressure", 20470),
    "FUEL_LEVEL": ("fuel_level", 80),
    "O2_S1_WR_CURRENT": ("o2_current_1", -0.5),
    "CATALYST_TEMP_B1S1": ("catalyst_temp_b1s1", 612.3),
    "CONTROL_MODULE_VOLTAGE": ("module_voltage", 14.123),
    "ABSOLUTE_LOAD": ("absolute_load", 120),
    "AMBIANT_AIR_TEMP": ("ambient_temp", 18),
    "ACCELERATOR_POS_D": ("pedal_d", 20),
    "OIL_TEMP": ("oil_temp", 104),
    "FUEL_INJECT_TIMING": ("injection_timing", -2.5),
    "FUEL_RATE": ("fuel_rate", 7.85),
}
READER = """
import json, sys, obd
car = obd.OBD(sys.argv[1])
read = lambda name: car.query(obd.commands[name]).value
print(json.dumps({
    "protocol": car.protocol_id(),
    "values": {name: read(name).magnitude for name in sys.argv[2:]},
    "lamp": read("STATUS").MIL,
    "codes": [code for code, _ in read("GET_DTC")],
    # Unforced, it takes the older buses' message number for a part of the bitmap.
    "vin": car.query(obd.commands.VIN, force=True).value.decode(),
    "volts": read("ELM_VOLTAGE").magnitude,
    "has_absent_pid": car.supports(obd.commands.ETHANOL_PERCENT),
}))
"""


def read_car(car, folder):
    link = folder / car
    words = [folder / "drive.csv", "--car", car, "--fault", "warning-lamp@0s"]
    with simulator(f"pty:{link}", *words):
        reader = [CACHE / "python/bin/python", "-c", READER, link, *VALUES]
        return json.loads(subprocess.check_output(reader, timeout=300))


@pytest.fixture(scope="module")
def readings(tmp_path_factory):
    """python-OBD mostly sleeps, so all the cars are read at once."""
    folder = tmp_path_factory.mktemp("cars")
    names, values = zip(*VALUES.values(), strict=True)
    rows = [("time", *names), (0, *values), (3600, *values)]
    (folder / "drive.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    with ThreadPoolExecutor(len(PROTOCOLS)) as pool:
        return {car: pool.submit(read_car, car, folder) for car in PROTOCOLS}


@pytest.mark.parametrize("car", PROTOCOLS)
def test_python_obd_reads_the_drive(readings, car):
    read = readings[car].result()
    assert read["protocol"] == PROTOCOLS[car]
    assert read["values"] == pytest.approx({name: value for name, (_, value) in VALUES.items()})
    assert not read["has_absent_pid"]
    assert read["volts"] == 14.1
    assert read["lamp"]
    assert read["codes"] == ["P0171", "P0300"]
    # python-OBD trims these digits from both ends of any VIN.
    assert read["vin"] == "1SMBDM0N8R0000001".strip("012")

"""Values a second from one simulated CAN adapter: obdmon beside python-OBD at its fastest."""

import subprocess
import sys
import tempfile
from pathlib import Path

from support.product import CACHE, obdmon, records
from support.report import Report
from support.simulator import simulator

SECONDS = 15
TARGET = 3
# So high that only the adapter and the car set the pace.
BUDGET = 200
# Our name: python-OBD's.
PIDS = {
    "engine_load": "ENGINE_LOAD",
    "coolant_temp": "COOLANT_TEMP",
    "intake_pressure": "INTAKE_PRESSURE",
    "rpm": "RPM",
    "speed": "SPEED",
    "intake_temp": "INTAKE_TEMP",
    "maf": "MAF",
    "throttle": "THROTTLE_POS",
    "module_voltage": "CONTROL_MODULE_VOLTAGE",
    "ambient_temp": "AMBIANT_AIR_TEMP",
    "pedal_d": "ACCELERATOR_POS_D",
    "pedal_e": "ACCELERATOR_POS_E",
}
# fast=True adds the count of frames, which it learns in the first round. A plain loop has none of
# the pauses of obd.Async.
READER = """
import itertools, sys, time, obd
car = obd.OBD(sys.argv[1], baudrate=38400, protocol="6", fast=True)
commands = [obd.commands[name] for name in sys.argv[3:]]
for command in commands:
    car.query(command)
values, start = 0, time.monotonic()
for command in itertools.cycle(commands):
    values += not car.query(command).is_null()
    if (elapsed := time.monotonic() - start) >= float(sys.argv[2]):
        break
print(values / elapsed)
"""


def python_obd_rate(pty, _folder):
    reader = [CACHE / "python/bin/python", "-c", READER, pty, str(SECONDS), *PIDS.values()]
    return float(subprocess.check_output(reader))


def obdmon_rate(pty, folder):
    """From the first value on, so that neither side is charged for connecting."""
    spec = folder / "twelve.lola"
    spec.write_text("".join(f"input {name} : Float64\ntrigger {name} < -99.0\n" for name in PIDS))
    flags = ["--budget", BUDGET, "--policy", "round-robin", "--emit", "value"]
    output = obdmon("run", spec, "--source", pty, "--duration", f"{SECONDS + 3}s", *flags).stdout
    times = [value["t"] for value in records(output, "value") if value["stream"] in PIDS]
    return sum(time > times[0] for time in times) / (times[-1] - times[0])


def measure(reader, folder, *sim_words):
    drive = folder / "drive.csv"
    rows = [["time", *PIDS], *([time, *["40"] * len(PIDS)] for time in ("0", "3600"))]
    drive.write_text("".join(",".join(row) + "\n" for row in rows))
    with simulator(f"pty:{folder / 'elm'}", drive, *sim_words):
        return reader(folder / "elm", folder)


def main():
    report = Report()
    report.section("Throughput: twelve PIDs through a simulated ELM327 on CAN at 38400 baud")
    report.table("car", "python-OBD, values/s", "obdmon, values/s", "ratio", f"target {TARGET}")
    for car, latency in (("default", "20ms"), ("one-ecu", "20ms"), ("default", "50ms")):
        with tempfile.TemporaryDirectory() as scratch:
            words = ["--car", car, "--latency", latency]
            theirs = measure(python_obd_rate, Path(scratch), *words)
            ours = measure(obdmon_rate, Path(scratch), *words)
        figures = [f"{figure:.1f}" for figure in (theirs, ours, ours / theirs)]
        verdict = report.verdict(ours >= TARGET * theirs)
        report.row(f"{car}, answering in {latency}", *figures, verdict)
    return report.exit_status


if __name__ == "__main__":
    sys.exit(main())

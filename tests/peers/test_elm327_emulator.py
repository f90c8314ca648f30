"""obdmon monitors ELM327-emulator, and must read what python-OBD reads from it."""

import json
import subprocess
from contextlib import contextmanager

import pytest

from support.product import CACHE, free_port, obdmon, records, wait_until

PYTHON = CACHE / "python/bin/python"
# Our name: python-OBD's.
SIGNALS = {
    "rpm": "RPM",
    "speed": "SPEED",
    "coolant_temp": "COOLANT_TEMP",
    "intake_temp": "INTAKE_TEMP",
    "barometric_pressure": "BAROMETRIC_PRESSURE",
    "module_voltage": "CONTROL_MODULE_VOLTAGE",
}
READER = """
import json, sys, obd
car = obd.OBD(sys.argv[1], baudrate=38400, fast=False)
read = lambda name: car.query(obd.commands[name]).value.magnitude
print(json.dumps({name: [read(name) for _ in range(400)] for name in sys.argv[2:]}))
"""


@contextmanager
def emulator(folder, *words):
    """Yields the first line that it reports, which without `-n` is its pty."""
    report = folder / "report"
    command = [PYTHON, "-m", "elm", "-s", "car", "-b", report, *words]
    with subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE) as process:
        try:
            wait_until(lambda: report.exists() and "\n" in report.read_text(), "the emulator")
            yield report.read_text().splitlines()[0]
        finally:
            process.kill()


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    with emulator(tmp_path_factory.mktemp("reference")) as pty:
        reader = [PYTHON, "-c", READER, pty, *SIGNALS.values()]
        return json.loads(subprocess.check_output(reader, timeout=300))


@pytest.mark.parametrize("link", ["pty", "tcp"])
def test_obdmon_monitors_the_emulator(link, expected, tmp_path):
    spec = tmp_path / "all.lola"
    spec.write_text(
        "".join(f'input {name} : Float64\ntrigger {name} > -99.0 "{name}"\n' for name in SIGNALS)
    )
    port = free_port()
    with emulator(tmp_path, *(["-n", str(port)] if link == "tcp" else [])) as pty:
        source = pty if link == "pty" else f"tcp:127.0.0.1:{port}"
        flags = ["--duration", "20s", "--policy", "round-robin", "--emit", "value,alert,status"]
        output = obdmon("run", spec, "--source", source, *flags).stdout

    assert {alert["message"] for alert in records(output, "alert")} == set(SIGNALS)
    assert not {"stale", "unsupported"} & {status["state"] for status in records(output, "status")}
    for ours, theirs in SIGNALS.items():
        values = [value["value"] for value in records(output, "value") if value["stream"] == ours]
        assert len(values) >= 20
        # The emulator draws each answer from a list, nearly all of which python-OBD has seen.
        seen = {round(value, 3) for value in expected[theirs]}
        assert sum(round(value, 3) in seen for value in values) >= 0.9 * len(values), ours

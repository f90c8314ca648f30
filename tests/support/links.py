"""What the tests of the serial, TCP and CAN links share."""

import json
import signal

import pytest

from support.product import DATA, NO_DATA, started
from support.simulator import simulator

BUDGET = 8
MOTORWAY = DATA / "drives" / "2017-08-07_Seat_Leon_KA_RT_Frei.csv"
OVERSPEED = 'input speed : Float64\n#[name="overspeed"]\ntrigger speed > 140.0 "too fast"\n'


class Run:
    """A live `obdmon run`, read record by record."""

    def __init__(self, process):
        self.process = process
        self.seen = []

    def until(self, **fields):
        """Returns the next record that has these fields."""
        for line in self.process.stdout:
            self.seen.append(record := json.loads(line))
            if fields.items() <= record.items():
                return record
        raise AssertionError(f"no {fields} in {self.seen[-9:]}\n{self.process.stderr.read()}")

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        _, said = self.process.communicate(timeout=60)
        assert self.process.returncode == 0, said


def watch(folder, source, *words):
    """Starts `obdmon run` with the overspeed rule. The duration only ends a hung test."""
    spec = folder / "overspeed.lola"
    spec.write_text(OVERSPEED)
    flags = ["--source", source, "--budget", BUDGET, "--duration", "200s"]
    return started("run", spec, *flags, *words)


def overspeed_drive(folder, recorded):
    """The simulator's words for a drive that speeds every few seconds."""
    if recorded:
        if not MOTORWAY.exists():
            pytest.skip(NO_DATA)
        return [MOTORWAY, "--pace", 200, "--loop", "--wait"]
    drive = folder / "drive.csv"
    drive.write_text("time,speed,rpm\n0,100,2000\n1,180,3600\n2,100,2000\n")
    return [drive, "--loop"]


def check_overspeed(folder, listen, *sim_words):
    """An overspeed alert is raised and cleared, and the car counts no more than the budget."""
    with simulator(listen, *sim_words) as sim, watch(folder, sim.address) as process:
        run = Run(process)
        raised = run.until(type="alert", state="raised", rule="overspeed")
        cleared = run.until(type="alert", state="cleared", rule="overspeed")
        run.stop()
        count = sim.stop()
    assert raised["values"]["speed"] > 140 >= cleared["values"]["speed"]
    assert len(raised["vehicle"]) == 17
    assert 1 < count.worst_second <= BUDGET

"""The section "Outputs", but for the live page and the waits at a stop."""

import json
import os
import re
import select
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import pytest

from limits.adapter import on_adapter
from limits.caps import LARGE_MEMORY, MIB, file, obdmon, started
from limits.rows import tries
from limits.runs import each, emitted, having, replay, simulation, spooled
from support.fleet import HOT, engine_at, read_until
from support.product import records


def through_a_blocked_stdout(kind, burst):
    """Blocks stdout with one huge record, makes `burst` more, and returns all after the first."""
    # Either rule gives one record of its kind, as the speed reaches that value.
    rule = "trigger speed >= {}" if kind == "alert" else "trigger speed == {} && rose"
    spec = "input speed : Float64 output rose := speed > speed.last(or: 0.0)\n"
    spec += f'{rule.format(1)} "{"x" * MIB}"\n' + f"{rule.format(2)}\n" * burst
    recording = Path("drive.csv")
    flags = ["--ignore-lamp", "--record", recording, f"--emit={kind},status"]
    with on_adapter(file("spec.lola", spec), *flags, memory=LARGE_MEMORY) as (adapter, run):

        def drive_at(speed):
            adapter.speed = speed
            while f",{speed}.0," not in recording.read_text():
                adapter.serve_until_speed_is_read()

        adapter.serve_until_speed_is_read()
        drive_at(0)
        # Once the statuses so far are taken, whatever can be read is the huge record.
        os.read(run.stdout.fileno(), MIB)
        drive_at(1)
        select.select([run.stdout], [], [])
        drive_at(2)
        # The burst is over by the next event.
        drive_at(3)
        # Reading makes room for the closing status.
        printed = [json.loads(run.stdout.readline()) for _ in range(1000)]
        run.terminate()
        printed += records(run.stdout.read())
        assert run.wait() == 0
    return printed[1:]


@tries("records queued behind a blocked output | 4,096")
@tries("the same, for alerts and statuses | 16,384")
@pytest.mark.parametrize(("kind", "limit"), [("trigger", 4096), ("alert", 16_384)])
@pytest.mark.parametrize("excess", [0, 1])
def test_the_queue_behind_a_blocked_output(kind, limit, excess):
    printed = through_a_blocked_stdout(kind, limit + excess)
    assert len(having(printed, type=kind)) == limit
    losses = [status["detail"] for status in having(printed, state="degraded")]
    assert [loss.split(":")[0] for loss in losses] == ["lost 1 records"] * excess


SPOOL = "messages waiting for the broker | --spool-size, by default 16 MB"


def spool_bytes(state_directory):
    with closing(sqlite3.connect(f"{state_directory}/spool.db")) as spool:
        used = "SELECT (page_count - freelist_count) * page_size"
        pragmas = "pragma_page_count, pragma_freelist_count, pragma_page_size"
        return spool.execute(f"{used} FROM {pragmas}").fetchone()[0]


@tries(SPOOL)
def test_a_spool_that_is_one_byte_short_drops_the_oldest_telemetry(absent_broker):
    def fill(size):
        flags = ["--duration=40s", "--mqtt", absent_broker, "--telemetry=100ms", "--vehicle=van"]
        statuses = emitted(
            "status", *simulation(), *flags, f"--state-dir={size}", f"--spool-size={size}"
        )
        kept = [(record["type"], record["t"]) for record in spooled(size)]
        return kept, having(statuses, state="degraded")

    everything, _ = fill("1GB")
    needed = spool_bytes("1GB")
    assert fill(needed) == (everything, [])

    kept, [loss] = fill(needed - 1)
    lost = [record for record in everything if record not in kept]
    assert lost == [record for record in everything if record[0] == "telemetry"][: len(lost)]
    assert f"lost 0 alerts, 0 statuses and {len(lost)} telemetry" in loss["detail"]


@tries(SPOOL)
@pytest.mark.parametrize(("alerts", "fit"), [(15, True), (16, False)])
def test_the_default_size_of_the_spool(alerts, fit):
    # With the spool's own pages, sixteen of these are just too much.
    spec = f'constant MB : String := "{"x" * 10**6}"\ninput speed : Float64\n'
    spec += "trigger eval when speed > 0.0 with MB\n" * alerts
    statuses = emitted(
        "status", *simulation(spec), "--duration=3s", "--state-dir=state", memory=LARGE_MEMORY
    )
    assert (len(having(spooled("state"), type="alert")) == alerts) == fit
    assert (having(statuses, state="degraded") == []) == fit


@tries("vehicles with a memory in one state directory | 16")
@pytest.mark.parametrize("vehicles", [16, 17])
def test_the_vehicles_that_are_remembered(vehicles):
    def drive(number):
        flags = ["--state-dir=state", f"--vehicle=van-{number}", "--pace=max", "--duration=3s"]
        return records(obdmon(*engine_at(Path.cwd(), HOT)[:-1], *flags).stdout)

    printed = [record for number in range(vehicles) for record in drive(number)]
    forgotten = [status["detail"] for status in having(printed, state="degraded")]
    assert ["van-0 is forgotten" in detail for detail in forgotten] == [True] * (vehicles - 16)
    assert len(having(drive(0), state="raised")) == vehicles - 16


@tries("the wait for a save of the state directory | 2 s; 10 s with --pace max")
@pytest.mark.parametrize(("pace", "seconds"), [("10", 2), ("max", 10)])
def test_the_wait_for_a_save(pace, seconds):
    os.mkdir("state")
    # A pipe without a reader takes no write, and refuses none.
    os.mkfifo("state/memory.new")
    start = time.monotonic()
    with started(*engine_at(Path.cwd(), HOT), "--state-dir=state", "--pace", pace) as run:
        run.stdout.readline()
        assert seconds <= time.monotonic() - start < seconds + 8
        assert "the disk does not answer" in read_until(run, state="degraded")[-1]["detail"]


@tries("rows that wait for the disk of a recording | 4 MB")
@pytest.mark.parametrize(("margin", "fit"), [(-1000, True), (1000, False)])
def test_the_rows_that_wait_for_a_recording(margin, fit):
    run = [*simulation(), "--budget=50", "--loop"]
    obdmon(*run, "--duration=2h", "--record=whole.csv")
    row = Path("whole.csv").read_text()[4 * 10**6 + margin :].splitlines()[1]
    # A pipe without a reader takes no write, and refuses none.
    os.mkfifo("stalled.csv")
    flags = [f"--duration={row.split(',')[0]}s", "--record=stalled.csv"]
    said = [status.get("detail", "") for status in emitted("status", *run, *flags, status=1)]
    assert any("the disk does not answer" in detail for detail in said)
    assert ("the recording stalled.csv is losing rows" not in said) == fit


@tries("the --output file | --output-size, by default 10 MB")
@pytest.mark.parametrize("excess", [0, 1])
def test_the_output_file(excess):
    run = [*simulation(), "--duration=3s"]
    lines = obdmon(*run).stdout.splitlines(keepends=True)
    file("out", "\n" * (10**7 + excess - len("".join(lines))))
    obdmon(*run, "--output=out")
    if excess:
        assert Path("out").read_text() == lines[-1]
        assert Path("out.1").read_text().endswith("".join(lines[:-1]))
    else:
        assert os.path.getsize("out") == 10**7 and not Path("out.1").exists()


@tries("records held back at the start, for the VIN | 1,000")
@pytest.mark.parametrize(("held", "has_vin"), [(1000, True), (1001, False)])
def test_records_held_for_the_vin(held, has_vin):
    # The `connecting` status is one. The rest come in the first second, before the car is found.
    spec = f"""input speed : Float64
        output tick eval @100us when now < {held - 0.5} / 10000.0 with true
        """
    printed = emitted("status,value", *simulation(spec), "--duration=3s", "--state-dir=state")
    online = having(printed, state="online")[0]
    assert printed.index(online) == held
    assert printed[0]["vehicle"] == (online["vehicle"] if has_vin else "unknown")
    assert len(online["vehicle"]) == 17


@tries("rows in each table of the closing summary | 40")
@pytest.mark.parametrize(("rules", "ending"), [(40, []), (41, ["  and 1 more"])])
def test_rows_of_the_summary(rules, ending):
    spec = "input a : Bool\n" + "trigger a\n" * rules
    summary = obdmon(*replay(spec, "time,a\n1,true\n")).stderr.splitlines()
    table = summary[summary.index(f"alerts: {rules} raised, 0 cleared") + 1 :]
    assert all(re.fullmatch(r" +trigger_\d+ +1", row) for row in table[:40])
    assert len(table) >= 40 and table[40:] == ending


@tries("timelines in the report of compare | 12")
@pytest.mark.parametrize("rules", [12, 13])
def test_timelines_in_the_report(rules):
    spec = "input speed : Float64\n" + each(rules, '#[name="rule_{0}"] trigger speed > 50.{0}\n')
    drive = file("drive.csv", "time,speed\n0,0\n10,100\n20,0\n")
    obdmon("compare", file("spec.lola", spec), drive, "--report=report.html")
    report = Path("report.html").read_text()
    assert report.count("<h3>rule_") == 12
    assert report.count("<td>rule_") == rules

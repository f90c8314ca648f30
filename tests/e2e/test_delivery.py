"""A run whose disk, reader or clock lets it down, and what a run tells systemd."""

import fcntl
import os
import signal
import socket
import sqlite3
from contextlib import closing
from datetime import datetime
from pathlib import Path

import pytest

from support.fleet import LIVE, VIRTUAL, read_until
from support.product import BUILD, OBDMON, free_port, obdmon, records, started, wait_until
from support.sandbox import in_sandbox
from support.schema import SCHEMA, VALIDATOR, validate


def troubles(output):
    return [s["detail"] for s in records(output, "status") if s["state"] == "degraded"]


def test_real_output_of_every_kind_fits_the_schema():
    every_kind = "alert,status,trigger,value,request"
    printed = records(obdmon("run", "--source=sim:", "--pace=max", "--emit", every_kind).stdout)
    # Validation is slow, and records that differ only in their numbers prove nothing new.
    shapes = {(*r, r.get("state"), r.get("rule"), r.get("stream")): r for r in printed}
    VALIDATOR.check_schema(SCHEMA)
    validate(list(shapes.values()))
    assert {record["type"] for record in printed} == set(every_kind.split(","))
    assert {"raised", "cleared", "warning_lamp"} <= {record.get("state") for record in printed}

    cleared = next(record for record in printed if record.get("state") == "cleared")
    for change in ({"state": "raised"}, {"time": "noon"}, {"schema": 2}, {"extra": 1}):
        assert not VALIDATOR.is_valid(cleared | change)


@pytest.mark.parametrize(
    "spoil", ["head -c 1M /dev/zero >disk/filler || true", "mount -o remount,ro disk"]
)
def test_a_full_or_read_only_disk_stops_no_alert(tmp_path, spoil):
    script = f'mkdir disk; mount -t tmpfs -o size=256k none disk; {spoil}; "$@"'
    flags = ["--duration=10s", "--state-dir=disk/state", "--output=disk/records.jsonl"]
    result = in_sandbox(script, OBDMON, *VIRTUAL, *flags, cwd=tmp_path)
    healthy = obdmon(*VIRTUAL, "--duration=10s")
    assert len(records(result.stdout, "alert")) == len(records(healthy.stdout, "alert")) > 0
    assert "cannot write the spool in disk/state" in troubles(result.stdout)[0]
    assert "cannot write disk/records.jsonl" in result.stderr


def test_a_corrupt_spool_is_set_aside_and_a_later_one_refused(tmp_path):
    spool = tmp_path / "spool.db"
    spool.write_text("not a database" * 100)
    result = obdmon(*VIRTUAL, "--duration=3s", "--state-dir", tmp_path)
    assert records(result.stdout, "alert")
    assert "spool.db.corrupt-1" in troubles(result.stdout)[0]

    with closing(sqlite3.connect(spool)) as database:
        database.execute("PRAGMA user_version = 2")
    before = spool.read_bytes()
    assert "a later release" in obdmon(*VIRTUAL, "--state-dir", tmp_path, status=1).stderr
    assert spool.read_bytes() == before


def test_a_second_run_on_one_state_directory_is_refused(tmp_path):
    with started(*LIVE, "--state-dir", tmp_path) as first:
        read_until(first, type="alert")
        assert "in use" in obdmon(*VIRTUAL, "--state-dir", tmp_path, status=1).stderr


def test_a_run_without_spool_or_broker_has_no_thread_for_either():
    with started(*LIVE) as run:
        read_until(run, type="alert")
        process = Path("/proc") / str(run.pid)
        # The polling loop, and the thread that sleeps until stdout's reader leaves.
        assert len(list((process / "task").iterdir())) == 2


def test_a_blocked_stdout_stops_neither_polling_nor_the_stop(tmp_path):
    output = tmp_path / "records.jsonl"
    with started(*LIVE, "--output", output) as run:
        fcntl.fcntl(run.stdout, fcntl.F_SETPIPE_SZ, 4096)
        wait_until(lambda: output.exists() and output.stat().st_size > 20_000, "polling to go on")
        run.terminate()
        assert run.wait(60) == 0
        assert "stdout was blocked" in run.stderr.read()
        assert output.read_text().startswith(run.stdout.read())
    assert records(output.read_text())[-1]["state"] == "stopped"


def test_the_output_file_is_bounded_json_whatever_stdout_shows(tmp_path):
    flags = [
        "--duration=30s",
        "--output",
        tmp_path / "out",
        "--output-size=10kB",
        "--output-keep=2",
    ]
    obdmon(*VIRTUAL, *flags, "--format=text")
    files = [tmp_path / name for name in ("out.2", "out.1", "out")]
    assert set(tmp_path.iterdir()) == set(files)
    assert all(file.stat().st_size <= 10_000 for file in files)
    kept = "".join(file.read_text() for file in files)
    counts = [int(record["id"].rsplit("-")[-1]) for record in records(kept)]
    assert counts == list(range(counts[0], counts[-1] + 1))
    assert records(kept)[-1]["state"] == "stopped"


@pytest.mark.parametrize(
    ("flag", "accepted", "refused"),
    [
        ("--spool-size", ["64kB", "1GB", "1.5 MiB"], ["63999", "1001MB", "ten", "nan", "1MBs"]),
        ("--output-size", ["1kB", "1000GB"], ["999", "1001GB", "-5MB"]),
        ("--output-keep", ["0", "100"], ["101"]),
        ("--telemetry", ["100ms"], ["99ms", "often"]),
    ],
)
def test_limits_of_the_delivery_flags(tmp_path, flag, accepted, refused):
    run = [*VIRTUAL, "--duration=3s", "--output", tmp_path / "out"]
    run += ["--mqtt", f"mqtt://127.0.0.1:{free_port()}"]
    for value in accepted:
        obdmon(*run, f"{flag}={value}")
    for value in refused:
        assert f"{flag}: " in obdmon(*run, f"{flag}={value}", status=2).stderr


def test_durations_stay_right_when_the_wall_clock_jumps(tmp_path):
    late = tmp_path / "late"
    late.touch()
    clock = {"LD_PRELOAD": str(BUILD / "tests/liblate_clock.so"), "LATE_CLOCK_FILE": str(late)}
    spec = tmp_path / "rule.lola"
    spec.write_text('input speed : Float64\ntrigger speed > 130.0 "too fast"\n')
    flags = ["--source=sim:", "--pace=10", "--state-dir", tmp_path]
    with started("run", spec, *flags, env=os.environ | clock) as run:
        raised = read_until(run, state="raised")[-1]
        late.unlink()
        cleared = read_until(run, state="cleared")[-1]

    jump = datetime.fromisoformat(cleared["time"]) - datetime.fromisoformat(raised["time"])
    assert jump.days >= 3650
    assert cleared["duration"] == pytest.approx(cleared["t"] - raised["t"])
    assert 0 < cleared["duration"] < 240


def test_systemd_hears_of_readiness_life_reload_and_stop(tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        name = f"obdmon-test-{os.getpid()}"
        systemd.bind("\0" + name)
        systemd.settimeout(60)

        def expect(message):
            while systemd.recv(4096) != message:
                pass

        environment = os.environ | {"NOTIFY_SOCKET": "@" + name, "WATCHDOG_USEC": "400000"}
        with started("run", "--source=sim:", env=environment) as run:
            assert systemd.recv(4096) == b"READY=1"
            for _ in range(3):
                expect(b"WATCHDOG=1")
            run.send_signal(signal.SIGHUP)
            expect(b"RELOADING=1")
            expect(b"READY=1")
            run.terminate()
            expect(b"STOPPING=1")
            assert run.wait(60) == 0

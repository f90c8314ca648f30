"""A live run, `replay` and `backtest` give one account of a drive, whichever rules recorded it."""

import json
import os
import shutil
from random import Random

import pytest

from support import random_drives
from support.product import obdmon, records

# `OBDMON_SEEDS=200` tries more.
SEEDS = range(int(os.environ.get("OBDMON_SEEDS", 10)))
EMIT = "--emit=alert,trip"
# These belong to the run, and not to the drive.
LABELS = ("id", "time", "trip_id", "start", "end")


def account(text):
    return [{key: it[key] for key in it if key not in LABELS} for it in records(text)]


def without_ages(records):
    """An alert that outlives a run ages by the real time until the next."""
    return [it | {"duration": None} if it["type"] == "alert" else it for it in records]


def assert_backtest_agrees(results, live):
    trips = [it for it in live if it["type"] == "trip"]
    raised = [it["rule"] for it in live if it.get("state") == "raised"]
    assert results["trips"] == len(trips)
    assert results["hours"] * 3600 == pytest.approx(sum(it["duration"] for it in trips), abs=1e-4)
    for rule in results["rules"]:
        blind = sum(trip["blind"][rule["rule"]] for trip in trips)
        assert rule["alerts"] == raised.count(rule["rule"])
        assert rule["blind_hours"] * 3600 == pytest.approx(blind, abs=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_drive_recorded_under_some_rules_is_judged_under_others_as_it_is_live(seed, tmp_path):
    random = Random(seed)
    recorded, judged = tmp_path / "recorded.lola", tmp_path / "judged.lola"
    recorded.write_text(random_drives.rules(random))
    judged.write_text(random_drives.rules(random))
    zone = os.environ | {"TZ": random.choice(["UTC0", "EST5", "IST-5:30"])}
    state = tmp_path / "state"
    state.mkdir()

    alerts = 0
    for start in range(3):
        drive, recording = tmp_path / f"drive{start}.csv", tmp_path / f"recording{start}.csv"
        text, seconds = random_drives.drive(random)
        drive.write_text(text)
        flags = [f"--source=sim:{drive}", EMIT, *random_drives.run_flags(random, seconds)]
        # Both runs start from what the judged rules have left.
        copy = shutil.copytree(state, tmp_path / f"state{start}")
        own = obdmon("run", recorded, *flags, "--state-dir", copy, "--record", recording, env=zone)
        live = account(obdmon("run", judged, *flags, "--state-dir", state, env=zone).stdout)

        assert account(obdmon("replay", recorded, recording, EMIT).stdout) == account(own.stdout)
        replayed = account(obdmon("replay", judged, recording, EMIT).stdout)
        assert without_ages(replayed) == without_ages(live)
        assert_backtest_agrees(
            json.loads(obdmon("backtest", judged, recording, "--json").stdout), live
        )
        alerts += sum(it["type"] == "alert" for it in live)
    assert alerts > 0

"""Trouble codes in a run and in a scan."""

import json

import pytest

from support.product import obdmon, records
from support.schema import validate

SIMULATOR = ["--source=sim:", "--pace=max"]


def raised(output):
    alerts = records(output, "alert")
    return [(it["t"], it["message"]) for it in alerts if it["state"] == "raised"]


def test_a_new_code_raises_an_alert_which_the_recording_replays(tmp_path):
    recording = tmp_path / "recording.csv"
    live = obdmon("run", "trouble-codes", *SIMULATOR, "--record", recording).stdout
    validate(records(live))
    [when] = [t for t, message in raised(live) if message == "new trouble code: P0171 P0300"]
    assert 195 <= when <= 210
    assert raised(obdmon("replay", "trouble-codes", recording).stdout) == raised(live)


def test_a_code_is_new_only_once_with_a_state_directory(tmp_path):
    drive = tmp_path / "drive.csv"
    drive.write_text("time,rpm,mil\n0,800,1\n30,800,1\n")
    run = ["run", "trouble-codes", f"--source=sim:{drive}", "--pace=max", "--state-dir", tmp_path]
    assert any("new trouble code" in message for _, message in raised(obdmon(*run).stdout))
    assert raised(obdmon(*run).stdout) == []


def test_a_pending_code_is_found_while_the_lamp_is_off():
    output = obdmon("run", *SIMULATOR, "--duration=190s", "--fault=pending-code@40s+10min").stdout
    [status] = [it for it in records(output, "status") if it["state"] == "trouble_codes"]
    assert not status["lamp_on"] and status["stored_codes"] == []
    assert list(status["code_texts"]) == status["pending_codes"] != []
    validate([status])


def test_a_list_of_the_users_goes_before_our_own_words(tmp_path):
    codes = tmp_path / "codes.csv"
    codes.write_text('Code;Text\np0171;"Gemisch zu mager, Bank 1"\nnonsense\n')
    result = obdmon("run", *SIMULATOR, "--codes", codes)
    lamp = next(it for it in records(result.stdout, "status") if it["state"] == "warning_lamp")
    assert lamp["code_texts"]["P0171"] == "Gemisch zu mager, Bank 1"
    assert "fail to fire" in lamp["code_texts"]["P0300"]
    assert "codes.csv:3: " in result.stderr


@pytest.mark.parametrize(
    "table",
    [
        'P0171 - Too "lean", bank 1',
        'P0171,Too "lean", bank 1,',
        '"P0171","Too ""lean"", bank 1","engine"',
        'code,text\nP0171,Too "lean", bank 1',
        'code;text;\nP0171;Too "lean", bank 1;',
        'Code;Fehler;Notiz\nP0171;Too "lean", bank 1;alt',
        'text,code\n"Too ""lean"", bank 1",P0171',
        '\tmake\tDTC\tsystem\tDescription\n1\tVW\tP0171\t\tToo "lean", bank 1',
    ],
)
def test_the_text_of_a_code_is_found_among_other_columns(table, tmp_path):
    (tmp_path / "codes.csv").write_text(table + "\n")
    result = obdmon("run", *SIMULATOR, "--codes", tmp_path / "codes.csv")
    lamp = next(it for it in records(result.stdout, "status") if it["state"] == "warning_lamp")
    assert lamp["code_texts"]["P0171"] == 'Too "lean", bank 1'
    assert "codes.csv" not in result.stderr


def test_further_columns_without_a_heading_are_remarked_on_once(tmp_path):
    (tmp_path / "codes.csv").write_text("P0171,Lean,engine\nP0300,Misfire,engine\n")
    said = obdmon("run", *SIMULATOR, "--codes", tmp_path / "codes.csv").stderr
    assert "codes.csv:1: all after the code is taken as its text" in said
    assert "codes.csv:2" not in said


def test_a_scan_gives_the_readiness_and_the_misfires_of_each_cylinder(tmp_path):
    drive = tmp_path / "drive.csv"
    drive.write_text("time,rpm,mil\n0,800,1\n300,800,1\n")
    found = json.loads(obdmon("scan", f"--source=sim:{drive}", "--pace=max", "--json").stdout)
    readiness = json.loads(obdmon("scan", *SIMULATOR, "--json").stdout)["readiness"]
    assert "catalyst" in readiness["complete"] and readiness["incomplete"] == ["evaporative_system"]
    assert [row["cylinder"] for row in found["misfires"]] == [1, 2, 3, 4]
    assert any(row["latest"] > 0 for row in found["misfires"])
    for test in found["monitor_tests"]:
        is_within = test["minimum"] <= test["value"] <= test["maximum"]
        assert test["result"] == "not_run" or is_within == (test["result"] == "passed")

"""Newer PIDs, several ECUs and 24 V as a user meets them. tests/obd/link has the dialogues."""

import json

import pytest

from support.product import obdmon, records
from support.schema import validate

VIRTUAL = ["--source", "sim:", "--pace", "max"]
HOT = 'input coolant_temp : Float64\n#[name="hot"]\ntrigger coolant_temp > 110 "hot"\n'
EXACT = '#[pid="0x05"]\ninput exact : Float64\n#[name="exact"]\ntrigger exact > 110 "hot"\n'


def raised(result):
    return [it["rule"] for it in records(result.stdout, "alert") if it["state"] == "raised"]


def statuses(result, state):
    return [it for it in records(result.stdout, "status") if it["state"] == state]


def write(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


@pytest.mark.parametrize("car", ["newer-pids", "24v", "f501", "short-vin"])
def test_the_default_rules_judge_every_car_alike(car):
    result = obdmon("run", *VIRTUAL, "--car", car)
    assert raised(result) == ["overheating", "not_charging", "running_lean", "warning_lamp"]
    assert statuses(result, "unsupported") == []
    assert statuses(result, "warning_lamp")[0]["stored_codes"] == ["P0171", "P0300"]
    validate(records(result.stdout))


def test_a_run_names_the_equivalent_and_a_pid_tag_stays_exact(tmp_path):
    rules, recording = write(tmp_path, "hot.lola", HOT + EXACT), tmp_path / "drive.csv"
    result = obdmon("run", rules, *VIRTUAL, "--car", "newer-pids", "--record", recording)
    assert raised(result) == ["hot"]
    [said] = [status for status in statuses(result, "online") if "signal" in status]
    assert (said["read_as"], said["pid"], said["rules"]) == ("coolant_temp_1", "0x67", ["hot"])
    assert [status["rules"] for status in statuses(result, "unsupported")] == [["exact"]]
    assert raised(obdmon("replay", rules, recording)) == ["hot"]


LOGS = {
    "table": "time,coolant_temp_2,coolant_temp_1\n0,70,90\n1,70,125\n",
    "by PID": "time,PID 0x67\n0,90\n1,125\n",
    "empty column": "Time (s),Engine coolant temperature (°C),PID 67 (°C)\n0,-,90\n1,-,125\n",
    "one reading a line": '"SECONDS";"PID";"VALUE";"UNITS"\n"0";"coolant_temp_1";"125";"℃"\n',
    "candump": "(1.0) can0 7E8#05416703826E0000\n(2.0) can0 7E8#05416703A56E0000\n",
}


@pytest.mark.parametrize("kind", LOGS)
def test_a_log_falls_back_too_and_says_so(kind, tmp_path):
    log = write(tmp_path, "log", LOGS[kind])
    result = obdmon("replay", write(tmp_path, "hot.lola", HOT + EXACT), log)
    assert raised(result) == ["hot"]
    assert "(its equivalent coolant_temp_1)" in result.stderr
    assert [status["rules"] for status in statuses(result, "unsupported")] == [["exact"]]


def test_an_equivalent_yields_to_the_signal_itself_in_a_log(tmp_path):
    frames = ["034105820000", "05416703A56E", "034105830000", "05416703A56E"]
    log = "".join(f"({second}.0) can0 7E8#{frame}0000\n" for second, frame in enumerate(frames))
    words = [write(tmp_path, "hot.lola", HOT), write(tmp_path, "log", log), "--emit", "value"]
    assert [it["value"] for it in records(obdmon("replay", *words).stdout)] == [90, 91]


def test_a_candump_log_counts_every_ecu(tmp_path):
    pair = "({0}.0) can0 7E9#0641018104000000\n({0}.1) can0 7E8#0641010207E50000\n"
    rules = write(tmp_path, "lamp.lola", "input mil : Bool\ninput dtc_count : UInt8")
    log = write(tmp_path, "log", pair.format(1) + pair.format(2))
    values = records(obdmon("replay", rules, log, "--emit", "value").stdout)
    assert [it["value"] for it in values if it["stream"] == "mil"] == [True] * 4
    assert [it["value"] for it in values if it["stream"] == "dtc_count"] == [1, 3, 3, 3]


def test_the_gearbox_lamp_raises_the_alert_with_its_code():
    result = obdmon("run", *VIRTUAL, "--fault", "gearbox-lamp@10s+20s", "--duration", "60s")
    assert "warning_lamp" in raised(result)
    on, off = statuses(result, "warning_lamp")
    assert (on["lamp_on"], on["stored_codes"]) == (True, ["P0730"])
    assert (off["lamp_on"], off["stored_codes"]) == (False, None)


@pytest.mark.parametrize("fault", ["cut-codes", "refused-codes"])
def test_a_list_that_cannot_be_read_is_unknown_in_every_output(fault):
    car = [*VIRTUAL, "--fault", "warning-lamp@0s", "--fault"]
    result = obdmon("run", *car, f"{fault}@0s+9s", "--ecu-timeout", "200ms", "--duration", "60s")
    unread, read = statuses(result, "warning_lamp")
    assert (unread["stored_codes"], unread["stored_codes_missing_from"]) == (None, ["7E8"])
    assert "the trouble codes of ECU 7E8 could not be read" in unread["detail"]
    assert read["stored_codes"] == ["P0171", "P0300"]
    validate(records(result.stdout))

    scan = json.loads(obdmon("scan", *car, fault, "--json").stdout)
    assert (scan["stored_codes"], scan["stored_codes_missing_from"]) == (None, ["7E8"])
    assert "unknown (the list of ECU 7E8 is missing)" in obdmon("scan", *car, fault).stdout


def test_a_scan_that_is_cut_off_prints_what_it_has_and_fails():
    result = obdmon("scan", *VIRTUAL, "--json", "--fault", "unplug@1500ms+1h", status=1)
    scan = json.loads(result.stdout)
    assert scan["protocol_number"] == 6
    assert [scan[field] for field in ("signals", "lamp_on", "stored_codes")] == [None] * 3
    assert scan["error"] in result.stderr


@pytest.mark.parametrize("fault", ["no-search", "slow-link", "reset-hangs-up", "chatter"])
def test_an_odd_adapter_is_no_dead_end(fault):
    assert json.loads(obdmon("scan", *VIRTUAL, "--json", "--fault", fault).stdout)["vin"]

"""Profiles as a user meets them: with real cars' replies, and with the simulated electric car."""

import json
from dataclasses import replace

import pytest

from support.product import ROOT, obdmon, records, started
from support.recorded_cars import RecordedCar, formats, needs_profiles, profile
from support.schema import validate
from support.strict_elm327 import StrictElm327, serving

SIMULATED = ROOT / "docs/examples/simulated-ev.json"
ELECTRIC = ["--car", "electric", "--signals", SIMULATED, "--pace", "max"]
YEARS = {
    "BMW-i3": 2019,
    "Chevrolet-Bolt-EV": 2020,
    "Ford-F-150": 2018,
    "Hyundai-IONIQ-5": 2022,
    "Porsche-Taycan": 2022,
    "Volkswagen-ID.4": 2022,
}


def flags_for(car):
    return ["--signals", profile(car), "--model-year", YEARS[car], "--budget", 500]


def inputs(folder, names, kind="Float64"):
    spec = folder / "inputs.lola"
    spec.write_text("".join(f"input {name} : {kind}\n" for name in names))
    return spec


def latest_values(printed):
    return {value["stream"]: value["value"] for value in records(printed, "value")}


def statuses(printed, state):
    return [status for status in records(printed, "status") if status["state"] == state]


def poll(source, spec, wanted, *flags):
    """Runs until each wanted input has had a value, or none can come."""
    values = {}
    with started("run", spec, "--source", source, "--emit", "value,status", *flags) as process:
        for line in process.stdout:
            record = json.loads(line)
            if record["type"] == "value":
                values[record["stream"]] = record["value"]
            elif record["state"] in ("unsupported", "stale"):
                values |= dict.fromkeys(record.get("inputs", [record["signal"]]), record["detail"])
            assert record.get("state") not in ("offline", "asleep"), record
            if values.keys() >= set(wanted):
                return values
        raise AssertionError(process.stderr.read())


@needs_profiles
@pytest.mark.parametrize("car", YEARS)
def test_every_recorded_signal_is_polled_through_a_strict_adapter(car, tmp_path):
    recorded = RecordedCar(car, YEARS[car])
    assert len(recorded.expected) >= 30
    adapter = StrictElm327(recorded.answers)
    names = [name.lower() for name in recorded.expected]
    with serving(adapter) as source:
        values = poll(source, inputs(tmp_path, names), names, *flags_for(car))
    assert values == pytest.approx(
        {name.lower(): value for name, value in recorded.expected.items()}, abs=1e-5
    )
    reads = {(read.request_id, read.extended_address + read.payload) for read in recorded.answers}
    strays = {(to, data) for to, data in set(adapter.sent) - reads if to not in ("7DF", "18DB33F1")}
    # The link itself may try the profile's speed and charging state.
    assert all(data[-6:-4] == "22" for _, data in strays) and len(strays) <= 4


@needs_profiles
@pytest.mark.parametrize("car", [car for car in YEARS if "F-150" not in car])
def test_one_rule_set_reads_every_make(car, tmp_path):
    names = ["state_of_charge", "cell_voltage_spread", "battery_temp_max", "speed"]
    with serving(StrictElm327(RecordedCar(car, YEARS[car]).answers)) as source:
        values = poll(source, inputs(tmp_path, names), names, *flags_for(car))
    assert 1 < values["state_of_charge"] <= 100
    assert 0 <= values["cell_voltage_spread"] < 1
    assert -10 < values["battery_temp_max"] < 50
    assert 0 <= values["speed"] < 200


@needs_profiles
def test_scan_shows_what_the_car_has_and_why_it_lacks_the_rest():
    recorded = RecordedCar("BMW-i3", 2019)
    answers = {
        read: frames for read, frames in recorded.answers.items() if read.payload != "226335"
    }
    with serving(StrictElm327(answers)) as source:
        scan = json.loads(obdmon("scan", "--source", source, "--json", *flags_for("BMW-i3")).stdout)
    found = scan["profile_signals"]
    assert found.keys() >= formats("BMW-i3").keys()
    assert found["I3_HVBAT_V"]["value"] == recorded.expected["I3_HVBAT_V"]
    assert found["I3_HVBAT_V"]["unit"] == "V"
    assert found["I3_HVBAT_SOH"]["cause"] == "the ECU at 6F1 does not answer for it"
    assert scan["read_as"]["state_of_charge"] == "I3_HVBAT_SOC"


@needs_profiles
@pytest.mark.parametrize(("car", "command"), [("BMW-i3", "CEA"), ("Volkswagen-ID.4", "CP")])
def test_no_request_leaves_an_adapter_that_cannot_address_it(car, command):
    recorded = RecordedCar(car, YEARS[car])
    adapter = StrictElm327(recorded.answers, unknown=(command,))
    with serving(adapter) as source:
        scan = obdmon("scan", "--source", source, *flags_for(car), status=int(command == "CEA"))
    assert f"the adapter does not take AT{command}" in " ".join((scan.stdout + scan.stderr).split())
    assert [to for to, _ in adapter.sent if to == "6F1" or to.startswith("18FC")] == []


@needs_profiles
@pytest.mark.parametrize("car", ["BMW-i3", "Volkswagen-ID.4", "Hyundai-IONIQ-5"])
def test_replay_decodes_a_profile_from_candump(car, tmp_path):
    recorded = RecordedCar(car, YEARS[car])
    frames = [frame for answer in recorded.answers.values() for frame in answer] * 2
    log = tmp_path / "can.log"
    log.write_text(
        "".join(
            f"({1700000000 + n / 1000:.3f}) can0 {to}#{data}\n"
            for n, (to, data) in enumerate(frames)
        )
    )
    spec = inputs(tmp_path, [*recorded.expected, "cell_voltage_spread", "speed"])
    values = latest_values(
        obdmon("replay", spec, log, "--emit", "value", *flags_for(car)[:4]).stdout
    )
    assert 0 <= values.pop("cell_voltage_spread") < 1
    assert 0 <= values.pop("speed") < 200
    assert values == pytest.approx(recorded.expected, abs=1e-5)


@needs_profiles
def test_a_torque_list_gives_the_values_that_obdb_lists(tmp_path):
    (tmp_path / "bms.csv").write_text(
        "Name,ShortName,ModeAndPID,Equation,Min Value,Max Value,Units,Header\n"
        "01_Highest cell,hi,0x220101,X/50,2,5,V,7E4,1003,1001\n"
        "01_Lowest cell,lo,0x220101,z/50,2,5,V,7E4\n"
        "Smooth,sm,0x220101,EWMAF(0.5:A),0,255,,7E4\n"
        "Tyre pressure FL,fl,22C00B,e/5,0,10,Psi,7A0\n"
    )
    (tmp_path / "extra.csv").write_text(
        "Gap,gap,,val{01_Highest cell}-val{01_Lowest cell},0,1,V,\n"
    )
    recorded = RecordedCar("Hyundai-IONIQ-5", 2025)
    # Torque leaves flow control to the adapter.
    adapter = StrictElm327(
        {
            replace(read, wants_flow_control=False): frames
            for read, frames in recorded.answers.items()
        }
    )
    names = ["highest_cell", "gap", "front_left_tire_pressure"]
    files = ["--signals", tmp_path / "extra.csv", "--signals", tmp_path / "bms.csv"]
    with serving(adapter) as source:
        values = poll(source, inputs(tmp_path, names), names, *files, "--budget", 500)
    highest, lowest = (
        recorded.expected[f"IONIQ5_{end}_CELL_VOLTAGE"] for end in ("MAXIMUM", "MINIMUM")
    )
    assert values["highest_cell"] == pytest.approx(highest)
    assert values["gap"] == pytest.approx(highest - lowest)
    assert values["front_left_tire_pressure"] == pytest.approx(
        recorded.expected["IONIQ5_TP_FL"] * 6.894757
    )
    assert [data for _, data in adapter.sent if data.startswith("10")] == []
    assert "bms.csv:4: the function EWMAF has a memory" in obdmon("signals", *files).stderr


def test_the_simulated_drive_raises_its_faults_and_its_recording_does_too(tmp_path):
    def raised(printed):
        return [(alert["rule"], alert["t"]) for alert in records(printed, "alert")]

    recording = tmp_path / "drive.csv"
    live = obdmon(
        "run",
        "ev-battery",
        "tyres",
        "--source",
        "sim:",
        *ELECTRIC,
        "--record",
        recording,
        "--emit",
        "alert,status,request",
    ).stdout
    validate(records(live))
    assert [rule for rule, _ in raised(live)] == [
        "cell_imbalance",
        "rear_uneven",
        "rear_left_low",
        "low_charge",
    ]
    assert raised(obdmon("replay", "ev-battery", "tyres", recording).stdout) == raised(live)


def test_without_a_profile_each_blind_rule_says_so():
    printed = obdmon(
        "run", "ev-battery", "--source", "sim:", "--pace", "max", "--duration", "20s"
    ).stdout
    blind = {
        rule: status["detail"]
        for status in statuses(printed, "unsupported")
        for rule in status["rules"]
    }
    assert blind.keys() == {"low_charge", "cell_imbalance", "battery_hot", "battery_cold"}
    assert all("--signals" in detail for detail in blind.values())
    silent = obdmon("scan", "--source", "sim:", "--car", "electric", "--pace", "max", status=1)
    assert "An electric car may need its profile" in silent.stderr


def test_a_state_can_be_read_by_its_name(tmp_path):
    spec = inputs(tmp_path, ["sim_charger"], "String")
    run = ["--emit", "value", "--duration", "20s", "--record", tmp_path / "drive.csv"]
    printed = obdmon("run", spec, "--source", "sim:", *ELECTRIC, *run).stdout
    assert latest_values(printed) == {"sim_charger": "NOT_CHARGING"}
    replayed = obdmon(
        "replay", spec, tmp_path / "drive.csv", "--signals", SIMULATED, "--emit", "value"
    )
    assert latest_values(replayed.stdout) == {"sim_charger": "NOT_CHARGING"}


def test_check_shows_the_deadlines_that_the_budget_leaves_of_a_profile(tmp_path):
    def deadline(budget):
        spec = inputs(tmp_path, ["state_of_charge", "sim_speed", "sim_cells_min", "sim_tp_fl"])
        printed = obdmon("check", spec, "--signals", SIMULATED, "--budget", budget).stdout
        row = next(
            line
            for line in printed.splitlines()
            if "(profile)" in line and "state_of_charge" in line
        )
        return float(row.split()[2])

    assert deadline(10) == 1
    assert deadline(1) > 4

"""`obdmon signals`, and the manual's pages about signals."""

import json
import re

from support.product import ROOT, obdmon, records


def test_the_table_in_the_manual_is_current():
    page = (ROOT / "docs/signal-table.md").read_text()
    remedy = "run: build/obdmon signals --markdown > docs/signal-table.md"
    assert page == obdmon("signals", "--markdown").stdout, remedy


def test_json_has_a_line_for_each_signal():
    lines = obdmon("signals", "--json").stdout.splitlines()
    listed = {signal["name"]: signal for signal in map(json.loads, lines)}
    assert listed["coolant_temp"] == {
        "name": "coolant_temp",
        "pid": "0x05",
        "unit": "°C",
        "kind": "quantity",
        "min": -40,
        "max": 215,
        "resolution": 1,
        "description": "Engine coolant temperature",
    }
    assert listed["adapter_voltage"]["pid"] is None


def test_a_word_narrows_the_list():
    lines = obdmon("signals", "COOLANT").stdout.splitlines()
    assert [line.split()[1] for line in lines] == [
        "coolant_temp",
        "coolant_temp_1",
        "coolant_temp_2",
    ]
    assert "no signal mentions" in obdmon("signals", "warp", status=2).stderr


def test_the_manuals_own_signal_is_read_from_a_car(tmp_path):
    page = (ROOT / "docs/signals.md").read_text()
    definitions = tmp_path / "my-car.toml"
    definitions.write_text(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1], encoding="utf-16")
    spec = tmp_path / "gearbox.lola"
    spec.write_text('input gearbox_temp : Float64\ntrigger gearbox_temp < 0.0 "cold"\n')
    drive = tmp_path / "drive.csv"
    drive.write_text("time,gearbox_temp,rpm\n0,-12.5,900\n20,-12.5,900\n")

    source = ["--source", f"sim:{drive}", "--pace", "max"]
    result = obdmon("run", spec, "--signals", definitions, *source)
    [alert] = records(result.stdout, "alert")
    assert alert["values"] == {"gearbox_temp": -12.5}


def test_a_faulty_definition_is_bad_usage(tmp_path):
    definitions = tmp_path / "my-car.toml"
    definitions.write_text("[oil_life]\ndid = 0x1234\nbits = 64\n")
    assert "my-car.toml:3:8" in obdmon("signals", "--signals", definitions, status=2).stderr

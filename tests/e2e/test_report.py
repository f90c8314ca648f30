"""`obdmon scan --report`, and the simulator's play of it."""

import json
import re

import pytest

from support.product import ROOT, obdmon, records
from support.simulator import simulator

FAST = ["--pace", "max", "--json"]
VIN = "1SMBDM0N8R0000001"
REPORTS = sorted((ROOT / "tests/reports").glob("*.txt"))


def scan(source, *words, status=0):
    return json.loads(obdmon("scan", "--source", source, *words, status=status).stdout)


def without_rates(findings):
    return {key: value for key, value in findings.items() if not re.search("second|_ms", key)}


@pytest.mark.parametrize(
    "words",
    [
        ["--car", "can11"],
        ["--car", "can29,f501", "--fault", "echo"],
        ["--car", "iso9141"],
        ["--car", "kwp-fast", "--fault", "no-checksum"],
        ["--car", "j1850-pwm", "--fault", "nul-bytes"],
        ["--fault", "no-search", "--fault", "cut-codes"],
        ["--fault", "reset-hangs-up", "--fault", "chatter"],
        ["--fault", "rx-error", "--fault", "lost-frame", "--fault", "buffer-full"],
    ],
    ids=" ".join,
)
def test_a_report_has_no_vin_and_plays_as_the_car_did(words, tmp_path):
    report = tmp_path / "car.txt"
    seen = scan("sim:", *FAST, *words, "--fault", "warning-lamp@0s", "--report", report)
    text = report.read_text()
    assert obdmon("--version").stdout.strip() in text and "ELM327" in text
    digits = re.sub(r"\\x00|[^0-9A-Z]", "", re.sub(r"(?m)^[\d.]+", "", text))
    for part in (VIN[1:4], VIN[4:8], VIN[8:10]):
        assert part not in text and part.encode().hex().upper() not in digits
    assert seen["vin"] == VIN
    played = scan(f"sim:{report}", *FAST)
    assert without_rates(played) == without_rates(seen) | {"vin": "X" * 17}


def test_rules_run_on_a_report(tmp_path):
    report = tmp_path / "car.txt"
    scan("sim:", *FAST, "--car", "newer-pids", "--fault", "gearbox-lamp", "--report", report)
    result = obdmon("run", "--source", f"sim:{report}", "--pace", "max", "--duration", "60s")
    assert [alert["rule"] for alert in records(result.stdout, "alert")] == ["warning_lamp"]
    assert "stale" not in [status["state"] for status in records(result.stdout, "status")]


def test_a_report_can_be_served_to_any_tester(tmp_path):
    report = tmp_path / "car.txt"
    seen = scan("sim:", *FAST, "--budget", 50, "--report", report)
    with simulator(f"pty:{tmp_path / 'elm'}", report) as sim:
        assert scan(sim.address, "--json", "--budget", 50)["signals"] == seen["signals"]
    assert "of an ELM327" in obdmon("sim", report, "--listen", "can:vcan0", status=2).stderr


def test_a_failed_scan_is_reported_and_fails_again_when_played(tmp_path):
    report = tmp_path / "car.txt"
    seen = scan("sim:", *FAST, "--fault", "ignition-off@0s", "--report", report, status=1)
    assert seen["error"] in report.read_text()
    assert scan(f"sim:{report}", *FAST, status=1) == seen


def test_a_report_replaces_only_a_report(tmp_path):
    rules = tmp_path / "mine.lola"
    rules.write_text("input rpm : Float64\n")
    words = ["scan", "--source", "sim:", *FAST, "--report"]
    assert "another kind of file" in obdmon(*words, rules, status=1).stderr
    assert rules.read_text() == "input rpm : Float64\n"
    assert "No such file" in obdmon(*words, tmp_path / "no" / "car.txt", status=1).stderr
    for _ in range(2):
        obdmon(*words, tmp_path / "car.txt")
    assert (tmp_path / "car.txt").read_text().count("scan report") == 1


def test_a_faulty_report_names_its_line(tmp_path):
    report = tmp_path / "car.txt"
    report.write_text("# obdmon scan report, format 1\n0.1 > ATZ\\r\nOK\n")
    assert "car.txt:3: " in obdmon("scan", "--source", f"sim:{report}", status=2).stderr


@pytest.mark.parametrize("report", REPORTS, ids=lambda path: path.stem)
def test_a_kept_report_gives_the_findings_at_its_head(report):
    """A report becomes a test once it lies in tests/reports, with its findings put right."""
    remarks = re.findall(r"(?m)^# (.*)", report.read_text())
    found = obdmon("scan", "--source", f"sim:{report}", "--pace", "max").stdout.splitlines()
    assert [row for row in found if row not in remarks and not row.startswith("Rate")] == []

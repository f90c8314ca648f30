"""Rules over an archive of drives."""

import gzip
import json
import os
import pty
from contextlib import suppress

import pytest

from support.product import DATA, NO_DATA, obdmon, records, started

RULES = """constant LIMIT : Float64 := 100.0
input speed, coolant_temp : Float64
#[name="fast"] trigger speed > LIMIT "<b>fast</b>"
#[name="hot"] trigger coolant_temp > 110
"""


def hour_of_driving(peaks, start=0, coolant=lambda _: 90):
    """Each peak is a minute at 120 km/h."""
    speeds = [120 if t // 60 % 2 and t // 120 < peaks else 50 for t in range(3601)]
    return "".join(f"{start + t},{speed},{coolant(t)}\n" for t, speed in enumerate(speeds))


@pytest.fixture
def archive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    header = "time,speed,coolant_temp\n"
    (tmp_path / "rules.lola").write_text(RULES)
    (tmp_path / "logs/old").mkdir(parents=True)
    (tmp_path / "logs/a.csv").write_text(header + hour_of_driving(2))
    half_blind = hour_of_driving(5, coolant=lambda t: 90 if t <= 1800 else "#")
    (tmp_path / "logs/old/b.csv.gz").write_bytes(gzip.compress((header + half_blind).encode()))
    (tmp_path / "logs/night.csv").write_text(
        header + hour_of_driving(1) + hour_of_driving(0, start=40_000)
    )
    (tmp_path / "logs/bad.csv").write_text(header + hour_of_driving(9) + "3601,fast,90\n")
    (tmp_path / "logs/.hidden").write_text("x")
    (tmp_path / "logs/loop").symlink_to(".")
    os.mkfifo(tmp_path / "logs/pipe")
    return tmp_path


def backtest(*words, **options):
    return json.loads(obdmon("backtest", *words, "--json", **options).stdout)


def test_the_figures_of_an_archive(archive):
    results = backtest("rules.lola", "logs", "missing.csv")
    fast, hot = results["rules"]
    assert (results["drives"], results["hours"]) == (3, 4)
    assert (fast["alerts"], fast["per_hour"], fast["blind_hours"]) == (8, 2, 0)
    assert fast["raised_hours"] == pytest.approx(8 / 60)
    assert [(it["file"], it["alerts"]) for it in fast["worst_drives"]] == [
        ("logs/old/b.csv.gz", 5),
        ("logs/a.csv", 2),
        ("logs/night.csv", 1),
    ]
    assert (hot["alerts"], hot["blind_hours"]) == (0, 0.5)
    bad, missing = results["failed"]
    assert bad["error"].startswith('logs/bad.csv:3603: "fast"')
    assert missing["file"] == "missing.csv" and "No such file" in missing["error"]
    assert backtest("rules.lola", "logs", "missing.csv", "--jobs=7") == results


def test_a_sweep_gives_what_each_value_would_have_given(archive):
    sweep = backtest("rules.lola", "logs", "--sweep=LIMIT=40,130")["sweep"]
    assert [(it["constant"], it["value"]) for it in sweep] == [("LIMIT", "40"), ("LIMIT", "130")]
    for it in sweep:
        assert it["rules"] == backtest("rules.lola", "logs", f"--set=LIMIT={it['value']}")["rules"]
    assert [it["rules"][0]["raised_hours"] for it in sweep] == [4, 0]
    assert "LIMIT=40" in obdmon("backtest", "rules.lola", "logs", "--sweep=LIMIT=40").stdout
    assert "LIMIT" in obdmon("backtest", "rules.lola", "logs", "--sweep=LIMT=1", status=2).stderr


def test_the_results_of_parts_add_up_to_those_of_the_whole(archive):
    run = ["backtest", "rules.lola", "--json", "--sweep=LIMIT=40"]
    parts = [["logs/old"], ["logs/night.csv", "logs/bad.csv"], ["logs/a.csv"]]
    printed = [obdmon(*run, *part).stdout for part in parts]
    (archive / "1.json").write_text(printed[0] + printed[1])
    (archive / "2.json").write_text(printed[2])
    assert backtest("--add", "1.json", "2.json") == json.loads(obdmon(*run, "logs").stdout)

    (archive / "2.json").write_text(obdmon(*run, "logs", "--set=LIMIT=99").stdout)
    assert "other rules" in obdmon("backtest", "--add", "1.json", "2.json", status=2).stderr
    assert "rules.lola: object 1" in obdmon("backtest", "--add", "rules.lola", status=2).stderr


def test_a_signal_that_stops_in_a_log_of_single_readings_is_blindness(archive):
    rows = [f"{t},Engine RPM,800\n" + f"{t},Vehicle speed,50\n" * (t <= 900) for t in range(3601)]
    (archive / "long.csv").write_text("time,name,value\n" + "".join(rows))
    results = backtest("rules.lola", "long.csv")
    assert (results["hours"], results["rules"][0]["blind_hours"]) == (1, 0.75)


def test_the_time_that_a_recording_calls_parked_is_not_counted(archive):
    rows = (f"{t},#,true\n" if 1800 < t < 5400 else f"{t},50,false\n" for t in range(7201))
    (archive / "recording.csv").write_text("time,speed,parked\n" + "".join(rows))
    results = backtest("rules.lola", "recording.csv")
    assert (results["hours"], results["rules"][0]["blind_hours"]) == (1, 0)


def test_the_report_plots_each_alert_and_keeps_text_as_text(archive):
    obdmon("backtest", "rules.lola", "logs", "--report=report.html")
    page = (archive / "report.html").read_text()
    assert page.count("<details") == page.count("<path class=trace") == 8
    assert "&#60;b&#62;fast" in page and "<script" not in page and "http" not in page
    assert "120 km/h" in page and "logs/bad.csv:3603" in page


def test_without_any_drive_the_status_says_so(archive):
    assert backtest("rules.lola", "logs/bad.csv", status=1)["rules"][0]["per_hour"] is None
    assert "name a drive" in obdmon("backtest", "rules.lola", status=2).stderr


def test_a_terminal_gets_a_progress_bar(archive):
    ours, theirs = pty.openpty()
    with started("backtest", "rules.lola", "logs/a.csv", "logs/pipe", stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        while b"events" not in shown:
            shown += os.read(ours, 1000)
        (archive / "logs/pipe").write_text("time,speed\n0,1\n")
        with suppress(OSError):
            while os.read(ours, 1000):
                pass
        assert process.wait() == 0
    os.close(ours)
    assert b"%" in shown


@pytest.mark.skipif(not (DATA / "drives").exists(), reason=NO_DATA)
def test_on_real_drives_it_counts_the_alerts_of_a_replay():
    drives = sorted((DATA / "drives").glob("*.csv"))[:4]
    flags = ["fleet-driving", "--set=SPEED_LIMIT=80"]
    alerts = [it for log in drives for it in records(obdmon("replay", *flags, log).stdout, "alert")]
    raised = [alert["rule"] for alert in alerts if alert["state"] == "raised"]
    assert raised
    for rule in backtest(*flags, *drives)["rules"]:
        assert rule["alerts"] == raised.count(rule["rule"])


def test_results_add_up_by_what_the_rules_are_and_not_by_how_they_were_given(archive):
    (archive / "rules.lola").write_text("constant OTHER : Float64 := 1.0\n" + RULES)

    def added(first, second, status):
        printed = [backtest("rules.lola", "logs/a.csv", *flags) for flags in (first, second)]
        (archive / "parts.json").write_text("\n".join(map(json.dumps, printed)))
        return obdmon("backtest", "--add", "parts.json", status=status)

    settings = ["--set=LIMIT=90", "--set=OTHER=2"]
    assert "2 drives" in added(settings, settings[::-1], 0).stdout

    for east in (8, 9):
        ring = [[east, 49], [east + 1, 49], [east, 50], [east, 49]]
        shape = {"type": "Polygon", "coordinates": [ring]}
        area = {"type": "Feature", "properties": {"name": "depot"}, "geometry": shape}
        (archive / f"{east}.geojson").write_text(json.dumps(area))
    assert "other rules" in added(["--areas=8.geojson"], ["--areas=9.geojson"], 2).stderr

"""The logs of tuning and racing tools, JSON Lines and gzip, as `convert` shows them.

The files in tests/logs are made up, after the layouts of real ones.
"""

import csv
import gzip

import pytest

from support.product import DATA, NO_DATA, ROOT, obdmon, records

LOGS = ROOT / "tests/logs"


def series_in(trace):
    """By signal, its values by time."""
    series = {}
    for row in csv.DictReader(trace.splitlines()):
        time = float(row.pop("time"))
        for name, cell in row.items():
            if cell != "#":
                series.setdefault(name, {})[time] = round(float(cell), 1)
    return series


def converted(text, *flags, **options):
    return obdmon("convert", "-", *flags, input=text, **options)


@pytest.mark.parametrize(
    ("name", "tool", "expected"),
    [
        (
            "hptuners.csv",
            "HP Tuners",
            {"rpm": [800, 820, 840], "coolant_temp": [90.6] * 3, "speed": [0, 1.6, 3.2]},
        ),
        ("racechrono.csv", "RaceChrono", {"speed": [108, 108.4], "gps_speed": [108.4, 108.7]}),
        ("vcds.csv", "VCDS", {"rpm": [800, 900], "speed": [0, 2]}),
        (
            "cobb_trim.csv",
            "COBB",
            {"long_fuel_trim_1": [24.2] * 3, "module_voltage": [13.8] * 3, "maf": [4.1] * 3},
        ),
        ("openxc.json", "JSON Lines", {"rpm": [714], "speed": [0]}),
        ("cut_row_with_newline.csv", ":4: the last line is cut short", {"rpm": [800, 810]}),
    ],
)
def test_a_tools_log_gives_its_values(name, tool, expected):
    result = obdmon("convert", LOGS / name)
    series = series_in(result.stdout)
    assert {signal: list(series[signal].values()) for signal in expected} == expected
    assert tool in result.stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ((LOGS / "excel_time.csv").read_text(), "lost its last digits"),
        ("Time,RPM\n" + "1510000000000,800\n" * 4, "all 4 rows have the same time"),
        ((LOGS / "header_hint.csv").read_text(), 'line 1, with "ENGINE_RUN_TINE ()"'),
        ("Time,RPM,Speed\n1,800,0\n2,800\n3,800,0\n", ":3: the row has 2 cells"),
        ("Time,RPM,Time,Speed\n5,800,5,0\n6,800,1,0\n", "split a file that joins several logs"),
        ('{"t": 1, "rpm": 1}\n{"t": 2,\n"rpm": 2}\n', "is not a whole JSON object"),
    ],
    ids=["rounded", "spelt-out", "no-time", "short-row", "joined", "pretty-json"],
)
def test_what_cannot_be_right_is_refused_with_its_cause(text, cause):
    result = converted(text, status=2)
    assert cause in result.stderr and result.stdout == ""


def test_a_guessed_unit_and_a_likely_column_are_told():
    said = obdmon("replay", "default", LOGS / "bare_mph.csv").stderr
    assert 'speed is taken as km/h; give another as in --map "speed=speed:mph"' in said
    assert '--map "temp=coolant_temp"' in said
    mapped = obdmon("convert", LOGS / "bare_mph.csv", "--map=speed=speed:mph").stdout
    assert series_in(mapped)["speed"] == {0: 113.9, 1: 113.9}


def test_each_group_of_an_older_vcds_log_has_its_own_time():
    log = """Friday,03,November,2006,21:59:29
,Group A:,'002,,,Group B:,'004,,Group C:, Not Running
,,Engine Speed,Intake Air,,Coolant,,,
,TIME,(G28),Temperature (G42),TIME,Temperature,TIME,,
Marker,STAMP, /min,°C,STAMP,*C,STAMP,,
,0.58,2080,31.0,0.28,90.0,,,
1,1.18,2200,32.0,0.88,91.0,,,
,,,,1.48,92.0,,,
"""
    assert series_in(converted(log).stdout) == {
        "rpm": {0.58: 2080, 1.18: 2200},
        "intake_temp": {0.58: 31, 1.18: 32},
        "coolant_temp": {0.28: 90, 0.88: 91, 1.48: 92},
    }


def vcds_log(clock, names, units, *rows):
    return "\n".join(
        [
            f"Friday,03,November,2006,{clock}",
            "",
            ",Group A:,'002,,Group B:,'004",
            ",,{},{},,{}".format(*names),
            ",TIME,,,TIME,",
            "Marker,STAMP,{},{},STAMP,{}".format(*units),
            *rows,
            "",
        ]
    )


def test_a_vcds_value_may_be_called_time():
    log = vcds_log("10:00:00", ["RPM", "Time", "Load"], ["/min", "ms", "%"], ",1,760,4.5,1.5,20")
    assert series_in(converted(log).stdout) == {"rpm": {1: 760}, "engine_load": {1.5: 20}}


@pytest.mark.parametrize(("clock", "start"), [("10:02:00", 120), ("09:00:00", 906)])
def test_vcds_appends_a_log_with_other_values_to_its_file(clock, start):
    first = vcds_log("10:00:00", ["RPM", "", "Load"], ["/min", "", "%"], ",5,760,,6,20")
    second = vcds_log(clock, ["Coolant", "", "RPM"], ["°C", "", "/min"], ",1,90,,2,900")
    result = converted(f"{first}\n{second}")
    assert series_in(result.stdout) == {
        "rpm": {5: 760, start + 2: 900},
        "engine_load": {6: 20},
        "coolant_temp": {start + 1: 90},
    }
    assert ":9: another log begins here" in result.stderr


def hp_tuners_log(names, units, *rows):
    titles = ["HP Tuners CSV Log File", "[Channel Information]"]
    return "\n".join([*titles, f"Offset,{names}", f"s,{units}", "[Channel Data]", *rows, ""])


@pytest.mark.parametrize(
    ("times", "expected", "note"),
    [
        ([0, 5, 16778, 6], {0: 0, 5: 1, 6: 3}, ':8: the time "16778" stands alone'),
        ([0, 5, 16778], {0: 0, 5: 1}, ':8: the time "16778" stands alone'),
        ([0, 5, 16778, 1], {0: 0, 5: 1, 906: 3}, ":9: another log begins here"),
        ([0, 5, 3000, 3001], {0: 0, 5: 1, 3000: 2, 3001: 3}, "HP Tuners log"),
    ],
    ids=["stray", "stray-at-the-end", "next-recording", "true-pause"],
)
def test_the_seams_in_a_log_of_hp_tuners(times, expected, note):
    rows = [f"{time},{number}" for number, time in enumerate(times)]
    result = converted(hp_tuners_log("Engine RPM", "rpm", *rows))
    assert series_in(result.stdout) == {"rpm": expected}
    assert note in result.stderr


def test_a_step_back_that_is_no_new_start_is_refused():
    log = hp_tuners_log("Engine RPM", "rpm", "100,800", "90,810")
    assert ":7: time goes back by 10 s" in converted(log, status=2).stderr


def test_of_two_columns_the_ports_is_believed_unless_it_is_empty(tmp_path):
    names = "Engine RPM (SAE),Engine RPM,Intake Air Temp,Intake Air Temp (SAE)"
    (tmp_path / "log.csv").write_text(hp_tuners_log(names, "rpm,rpm,°C,°C", "0,,800,45,30"))
    series = series_in(obdmon("convert", tmp_path / "log.csv").stdout)
    assert series == {"rpm": {0: 800}, "intake_temp": {0: 30}}


def test_a_title_tells_the_tool_better_than_a_heading():
    log = """This file is created using RaceChrono v6.0.9
Time (s),Speed (m/s),RPM (rpm) *obd,Speed (m/s) *obd
1577760840,10,3000,11
"""
    series = series_in(converted(log).stdout)
    assert series == {"speed": {0: 39.6}, "gps_speed": {0: 36}, "rpm": {0: 3000}}


def test_what_trackaddict_only_repeats_is_no_reading():
    log = """# RaceRender Data: TrackAddict 4.8
"Time","GPS_Update","Speed (Km/h)","OBD_Update","Engine Speed (RPM) *OBD"
0.0,1,50,1,3000
0.5,1,51,0,3000
1.0,0,51,1,3000
"""
    series = series_in(converted(log).stdout)
    assert series == {"gps_speed": {0: 50, 0.5: 51}, "rpm": {0: 3000, 1: 3000}}


def test_an_engines_speed_may_have_thousands_where_all_else_has_decimals():
    rows = [f"{time}.5,14.1,900" for time in range(40)] + ["40.5,14.1,1.501"]
    log = "\n".join(["Time,Battery Voltage,Engine Speed", *rows, ""])
    result = converted(log)
    assert series_in(result.stdout)["rpm"][40.5] == 1501
    assert ':42: "1.501" under "Engine Speed" is taken as 1501' in result.stderr
    assert series_in(converted(log, "--decimal=point").stdout)["rpm"][40.5] == 1.5
    assert series_in(converted(log.replace(",900", ",900.25")).stdout)["rpm"][40.5] == 1.5


def test_acronyms_are_known_and_a_far_fetched_column_is_not_suggested():
    result = converted("time(ms),VPWR(V),TPS (TPS),mph,Voltage\n0,14.2,3,40,0.7\n")
    assert series_in(result.stdout) == {"module_voltage": {0: 14.2}, "throttle": {0: 3}}
    assert "if it holds" not in result.stderr


def test_a_mark_after_the_name_tells_the_source():
    log = """# RaceRender Data: TrackAddict 4.8
"Time","Speed (MPH)","Speed (m/s) *calc","Vehicle Speed (km/h) *OBD"
0.0,50,1,78
"""
    assert series_in(converted(log).stdout) == {"speed": {0: 78}, "gps_speed": {0: 80.5}}


@pytest.mark.parametrize(
    ("rows", "speed"),
    [("# on Monday, in the rain", 50), ("# s, mph", 80.5), ("# Monday, rain\ns,mph", 80.5)],
)
def test_a_comment_below_the_header_gives_units_only_if_it_has_the_times(rows, speed):
    assert series_in(converted(f"time,speed\n{rows}\n1,50\n").stdout) == {"speed": {1: speed}}


def test_a_name_with_commas_does_not_shift_the_columns():
    log = "Offset,AEM 30-(0300,2340),Engine RPM (SAE)\n\ns,λ,rpm\n[Channel Data]\n1,0.99,800\n"
    assert series_in(converted(log).stdout) == {"rpm": {0: 800}}


def test_json_may_have_a_member_for_each_signal_and_end_in_a_cut_line():
    log = """[{"metadata": {"version": "v3.0"}},
{"time": "2024-05-01T10:00:00Z", "values": {"rpm": 800, "Speed (mph)": "10"}},
{"time": "2024-05-01T10:00:01.5Z", "values": {"rpm": null, "coolant_temp": 9e1}},
{"time": "2024-05-01T10:00:02Z", "values": {"rpm": 8"""
    result = converted(log)
    assert series_in(result.stdout) == {
        "rpm": {0: 800},
        "speed": {0: 16.1},
        "coolant_temp": {1.5: 90},
    }
    assert ":4: the last line is cut short" in result.stderr


def test_gzip_is_unpacked_and_damage_is_never_silent(tmp_path):
    rows = "".join(f"{t},{t % 7001}\n" for t in range(50_000))
    packed = gzip.compress(b"time,rpm\n") + gzip.compress(rows.encode())
    log = tmp_path / "drive.gz"
    log.write_bytes(packed + bytes(9))
    assert series_in(obdmon("convert", log).stdout)["rpm"] == {t: t % 7001 for t in range(50_000)}
    log.write_bytes(packed[:-2000])
    assert "the gzip file is cut short" in obdmon("convert", log, status=2).stderr
    log.write_bytes(packed[:-8] + bytes(4) + packed[-4:])
    assert "the gzip file is damaged" in obdmon("convert", log, status=2).stderr


@pytest.mark.parametrize(
    ("text", "page"), [("Масло", "cp1251"), ("油温", "gbk"), ("오일", "cp949")]
)
def test_a_toml_file_in_another_code_page_is_not_garbled_silently(tmp_path, text, page):
    own = tmp_path / "own.toml"
    own.write_text(f'[own]\ndid = 0x1234\ndescription = "{text}"\n', encoding=page)
    said = obdmon("signals", "own", "--signals", own).stderr
    assert "own.toml:3: not UTF-8" in said and "save the file as UTF-8" in said


@pytest.mark.skipif(not (DATA / "app-logs").exists(), reason=NO_DATA)
@pytest.mark.parametrize(
    "log", ["torque-mph", "carscanner-long-volvo-speed255", "obdfusion-imperial"]
)
def test_a_converted_log_gives_the_same_alerts(log):
    def alerts(*words, **options):
        output = obdmon("replay", "demo", "--set=RPM_LIMIT=500", *words, **options).stdout
        return [(it["t"], it["rule"], it["values"]) for it in records(output, "alert")]

    original = DATA / f"app-logs/{log}.csv"
    assert alerts("-", input=obdmon("convert", original).stdout) == alerts(original) != []

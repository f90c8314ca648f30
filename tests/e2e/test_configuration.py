"""The configuration file, several specs at once, and reloading."""

import json
import signal

import pytest

from support.product import obdmon, records, started

RULES = """
constant LIMIT : Float64 := 130
constant FLOOR : Float64 := -1
input speed : Float64
#[name="fast"] trigger speed > LIMIT "too fast"
#[name="slow"] trigger speed < FLOOR "too slow"
"""
CONFIGURATION = """
specs = ["rules.lola"]
source = "sim:"
pace = "max"
duration = 30
vehicle = "Fourgon n°7"
emit = ["alert"]
record = "drive.csv"
[set]
LIMIT = 250
FLOOR = 240.5
"""


@pytest.fixture
def configuration(tmp_path):
    (tmp_path / "rules.lola").write_text(RULES)
    path = tmp_path / "obdmon.toml"
    path.write_text(CONFIGURATION, encoding="utf-8")
    return path


def raised(result):
    return {(alert["rule"], alert["vehicle"]) for alert in records(result.stdout)}


def test_keys_do_what_flags_do_and_paths_start_at_the_file(configuration):
    assert raised(obdmon("run", "--config", configuration)) == {("slow", "Fourgon n°7")}
    assert (configuration.parent / "drive.csv").exists()


def test_flags_win_and_constants_merge(configuration):
    result = obdmon("run", "--config", configuration, "--vehicle", "van", "--set", "LIMIT=100")
    assert raised(result) == {("slow", "van"), ("fast", "van")}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_from_windows_editors(configuration, encoding):
    configuration.write_text(CONFIGURATION, encoding=encoding, newline="\r\n")
    (configuration.parent / "rules.lola").write_text(RULES, encoding=encoding, newline="\r\n")
    assert raised(obdmon("run", "--config", configuration)) == {("slow", "Fourgon n°7")}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\nbugdet = 5", "obdmon.toml:2:1: unknown key `bugdet`; did you mean `budget`?"),
        ("budget = -5", "obdmon.toml:1:1: budget: `-5` is not a number"),
        ("budget = [1, 2]", "`budget` takes one value"),
        ('fail_on_alert = "yes"', "`fail_on_alert` takes true or false"),
        ("budget = ", "obdmon.toml:1:"),
        ("[set]\nLIMIT = [1]", "obdmon.toml:2:9: expected a quoted text"),
        ("a = " + "[" * 5000, "nested"),
        ("a." * 10_000 + "a = 1", "obdmon.toml:1:"),
        ("a." * 10_001 + "a = 1", "at most 10000 dots"),
        ("#" * 1_000_001, "obdmon.toml"),
    ],
    ids=range(10),
)
def test_a_faulty_configuration_names_the_place(configuration, text, message):
    configuration.write_text(text)
    assert message in obdmon("run", "--config", configuration, "--source", "sim:", status=2).stderr


def test_the_largest_configuration_is_read(configuration):
    configuration.write_bytes(CONFIGURATION.encode().ljust(1_000_000, b"#"))
    assert raised(obdmon("run", "--config", configuration)) == {("slow", "Fourgon n°7")}


def test_several_specs_share_inputs_and_keep_their_other_names(tmp_path):
    for name, limit in (("a", 100), ("b", 135)):
        (tmp_path / f"{name}.lola").write_text(
            f'input speed : Float64\noutput over := speed > {limit}\n#[name="{name}"] trigger over'
        )
    words = ("run", "a.lola", "b.lola", "--source", "sim:", "--pace", "max", "--duration", "20s")
    alerts = records(obdmon(*words, cwd=tmp_path).stdout, "alert")
    assert [(alert["rule"], alert["values"]["speed"] > 135) for alert in alerts] == [
        ("a", False),
        ("b", True),
    ]


def test_sighup_reloads_good_rules_and_refuses_faulty_ones(tmp_path):
    rules = tmp_path / "rules.lola"
    rules.write_text('input rpm : Float64\n#[name="old"] trigger rpm >= 0')

    def next_record(**fields):
        parsed = map(json.loads, run.stdout)
        return next(record for record in parsed if fields.items() <= record.items())

    words = ("run", rules, "--source", "sim:", "--loop", "--emit", "alert,status,trigger")
    with started(*words, "--record", tmp_path / "drive.csv") as run:
        next_record(rule="old", state="raised")

        rules.write_text("input rpm : Float64\ntrigger rpm >")
        run.send_signal(signal.SIGHUP)
        assert "rules.lola:2:" in next_record(state="degraded")["detail"]
        next_record(type="trigger")

        rules.write_text('input speed : Float64\n#[name="new"] trigger speed >= 0')
        run.send_signal(signal.SIGHUP)
        cleared = next_record(rule="old", state="cleared")
        assert next_record(rule="new", state="raised")["t"] > cleared["t"]
        run.terminate()
        assert run.wait(60) == 0
    assert (tmp_path / "drive.csv.1").read_text().startswith("time,rpm")
    assert (tmp_path / "drive.csv").read_text().startswith("time,speed")

"""The section "Traces and other files"."""

import json
import socket
from collections.abc import Callable
from dataclasses import dataclass

import pytest

from limits.caps import LARGE_MEMORY, MIB, WALL_SECONDS, file, obdmon, refusal, started
from limits.rows import tries, tries_each
from limits.runs import each, emitted, replay, simulation, values_of

SPEED = "input speed : Float64"


@dataclass
class Trace:
    """`text` gives a trace for any size. At the limit it has a speed of 7 at each of `times`."""

    name: str
    row: str
    limit: int
    text: Callable[[int], str]
    times: list
    refusal: str


def seconds(nanoseconds):
    return f"{nanoseconds // 10**9}.{nanoseconds % 10**9:09}"


TIMES = "a time | ±4,200,000,000 s; as Unix time, the year 2103"
LATEST = 4_200_000_000
TRACES = [
    Trace(
        "line",
        "length of a line in a trace, before its line feed | 1 MiB",
        MIB,
        lambda size: "time,speed,note\n" + "1,7,".ljust(size, "x") + "\n",
        [1],
        "trace.csv:2: the line is longer than the limit of 1048576 bytes",
    ),
    Trace(
        "cells",
        "cells in a row | 20,000",
        20_000,
        lambda cells: f"time,{each(cells - 2, 'c{},')}speed\n1,{'0,' * (cells - 2)}7\n",
        [1],
        "trace.csv:1: the row has more than the limit of 20000 cells",
    ),
    Trace(
        "header",
        "the header's place | within the first 200 lines",
        200,
        lambda line: "A title\n" * (line - 1) + "time,speed\n1,7\n",
        [1],
        "trace.csv: no header with a time column in the first 200 lines",
    ),
    Trace(
        "latest time",
        TIMES,
        LATEST * 10**9,
        lambda nanoseconds: f"time,speed\n0,#\n{seconds(nanoseconds)},7\n",
        [LATEST],
        'trace.csv:3: the time "4200000000.000000001" is out of range',
    ),
    Trace(
        "earliest time",
        TIMES,
        LATEST * 10**9,
        lambda nanoseconds: f"time,speed\n-{seconds(nanoseconds)},7\n{LATEST},7\n",
        [0, 2 * LATEST],
        'trace.csv:2: the time "-4200000000.000000001" is out of range',
    ),
    Trace(
        "step back",
        "a step back in time | 2 s",
        2 * 10**9,
        lambda nanoseconds: f"time,speed\n5,#\n{seconds(5 * 10**9 - nanoseconds)},7\n",
        [5],
        "trace.csv:3: time goes back",
    ),
    Trace(
        "summer time",
        "the pause between the rows around the end of summer time | 15 minutes",
        15 * 60,
        lambda pause: f"time,speed\n02:59:00,#\n02:{pause // 60 - 1}:{pause % 60:02},7\n",
        [15 * 60],
        "trace.csv:3: time goes back",
    ),
]


@tries_each(TRACES)
def test_both_sides_of_a_trace(trial):
    values = emitted("value", *replay(SPEED, trial.text(trial.limit)))
    assert [(value["t"], value["value"]) for value in values] == [(t, 7) for t in trial.times]
    assert trial.refusal in refusal(*replay(SPEED, trial.text(trial.limit + 1)))


@tries(TIMES)
def test_the_latest_unix_time_dates_its_alerts():
    spec = SPEED + " trigger speed > 0.0"
    trace = f"time,speed\n1700000000,0\n{LATEST}{{}},7\n"
    [alert] = emitted("alert", *replay(spec, trace.format("")))
    assert alert["time"] == "2103-02-04T02:40:00.000Z"
    assert "out of range" in refusal(*replay(spec, trace.format(".000000001")))


@tries("notes on single lines of a trace | 30")
@pytest.mark.parametrize(("steps_back", "last_notes"), [(30, 0), (31, 1), (32, 1)])
def test_notes_on_lines(steps_back, last_notes):
    said = obdmon(*replay(SPEED, "time,speed\n5,7\n" + "4,7\n" * steps_back)).stderr
    assert said.count("time steps back") == 30
    assert said.count("further notes on single lines are left out") == last_notes


@tries("columns or inputs named in one message | 60")
@pytest.mark.parametrize(("columns", "ending"), [(60, '"c60". '), (61, '"c60" and 1 more. ')])
def test_names_in_a_message(columns, ending):
    trace = f"time{each(columns, ',c{1}')}\n1{',0' * columns}\n"
    assert ending in refusal(*replay(SPEED, trace))


@tries("values in a drive for sim, sim: and compare, which hold it in memory | 5,000,000")
def test_values_in_a_drive():
    header = "time,speed,rpm,maf,throttle,coolant_temp,intake_temp,oil_temp,engine_load\n"
    drive = header + each(5_000_000 // 8, "{},7,7,7,7,7,7,7,7\n")
    assert set(
        values_of("speed", *simulation(SPEED, drive), "--duration=3s", memory=LARGE_MEMORY)
    ) == {7}
    said = refusal(*simulation(SPEED, drive + "625000,7,,,,,,,\n"), memory=LARGE_MEMORY)
    assert "drive.csv: a drive may have 5000000 values" in said


def padded(text, size):
    """Behind a comment, so that a reader which stopped early would miss the text."""
    return f"\n{text}".rjust(size, "#")


CONFIGURATION = "the configuration | 1 MB; 10,000 dots (.)"


def configured(text):
    return [*simulation(), "--duration=3s", "--config", file("obdmon.toml", text)]


@tries(CONFIGURATION)
def test_the_size_of_the_configuration():
    assert emitted("alert", *configured(padded('vehicle = "van"', 10**6)))[0]["vehicle"] == "van"
    said = refusal(*configured(padded('vehicle = "van"', 10**6 + 1)))
    assert "obdmon.toml: larger than the limit of 1000000 bytes" in said


@tries(CONFIGURATION)
def test_the_dots_of_the_configuration():
    text = f'#{"." * 10_000}\nvehicle = "van"'
    assert emitted("alert", *configured(text))[0]["vehicle"] == "van"
    assert "obdmon.toml: a configuration may hold at most 10000 dots" in refusal(
        *configured(text + " #.")
    )
    # The reason for the limit: the parser recurses for each dot of a key.
    assert "obdmon.toml:1:" in refusal(*configured("set" + ".a" * 10_000 + " = 1"))


@dataclass
class Definitions:
    """`text` gives a file for any size. At the limit it defines `own`."""

    name: str
    row: str
    limit: int
    text: Callable[[int], str]
    cause: str


OWN = "[own]\ndid = 0x1234\n"
SIGNALS = "a --signals file | 1 MB; 2,000 signals; 100 dots a line"
FIELD = "a signal of your own | 1 to 32 bits, within the first 4,092 bytes"
PROFILE = "a profile | 2,000 signals; JSON nested 32 deep; 32 groups"
EQUATION = (
    "an equation of Torque's | 1,000 steps; 128 levels; a chain of 8 rows; 50,000 bytes read in all"
)


def signal_set(signals=1, more=""):
    ids = ["own", *(f"s{number}" for number in range(signals - 1))]
    command = {
        "hdr": "7E0",
        "cmd": {"22": "1234"},
        "signals": [{"id": it, "fmt": {"len": 8}} for it in ids],
    }
    return f'{{{more}"commands": [{json.dumps(command)}]}}'


def groups(count):
    """The last one is named `last`."""
    names = [*(f"g{number}" for number in range(count - 1)), "last"]
    return signal_set(
        more=f'"signalGroups": {json.dumps([{"id": it, "matchingRegex": "own"} for it in names])},'
    )


def torque_row(name, equation):
    return f"{name},,2101,{equation},0,0,,7E4\n"


def chain(length):
    return (
        torque_row("r0", "A")
        + each(length - 1, torque_row("r{1}", "val{{r{0}}}"))
        + torque_row("last", f"val{{r{length - 1}}}")
    )


def bytes_read(count):
    many = "+".join("A" * 500)
    return (
        each(99, torque_row("r{0}", many))
        + torque_row("more", "A" + "+A" * (count - 49_502))
        + torque_row("last", "A")
    )


DEFINITIONS = [
    Definitions("profile", PROFILE, 2000, signal_set, "2001 signals; the limit is 2000"),
    Definitions(
        "nesting",
        PROFILE,
        32,
        lambda depth: signal_set(more=f'"x": {"[" * (depth - 1)}{"]" * (depth - 1)},'),
        "deeper than 32",
    ),
    Definitions("size", SIGNALS, 10**6, lambda size: padded(OWN, size), "limit of 1000000 bytes"),
    Definitions(
        "signals",
        SIGNALS,
        2000,
        lambda count: each(count - 1, "[s{0}]\ndid = {0}\n") + OWN,
        "2001 signals; the limit is 2000",
    ),
    Definitions("dots", SIGNALS, 100, lambda dots: f"#{'.' * dots}\n{OWN}", "at most 100 dots"),
    Definitions("most bits", FIELD, 32, lambda bits: f"{OWN}bits = {bits}", "from 1 to 32"),
    Definitions("fewest bits", FIELD, 7, lambda fewer: f"{OWN}bits = {8 - fewer}", "from 1 to 32"),
    Definitions("start", FIELD, 4091, lambda byte: f"{OWN}byte = {byte}", "from 0 to 4091"),
    Definitions("end", FIELD, 4088, lambda byte: f"{OWN}byte = {byte}\nbits = 32", "4092 bytes"),
]


@tries_each(DEFINITIONS)
def test_both_sides_of_a_signals_file(trial):
    listed = obdmon("signals", "--json", "--signals", file("own.toml", trial.text(trial.limit)))
    assert '"own"' in listed.stdout
    said = refusal("signals", "--signals", file("own.toml", trial.text(trial.limit + 1)))
    assert "own.toml:" in said and trial.cause in said


ROWS = [
    Definitions("groups", PROFILE, 32, groups, "may have 32 groups"),
    Definitions(
        "steps",
        EQUATION,
        1000,
        lambda steps: torque_row("r", "A")
        + torque_row("last", "-" * (steps - 999) + "A" + "+1" * 499),
        "more than 1000 steps",
    ),
    Definitions(
        "levels",
        EQUATION,
        128,
        lambda levels: torque_row("r", "A") + torque_row("last", "-" * (levels - 1) + "A"),
        "deeper than 128",
    ),
    Definitions("chain", EQUATION, 8, chain, "more than 8 rows"),
    Definitions("bytes", EQUATION, 50_000, bytes_read, "more than 50000 bytes"),
]


@tries_each(ROWS)
def test_a_row_past_a_limit_is_left_out(trial):
    listed = obdmon("signals", "--json", "--signals", file("profile", trial.text(trial.limit)))
    assert '"name":"last' in listed.stdout and listed.stderr == ""
    listed = obdmon("signals", "--json", "--signals", file("profile", trial.text(trial.limit + 1)))
    assert '"name":"last' not in listed.stdout
    assert "profile:" in listed.stderr and trial.cause in listed.stderr


@tries("the password file | 65,535 bytes")
def test_the_longest_password_reaches_the_broker():
    password = "p" * 65_534 + "!"
    with socket.create_server(("127.0.0.1", 0)) as broker:
        broker.settimeout(WALL_SECONDS)
        run = [*simulation(pace=1), "--mqtt", f"mqtt://127.0.0.1:{broker.getsockname()[1]}"]
        run += ["--vehicle=van", "--mqtt-user=van", "--mqtt-password-file"]
        with started(*run, file("password", password)), broker.accept()[0] as client:
            login = b""
            # MQTT puts a text's length before it, and the password last.
            while not login.endswith(b"\xff\xff" + password.encode()):
                login += (piece := client.recv(MIB))
                assert piece, "the login ended without the password"
        said = refusal(*run, file("password", password + "!"))
    assert "--mqtt-password-file: " in said and "limit of 65535 bytes" in said


@tries("the time for which a row of an example repeats | 1,000,000 s")
def test_the_longest_row_of_an_example():
    example = SPEED + " trigger speed > 9\n//< time,speed\n//< 0..{},7\n"
    assert "1 passed" in obdmon("test", file("a.lola", example.format(1_000_000))).stdout
    assert "a.lola:3: a row can repeat" in refusal(
        "test", file("a.lola", example.format(1_000_001))
    )


@tries("the memory in a state directory | 16 MiB")
def test_the_largest_memory(tmp_path):
    spec = file("a.lola", f"#[persist] {SPEED}")
    run = ["run", spec, "--source=sim:", "--pace=max", "--duration=5s", "--state-dir", tmp_path]
    for size, is_refused in ((16 * MIB, False), (16 * MIB + 1, True)):
        obdmon(*run)
        with (tmp_path / "memory").open("a") as memory:
            memory.truncate(size)
        assert ("it is too large" in obdmon(*run).stdout) == is_refused

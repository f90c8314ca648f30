"""The section "Specs": a spec at each limit gives its result, and one just past it is refused."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import pytest

from limits.caps import LARGE_MEMORY, MIB, USUAL_MEMORY, file, obdmon, refusal
from limits.rows import tries, tries_each
from limits.runs import (
    LONGEST_TIME,
    MOVING,
    TOO_LONG_A_TIME,
    each,
    emitted,
    replay,
    simulation,
    values_of,
)

A = "input a : Int64\n"
SEVEN = "time,a\n1,7\n"
PLACE = re.compile(r"spec\.lola(:\d+:\d+)?: ")


@dataclass
class Size:
    """`spec` gives the text for any size. At the limit, the last value of its `x` is `result`."""

    name: str
    row: str
    limit: int
    spec: Callable[[int], str]
    result: object
    cause: str
    trace: str = SEVEN
    memory: int = USUAL_MEMORY


def copying(size):
    """Each name gets its type, and its tags from the first key to the last value."""

    def group(names, bytes_each):
        padding = " " * (bytes_each - len('verbosity="streams"Int64'))
        return f'#[verbosity={padding}"streams"] input {names} : Int64\n'

    many = group("b" + each(4094, ", b{}"), 1024)
    return many + group("a", size - 4095 * 1024) + "output x := a"


def with_terms(count):
    """Each full stream has 500 reads, 499 sums and a negation."""
    full, rest = divmod(count, 1000)
    sums = "-a" + "+a" * 499
    streams = each(full - 1, "output s{} := " + sums + "\n") + each(rest, "output t{} := a\n")
    return f"{A}{streams}output x := {sums}"


def with_text(size):
    """An output counts from its name to its end, and a constant's text counts at each use."""
    clause = 'x @a := C != ""'
    constant = "c" * (MIB - len(clause))
    uses = "".join(f"output {clause.replace('x', name)}\n" for name in "bcdefghijklmnop")
    last = clause.replace(":=", ":=" + " " * (size - 16 * MIB))
    return f'constant C : String := "{constant}"\n{A}{uses}output {last}'


def with_type_parts(count):
    """The wide type has 257 parts, a stream that copies it 515, and an unused input one."""
    copies, rest = divmod(count - 257 - 5, 515)
    wide = "input wide : (Bool" + ", Bool" * 255 + ")\n"
    streams = each(copies, "output s{} := wide\n") + each(rest, "input b{} : Bool\n")
    return f"{A}{wide}{streams}output x := a"


def with_pacing_steps(count):
    """Inferring a pacing of 500 inputs takes 1,000 steps, and checking a stated `@a` one."""
    readers, rest = divmod(count, 1000)
    inputs = A + each(499, "input a{} : Int64\n")
    wide = f"output wide @(a{each(499, ' && a{}')}) := a.hold(or: 0)\n"
    streams = each(readers - 1, "output s{} := wide\n") + each(rest, "output t{} @a := a\n")
    return f"{inputs}{wide}{streams}output x := wide"


def with_alternatives(count):
    """In two brackets, since a single chain would be nested too deep."""
    names = ["a", *(f"a{number}" for number in range(count - 1))]
    pacing = f"({' || '.join(names[:512])}) || ({' || '.join(names[512:])})"
    return f"input {', '.join(names)} : Int64\noutput x @({pacing}) := a.hold(or: 0)"


def with_parameters(count):
    return (
        f"{A}output s(p{each(count - 1, ', p{}')}) spawn with (a{', a' * (count - 1)})"
        f" eval @a with p + p{count - 2}\n"
        f"output x @a := s(a{', a' * (count - 1)}).hold(or: 0)"
    )


def keeping(count):
    """The offset keeps two values for each step."""
    windows = each(9, "output w{} := a.aggregate(over_discrete: 1000000, using: sum)\n")
    last = f"output x := a.aggregate(over_discrete: {count - 9_001_000}, using: sum)\n"
    return f"{A}{windows}{last}output pair := (a, a)\noutput old := pair[-500].defaults(to: pair)"


NAMES = "length of a name or a number | 1,000 bytes"
NESTING = (
    "nesting of an expression; each bracket and each link of a + b + c is a level | 1,000 levels"
)
EXPRESSIONS = (
    "terms and text of all expressions, with mirrors, prob and constants spelt out"
    " | 1,000,000 terms; 16 MiB"
)
TUPLES = "values in a tuple, nested ones included; parameters of a stream | 256"
WINDOWS = "buckets of a sliding window, or values of a discrete one | 1,000,000"
KEPT = "values kept by all offsets and windows, counting one instance of each stream | 10,000,000"

SIZES = [
    Size(
        "file",
        "size of one file | 4 MiB",
        4 * MIB,
        lambda size: f"{A}output x := a".rjust(size),
        result=7,
        cause="4194304 bytes",
    ),
    Size(
        "copies",
        "the types and tags that input a, b : T copies to each name, in one file | 4 MiB",
        4 * MIB,
        copying,
        result=7,
        cause="too many inputs share this type or these tags",
    ),
    Size(
        "name",
        NAMES,
        1000,
        lambda size: f"{A}output {'n' * size} := a output x := {'n' * size}",
        result=7,
        cause="longer than 1000 bytes",
    ),
    Size(
        "number",
        NAMES,
        1000,
        lambda size: f"{A}output x @a := {'0.5'.ljust(size, '0')}",
        result=0.5,
        cause="longer than 1000 bytes",
    ),
    Size(
        "streams",
        "inputs, outputs and triggers | 100,000",
        100_000,
        lambda count: (
            f"{A}output s0 := a\n{each(count - 4, 'output s{1} := s{0} + 1 ')}"
            f"output x := s{count - 4} trigger x < 0"
        ),
        result=7 + 99_996,
        cause="more than 100000 streams",
        memory=LARGE_MEMORY,
    ),
    Size(
        "brackets",
        NESTING,
        1000,
        lambda levels: f"{A}output x := {'abs(' * (levels - 1)}a{')' * (levels - 1)}",
        result=7,
        cause="more than 1000 levels",
    ),
    Size(
        "chain",
        NESTING,
        1000,
        lambda levels: f"{A}output x := a{' + a' * (levels - 1)}",
        result=7000,
        cause="more than 1000 levels",
    ),
    Size(
        "nested type",
        TUPLES,
        256,
        lambda levels: f"{A}input deep : {'(' * levels}Int64{')' * levels} output x := a",
        result=7,
        cause="more than 256 values",
    ),
    Size(
        "terms",
        EXPRESSIONS,
        1_000_000,
        with_terms,
        result=7 * 498,
        cause="more than 1000000 terms",
        memory=LARGE_MEMORY,
    ),
    Size("text", EXPRESSIONS, 16 * MIB, with_text, result=True, cause="more than 16 MiB"),
    Size(
        "tuple",
        TUPLES,
        256,
        lambda count: f"{A}output x := (a{', a' * (count - 1)})",
        result=[7] * 256,
        cause="more than 256 values",
    ),
    Size(
        "nested tuple",
        TUPLES,
        256,
        lambda count: f"{A}output x := ((a, a){', a' * (count - 3)})",
        result=[[7, 7]] + [7] * 253,
        cause="more than 256 values",
    ),
    Size("parameters", TUPLES, 256, with_parameters, result=14, cause="too many parameters"),
    Size(
        "type parts",
        "parts of the types of all expressions | 4,000,000",
        4_000_000,
        with_type_parts,
        result=7,
        cause="the types of this specification are too large",
        memory=LARGE_MEMORY,
    ),
    Size(
        "offset",
        "depth of an offset | 32,768 values",
        32_768,
        lambda depth: f"{A}output x := a.offset(by: -{depth}, or: -1)",
        result=1,
        cause="32768 values at most",
        trace="time,a\n" + each(32_770, "{0},{0}\n"),
    ),
    Size(
        "sliding window",
        WINDOWS,
        1_000_000,
        lambda buckets: (
            f"{A}output x eval @1s when now > 1000000.0"
            f" with a.aggregate(over: {buckets}s, using: sum)"
        ),
        result=2 + 4,
        cause="needs 1000001 buckets",
        trace="time,a\n1,1\n2,2\n1000001,4\n",
    ),
    Size(
        "discrete window",
        WINDOWS,
        1_000_000,
        lambda count: f"{A}output x := a.aggregate(over_discrete: {count}, using: sum)",
        result=7,
        cause="1 to 1000000 values",
    ),
    Size(
        "kept values",
        KEPT,
        10_000_000,
        keeping,
        result=7,
        cause="more than 10000000 values",
        memory=LARGE_MEMORY,
    ),
    Size(
        "alternatives",
        r"alternatives of a pacing; (a \|\| b) && (c \|\| d) has four | 1,024",
        1024,
        with_alternatives,
        result=7,
        cause="more than 1024 alternatives",
    ),
    Size(
        "pacing steps",
        "steps that one pass spends on combining pacings | 30,000,000",
        30_000_000,
        with_pacing_steps,
        result=7,
        cause="the pacings of this specification are too large",
        trace=f"time,a{each(499, ',a{}')}\n1{',7' * 500}\n",
        memory=LARGE_MEMORY,
    ),
]


@tries_each(SIZES)
def test_both_sides_of_a_size(trial):
    at_limit = replay(trial.spec(trial.limit), trial.trace)
    assert values_of("x", *at_limit, memory=trial.memory)[-1] == trial.result
    said = refusal(*replay(trial.spec(trial.limit + 1), trial.trace), memory=trial.memory)
    assert PLACE.search(said) and trial.cause in said


@tries(WINDOWS)
@tries(KEPT)
def test_the_largest_windows_when_they_are_full():
    """Ten windows of a million values each, which have all dropped their first."""
    windows = each(10, "output w{} := a.aggregate(over_discrete: 1000000, using: sum)\n")
    spec = f"{A}{windows}trigger a == 3 && w0{each(9, ' + w{1}')} == 10 * (999999 + 3)"
    trace = "time,a\n1,5\n" + "1,1\n" * 999_999 + "2,3\n"
    assert [
        alert["t"] for alert in emitted("alert", *replay(spec, trace), memory=LARGE_MEMORY)
    ] == [2]


PERIODS = "a period, and the common multiple of periods that meet in a stream | 1 ns to 292 years"
LONGEST_TRACE = "time,a\n-4200000000,7\n4200000000,7\n"


@tries(PERIODS)
def test_the_shortest_period():
    counter = A + "output x @{} := x.last(or: 0) + 1"
    trace = "time,a\n0.000000003,7\n"
    assert values_of("x", *replay(counter.format("1ns"), trace)) == [1, 2, 3]
    assert "out of range" in refusal(*replay(counter.format("0.999999999ns"), trace))


@tries(PERIODS)
def test_the_longest_period():
    spec = A + "output slow @{} := 1 output x @a := slow.hold(or: 0)"
    assert values_of("x", *replay(spec.format(LONGEST_TIME), LONGEST_TRACE)) == [0, 0]
    assert "out of range" in refusal(*replay(spec.format(TOO_LONG_A_TIME), LONGEST_TRACE))


@tries(PERIODS)
def test_the_longest_common_multiple():
    spec = A + "output p @{}ns := 1 output q @{}ns := 1 output x := p + q"
    # 2^63 - 1 is 49 * 73 * 127 * 337 * 92737 * 649657, and 2^63 + 1 is a multiple of 19 and of 43.
    longest = spec.format((2**63 - 1) // 73, (2**63 - 1) // 127)
    values = emitted("value", *replay(longest, LONGEST_TRACE))
    assert Counter(value["stream"] for value in values) == {"a": 2, "p": 66, "q": 115}
    too_long = spec.format((2**63 + 1) // 19, (2**63 + 1) // 43)
    assert "no common multiple" in refusal(*replay(too_long, LONGEST_TRACE))


@tries("the number in a period or a duration | 27 characters")
def test_the_digits_of_a_period():
    spec = A + "output x @{}s := 1"
    assert values_of("x", *replay(spec.format("0.5".ljust(27, "0")), SEVEN)) == [1, 1]
    assert "out of range" in refusal(*replay(spec.format("0.5".ljust(28, "0")), SEVEN))


@dataclass
class Tag:
    name: str
    row: str
    # Each end of the range, with what `check` shows for it.
    ends: dict
    beyond: list
    cause: str
    of_file: bool = False
    # The ends that no schedule can keep, as `check` says after its tables.
    infeasible: tuple = ()

    def spec(self, value):
        return f'#{"!" * self.of_file}[{self.name}="{value}"]\n{MOVING}'


TIMES = "deadline, and the period of frequency | 1 ns to 365 days"
TAGS = [
    Tag(
        "priority",
        "priority | 0 to 1,000,000",
        {0: r"speed +0 ", 1_000_000: r"speed +1000000 "},
        [-1, 1_000_001],
        "from 0 to 1000000",
    ),
    Tag(
        "bound",
        "bound | 1 to 1,000,000",
        {1: " 1 an event", 1_000_000: " 1000000 an event"},
        [0, 1_000_001],
        "from 1 to 1000000",
        of_file=True,
    ),
    Tag(
        "deadline",
        TIMES,
        {"1ns": " 1e-09 s", "365d": r" 3.154e\+07 s"},
        ["0.999ns", "31536000.000000001s"],
        "up to a year",
        infeasible=("1ns",),
    ),
    # No decimal is exactly once in 365 days; these two are a millisecond apart.
    Tag(
        "frequency",
        TIMES,
        {"1GHz": r" 1e\+09 Hz", "0.031709791984uHz": " 3.171e-08 Hz"},
        ["1.000000001GHz", "0.031709791983uHz"],
        "at least one a year",
        infeasible=("1GHz", "0.031709791984uHz"),
        of_file=True,
    ),
]


@tries_each(TAGS)
def test_both_sides_of_a_tag(trial):
    for value, shown in trial.ends.items():
        assert emitted("alert", *simulation(trial.spec(value)), "--duration=3s")
        checked = obdmon("check", "spec.lola", status=2 if value in trial.infeasible else 0)
        assert re.search(shown, checked.stdout)
    for value in trial.beyond:
        said = refusal(*simulation(trial.spec(value)))
        assert "spec.lola:1:" in said and trial.cause in said


@tries("errors reported in one run | 100")
@pytest.mark.parametrize("errors", [100, 101])
def test_errors_in_one_run(errors):
    said = refusal("check", file("spec.lola", each(errors, "trigger unknown{}\n")))
    assert said.count("unknown name") == 100
    assert ("stopped after 100 errors" in said) == (errors > 100)


def test_a_spec_within_the_limits_that_memory_cannot_hold():
    spec = file("spec.lola", A + each(99_999, "output s{} := a\n"))
    assert obdmon("check", spec, status=1, memory=32 * MIB).stderr == "error: out of memory\n"

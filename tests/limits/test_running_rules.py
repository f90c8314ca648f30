"""The section "Running rules"."""

import pytest

from limits.caps import LARGE_MEMORY, MIB, obdmon
from limits.rows import tries
from limits.runs import each, emitted, having, replay, simulation, values_of
from support.product import records

MARGIN = "what margin follows from the triggers to the inputs | 400 levels; 20,000 terms"


@tries("live instances of a parameterized stream | --max-instances, by default 100,000")
def test_an_instance_past_the_cap_waits_until_one_closes():
    spec = """input born, dead : Int64
        output alive(n) spawn with born eval @born when n == born with n close when n == dead
        trigger @born alive(born).hold(or: -1) != born "not spawned"
        """
    full = "time,born,dead\n0,#,-1\n" + each(100_000, "1,{},#\n")
    assert emitted("alert,status", *replay(spec, full)) == []

    printed = emitted("alert,status", *replay(spec, full + "2,100000,#\n3,#,0\n4,100000,#\n"))
    changes = sorted((record["t"], record["state"]) for record in printed)
    assert changes == [(2, "degraded"), (2, "raised"), (4, "cleared")]
    assert "100000" in having(printed, state="degraded")[0]["detail"]


@tries("samples in the window of a median or a percentile | 4,000,000")
def test_a_median_is_undefined_while_it_has_too_many_samples():
    spec = """input a : Int64
        output median @1s := a.aggregate(over: 2s, using: median).defaults(to: 0)
        trigger eval @1s when true with "{{}}".format(median)
        """
    # The windows hold 2,000,000 samples, 4,000,000, 4,000,001 and 2,000,001.
    trace = "time,a\n" + "1,1\n" * 2_000_000 + "2,3\n" * 2_000_000 + "3,5\n" * 2_000_001 + "4,#\n"
    result = obdmon(*replay(spec, trace), "--emit=trigger", memory=LARGE_MEMORY)
    medians = {firing["t"]: firing["message"] for firing in records(result.stdout)}
    assert medians == {1: "1", 2: "2", 4: "5"}
    assert "undefined results" in result.stderr


@tries("a text made by format | 1 MiB")
def test_a_text_that_is_too_long_is_undefined():
    padding = "x" * (MIB - 1)
    spec = 'input a : Int64 output text := "' + padding + '{{}}".format(a)'
    words = replay(spec, "time,a\n1,9\n2,10\n3,8\n")
    assert values_of("text", *words) == [padding + "9", padding + "8"]
    assert "undefined results" in obdmon(*words).stderr


def last_reason_for_speed(spec):
    requests = emitted("request", *simulation(spec), "--duration=9s", "--max-pids=1")
    return having(requests, pids=["0x0D"])[-1]["reason"]


@tries(MARGIN)
@pytest.mark.parametrize(("levels", "reason"), [(400, "risk for"), (401, "steady rate for")])
def test_the_depth_that_margin_follows(levels, reason):
    # The comparison and the input are a level each.
    spec = f"input speed : Float64 trigger speed{' + 0.0' * (levels - 2)} > 150.0"
    assert reason in last_reason_for_speed(spec)


@tries(MARGIN)
@pytest.mark.parametrize(("terms", "reason"), [(20_000, "risk for"), (20_001, "steady rate for")])
def test_the_terms_that_margin_follows(terms, reason):
    # Each of these rules has a number of its own and a comparison. All share the term for `rpm`.
    rules, odd = divmod(terms - 4, 2)
    others = each(rules - 1, "trigger rpm > 9{}.5\n") + f"trigger {'!' * odd}(rpm > 9000.0)\n"
    spec = f"input rpm, speed : Float64\n{others}trigger 150.0 < speed"
    assert reason in last_reason_for_speed(spec)

"""Real cars' replies, through the real parser, against the values that OBDb lists for them."""

import re
import subprocess
from collections import Counter, defaultdict

import pytest
import yaml

from support.obdb_names import agrees, in_our_terms
from support.product import BUILD, DATA, NO_DATA
from support.recorded_cars import (
    CARS,
    formats,
    frames_of,
    is_at_an_end,
    listed_number,
    needs_profiles,
    profile,
    read_of,
    replies,
)


def values_by_ecu(line):
    ecus = defaultdict(dict)
    for item in line.split():
        ecu, name, value = item.replace("=", ":").split(":")
        ecus[ecu][name] = float(value)
    return list(ecus.values())


def decoded(cases, *profiles):
    """For each (id width, PID or signal, response): the values that each ECU has given."""
    # Some recordings go on past a prompt, and hold the responses to other requests too.
    cases = [(width, read, response.split(">")) for width, read, response in cases]
    printouts = "".join(
        f"{width} {read} {piece}\n\n>" for width, read, pieces in cases for piece in pieces
    )
    decoder = [BUILD / "tests" / "decode_replies", *profiles]
    lines = subprocess.check_output(decoder, input=printouts.replace("\n", "\r"), text=True)
    results = map(values_by_ecu, lines.splitlines())
    return [[ecu for _ in pieces for ecu in next(results)] for _, _, pieces in cases]


def some_ecu_gives(wanted, ecus):
    """Where several ECUs answer, the listing does not say whose values it holds."""
    return any(
        all(agrees(name, ours.get(name), value) for name, value in wanted.items())
        for ours in ecus or [{}]
    )


@pytest.mark.skipif(not (DATA / "replies").is_dir(), reason=NO_DATA)
def test_every_reply_of_a_civic_gives_its_listed_values():
    cases = [
        (path.stem[-2:], case)
        for path in sorted(DATA.glob("replies/*/*.yaml"))
        for case in yaml.safe_load(path.read_text())["test_cases"]
    ]
    assert len(cases) == 344
    differences = Counter()
    results = decoded((29, pid, case["response"]) for pid, case in cases)
    for (_, case), ecus in zip(cases, results, strict=True):
        assert some_ecu_gives(in_our_terms(case["expected_values"], differences), ecus), case
    assert differences == {"trim offset": 2, "voltage divisor": 6, "lambda cut at 1.99": 4}


def is_standard(reply):
    return read_of(reply["command"]).payload.startswith("01")


def width_of(reply):
    return 11 if len(read_of(reply["command"]).request_id) == 3 else 29


def outcome(fmt, listed, ours):
    if listed is None:
        return "same" if ours is None else "wrong"
    if ours is None:
        return "out of range" if is_at_an_end(fmt, listed) else "missing"
    is_same = ours == pytest.approx(listed_number(fmt, listed), abs=1e-5)
    # A bound is rounded, and OBDb cuts off at it what the last step of the field gives.
    step = abs(fmt.get("mul", 1) / fmt.get("div", 1))
    return (
        "same"
        if is_same
        else "rounded bound"
        if is_at_an_end(fmt, listed) and abs(ours - listed) <= step / 2
        else "wrong"
    )


@needs_profiles
def test_the_makers_replies_of_six_cars_give_their_listed_values():
    """docs/electric-cars.md explains the counts."""
    counts = Counter()
    for car in CARS:
        own = formats(car)
        cases = [reply for reply in replies(car) if not is_standard(reply)]
        asked = [(width_of(case), next(iter(case["expected"])), case["response"]) for case in cases]
        for case, ecus in zip(cases, decoded(asked, profile(car)), strict=True):
            counts["replies"] += 1
            if not ecus and not frames_of(read_of(case["command"]), case):
                counts["damaged replies"] += 1
                continue
            by_ecu = [
                Counter(
                    outcome(own[name], listed, ours.get(name))
                    for name, listed in case["expected"].items()
                )
                for ours in ecus or [{}]
            ]
            best = max(by_ecu, key=lambda outcomes: outcomes["same"])
            assert not best["wrong"] and not best["missing"], (car, case, ecus)
            counts += best
    assert counts == {"replies": 14_605, "same": 33_166, "out of range": 460, "damaged replies": 17}


@needs_profiles
def test_their_replies_to_service_01_give_the_listed_values():
    cases = [reply for car in CARS for reply in replies(car) if is_standard(reply)]
    asked = [
        (width_of(case), read_of(case["command"]).payload[2:], case["response"]) for case in cases
    ]
    differences = Counter(replies=len(cases))
    for case, ecus in zip(cases, decoded(asked), strict=True):
        if not ecus and case["response"].startswith("17FE007B"):
            differences["reply from a maker's id"] += 1
        elif not ecus and "CAN ERROR" in case["response"]:
            differences["CAN ERROR"] += 1
        elif not ecus and re.match("7E810.*00BF9FA897", re.sub("\n7E821", "", case["response"])):
            differences["reply to several PIDs"] += 1
        else:
            assert some_ecu_gives(in_our_terms(case["expected"], differences), ecus), (case, ecus)
    assert differences == {
        "replies": 1555,
        "wide range": 16,
        "sensor not used for the trim": 10,
        "reply to several PIDs": 8,
        "lambda cut at 1.99": 3,
        "reply from a maker's id": 3,
        "CAN ERROR": 1,
    }

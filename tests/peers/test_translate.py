"""The reference interpreter runs what `obdmon translate` prints, with the original's verdicts."""

import random
import re

import pytest

from peers.rtlola_runs import (
    NO_REFERENCE,
    RTLOLA_CLI,
    differences,
    our_updates,
    reference_updates,
    without_pairs,
)
from support.product import ROOT, example_areas, obdmon

pytestmark = pytest.mark.skipif(not RTLOLA_CLI.exists(), reason=NO_REFERENCE)

# Each needs another kind of helper stream.
ANNOTATED = {
    "clauses": """
        #![frequency="2Hz", bound="2"]
        input lat, lon : Float64
        #[priority="2", deadline="3s"] input alt : Float64
        output distance eval @lat && lon with min(lat - 3, 80 - lat, lon - 5, 90 - lon)
        output violation
            #[priority="low"] eval @lat && lon when distance > 20 with false
            eval @lat && lon when distance > 12 with false
            #[priority="high", deadline="1s"] eval @lat && lon with distance < 0
        trigger violation "outside"
        #[priority="medium"] trigger violation && alt > 50 "outside and high"
    """,
    "periodic": """
        input a, b : Float64
        output level
            #[priority="9"] eval @1Hz when a.aggregate(over: 3s, using: sum) > 300 with 2
            eval @1Hz when b.hold(or: 0) > 50 with 1
            #[priority="1"] eval @1Hz with 0
        #[deadline="2s"] trigger level == 2 "high"
    """,
    "filtered": """
        input a, b : Float64
        output big eval when a > 50 with a
        output bigger #[priority="high"] eval when a > 50 && big > 70 with big
        trigger @b bigger.hold(or: 0) > b "bigger"
    """,
    "disjunctive": """
        input a, b : Float64
        output total
            #[deadline="1s"] eval @(a || b) when a.hold(or: 0) > 50 with b.hold(or: 0)
            #[deadline="5s"] eval @(a || b) with 0.0
        trigger total > 60 "both high"
    """,
    "instances": """
        input id : UInt64
        input a : Float64
        output peak(k) spawn with id
            #[priority="high"] eval when id == k with max(a, peak(k).last(or: 0))
        trigger @(id && a) peak.aggregate(over_instances: all, using: sum) > 200 "sum"
    """,
}
# The random places fall on both sides of each outline.
AREAS = """
//^ {"type": "FeatureCollection", "features": [
//^  {"type": "Feature", "properties": {"name": "field", "limit": 30}, "geometry": {
//^   "type": "Polygon", "coordinates": [[[-10, -5], [80, 10], [70, 85], [5, 60], [-10, -5]],
//^                                      [[20, 20], [50, 25], [35, 50], [20, 20]]]}},
//^  {"type": "Feature", "properties": {"name": "lake", "radius": 2500000, "limit": 10},
//^   "geometry": {"type": "Point", "coordinates": [70, 40]}}]}
input y, x, v : Float64
input narrow_y, narrow_x : Float32
trigger inside(y, x, area: "field") "in the field"
trigger inside(narrow_y, narrow_x, area: "lake") "in the lake"
trigger v > area_value(y, x, of: "limit", or: 90.0) "too fast"
"""
SPECS = ANNOTATED | {"areas": AREAS}
SPECS |= {path.stem: path.read_text() for path in (ROOT / "specs").glob("*.lola")}


def random_trace(plain):
    generator = random.Random(1)
    cells = {
        "Float64": lambda: f"{generator.uniform(0, 100) * generator.choice([1, 1, 2, 60]):.1f}",
        "Float32": lambda: str(generator.randrange(100)),
        "UInt64": lambda: str(generator.randrange(4)),
        "String": lambda: generator.choice(["none", "P0171"]),
        "Bool": lambda: generator.choice(["true", "false"]),
    }
    inputs = {
        name: cells[kind]
        for name, kind in re.findall(r"^input (\w+) ?: (\w+)", plain, re.MULTILINE)
        if name != "time"
    }
    rows = [
        [str(step / 4), *(cell() if generator.random() < 0.7 else "#" for cell in inputs.values())]
        for step in range(1, 600)
    ]
    # Rules with `for` need values that last.
    for start in range(150, 450, 15):
        lasting = [cell() for cell in inputs.values()]
        rows += [[str(second), *lasting] for second in range(start, start + 15)]
    return "".join(",".join(row) + "\n" for row in [["time", *inputs], *rows])


def firings(updates):
    return {key: value for key, value in updates.items() if key[1].startswith("trigger_")}


def schedule(updates):
    return {key: value for key, value in updates.items() if re.match("schedule_|last_", key[1])}


@pytest.mark.parametrize("name", sorted(SPECS))
def test_the_reference_runs_the_translation(name, tmp_path):
    original, plain, trace = (tmp_path / file for file in ("a.lola", "plain.lola", "trace.csv"))
    original.write_text(without_pairs(SPECS[name]))
    areas = example_areas(SPECS[name], tmp_path)
    plain.write_text(obdmon("translate", original, *areas).stdout)
    trace.write_text(random_trace(plain.read_text()))

    theirs = reference_updates(plain, trace, "outputs")
    assert firings(theirs)
    assert schedule(theirs)
    assert not differences(firings(our_updates(original, trace, *areas)), firings(theirs))
    assert not differences(schedule(our_updates(plain, trace)), schedule(theirs))

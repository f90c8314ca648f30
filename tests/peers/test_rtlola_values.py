"""Every stream value and trigger, beside the reference interpreter's."""

import random
import re
import subprocess
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import pytest

from peers.random_specs.model import NUMBERS
from peers.random_specs.specs import FEATURES, RandomSpec
from peers.random_specs.traces import random_cell, random_trace
from peers.rtlola_runs import (
    FIRST_SEED,
    NO_REFERENCE,
    RTLOLA_CLI,
    ReferenceFailure,
    differences,
    our_updates,
    reference_updates,
    without_pairs,
)
from support.product import OBDMON, ROOT, example_areas, obdmon

pytestmark = pytest.mark.skipif(not RTLOLA_CLI.exists(), reason=NO_REFERENCE)

SPECS_TRIED = 2200
SPECS_COMPARED = 2000
SPECS_PER_FEATURE = 20


def compare_random_spec(folder, seed):
    """The features and number of values compared, the differences, and why the reference failed."""
    generated = RandomSpec(seed)
    spec, trace = folder / f"{seed}.lola", folder / f"{seed}.csv"
    spec.write_text(generated.text)
    trace.write_text(generated.trace)
    try:
        theirs = reference_updates(spec, trace)
    except ReferenceFailure as failure:
        status = subprocess.run([OBDMON, "replay", spec, trace], capture_output=True).returncode
        is_fine = status == 0 or (status == 2 and not failure.is_crash())
        found = [] if is_fine else [f"{spec}: exit status {status}"]
        return set(), 0, found, f"{failure.summary()}; obdmon {'refused' if status else 'ran'} it"
    found = [f"{spec}: {first}" for first in differences(our_updates(spec, trace), theirs)[:1]]
    return generated.features, sum(map(len, theirs.values())), found, None


def test_random_specs_give_the_same_values(tmp_path):
    seeds = range(FIRST_SEED, FIRST_SEED + SPECS_TRIED)
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(partial(compare_random_spec, tmp_path), seeds, chunksize=20))
    features, values, found, failures = zip(*results, strict=True)
    coverage = Counter(feature for used in features for feature in used)
    compared = failures.count(None)

    print(f"\n{compared} specs and {sum(values)} values compared. Specs by feature:")
    print(", ".join(f"{feature} {count}" for feature, count in sorted(coverage.items())))
    print(f"On {SPECS_TRIED - compared} more, the reference")
    for cause, count in Counter(filter(None, failures)).most_common():
        print(f"{count:5} {cause}")

    assert [difference for some in found for difference in some] == []
    assert compared >= SPECS_COMPARED
    assert [feature for feature in FEATURES if coverage[feature] < SPECS_PER_FEATURE] == []


def test_a_wrong_value_is_noticed(tmp_path):
    trace = tmp_path / "trace.csv"
    trace.write_text("time,a\n1,2.5\n")
    for name, factor in (("right", "2.0"), ("wrong", "2.000001")):
        (tmp_path / f"{name}.lola").write_text(f"input a : Float64\noutput b := a * {factor}\n")
    theirs = reference_updates(tmp_path / "right.lola", trace)
    assert differences(our_updates(tmp_path / "right.lola", trace), theirs) == []
    assert len(differences(our_updates(tmp_path / "wrong.lola", trace), theirs)) == 1


class NearThresholds:
    """Draws values that stay for a while beside the numbers in a spec, so that its rules fire."""

    def __init__(self, rng, kind, numbers):
        self.rng, self.kind, self.numbers = rng, kind, numbers
        self.stay = rng.choice((0.5, 0.9, 0.995))
        self.value = None

    def __call__(self):
        if self.value is None or self.rng.random() > self.stay:
            self.value = self.draw()
        return self.value

    def draw(self):
        if self.kind not in NUMBERS:
            return random_cell(self.rng, self.kind)
        number = self.rng.choice(self.numbers) + self.rng.choice((-1, 0, 0.25, 1, 8))
        return str(abs(int(number)) if "Int" in self.kind else round(number * 4) / 4)


@pytest.mark.parametrize(
    "spec", sorted((ROOT / "specs").glob("*.lola")), ids=lambda path: path.stem
)
def test_our_specs_give_the_same_values(spec, tmp_path):
    """The reference runs the translation, since it refuses our tags."""
    original, plain, trace = (tmp_path / name for name in (spec.name, "plain.lola", "trace.csv"))
    original.write_text(without_pairs(spec.read_text()))
    areas = example_areas(spec.read_text(), tmp_path)
    text = obdmon("translate", original, *areas).stdout
    plain.write_text(text)
    inputs = dict(re.findall(r"^input (\w+) *: *(\w+)", text, re.MULTILINE))
    inputs.pop("time", None)
    numbers = [float(number) for number in re.findall(r"(?<![\w.])-?\d+(?:\.\d+)?", text)]

    fired = set()
    for seed in range(4):
        rng = random.Random(seed)
        cells = {name: NearThresholds(rng, kind, numbers) for name, kind in inputs.items()}
        # A row each second: there the reference's integral is right, and `now` is a row's time.
        trace.write_text(random_trace(rng, cells, gaps=(1,), rows=1500))
        theirs = reference_updates(plain, trace)
        assert differences(our_updates(plain, trace), theirs)[:3] == []

        ours = our_updates(original, trace, *areas)
        streams = {stream for _, stream, _ in ours}
        shared = {key: values for key, values in theirs.items() if is_ours(key[1], streams)}
        assert differences(ours, shared)[:3] == []
        fired |= {stream for stream in streams if stream.startswith("trigger_")}
    triggers = len(re.findall(r"^trigger\b", text, re.MULTILINE))
    print(f"\n{spec.name}: the same values, with {len(fired)} of {triggers} triggers firing")
    assert fired


def is_ours(stream, streams):
    """The translation adds streams, but no triggers."""
    return stream in streams or stream.startswith("trigger_")

"""Random uses of `for`, `until`, `rate`, `total` and messages: the reference interpreter runs their
translation, and must give the values and the firings that obdmon gives for the original."""

import random

import pytest

from peers.rtlola_runs import (
    FIRST_SEED,
    NO_REFERENCE,
    RTLOLA_CLI,
    differences,
    our_updates,
    reference_updates,
)
from support.product import obdmon

pytestmark = pytest.mark.skipif(not RTLOLA_CLI.exists(), reason=NO_REFERENCE)

SPECS = 150
NUMBERS = ["a", "b", "c"]


class RandomSpec:
    def __init__(self, rng):
        self.rng = rng
        self.numbers = list(NUMBERS)
        self.truths = ["p"]
        self.lines = [f'#![gap="{rng.choice([2, 5, 20])}s"]', "input a, b, c : Float64, p : Bool"]
        for position in range(rng.randint(1, 3)):
            make, names = rng.choice([(self.number, self.numbers), (self.truth, self.truths)])
            self.lines.append(f"output x{position} := {make(2, is_form=True)}")
            names.append(f"x{position}")
        message = f'f"{{{rng.choice(self.numbers)}:.1}} and {{{rng.choice(self.truths)}}}"'
        self.lines.append(f"trigger {self.truth(2, is_form=True)} {message}")

    def duration(self):
        return self.rng.choice(["500ms", "1s", "3s"])

    def number(self, depth, is_form=False):
        if depth == 0:
            return self.rng.choice(self.numbers)
        forms = [
            lambda: f"rate({self.number(depth - 1)}, over: {self.duration()})",
            lambda: f"total({self.number(depth - 1)})",
            lambda: f"total({self.truth(depth - 1)})",
            lambda: f"total({self.number(depth - 1)}, reset: {self.truth(depth - 1)})",
        ]
        plain = [
            lambda: self.number(0),
            lambda: f"({self.number(depth - 1)} {self.rng.choice('+-')} {self.number(depth - 1)})",
        ]
        return self.rng.choice(forms if is_form else forms + plain * 3)()

    def truth(self, depth, is_form=False):
        if depth == 0:
            comparison = f"({self.number(0)} > {self.rng.randint(-5, 5)}.125)"
            return self.rng.choice([comparison, comparison, *self.truths])
        forms = [
            lambda: f"({self.truth(depth - 1)} for {self.duration()})",
            lambda: f"({self.truth(depth - 1)} until {self.truth(depth - 1)})",
            lambda: f"({self.number(depth, is_form=True)} > 0.123)",
        ]
        joint = self.rng.choice(["&&", "||"])
        plain = [
            lambda: f"!{self.truth(depth - 1)}",
            lambda: f"({self.truth(depth - 1)} {joint} {self.truth(depth - 1)})",
        ]
        return self.rng.choice(forms if is_form else forms + plain * 2)()


def random_trace(rng):
    """Values that wander, missing cells, and pauses on either side of each gap."""
    rows, time, values, truth = ["time,a,b,c,p"], 0, [0.0, 0.0, 0.0], False
    for _ in range(200):
        time += rng.choices([0.25, 0.5, 1, 3, 8, 30], [40, 30, 20, 4, 2, 1])[0]
        values = [0.9 * value + rng.gauss(0, 2) for value in values]
        truth ^= rng.random() < 0.15
        cells = [*(f"{value:.3f}" for value in values), str(truth).lower()]
        rows.append(",".join([str(time), *(it if rng.random() < 0.6 else "#" for it in cells)]))
    return "\n".join(rows) + "\n"


def of_the_user(updates):
    return {
        key: value
        for key, value in updates.items()
        if key[1] in ("x0", "x1", "x2") or key[1] == "trigger_0"
    }


def test_the_reference_agrees_on_random_forms(tmp_path):
    original, plain, trace = (tmp_path / file for file in ("a.lola", "plain.lola", "trace.csv"))
    values = firings = 0
    for seed in range(FIRST_SEED, FIRST_SEED + SPECS):
        rng = random.Random(seed)
        original.write_text("\n".join(RandomSpec(rng).lines))
        plain.write_text(obdmon("translate", original).stdout)
        trace.write_text(random_trace(rng))
        theirs = of_the_user(reference_updates(plain, trace, "outputs"))
        found = differences(of_the_user(our_updates(original, trace)), theirs)
        assert not found, f"seed {seed}\n{original.read_text()}\n{found[0]}"
        values += len(theirs)
        firings += sum(key[1] == "trigger_0" for key in theirs)
    print(f"{SPECS} specs agree on {values} values, of which {firings} are firings")
    assert firings > SPECS

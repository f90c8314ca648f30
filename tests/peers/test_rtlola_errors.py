"""obdmon accepts what the reference interpreter accepts, and refuses what it refuses."""

import random
import re
import subprocess
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import pytest

from peers.careless_specs import CarelessTiming, mutated
from peers.random_specs.specs import RandomSpec
from peers.rtlola_runs import FIRST_SEED, NO_REFERENCE, RTLOLA_CLI, without_colours
from support.product import OBDMON, ROOT

pytestmark = pytest.mark.skipif(not RTLOLA_CLI.exists(), reason=NO_REFERENCE)

SPECS_PER_FAMILY = 1500

VERDICTS = (ROOT / "tests/core/lola/analysis/verdicts.txt").read_text().splitlines()
PRELUDE = "".join(line[5:] + "\n" for line in VERDICTS if line.startswith("all"))
CASES = [
    (line[:3].strip(), PRELUDE + line[5:].split("  //! ")[0] + "\n")
    for line in VERDICTS
    if line.startswith(("ok", "no"))
]
AGREED_OUTPUTS = [text for verdict, text in CASES if "*" not in verdict and "output" in text]

FAMILIES = {
    "careless timing": lambda seed: CarelessTiming(random.Random(seed)).text,
    "mutated well-typed specs": lambda seed: mutated(RandomSpec(seed).text, random.Random(seed)),
    "mutated verdicts": lambda seed: mutated(
        AGREED_OUTPUTS[seed % len(AGREED_OUTPUTS)], random.Random(seed)
    ),
}

# The differences that docs/language.md lists, known by the complaint of the side that refuses.
REAL = r"(U?Fixed|Float|Fractional|SignedNumeric)\w*"
MATH = r"(abs|min|max|round|sqrt|(arc)?(sin|cos|tan))"
ONLY_WE_ACCEPT = {
    "a whole number for a float": rf"types: (Int(eger)? and {REAL}|{REAL} and Int(eger)?)$",
    "math without its import, or min of many": rf"function name `{MATH}\(",
    "the reference dies": r"panicked at|overflowed its stack",
}
ONLY_WE_REFUSE = {
    "the reference dies when it runs": r"`matches` must be fixed|`round` must be a float"
    r"|has no value yet|holds 1 to|input cannot be optional"
    r"|for `(min|max|avg|last|median|pctl\d+)` each value",
    "the reference ignores arguments": r"takes \d+ arguments?, not"
    r"|`(count|sum|min|max|avg|integral|med|var|sd|cov)` is not called like this",
    "past a limit": r"buckets, and \d+ is the limit",
}
NO_TRANSLATION = {
    "the reference lacks this true_ratio": r"True Ratio is|Only parameters[\s\S]*true_ratio",
}


def refusal(*command):
    """What the program complains of, or nothing if it accepts."""
    result = subprocess.run(command, capture_output=True, text=True, timeout=120, env={})
    return without_colours(result.stderr) if result.returncode else ""


def reference_refusal(spec):
    if complaint := refusal(RTLOLA_CLI, "analyze", spec):
        return complaint
    if "#[" not in spec.read_text():
        return ""
    # Only a run looks at the tags.
    trace = spec.with_suffix(".csv")
    trace.write_text(",".join(["time", *set(re.findall(r"(\w+):", spec.read_text()))]) + "\n")
    return refusal(RTLOLA_CLI, "monitor", spec, "--offline", "relative", "--csv-in", trace)


def explanation(complaint, known):
    causes = (cause for cause, words in known.items() if re.search(words, complaint, re.MULTILINE))
    return next(causes, None)


def judge(folder, family, seed):
    """How the two verdicts compare. What is unexplained starts with the path of the spec."""
    spec, plain = folder / f"{seed}.lola", folder / f"{seed}.plain.lola"
    spec.write_text(FAMILIES[family](seed))
    theirs = reference_refusal(spec)
    ours = subprocess.run([OBDMON, "translate", spec], capture_output=True, text=True, timeout=120)
    if ours.returncode != 0:
        if ours.returncode != 2 or "hint: " not in ours.stderr:
            return f"{spec}: exit {ours.returncode}\n{ours.stderr}"
        if theirs:
            return "both refuse"
        return explanation(ours.stderr, ONLY_WE_REFUSE) or f"{spec}: we refuse\n{ours.stderr}"
    plain.write_text(ours.stdout)
    if complaint := reference_refusal(plain):
        unexplained = f"{spec}: the reference refuses the translation\n{complaint}"
        return explanation(complaint, NO_TRANSLATION) or unexplained
    if not theirs:
        return "both accept"
    return explanation(theirs, ONLY_WE_ACCEPT) or f"{spec}: the reference refuses\n{theirs}"


def test_the_reference_gives_the_listed_verdicts(tmp_path):
    spec = tmp_path / "case.lola"
    wrong = []
    for verdict, text in CASES:
        spec.write_text(text)
        if bool(reference_refusal(spec)) != (verdict in ("no", "ok*")):
            wrong.append(text.removeprefix(PRELUDE))
    assert wrong == []
    assert len(CASES) > 400


@pytest.mark.parametrize("family", FAMILIES)
def test_random_specs_get_the_same_verdict(family, tmp_path):
    seeds = range(FIRST_SEED, FIRST_SEED + SPECS_PER_FAMILY)
    with ProcessPoolExecutor() as pool:
        outcomes = Counter(pool.map(partial(judge, tmp_path, family), seeds, chunksize=20))
    print(f"\n{family}:")
    for outcome, count in outcomes.most_common():
        print(f"{count:5} {outcome}")

    assert [outcome for outcome in outcomes if outcome.startswith(str(tmp_path))] == []
    assert min(outcomes["both accept"], outcomes["both refuse"]) > SPECS_PER_FAMILY / 10

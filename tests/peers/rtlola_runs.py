"""Runs obdmon and the reference interpreter on one trace, and compares all that they say."""

import json
import math
import os
import re
import subprocess
from collections import defaultdict

from support.product import CACHE, obdmon, records

RTLOLA_CLI = CACHE / "peers" / "bin" / "rtlola-cli"
NO_REFERENCE = f"{RTLOLA_CLI} is not installed; ./run peers installs it"
# Another value gives other random specifications.
FIRST_SEED = int(os.environ.get("OBDMON_FIRST_SEED", "0"))


class ReferenceFailure(Exception):
    """The reference refused the specification, or died on it."""

    def is_crash(self):
        return "panicked at" in str(self)

    def summary(self):
        if panic := re.search(r"panicked at .*\n(.*)", str(self)):
            return f"died: {panic[1][:70]}"
        cause = re.search(r"^error: (?:In .* analysis:\n)?([^:(\"\n]*)", str(self), re.MULTILINE)
        return f"refused: {cause[1] if cause else self}"


def without_colours(text):
    return re.sub(r"\x1b\[[0-9;]*m", "", text)


def without_pairs(text):
    """The reference cannot read a tuple from a trace, so each such input is made of two."""
    for declaration, name, kind in re.findall(r"(input (\w+) : \((\w+), \3\))", text):
        parts = f"input {name}_0, {name}_1 : {kind}"
        text = text.replace(declaration, f"{parts}\noutput {name} := ({name}_0, {name}_1)")
        text = text.replace(f"@{name}", f"@({name}_0 && {name}_1)")
    return text


def add(updates, seconds, stream, params, value):
    """Values stay in order within one instance and instant, as events can share a time."""
    if stream.endswith("'"):
        return  # A compiler's own helper.
    instance = json.dumps(params or [], ensure_ascii=False)
    updates[round(float(seconds) * 1e9), stream, instance].append(value)


def reference_updates(spec, trace, verbosity="streams"):
    command = [RTLOLA_CLI, "monitor", spec, "--offline", "relative", "--csv-in", trace]
    command += ["-v", verbosity, "--output-format", "json"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120, env={})
    if result.returncode != 0:
        raise ReferenceFailure(without_colours(result.stderr))
    updates = defaultdict(list)
    for line in result.stdout.splitlines():
        # As pairs, since an input named `time` repeats the first key.
        (_, seconds), *streams = json.loads(line, object_pairs_hook=tuple)
        for stream, changes in streams:
            for change in map(dict, changes):
                if "eval" in change:
                    add(updates, seconds, stream, change.get("instance"), change["eval"])
    return updates


def our_updates(spec, trace, *flags):
    updates = defaultdict(list)
    for record in records(obdmon("replay", spec, trace, "--emit=value,trigger", *flags).stdout):
        if record["type"] == "trigger":
            stream, value = f"trigger_{record['index']}", record["message"]
        else:
            stream, value = record["stream"], record["value"]
        add(updates, record["t"], stream, record.get("params"), value)
    return updates


def agree(ours, theirs):
    if isinstance(ours, str) and isinstance(theirs, list):
        return bytes.fromhex(ours) == bytes(theirs)
    if isinstance(ours, list) and isinstance(theirs, list):
        return len(ours) == len(theirs) and all(map(agree, ours, theirs))
    if theirs is None:
        return ours in ("inf", "-inf")
    if isinstance(theirs, float) and not isinstance(ours, str | bool | list):
        # Windows add their samples in another order.
        return math.isclose(ours, theirs, rel_tol=1e-9, abs_tol=1e-9)
    return type(ours) is type(theirs) and ours == theirs


def differences(ours, theirs):
    """In the order of time."""
    return [
        f"at {key[0] / 1e9} s, {key[1]}{key[2]}: ours {ours.get(key)}, theirs {theirs.get(key)}"
        for key in sorted(ours.keys() | theirs.keys())
        if not agree(ours.get(key, []), theirs.get(key, []))
    ]

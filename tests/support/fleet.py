"""A simulated vehicle that has many alerts to deliver."""

import json

from support.product import ROOT

FLAPPING = ROOT / "tests" / "support" / "flapping.lola"
# In real time, with about fifty alerts a second.
LIVE = ["run", FLAPPING, "--source", "sim:", "--budget", 100, "--latency", "1ms", "--loop"]
# In virtual time, with about ten alerts for each second of --duration.
VIRTUAL = ["run", FLAPPING, "--source", "sim:", "--pace", "max"]


def read_until(process, **fields):
    """Returns the records printed up to and including the first that has these fields."""
    seen = []
    for line in process.stdout:
        seen.append(json.loads(line))
        if fields.items() <= seen[-1].items():
            return seen
    raise AssertionError(f"obdmon ended without {fields}")

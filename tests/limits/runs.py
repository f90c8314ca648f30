"""The specs, commands and readings that several sections share."""

import json
import sqlite3
from contextlib import closing

from limits.caps import file, obdmon
from support.product import records

MOVING = 'input speed : Float64\n#[name="moving"] trigger speed > 0.0\n'

# "292 years" is 2^63 - 1 ns.
LONGEST_TIME = "9223372036.854775807s"
TOO_LONG_A_TIME = "9223372036.854775808s"


def each(count, pattern):
    """The pattern that many times, with {0} counting from 0 and {1} from 1."""
    return "".join(pattern.format(number, number + 1) for number in range(count))


def simulation(spec=MOVING, drive="", pace="max"):
    """The words for a run on the simulated car, by default through its built-in drive."""
    source = "sim:" + (drive and file("drive.csv", drive))
    return ["run", file("spec.lola", spec), "--source", source, "--pace", pace]


def replay(spec, trace):
    """The words for a replay."""
    return ["replay", file("spec.lola", spec), file("trace.csv", trace)]


def emitted(kind, *words, **options):
    return records(obdmon(*words, "--emit", kind, **options).stdout)


def values_of(stream, *words, **options):
    values = emitted("value", *words, **options)
    return [value["value"] for value in values if value["stream"] == stream]


def having(printed, **fields):
    return [record for record in printed if fields.items() <= record.items()]


def spooled(state_directory):
    """The records that wait for the broker."""
    with closing(sqlite3.connect(f"{state_directory}/spool.db")) as spool:
        rows = spool.execute("SELECT payload FROM messages ORDER BY sequence")
        return [json.loads(payload) for (payload,) in rows]

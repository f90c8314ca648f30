"""Runs the built program as a user would."""

import json
import os
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("OBDMON_BUILD", ROOT / "build"))
OBDMON = BUILD / "obdmon"
# Recordings that belong to other people, and so are not part of the project.
DATA = Path(os.environ.get("OBDMON_DATA", ROOT.parent / "shared" / "data"))
NO_DATA = f"the recorded drives and logs are not at {DATA}; set OBDMON_DATA"
# Where `./run` keeps the peers and the linters between runs.
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "obdmon"


def obdmon(*words, status=0, timeout=120, **options):
    """Runs obdmon to its end and checks the exit status."""
    result = subprocess.run(
        [OBDMON, *map(str, words)], capture_output=True, text=True, timeout=timeout, **options
    )
    assert result.returncode == status, f"exit {result.returncode}\n{result.stderr}"
    return result


@contextmanager
def started(*words, launcher=(), **options):
    """Starts obdmon with piped output, and kills it on the way out. A launcher must exec it."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    with subprocess.Popen([*launcher, OBDMON, *map(str, words)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def records(text, kind=None):
    """Parses JSON Lines, keeping one type of record if asked."""
    parsed = [json.loads(line) for line in text.splitlines()]
    return [record for record in parsed if kind in (None, record["type"])]


def example_areas(spec, folder):
    """The flags that give a spec the areas of its examples, if it has any."""
    lines = [line.removeprefix("//^") for line in spec.splitlines() if line.startswith("//^")]
    (folder / "areas.geojson").write_text("\n".join(lines))
    return ["--areas", folder / "areas.geojson"] if lines else []


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, what, timeout=60):
    """Returns the first true result of `condition`. The timeout only ends a hung test."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return result

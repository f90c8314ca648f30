"""Runs obdmon under a cap on memory and time, so that a hang or a blow-up fails a test."""

import subprocess
import threading
from contextlib import contextmanager
from pathlib import Path

from support import product
from support.product import OBDMON

KIB = 1 << 10
MIB = 1 << 20

USUAL_MEMORY = 128 * MIB
# For the largest specs, windows, drives and spools.
LARGE_MEMORY = 1024 * MIB
CPU_SECONDS = 30
WALL_SECONDS = 120


def capped(command, memory=USUAL_MEMORY):
    """RLIMIT_DATA counts the heap and the threads' stacks, but not what malloc only reserves."""
    caps = [f"--data={memory}", f"--stack={8 * MIB}", f"--cpu={CPU_SECONDS}", "--core=0"]
    return ["prlimit", *caps, *map(str, command)]


def run_capped(command, status=0, memory=USUAL_MEMORY):
    result = subprocess.run(
        capped(command, memory), capture_output=True, text=True, timeout=WALL_SECONDS
    )
    said = result.stdout[-1000:] + result.stderr[-2000:]
    assert result.returncode == status, f"exit {result.returncode}\n{said}"
    return result


def obdmon(*words, **options):
    """Runs obdmon to its end and checks the exit status."""
    return run_capped([OBDMON, *words], **options)


def refusal(*words, **options):
    """What obdmon says as it refuses, before it has written any record."""
    result = obdmon(*words, status=2, **options)
    assert result.stdout == ""
    return result.stderr


@contextmanager
def started(*words, memory=USUAL_MEMORY, **options):
    """Starts obdmon with piped output, and kills it on the way out or when its time is up."""
    with product.started(*words, launcher=capped([], memory), **options) as process:
        watchdog = threading.Timer(WALL_SECONDS, process.kill)
        watchdog.start()
        try:
            yield process
        finally:
            watchdog.cancel()


def file(name, text):
    """Writes a file in the test's own folder, and returns its name."""
    Path(name).write_text(text)
    return name

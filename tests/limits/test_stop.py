"""The waits at a stop, from the section "Outputs". They take real time, so all run at once."""

import fcntl
import os
import re
import signal
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from limits.caps import started
from limits.rows import tries
from limits.runs import spooled
from support.mosquitto import Broker
from support.product import wait_until

# How much later than its wait a busy machine may end a process.
SLACK_SECONDS = 10


@contextmanager
def full_pipe(path):
    """A named pipe that takes no more. Yields the end to write to, and a way to make room."""
    os.mkfifo(path)
    with open(path, "r+b", buffering=0) as pipe:
        size = fcntl.fcntl(pipe, fcntl.F_GETPIPE_SZ)
        pipe.write(bytes(size))
        yield pipe, lambda: pipe.read(size)


# Each of these yields flags, options for the process, and a way to end the blockage.


@contextmanager
def blocked_stdout(folder):
    with full_pipe(folder / "pipe") as (pipe, unblock):
        yield [], {"stdout": pipe}, unblock


@contextmanager
def blocked_disk(folder):
    with full_pipe(folder / "pipe") as (_, unblock):
        yield ["--output", folder / "pipe"], {}, unblock


@contextmanager
def stalled_state_directory(folder):
    draft = folder / "state" / "memory.new"
    draft.parent.mkdir()
    os.mkfifo(draft)
    with ExitStack() as readers:

        def unblock():
            readers.enter_context(draft.open("r+b", buffering=0))
            draft.unlink()

        yield ["--state-dir", draft.parent], {}, unblock


@contextmanager
def frozen_broker(folder):
    with Broker(folder) as broker:
        broker.process.send_signal(signal.SIGSTOP)
        flags = ["--mqtt", broker.url, "--state-dir", folder / "state"]
        yield flags, {}, lambda: broker.process.send_signal(signal.SIGCONT)


@dataclass
class Wait:
    blockage: Callable
    seconds: int
    # What stderr has only if the wait was in vain.
    loss: str


WAITS = [
    Wait(blocked_stdout, 2, r"stdout was blocked"),
    Wait(frozen_broker, 5, r"0 acknowledged, [1-9]\d* left in the spool"),
    Wait(blocked_disk, 10, r"the output file was blocked"),
    Wait(stalled_state_directory, 10, r"[1-9]\d* undelivered with no spool"),
]


def stop(wait, recovers):
    """Returns how long the stop took, and stderr."""
    folder = Path(f"{wait.blockage.__name__}-{recovers}").absolute()
    folder.mkdir()
    recording = folder / "drive.csv"
    with (
        wait.blockage(folder) as (flags, options, unblock),
        started("run", "--source=sim:", "--record", recording, *flags, **options) as run,
    ):
        wait_until(recording.exists, "the run to start")
        start = time.monotonic()
        run.terminate()
        if recovers:
            time.sleep(wait.seconds / 4)
            unblock()
        assert run.wait() == 0
        return time.monotonic() - start, run.stderr.read()


@tries("the wait at a stop | 2 s for stdout; 5 s for the broker; 10 s for a disk")
def test_a_stop_waits_so_long_and_no_longer():
    with ThreadPoolExecutor(2 * len(WAITS)) as pool:
        stops = [(w, pool.submit(stop, w, True), pool.submit(stop, w, False)) for w in WAITS]
    for wait, recovered, in_vain in stops:
        _, said = recovered.result()
        assert not re.search(wait.loss, said)
        seconds, said = in_vain.result()
        assert re.search(wait.loss, said)
        assert wait.seconds <= seconds < wait.seconds + SLACK_SECONDS
    assert spooled("frozen_broker-True/state") == []
    assert spooled("frozen_broker-False/state")[-1]["state"] == "stopped"

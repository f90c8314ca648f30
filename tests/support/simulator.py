"""Runs `obdmon sim` beside a test."""

import re
import signal
from contextlib import contextmanager
from dataclasses import dataclass

from support.product import started


@dataclass
class RequestCount:
    """The simulated car's own count."""

    requests: int
    worst_second: int
    while_parked: int


class Simulator:
    def __init__(self, process):
        self.process = process
        said = []
        for line in process.stderr:
            if line.startswith("listening on "):
                # As `--source` takes it.
                self.address = line.removeprefix("listening on ").rstrip("\n")
                return
            said.append(line)
        raise AssertionError("the simulator did not start:\n" + "".join(said))

    def finish(self, timeout=120):
        """Waits for the simulator to end by itself."""
        status = self.process.wait(timeout)
        said = self.process.stderr.read()
        assert status == 0, said
        count = re.search(r"(\d+) requests, at most (\d+) in one second(?:, (\d+) while)?", said)
        assert count, said
        return RequestCount(*map(int, count.groups(default="0")))

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        return self.finish()


@contextmanager
def simulator(listen, *words):
    """Yields once the simulator listens. `tcp:127.0.0.1:0` takes a free port."""
    with started("sim", *words, "--listen", listen) as process:
        yield Simulator(process)

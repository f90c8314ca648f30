"""A run on the toy adapter, which notices when the run has been killed at a cap."""

import os
import select
from contextlib import contextmanager

from limits.caps import started
from support.toy_adapter import ToyAdapter


class Adapter(ToyAdapter):
    run = None

    def answer_speed_with(self, printout):
        """Serves until the speed is asked for, and then writes just that."""
        while not (command := self._read_command()).startswith("010D"):
            os.write(self._near, f"{self._answer(command)}\r\r>".encode())
        os.write(self._near, printout.encode())

    def _read_command(self):
        while not select.select([self._near], [], [], 0.1)[0]:
            assert self.run.poll() is None, self.run.stderr.read()
        return super()._read_command()


@contextmanager
def on_adapter(*words, **options):
    """Yields the adapter and the process of `obdmon run`."""
    with Adapter() as adapter, started("run", *words, "--source", adapter.port, **options) as run:
        adapter.run = run
        yield adapter, run

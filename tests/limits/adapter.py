"""A run on the toy adapter, which notices when the run has been killed at a cap."""

import select
from contextlib import contextmanager

from limits.caps import started
from support.toy_adapter import ToyAdapter


class Adapter(ToyAdapter):
    run = None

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

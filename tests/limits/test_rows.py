"""The page and its tests stay in step, and the caps are real."""

import importlib
import sys
from pathlib import Path

from limits.caps import CPU_SECONDS, USUAL_MEMORY, run_capped
from limits.rows import TRIED, stated_rows


def test_every_row_has_a_trial_and_every_trial_a_row():
    # Whichever tests were selected for this run.
    for path in Path(__file__).parent.glob("test_*.py"):
        importlib.import_module(f"limits.{path.stem}")
    assert stated_rows() - TRIED == set(), "rows without a trial"
    assert TRIED - stated_rows() == set(), "trials without a row"


def test_the_caps_are_in_force():
    greedy = run_capped([sys.executable, "-c", f"bytearray({USUAL_MEMORY})"], status=1)
    assert "MemoryError" in greedy.stderr
    assert run_capped(["sh", "-c", "ulimit -t"]).stdout == f"{CPU_SECONDS}\n"

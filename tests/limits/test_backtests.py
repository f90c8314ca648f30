"""The rows on backtests, conversions and the times of logs."""

import json
from pathlib import Path

import pytest

from limits.caps import LARGE_MEMORY, file, obdmon, refusal
from limits.rows import tries
from limits.runs import each, replay

RULES = "constant LIMIT : Float64 := 1.0 input speed : Float64 trigger speed > LIMIT"


def backtest(trace="time,speed\n0,0\n"):
    return ["backtest", file("a.lola", RULES), file("a.csv", trace), "--jobs=1"]


@tries("--jobs | 1 to 1,024")
def test_the_number_of_jobs():
    for jobs in (0, 1025):
        assert "--jobs" in refusal(*backtest(), "--jobs", jobs)
    obdmon(*backtest(), "--jobs=1024", memory=16 * LARGE_MEMORY)


@tries("the values of all --sweep flags | 100")
def test_the_most_swept_values():
    obdmon(*backtest(), f"--sweep=LIMIT={each(100, '{},')}")
    assert "100 values" in refusal(*backtest(), f"--sweep=LIMIT={each(101, '{},')}")


@tries("alerts plotted in the report of backtest | 100 of each rule")
@pytest.mark.parametrize("alerts", [100, 101])
def test_the_most_plots(alerts):
    obdmon(*backtest("time,speed\n" + each(alerts, "{0},0\n{0}.5,9\n")), "--report=a.html")
    page = Path("a.html").read_text()
    assert page.count("<details") == 100
    assert ("the first 100 of 101" in page) == (alerts > 100)


@tries("files that backtest lists as unread | 10,000")
def test_the_most_failures():
    results = json.loads(obdmon(*backtest(), *range(10_001), "--json").stdout)
    assert (len(results["failed"]), results["failed_files"]) == (10_000, 10_001)


@tries("a file for backtest --add, or a log piped into convert | 100 MB")
def test_the_largest_files_that_are_held_in_memory():
    results = obdmon(*backtest(), "--json").stdout
    obdmon("backtest", "--add", file("a.json", results.rjust(10**8)), memory=LARGE_MEMORY)
    too_large = file("a.json", results.rjust(10**8 + 1))
    assert "limit of 100000000" in refusal("backtest", "--add", too_large, memory=LARGE_MEMORY)
    assert "limit of 100000000" in refusal("convert", "/dev/zero", memory=LARGE_MEMORY)


@tries("rows of an app's log at one time | 5,000")
def test_the_most_rows_at_one_time():
    def log(rows):
        return replay(RULES, "Time (s),Speed\n" + "1,0\n" * rows + "2,0\n")

    obdmon(*log(5000))
    assert "trace.csv:5002: 5001 rows have the time" in refusal(*log(5001))

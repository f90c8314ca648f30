"""Ties the tests to the rows of docs/limits.md.

A test quotes the first two cells of its row, without markup, so that a new row or a changed
number fails test_rows.py until a test follows.
"""

import re

import pytest

from support.product import ROOT

TRIED = set()


def tries(row):
    """Decorates the test of a row."""

    def note(test):
        TRIED.add(row)
        return test

    return note


def tries_each(trials):
    """Decorates a test that is run for each `trial` of a table, which has `row` and `name`."""

    def note(test):
        TRIED.update(trial.row for trial in trials)
        return pytest.mark.parametrize("trial", trials, ids=lambda trial: trial.name)(test)

    return note


def stated_rows():
    text = (ROOT / "docs" / "limits.md").read_text()
    text = re.sub(r"\[(.*?)\]\(.*?\)", r"\1", text).replace("`", "")
    text = re.sub(r"^\|.*\n\|---.*\n", "", text, flags=re.MULTILINE)
    rows = [line.strip("| ").split(" | ") for line in text.splitlines() if line.startswith("|")]
    return {" | ".join(cells[:2]) for cells in rows}

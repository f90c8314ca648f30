"""The specs in the manual's cookbook."""

import re

from support.product import ROOT


def recipes():
    """By the name of their rule."""
    blocks = re.findall(r"(?ms)^```lola\n(.*?)^```", (ROOT / "docs/cookbook.md").read_text())
    return {re.search(r'name="(\w+)"', block)[1]: block for block in blocks}

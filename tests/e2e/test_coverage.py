"""The ready-made rules on the PIDs that real model years have been seen to answer."""

import csv
import re
from collections import Counter
from functools import cache

import pytest

from support.product import DATA, NO_DATA, ROOT, obdmon, records

SUPPORTED = DATA / "supported-pids.csv"
SETS = ["default", "fleet-driving"]
# For each signal that the sets read: the PIDs that carry it, and what they are called there.
CARRIERS = {
    "mil": {"01": "mil"},
    "coolant_temp": {"05": "coolant_temp", "67": "coolant_temp_1"},
    "long_fuel_trim_1": {"07": "long_fuel_trim_1"},
    "rpm": {"0C": "rpm"},
    "speed": {"0D": "speed"},
    "intake_temp": {"0F": "intake_temp", "68": "intake_temp_b1s1"},
    "maf": {"10": "maf", "66": "maf_a"},
    "module_voltage": {"42": "module_voltage"},
    "ambient_temp": {"46": "ambient_temp"},
}


def test_no_model_year_loses_a_rule_that_it_could_have_and_the_manual_has_the_counts(tmp_path):
    if not SUPPORTED.exists():
        pytest.skip(NO_DATA)

    @cache
    def unsupported(columns):
        drive = tmp_path / "car.csv"
        row = ",14" * len(columns)
        drive.write_text(f"time,{','.join(columns)}\n0{row}\n9{row}\n")
        printed = obdmon("run", *SETS, "--source", f"sim:{drive}", "--pace", "max").stdout
        return {
            it["signal"]: it["rules"] for it in records(printed) if it["state"] == "unsupported"
        }

    years = list(csv.DictReader(SUPPORTED.open()))
    blind = Counter()
    for year in years:
        pids = year["pids"].split()
        has = {key: [ways[pid] for pid in ways if pid in pids] for key, ways in CARRIERS.items()}
        lost = unsupported(tuple(name for names in has.values() for name in names))
        assert set(lost) == {signal for signal, names in has.items() if not names}, year
        blind.update({rule for rules in lost.values() for rule in rules})

    manual = (ROOT / "docs/rules.md").read_text().split("## Which cars")[1].split("\n## ")[0]
    stated = {
        rule: int(count)
        for rules, count in re.findall(r"(?m)^\| (`.*?`) \|.*\| (\d+) \|$", manual)
        for rule in re.findall(r"`(\w+)`", rules)
    }
    rules = re.findall(r"(?m)^  (\w+) +(?:info|warning|critical) ", obdmon("check", *SETS).stdout)
    assert stated == {rule: len(years) - blind[rule] for rule in rules}

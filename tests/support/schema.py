"""Checks records against the published JSON Schema."""

import json

from jsonschema import Draft202012Validator

from support.product import ROOT

SCHEMA = json.loads((ROOT / "docs" / "records.schema.json").read_text())
VALIDATOR = Draft202012Validator(SCHEMA)


def validate(records):
    assert records, "there is nothing to validate"
    for record in records:
        VALIDATOR.validate(record)

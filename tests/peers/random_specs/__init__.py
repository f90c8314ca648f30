"""Seeded, well-typed RTLola specifications and traces to go with them."""

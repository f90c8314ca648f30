"""The reference interpreter reads a recording as it is, and finds what the run found."""

import pytest

from peers.rtlola_runs import NO_REFERENCE, RTLOLA_CLI, reference_updates
from support.product import obdmon, records

pytestmark = pytest.mark.skipif(not RTLOLA_CLI.exists(), reason=NO_REFERENCE)

RULES = """
input speed : Float64
input rpm : UInt64
input mil, parked : Bool
#[signal="coolant_temp", unit="°F"] input fahrenheit : Float64
output fast := speed > 130.0
output revving := rpm > 3000
output hot := fahrenheit > 230.0
output lamp := mil && !parked
"""


def test_the_reference_reads_a_recording(tmp_path):
    rules, plain, recording = tmp_path / "a.lola", tmp_path / "plain.lola", tmp_path / "r.csv"
    rules.write_text(RULES)
    plain.write_text(obdmon("translate", rules).stdout)
    flags = ["--source=sim:", "--pace=max", "--gps=sim", "--max-pids=1", "--policy=fixed"]
    flags += ["--state-dir", tmp_path / "state", "--fault=ignition-off@100s+60s"]
    live = obdmon("run", rules, *flags, "--emit=value", "--record", recording).stdout
    theirs = reference_updates(plain, recording)
    for stream in ("fast", "revving", "hot", "lamp"):
        ours = [it["value"] for it in records(live) if it["stream"] == stream]
        assert set(ours) == {True, False}
        assert [
            value for key, values in theirs.items() if key[1] == stream for value in values
        ] == ours

"""What release 0.1.0 stored must open whole. See tests/released/README.md."""

import shutil

from support.mosquitto import Broker
from support.product import ROOT, obdmon, records

RELEASE = ROOT / "tests" / "released" / "0.1.0"
PRINTED = (RELEASE / "records.jsonl").read_text()


def verdicts(text):
    """The alerts without the envelope, which belongs to the run."""
    envelope = ("id", "time", "vehicle")
    return [
        {field: value for field, value in alert.items() if field not in envelope}
        for alert in records(text, "alert")
    ]


def test_its_recording_replays_to_the_alerts_of_its_run():
    replayed = obdmon("replay", RELEASE / "rules.lola", RELEASE / "recording.csv")
    assert len(verdicts(PRINTED)) == 6
    assert verdicts(replayed.stdout) == verdicts(PRINTED)


def test_its_spool_reaches_the_broker_byte_for_byte(tmp_path):
    state = tmp_path / "state"
    state.mkdir()
    shutil.copy(RELEASE / "spool.db", state)
    with Broker(tmp_path) as broker:
        subscriber = broker.subscribe("obdmon/van-7/#")
        flags = ["--mqtt", broker.url, "--state-dir", state, "--vehicle", "another"]
        obdmon("run", "--source", "sim:", "--pace", "max", "--duration", "5s", *flags)
        subscriber.wait_for(records(PRINTED)[-1], "status")
        assert [message.payload.decode() for message in subscriber.messages] == PRINTED.splitlines()

"""What earlier releases stored must open whole. See tests/released/README.md."""

import shutil

import pytest

from support.http_servers import Ntfy, Traccar, Webhook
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


def test_the_state_directory_of_0c47ad8_opens_whole(tmp_path):
    release = RELEASE.parent / "0c47ad8"
    shutil.copytree(release / "state", tmp_path / "state")
    earlier = records((release / "records.jsonl").read_text())
    cooled = tmp_path / "cooled.csv"
    cooled.write_text("time,speed,coolant_temp,rpm\n0,0,90,800\n20,0,90,800\n")
    run = ["run", release / "rules.lola", f"--source=sim:{cooled}", "--pace=max"]
    run += ["--state-dir", tmp_path / "state", "--emit=alert,status,trip,value"]
    with (
        Webhook() as webhook,
        Ntfy() as ntfy,
        Traccar(lambda _: 200) as traccar,
        Broker(tmp_path) as broker,
    ):
        subscriber = broker.subscribe()
        printed = obdmon(*run, "--mqtt", broker.url, *webhook.flags, *ntfy.flags, *traccar.flags)
        subscriber.wait_for(records(printed.stdout, "status")[-1], "status")

    assert [message.record for message in subscriber.messages[:3]] == earlier
    assert webhook.records()[:3] == earlier
    assert traccar.ids()[:2] == [record["id"] for record in earlier[1:]]
    assert ntfy.ids()[0] == earlier[-1]["id"]

    [alert] = records(printed.stdout, "alert")
    assert (alert["rule"], alert["state"]) == ("hot", "cleared")
    assert alert["vehicle"] == earlier[-1]["vehicle"]
    km = [it["value"] for it in records(printed.stdout, "value") if it["stream"] == "km"]
    assert km[-1] == pytest.approx(2.2247, abs=0.001)
    trip = records(printed.stdout, "trip")[0]
    assert (trip["ended_by"], trip["distance"]) == ("power_cut", 2.225)
    assert "degraded" not in printed.stdout

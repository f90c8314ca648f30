"""What is left of an alert, on the card and at each server, when the power goes."""

import json
import os
import signal
import sqlite3
from contextlib import closing

from support.fleet import HOT, engine_at, read_until, survive_kills
from support.http_servers import Webhook
from support.mosquitto import Broker
from support.product import OBDMON, obdmon, records, started
from support.sandbox import in_sandbox


def test_raised_and_cleared_alternate_at_every_server_through_kills(tmp_path):
    survive_kills(tmp_path, int(os.environ.get("OBDMON_KILLS", 25)), seed=25)


def test_a_kill_between_the_spool_and_the_memory_leaves_the_alert_to_be_raised_once(tmp_path):
    state = tmp_path / "state"

    def spooled():
        with closing(sqlite3.connect(state / "spool.db")) as spool:
            return [json.loads(it) for (it,) in spool.execute("SELECT payload FROM messages")]

    cool_at_first = [(0, 90), (6, 90), (6.1, 115), (600, 115)]
    with started(*engine_at(tmp_path, cool_at_first), "--state-dir", state, "--pace=2") as run:
        read_until(run, state="online")
        # A pipe without a reader takes no write, and refuses none.
        (state / "memory.recent").unlink()
        os.mkfifo(state / "memory.recent")
        read_until(run, type="alert")
        run.send_signal(signal.SIGKILL)
    (state / "memory.recent").unlink()

    obdmon(*engine_at(tmp_path, HOT), "--state-dir", state, "--pace=max", "--duration=5s")
    assert [it["state"] for it in spooled() if it["type"] == "alert"] == ["raised"]


def test_an_alert_reaches_a_full_disk_once_that_has_room(tmp_path):
    script = """
        mkdir disk; mount -t tmpfs -o size=1M none disk
        head -c 2M /dev/zero >disk/filler || true
        "$@" >printed & run=$!
        await() { timeout 40 sh -c "until grep -qs $*; do sleep 0.1; done" || kill -9 $run; }
        await raised printed
        rm disk/filler
        await hot disk/state/memory
        kill -9 $run; wait $run || true
        cp -r disk/state state
    """
    # Nothing listens in the sandbox, which has a network of its own.
    run = [*engine_at(tmp_path, HOT), "--webhook=http://127.0.0.1:8080/", "--state-dir=disk/state"]
    in_sandbox(script, OBDMON, *run, cwd=tmp_path)
    [alert] = records((tmp_path / "printed").read_text(), "alert")

    with Webhook() as webhook:
        flags = ["--state-dir", tmp_path / "state", "--pace=max", "--duration=5s"]
        obdmon(*engine_at(tmp_path, HOT), *flags, *webhook.flags)
    assert [it for it in webhook.records() if it["type"] == "alert"] == [alert]


def test_a_stalled_disk_keeps_no_alert_from_stdout_or_a_server(tmp_path):
    state = tmp_path / "state"
    state.mkdir()
    os.mkfifo(state / "memory.new")
    with Webhook() as webhook, Broker(tmp_path) as broker:
        subscriber = broker.subscribe()
        flags = ["--state-dir", state, "--mqtt", broker.url, *webhook.flags]
        with started(*engine_at(tmp_path, HOT), *flags) as run:
            alert = read_until(run, type="alert")[-1]
            webhook.wait_for(alert)
            subscriber.wait_for(alert)


def test_an_emptied_spool_beside_its_log_is_reported_and_recovered(tmp_path):
    run = [*engine_at(tmp_path, HOT), "--state-dir", tmp_path / "state"]
    with started(*run, "--pace=10") as killed:
        alert = read_until(killed, type="alert")[-1]
    (tmp_path / "state" / "spool.db").write_bytes(b"")
    with Broker(tmp_path) as broker:
        subscriber = broker.subscribe()
        after = obdmon(*run, "--pace=max", "--duration=5s", "--mqtt", broker.url)
        subscriber.wait_for(alert)
    [report] = [it for it in records(after.stdout, "status") if it["state"] == "degraded"]
    assert "spool.db.corrupt-1" in report["detail"]

"""A simulated vehicle that has many alerts to deliver."""

import json
import random
import re
import signal
import time
from itertools import cycle, groupby

import pytest

from support.http_servers import Ntfy, Traccar, Webhook
from support.mosquitto import Broker
from support.product import ROOT, records, started

FLAPPING = ROOT / "tests" / "support" / "flapping.lola"
# In real time, with about fifty alerts a second.
LIVE = ["run", FLAPPING, "--source", "sim:", "--budget", 100, "--latency", "1ms", "--loop"]
# In virtual time, with about ten alerts for each second of --duration.
VIRTUAL = ["run", FLAPPING, "--source", "sim:", "--pace", "max"]
# Courses of the coolant's temperature, as seconds and °C.
HOT = [(0, 115), (600, 115)]
WAVERING = [(step / 5, 115 if step % 2 else 90) for step in range(1000)]


def engine_at(folder, course):
    """The words that watch the vehicle `van` over that course, with the one rule `hot`."""
    spec, drive = folder / "hot.lola", folder / "engine.csv"
    spec.write_text('input coolant_temp : Float64\n#[name="hot"] trigger coolant_temp > 105 "hot"')
    rows = "".join(f"{t},{degrees},2000\n" for t, degrees in course)
    drive.write_text("time,coolant_temp,rpm\n" + rows)
    return ["run", spec, "--source", f"sim:{drive}", "--vehicle=van"]


def read_until(process, **fields):
    """Returns the records printed up to and including the first that has these fields."""
    seen = []
    for line in process.stdout:
        seen.append(json.loads(line))
        if fields.items() <= seen[-1].items():
            return seen
    raise AssertionError(f"obdmon ended without {fields}")


def alerts_at(webhook, ntfy, traccar, subscriber):
    """By server: the id and the state of each alert, as they arrived and with their repeats."""
    notes = "\n".join(request.body.decode() for request in ntfy.accepted())
    queries = [request.query for request in traccar.accepted()]
    return {
        "broker": [(it["id"], it["state"]) for it in subscriber.records("alerts")],
        "webhook": [(it["id"], it["state"]) for it in webhook.records() if it["type"] == "alert"],
        "ntfy": [
            (alert_id, "cleared" if is_cleared else "raised")
            for is_cleared, alert_id in re.findall(r"^hot( cleared)? at .* \((\S+)\)$", notes, re.M)
        ],
        "traccar": [
            (it["recordId"], "raised" if "alarm" in it else "cleared")
            for it in queries
            if "alarm" in it or "alarmCleared" in it
        ],
    }


def survive_kills(folder, kills, seed):
    """Kills that many runs amid dense alerts, checks every server, and counts the alerts."""
    dice = random.Random(seed)
    printed = []
    with Webhook() as webhook, Ntfy() as ntfy, Traccar() as traccar, Broker(folder) as broker:
        subscriber = broker.subscribe()
        flags = ["--state-dir", folder / "state", "--mqtt", broker.url, "--budget=20", "--pace=40"]
        flags += [*webhook.flags, *ntfy.flags, *traccar.flags]
        for _ in range(kills):
            # A round stands for a drive, which comes long after the one before.
            ntfy.refill()
            with started(*engine_at(folder, WAVERING), *flags) as run:
                printed += read_until(run, type="alert")
                time.sleep(dice.uniform(0, 0.05))
                run.kill()
                printed += records(run.stdout.read())
                said = run.stderr.read()
                assert run.wait() == -signal.SIGKILL, said
                if "the disk does not answer" in said:
                    pytest.skip("this machine's disk stalled, and then alerts go out unsaved")

        # The engine stays hot, and then cools for good, or the other way round.
        last_word, before, after = dice.choice([("cleared", 115, 90), ("raised", 90, 115)])
        course = [(0, before), (20, before), (20.1, after), (9000, after)]
        ntfy.refill()
        with started(*engine_at(folder, course), *flags) as run:
            printed += read_until(run, type="alert")
            while printed[-1]["t"] < 19 or printed[-1]["state"] != last_word:
                printed += read_until(run, type="alert")
            for receiver in (webhook, ntfy, traccar, subscriber):
                receiver.wait_for(printed[-1])
        arrivals = alerts_at(webhook, ntfy, traccar, subscriber)

    firsts = list(dict.fromkeys(arrivals["webhook"]))
    assert len(firsts) > kills
    assert {it["id"] for it in printed if it["type"] == "alert"} <= dict(firsts).keys()
    for (alert_id, state), in_turn in zip(firsts, cycle(["raised", "cleared"])):
        assert state == in_turn, f"{alert_id} is out of turn"
    for server, arrived in arrivals.items():
        assert list(dict.fromkeys(arrived)) == firsts, server
        assert arrived[-1][1] == last_word, server
    # These are sent one message at a time, so a repeat never follows a newer alert.
    for server in ("webhook", "traccar"):
        assert [alert for alert, _ in groupby(arrivals[server])] == firsts, server
    return len(firsts)

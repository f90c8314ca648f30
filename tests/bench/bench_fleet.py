"""100 simulated vehicles on one Mosquitto: is anything lost, and how late does an alert arrive?"""

import statistics
import sys
import tempfile
from contextlib import ExitStack, suppress
from datetime import datetime
from pathlib import Path

from support.fleet import FLAPPING
from support.mosquitto import Broker
from support.product import records, started, wait_until
from support.report import Report

VEHICLES = 100
SECONDS = 60
# Every reading raises or clears an alert, so this is also about the alerts a second of each car.
BUDGET = 2


def drive_fleet(broker, folder):
    """Returns the alerts that each vehicle printed."""
    with ExitStack() as stack:
        runs = {}
        for number in range(VEHICLES):
            vehicle = f"van-{number}"
            flags = ["--source=sim:", "--budget", BUDGET, "--duration", f"{SECONDS}s"]
            flags += ["--vehicle", vehicle, "--mqtt", broker.url, "--state-dir", folder / vehicle]
            output = stack.enter_context((folder / f"{vehicle}.jsonl").open("w"))
            runs[vehicle] = stack.enter_context(started("run", FLAPPING, *flags, stdout=output))
        for run in runs.values():
            assert run.wait() == 0, run.stderr.read()
    return {name: records((folder / f"{name}.jsonl").read_text(), "alert") for name in runs}


def main():
    with tempfile.TemporaryDirectory() as scratch, Broker(Path(scratch)) as broker:
        subscriber = broker.subscribe("obdmon/+/alerts")
        printed = drive_fleet(broker, Path(scratch))
        total = sum(map(len, printed.values()))
        # What has not come by then is counted as lost below.
        with suppress(AssertionError):
            wait_until(lambda: len(subscriber.messages) >= total, "every alert", timeout=20)

    received = {vehicle: [] for vehicle in printed}
    for alert in subscriber.first_deliveries():
        received[alert["vehicle"]].append(alert)
    lost = total - sum(map(len, received.values()))
    in_order = sum(received[vehicle] == alerts for vehicle, alerts in printed.items())
    # `time` is taken when the trigger fires and cut to the millisecond, which adds up to 1 ms.
    delays = [
        1000 * (message.arrived - datetime.fromisoformat(message.record["time"]).timestamp())
        for message in subscriber.messages
    ]
    percentiles = statistics.quantiles(delays, n=100, method="inclusive")
    times = [f"{delay:.1f} ms" for delay in (percentiles[49], percentiles[98], max(delays))]

    report = Report()
    report.section(f"Fleet: {VEHICLES} vehicles with spools on one broker, for {SECONDS} s")
    report.table("alerts", "trigger to subscriber: median", "99 %", "worst")
    report.row(total, *times)
    report.table("target", "measured", "")
    report.row("none lost", lost, report.verdict(lost == 0))
    report.row("all vehicles in order", in_order, report.verdict(in_order == VEHICLES))
    return report.exit_status


if __name__ == "__main__":
    sys.exit(main())

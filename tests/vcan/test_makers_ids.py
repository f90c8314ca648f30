"""obdmon against ECUs that can-utils' ISO-TP plays. Run by tests/e2e/test_vcan.py."""

import json
import subprocess
import threading
from collections import defaultdict
from contextlib import ExitStack, contextmanager

import pytest

from support.product import obdmon, started
from support.recorded_cars import RecordedCar, message_in, needs_profiles, profile

pytestmark = needs_profiles


@contextmanager
def running(*command):
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def answer(requests, addresses, messages):
    for line in requests:
        if message := messages.get(line.replace(" ", "").strip()):
            subprocess.run(
                ["isotpsend", *addresses],
                input=bytes.fromhex(message).hex(" "),
                text=True,
                check=False,
            )


@contextmanager
def played(answers):
    """The kernel reassembles each request, and sends each reply as the flow control allows."""
    ecus = defaultdict(dict)
    for read, frames in answers.items():
        ecus[read.request_id, read.reply_id, read.extended_address][read.payload] = message_in(
            frames, read
        )
    with ExitStack() as processes:
        for (request, reply, extended), messages in ecus.items():
            addresses = ["-s", reply, "-d", request, "-p", "AA", "vcan0"]
            addresses[:0] = ["-x", f"F1:{extended}"] if extended else []
            receiver = processes.enter_context(
                running("stdbuf", "-oL", "isotprecv", "-l", *addresses)
            )
            ecu = threading.Thread(target=answer, args=(receiver.stdout, addresses, messages))
            ecu.start()
            processes.callback(ecu.join)
            processes.callback(receiver.kill)
        yield


@pytest.mark.parametrize(("car", "year"), [("BMW-i3", 2019), ("Volkswagen-ID.4", 2022)])
def test_each_ecu_is_polled(car, year, tmp_path):
    recorded = RecordedCar(car, year, reads_per_ecu=3)
    spec = tmp_path / "all.lola"
    spec.write_text("".join(f"input {name} : Float64\n" for name in recorded.expected))
    flags = [
        "--signals",
        profile(car),
        "--ecu-timeout",
        "1s",
        "--protocol",
        6,
        "--emit",
        "value,status",
    ]
    values = {}
    with played(recorded.answers), started("run", spec, "--source", "can:vcan0", *flags) as run:
        while values.keys() != recorded.expected.keys():
            record = json.loads(run.stdout.readline())
            assert record.get("state") not in ("unsupported", "asleep"), record
            values |= {record["stream"]: record["value"]} if record["type"] == "value" else {}
    assert len(values) >= 15
    assert values == pytest.approx(recorded.expected, abs=1e-5)


def test_nothing_is_sent_on_an_id_that_the_car_uses(tmp_path):
    (tmp_path / "own.toml").write_text("[angle]\ndid = 0x1234\necu = 0x7C0\n")
    log = tmp_path / "wire.log"
    with running("cangen", "vcan0", "-I", "7C0", "-D", "1122", "-L", "2", "-g", "200"):
        said = obdmon(
            "scan",
            "--source",
            "can:vcan0",
            "--protocol",
            6,
            "--signals",
            tmp_path / "own.toml",
            "--log-wire",
            log,
            status=1,
        )
    assert "the car itself sends on 7C0" in said.stderr
    assert {line.split()[-1] for line in log.read_text().splitlines() if " 7C0#" in line} == {
        "7C0#1122"
    }

"""Six cars from OBDb: their signal sets, and the replies that their owners have recorded."""

import json
import re
from dataclasses import dataclass

import pytest

from support.product import DATA, NO_DATA

PROFILES = DATA / "profiles"
CARS = [
    "BMW-i3",
    "Chevrolet-Bolt-EV",
    "Ford-F-150",
    "Hyundai-IONIQ-5",
    "Porsche-Taycan",
    "Volkswagen-ID.4",
]
needs_profiles = pytest.mark.skipif(not PROFILES.is_dir(), reason=NO_DATA)


def profile(car):
    return PROFILES / car / "signals.json"


def replies(car):
    return [json.loads(line) for line in (PROFILES / car / "replies.jsonl").open()]


def formats(car):
    """By signal id."""
    commands = json.loads(profile(car).read_text())["commands"]
    return {signal["id"]: signal["fmt"] for command in commands for signal in command["signals"]}


def listed_number(fmt, listed):
    """A state is listed by its name, and a rule reads its number."""
    if "map" not in fmt:
        return listed
    names = {meaning["value"]: int(raw) for raw, meaning in fmt["map"].items()}
    return int(listed) if all(name.isdigit() for name in names) else names[listed]


def is_at_an_end(fmt, listed):
    """OBDb lists the nearest bound for a value out of range, and ignores its own "no value"."""
    if "map" in fmt:
        return False
    least = max(fmt.get("min", 0), fmt.get("nullmin", float("-inf")))
    return not least + 1e-5 < listed < min(fmt["max"], fmt.get("nullmax", float("inf"))) - 1e-5


@dataclass(frozen=True)
class Read:
    """Ids and bytes are in hex."""

    request_id: str
    reply_id: str
    extended_address: str
    payload: str
    wants_flow_control: bool


def read_of(command_id):
    address, _, options = command_id.partition("|")
    header, *reply, payload = address.split(".")
    options = dict(option.split("=") for option in options.split(",") if "=" in option)
    reply = "".join(reply)
    if len(header) == 4:
        header = options.get("c", "18") + header + options.get("ta", "F1")
        reply = reply and options.get("c", "18") + reply
    return Read(header, reply, options.get("e", ""), payload, "fc" in options)


def frames_of(read, reply):
    """The id and the data of each frame, or None unless they are one tidy message."""
    lines = reply["response"].replace(" ", "").split()
    width = len(read.request_id)
    tidy = re.compile(f"[0-9A-F]{{{width}}}([0-9A-F]{{2}}){{3,8}}")
    if not all(
        tidy.fullmatch(line) and line[:width] == (read.reply_id or lines[0][:width])
        for line in lines
    ):
        return None
    frames = [(line[:width], line[width:]) for line in lines]
    message = message_in(frames, read)
    return frames if message and message[2:].startswith(read.payload[2:]) else None


def message_in(frames, read):
    first, *rest = [data[len(read.extended_address) :] for _, data in frames]
    if first[0] == "0" and not rest:
        size, message = int(first[1], 16), first[2:]
    elif first[0] == "1" and all(
        data[:2] == f"2{number % 16:X}" for number, data in enumerate(rest, 1)
    ):
        size, message = int(first[1:4], 16), first[4:] + "".join(data[2:] for data in rest)
    else:
        return None
    return message[: 2 * size] if len(message) >= 2 * size else None


class RecordedCar:
    """One reply to each maker's read, from one model year. It has no standard PID."""

    def __init__(self, car, year, reads_per_ecu=1000):
        self.answers = {}
        self.expected = {}
        own = formats(car)
        for reply in replies(car):
            read = read_of(reply["command"])
            is_wanted = reply["year"] == year and read not in self.answers

            is_wanted &= (
                sum(other.reply_id == read.reply_id for other in self.answers) < reads_per_ecu
            )
            if (
                is_wanted
                and reply["expected"].keys() <= own.keys()
                and (frames := frames_of(read, reply))
            ):
                self.answers[read] = frames
                self.expected |= {
                    name: listed_number(own[name], listed)
                    for name, listed in reply["expected"].items()
                    if listed is not None and not is_at_an_end(own[name], listed)
                }

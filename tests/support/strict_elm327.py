"""An ELM327 after its data sheet, whose car answers only when the adapter is set up rightly.

It shares no code with the simulator, and keeps every frame that it puts on the bus.
"""

import re
import socket
import threading
from contextlib import contextmanager, suppress

DEFAULTS = {
    "SH": "",
    "CP": "18",
    "CEA": "",
    "TA": "F1",
    "CRA": "",
    "FCSH": "",
    "FCSD": "",
    "FCSM": "0",
}
SETTING = re.compile(r"(SH|CP|CEA|TA|CRA|FCSH|FCSD|FCSM|TP|SP)([0-9A-FX]*)")
HARMLESS = re.compile(r"[ELSM]0|H1|AT[01]|ST..|SW00|PC")


class StrictElm327:
    def __init__(self, answers, unknown=()):
        """`answers` has the frames for each Read. The commands in `unknown` get a "?"."""
        self.answers = answers
        self.unknown = unknown
        self.settings = DEFAULTS | {"TP": "0"}
        self.commands = []
        # The id and the bytes of each request.
        self.sent = []

    def respond(self, line):
        self.commands.append(line)
        return (
            self._command(line[2:])
            if line.startswith("AT")
            else self._request(line[: len(line) // 2 * 2])
        )

    def _command(self, command):
        if command.startswith(self.unknown):
            return "?"
        if command == "Z":
            self.settings = DEFAULTS | {"TP": "0"}
        if setting := SETTING.fullmatch("CRA" if command == "AR" else command):
            if setting[0] == "FCSM1" and not (self.settings["FCSH"] and self.settings["FCSD"]):
                return "?"
            self.settings[setting[1].replace("SP", "TP")] = setting[2]
            return "OK"
        texts = {"Z": "ELM327 v2.2", "I": "ELM327 v2.2", "RV": "14.0V", "DPN": self.settings["TP"]}
        return texts.get(command, "OK" if HARMLESS.fullmatch(command) else "?")

    def _request(self, payload):
        protocol, header = self.settings["TP"], self.settings["SH"]
        if protocol not in "67":
            return "SEARCHING...\rUNABLE TO CONNECT" if protocol == "0" else "NO DATA"
        if protocol == "7":
            request_id = self.settings["CP"] + (header or "DB33F1").zfill(6)
        else:
            request_id = f"{int(header or '7DF', 16) & 0x7FF:03X}"
        self.sent.append((request_id, self.settings["CEA"] + payload))
        for read, frames in self.answers.items():
            if (read.request_id, read.extended_address, read.payload) == (
                request_id,
                self.settings["CEA"],
                payload,
            ):
                return self._show(read, frames) or "NO DATA"
        return "NO DATA"

    def _show(self, read, frames):
        shown = self.settings["CRA"].replace("X", ".") or "7E[89A-F]|18DAF1.."
        sender, first = frames[0]
        if not re.fullmatch(shown, sender) or (
            read.extended_address and first[:2] != self.settings["TA"]
        ):
            return ""
        if self.settings["FCSM"] == "1":
            control = self.settings["FCSH"], self.settings["FCSD"][: len(read.extended_address) + 2]
            flows = control == (read.request_id, read.extended_address + "30")
        else:
            flows = not read.wants_flow_control and re.fullmatch("7E[89A-F]", sender)
        return "\r".join(sender + data for _, data in (frames if flows else frames[:1]))


@contextmanager
def serving(adapter):
    """Yields the `--source` of the adapter, on loopback."""

    def serve():
        with suppress(OSError):
            while True:
                with server.accept()[0] as client, suppress(ConnectionError):
                    typed = b""
                    while piece := client.recv(256):
                        *lines, typed = (typed + piece).split(b"\r")
                        for line in lines:
                            client.sendall(f"{adapter.respond(line.decode())}\r\r>".encode())

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, daemon=True).start()
        yield f"tcp:127.0.0.1:{server.getsockname()[1]}"
        server.shutdown(socket.SHUT_RDWR)

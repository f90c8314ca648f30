"""The least that passes for an ELM327 and a car, served step by step on a pty.

It shares no code with the simulator, and lets its caller know just when a reply was written.
"""

import os
import pty
import time
import tty


class ToyAdapter:
    def __init__(self):
        self.speed = 0
        self._near, self._far = pty.openpty()
        tty.setraw(self._far)
        self.port = os.ttyname(self._far)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        os.close(self._near)
        os.close(self._far)

    def serve_until_speed_is_read(self):
        """Returns time.perf_counter() from just before that reply was written."""
        return self.answer_speed_with(self._response("010D"))

    def answer_speed_with(self, response):
        """The same, but the reply is just that text, with no prompt added."""
        while not (command := self._read_command()).startswith("010D"):
            os.write(self._near, self._response(command).encode())
        reply = response.encode()
        written = time.perf_counter()
        os.write(self._near, reply)
        return written

    def _response(self, command):
        return f"{self._answer(command)}\r\r>"

    def _read_command(self):
        line = b""
        while not line.endswith(b"\r"):
            line += os.read(self._near, 1)
        return line.decode("latin-1").replace(" ", "").strip().upper()

    def _answer(self, command):
        if command.startswith("AT"):
            known = {"ATZ": "ELM327 v1.5", "ATI": "ELM327 v1.5", "ATDPN": "A6", "ATRV": "14.1V"}
            return known.get(command, "OK")
        if command.startswith("0100"):
            return "7E8 06 41 00 00 08 00 00"
        if command.startswith("010D"):
            return f"7E8 03 41 0D {self.speed:02X}"
        return "NO DATA" if command[:1].isdigit() else "?"

"""A webhook, and stand-ins for ntfy and Traccar, on loopback.

The last two follow ntfy's page on publishing and Traccar's OsmAndProtocolDecoder.
"""

import json
import re
import socket
import ssl
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from email.header import decode_header, make_header
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from support.product import wait_until


@dataclass
class Request:
    target: str
    headers: Message
    body: bytes
    status: int = 0

    @property
    def query(self):
        pairs = parse_qsl(urlsplit(self.target).query, errors="strict")
        assert len(pairs) == len(dict(pairs)), "a parameter is given twice"
        return dict(pairs)

    @property
    def title(self):
        return str(make_header(decode_header(self.headers["Title"])))


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_POST(self):
        size = int(self.headers["Content-Length"])
        request = Request(self.path, self.headers, self.rfile.read(size))
        answer = self.server.answer(request) if len(request.body) == size else b""
        if isinstance(answer, bytes):
            self.wfile.write(answer)
            self.close_connection = True
        else:
            self.wfile.write(f"HTTP/1.1 {answer} -\r\nContent-Length: 0\r\n\r\n".encode())

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    """`mishap` may answer a request first: with a status, or with bytes before a hang-up."""

    path = "/"

    def __init__(self, mishap=lambda _: None, certificate=None):
        super().__init__(("127.0.0.1", 0), Handler)
        self.mishap = mishap
        self.requests = []
        self.connections = []
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(f"{certificate}.pem", f"{certificate}.key")
            self.socket = context.wrap_socket(self.socket, server_side=True)
        scheme = "https" if certificate else "http"
        self.url = f"{scheme}://127.0.0.1:{self.server_port}{self.path}"

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.02,)).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.hang_up()
        self.server_close()

    def verify_request(self, request, _address):
        self.connections.append(request)
        return True

    def handle_error(self, *_):
        """Clients are killed in the middle of a request."""

    def hang_up(self):
        while self.connections:
            with suppress(OSError):
                self.connections.pop().shutdown(socket.SHUT_RDWR)

    def answer(self, request):
        answer = self.mishap(request)
        answer = self.judge(request) if answer is None else answer
        request.status = answer if isinstance(answer, int) else 0
        self.requests.append(request)
        return answer

    def accepted(self):
        return [request for request in self.requests[:] if request.status == 200]

    def ids(self):
        """Of the records that it has taken, in the order of their first arrival."""
        return list(dict.fromkeys(it for request in self.accepted() for it in self.ids_in(request)))

    def wait_for(self, record):
        """Reads each request once, or the waiting would take the time that the server needs."""
        looked_at = 0

        def has_arrived():
            nonlocal looked_at
            news = self.requests[looked_at:]
            looked_at += len(news)
            return any(it.status == 200 and record["id"] in self.ids_in(it) for it in news)

        wait_until(has_arrived, f"{record['id']} at {self.flag}", timeout=240)

    @property
    def flags(self):
        return [self.flag, self.url]


class Webhook(Server):
    flag = "--webhook"
    path = "/hook?key=secret"

    def judge(self, request):
        return 200 if request.headers["Content-Type"] == "application/json" else 415

    def ids_in(self, request):
        return [json.loads(request.body)["id"]]

    def records(self):
        return [json.loads(request.body) for request in self.accepted()]


class Ntfy(Server):
    """Allows 60 requests at once and then one in 5 s, and no text that would become a file."""

    flag = "--ntfy"
    path = "/my-car"

    def refill(self):
        self.allowance, self.asked_at = 60, time.monotonic()

    def __enter__(self):
        self.refill()
        return super().__enter__()

    def judge(self, request):
        now = time.monotonic()
        self.allowance = min(60, self.allowance + (now - self.asked_at) / 5)
        self.asked_at = now
        if self.allowance < 1:
            return 429
        self.allowance -= 1
        is_text = request.body.decode(errors="ignore").encode() == request.body
        has_priority = request.headers["Priority"] in list("12345")
        return 200 if is_text and has_priority and len(request.body) < 4096 else 400

    def ids_in(self, request):
        return re.findall(r"UTC \((\S+)\)$", request.body.decode(), re.MULTILINE)


class Traccar(Server):
    """Knows the device `van`."""

    flag = "--traccar"

    def judge(self, request):
        query = request.query
        is_known = query.get("id") == "van" and query["timestamp"].isdigit()
        return 200 if is_known and len(request.target) < 4096 else 400

    def ids_in(self, request):
        return [request.query["recordId"]]

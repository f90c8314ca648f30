"""A real Mosquitto on loopback, a subscriber, and the certificates for both."""

import getpass
import json
import signal
import socket
import subprocess
import threading
import time
from contextlib import ExitStack
from dataclasses import dataclass

from paho.mqtt import client as mqtt

from support.product import free_port, wait_until


def make_certificate(folder, name, issuer=None, host=None):
    """Writes NAME.pem and NAME.key: an authority, or with `issuer` a certificate signed by one."""
    command = ["openssl", "req", "-x509", "-days", "2", "-nodes"]
    command += ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"]
    command += ["-subj", f"/CN={name}", "-keyout", f"{name}.key", "-out", f"{name}.pem"]
    if issuer:
        command += ["-CA", f"{issuer}.pem", "-CAkey", f"{issuer}.key"]
        command += ["-addext", "basicConstraints=CA:FALSE"]
    if host:
        command += ["-addext", f"subjectAltName={host}"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Broker(ExitStack):
    """Vehicles connect to `port`, which `settings` govern; subscribers to an open one beside it."""

    def __init__(self, folder, settings="allow_anonymous true"):
        super().__init__()
        self.port = free_port()
        self.open_port = wait_until(lambda: (p := free_port()) != self.port and p, "a second port")
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.log = folder / "mosquitto.log"
        self.configuration = folder / "mosquitto.conf"
        self.configuration.write_text(
            f"user {getpass.getuser()}\n"
            f"log_dest file {self.log}\n"
            "per_listener_settings true\n"
            f"persistence true\npersistence_location {folder}/\n"
            "max_queued_messages 0\nset_tcp_nodelay true\n"
            f"listener {self.port} 127.0.0.1\n{settings}\n"
            f"listener {self.open_port} 127.0.0.1\nallow_anonymous true\n"
        )

    def __enter__(self):
        self.start()
        self.callback(self.stop)
        return self

    def start(self):
        self.process = subprocess.Popen(["/usr/sbin/mosquitto", "-c", self.configuration])
        wait_until(lambda: is_listening(self.open_port), "the broker to listen")

    def stop(self):
        """An orderly stop, at which Mosquitto saves what it has acknowledged."""
        self.process.send_signal(signal.SIGCONT)
        self.process.terminate()
        self.process.wait()

    def subscribe(self, topic="obdmon/#"):
        subscriber = Subscriber(self.open_port, topic)
        self.callback(subscriber.close)
        return subscriber


@dataclass
class Message:
    topic: str
    payload: bytes
    qos: int
    retained: bool
    arrived: float

    @property
    def record(self):
        return json.loads(self.payload)


# Paho 2 wants to be told how its callbacks are called; ours suit both ways.
CALLBACK_API = [mqtt.CallbackAPIVersion.VERSION2] if hasattr(mqtt, "CallbackAPIVersion") else []


class Subscriber:
    """Has a persistent session, so the broker keeps its messages while it is away."""

    def __init__(self, port, topic):
        self.messages = []
        subscribed = threading.Event()
        self.client = mqtt.Client(
            *CALLBACK_API, client_id=f"subscriber-{time.monotonic_ns()}", clean_session=False
        )
        self.client.on_subscribe = lambda *_: subscribed.set()
        self.client.on_message = self.keep
        self.client.reconnect_delay_set(0.1, 0.1)
        self.client.connect("127.0.0.1", port)
        self.client.subscribe(topic, qos=1)
        self.client.loop_start()
        assert subscribed.wait(60)

    def keep(self, _client, _data, message):
        self.messages.append(
            Message(message.topic, message.payload, message.qos, message.retain, time.time())
        )

    def on(self, leaf):
        """The messages so far whose topic ends in `leaf`."""
        return [message for message in self.messages[:] if message.topic.endswith("/" + leaf)]

    def records(self, leaf):
        return [message.record for message in self.on(leaf)]

    def first_deliveries(self, leaf="alerts"):
        """Drops repeats by id, as a consumer would, and checks that they are exact."""
        first = {}
        for record in self.records(leaf):
            assert first.setdefault(record["id"], record) == record
        return list(first.values())

    def wait_for(self, record, leaf="alerts"):
        wait_until(lambda: record in self.records(leaf), f"{record['id']} at the subscriber")

    def close(self):
        self.client.disconnect()
        self.client.loop_stop()

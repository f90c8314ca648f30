"""TLS, client certificates and passwords: the right ones pass, and wrong ones get their cause."""

import subprocess

import pytest

from support.fleet import VIRTUAL
from support.mosquitto import Broker, make_certificate
from support.product import obdmon, records

PASSWORD = "correct hörse"


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    make_certificate(folder, "ca")
    make_certificate(folder, "other-ca")
    make_certificate(folder, "broker", "ca", host="IP:127.0.0.1")
    make_certificate(folder, "van", "ca")
    make_certificate(folder, "stranger", "other-ca")
    (folder / "password").write_bytes(f"\ufeff{PASSWORD}\r\n".encode())
    (folder / "wrong-password").write_text("wrong hörse\n")
    (folder / "empty").write_text("")
    subprocess.run(["mosquitto_passwd", "-c", "-b", folder / "users", "van", PASSWORD], check=True)
    return folder


@pytest.fixture(scope="module")
def broker(keys):
    settings = (
        f"cafile {keys}/ca.pem\ncertfile {keys}/broker.pem\nkeyfile {keys}/broker.key\n"
        f"require_certificate true\npassword_file {keys}/users"
    )
    with Broker(keys, settings) as running:
        yield running


def connect(broker, keys, state, status=0, **changes):
    """Runs with a login that is right but for `changes`; None leaves a flag out."""
    login = {
        "mqtt": f"mqtts://127.0.0.1:{broker.port}",
        "mqtt_user": "van",
        "mqtt_password_file": "password",
        "mqtt_ca": "ca.pem",
        "mqtt_cert": "van.pem",
        "mqtt_key": "van.key",
    } | changes
    flags = [
        f"--{name.replace('_', '-')}={value.format(port=broker.port)}"
        for name, value in login.items()
        if value is not None
    ]
    result = obdmon(
        *VIRTUAL, "--duration=3s", "--state-dir", state, *flags, cwd=keys, status=status
    )
    assert "hörse" not in result.stdout + result.stderr
    return result


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"mqtt_password_file": "wrong-password"}, "check the user name and password"),
        ({"mqtt_password_file": None, "mqtt_user": None}, "check the user name and password"),
        ({"mqtt_ca": "other-ca.pem"}, "the broker's certificate is not trusted"),
        ({"mqtt_ca": None}, "the broker's certificate is not trusted"),
        # Another spelling of the same address, which needs no hosts file.
        ({"mqtt": "mqtts://127.1:{port}"}, "certificate is for another host name"),
        ({"mqtt_cert": "stranger.pem", "mqtt_key": "stranger.key"}, "client certificate"),
        ({"mqtt_cert": None, "mqtt_key": None}, "client certificate"),
        ({"mqtt_key": "stranger.key"}, "fit the certificate"),
        ({"mqtt_ca": "users"}, "must be PEM"),
        (
            {
                "mqtt": "mqtt://127.0.0.1:{port}",
                "mqtt_ca": None,
                "mqtt_cert": None,
                "mqtt_key": None,
            },
            "mqtts://",
        ),
    ],
)
def test_a_wrong_login_gets_its_cause_and_loses_nothing(broker, keys, tmp_path, changes, cause):
    subscriber = broker.subscribe("obdmon/+/alerts")
    refused = connect(broker, keys, tmp_path, **changes)
    assert cause in refused.stderr
    assert "0 acknowledged" in refused.stderr
    assert not subscriber.messages

    accepted = connect(broker, keys, tmp_path)
    alerts = records(refused.stdout + accepted.stdout, "alert")
    subscriber.wait_for(alerts[-1])
    assert subscriber.first_deliveries() == alerts


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"mqtt": "mqtts://van:hörse@127.0.0.1:{port}"}, "give --mqtt-password-file"),
        ({"mqtt_password_file": "hörse"}, "--mqtt-password-file: cannot read"),
        ({"mqtt_password_file": "empty"}, "the first line of the file is empty"),
        ({"mqtt": "mqtt://127.0.0.1:{port}"}, "--mqtt-ca: needs an mqtts:// URL"),
        ({"mqtt_key": None}, "--mqtt-cert: needs --mqtt-key"),
        ({"mqtt_user": None}, "needs --mqtt-user"),
        ({"mqtt": None}, "needs --mqtt"),
    ],
)
def test_a_login_that_cannot_be_meant_is_bad_usage(broker, keys, tmp_path, changes, cause):
    assert cause in connect(broker, keys, tmp_path, status=2, **changes).stderr

"""The Debian package, unpacked in a scratch root, and `cmake --install`."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from support.product import BUILD, ROOT, obdmon, records
from support.sandbox import in_sandbox


def output_of(*words, **options):
    result = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


def demo_alerts(program):
    command = [program, "run", "demo", "--source=sim:", "--pace=max"]
    return records(subprocess.check_output(command, cwd="/", text=True), "alert")


def flags_by_command():
    commands = re.findall(r"^  ([a-z]+) ", obdmon("--help").stdout.split("\n\n")[2], re.M)
    assert "run" in commands
    return {
        command: set(re.findall(r"^  (--[a-z0-9-]+)", obdmon(command, "--help").stdout, re.M))
        for command in commands
    }


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    output_of("cpack", "-B", folder, "-D", "CPACK_DEBIAN_COMPRESSION_TYPE=gzip", cwd=BUILD)
    (file,) = folder.glob("obdmon_*.deb")
    return file


@pytest.fixture(scope="module")
def root(package):
    folder = package.parent / "root"
    output_of("dpkg-deb", "--raw-extract", package, folder)
    return folder


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    output_of("cmake", "--install", BUILD, "--prefix", folder)
    return folder


def test_the_package_runs_the_demo_and_names_what_it_needs(package, root):
    assert demo_alerts(root / "usr/bin/obdmon")
    installed = {file.name for file in (root / "usr/share/obdmon/specs").glob("*.lola")}
    assert installed == {file.name for file in (ROOT / "specs").glob("*.lola")}

    depends = output_of("dpkg-deb", "--field", package, "Depends")
    for library in ("libc6", "libmosquitto1", "libsqlite3-0", "libsocketcan2", "procps"):
        assert library in depends
    (configuration,) = (root / "DEBIAN/conffiles").read_text().split()
    assert (root / configuration.lstrip("/")).is_file()
    unit = (root / "usr/lib/systemd/system/obdmon@.service").read_text()
    assert f"ExecStart=/usr/bin/obdmon run --config {configuration} " in unit


def test_the_drone_example_builds_against_the_installed_library(prefix, tmp_path):
    example = prefix / "share/doc/obdmon/docs/examples/drone"
    output_of(
        "cmake", "-G", "Ninja", "-S", example, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}"
    )
    output_of("cmake", "--build", tmp_path)
    printed = output_of(tmp_path / "drone", prefix / "share/obdmon/specs/drone.lola")

    # The made-up flight crosses the fence at 32 s and the ceiling at 50 s, at two events a second.
    times = {message: float(time) for time, message in re.findall(r"(\S+) s: (.*)", printed)}
    assert 32 <= times["the drone has left its area"] <= 33
    assert 50 <= times["the drone is too high"] <= 51
    assert printed in (ROOT / "docs/library.md").read_text()


def test_installing_the_package_makes_its_user(root):
    output_of(root / "DEBIAN/postinst", "configure", env={"DPKG_ROOT": root, "PATH": "/usr/bin"})
    assert (root / "etc/passwd").read_text().startswith("obdmon:")


def test_an_install_runs_the_demo_and_keeps_an_edited_configuration(prefix):
    assert demo_alerts(prefix / "bin/obdmon")
    configuration = prefix / "etc/obdmon/obdmon.toml"
    configuration.write_text("budget = 5\n")
    output_of("cmake", "--install", BUILD, "--prefix", prefix)
    assert configuration.read_text() == "budget = 5\n"


def test_the_default_configuration_runs_and_names_only_real_flags(root):
    configuration = root / "etc/obdmon/obdmon.toml"
    assert records(obdmon("run", "--config", configuration, "--source=sim:", "--pace=max").stdout)
    keys = re.findall(r"^#([a-z_]+) = ", configuration.read_text(), re.M)
    flags = {"--" + key.replace("_", "-") for key in keys if key != "specs"}
    assert flags and flags <= flags_by_command()["run"]


def test_the_manual_page_and_the_completion_know_every_flag(root):
    page = root / "usr/share/man/man1/obdmon.1.gz"
    manual = output_of("man", "--warnings", "-l", page, env={"MANWIDTH": "200", "PATH": "/usr/bin"})
    assert "troff:" not in manual

    def complete(*words):
        script = (
            '. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
            '_obdmon "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}"'
        )
        completion = root / "usr/share/bash-completion/completions/obdmon"
        program = root / "usr/bin/obdmon"
        return set(output_of("bash", "-c", script, completion, program, *words, cwd=root).split())

    flags = flags_by_command()
    assert complete("") == {*flags, "--help", "--version"}
    for command, names in flags.items():
        section = re.split(r"\n {0,3}\S", manual.split(f"\n   obdmon {command}\n")[1])[0]
        assert names <= set(re.findall(r"^ +(--[a-z0-9-]+)", section, re.M))
        assert complete(command, "--") == {*names, "--help"}
    assert complete("run", "engine") == {"engine-health"}


@pytest.mark.parametrize("unit", ["obdmon@.service", "obdmon-can@.service"])
def test_the_units_are_valid_and_hardened(prefix, unit):
    file = prefix / "lib/systemd/system" / unit
    assert output_of("systemd-analyze", "verify", "--man=no", file) == ""
    # Fails above an exposure of 2.0, on a scale from 0 to 10.
    output_of("systemd-analyze", "security", "--offline=true", "--threshold=20", file)


def add_device(sysfs, path, subsystem, uevent="", driver=None, **attributes):
    folder = sysfs / "devices" / path
    folder.mkdir(parents=True)
    (sysfs / subsystem).mkdir(parents=True, exist_ok=True)
    (folder / "subsystem").symlink_to(Path("/sys") / subsystem)
    if driver:
        (folder / "driver").symlink_to(Path("/sys") / subsystem / "drivers" / driver)
    for name, value in (attributes | {"uevent": uevent}).items():
        (folder / name).write_text(value + "\n")


def plug_in(tmp_path, node, driver, local_rule="", **usb):
    """Runs the rules over a made-up USB device, and returns the properties that udev gives it."""
    sysfs = tmp_path / "sys"
    add_device(sysfs, "usb1", "bus/usb", "DEVTYPE=usb_device", product="hub", serial="hub")
    add_device(sysfs, "usb1/1-1", "bus/usb", "DEVTYPE=usb_device", **usb)
    interface = {"bInterfaceClass": "ff", "bInterfaceNumber": "00"}
    add_device(sysfs, "usb1/1-1/1.0", "bus/usb", "DEVTYPE=usb_interface", driver, **interface)
    if node.startswith("tty"):
        path = f"usb1/1-1/1.0/tty/{node}"
        add_device(sysfs, path, "class/tty", f"MAJOR=188\nMINOR=0\nDEVNAME={node}")
    else:
        path = f"usb1/1-1/1.0/net/{node}"
        kind = "280" if node.startswith("can") else "1"
        add_device(sysfs, path, "class/net", f"INTERFACE={node}\nIFINDEX=77", type=kind)

    rules = tmp_path / "run/udev/rules.d"
    rules.mkdir(parents=True)
    shutil.copy(ROOT / "udev/90-obdmon.rules", rules)
    (rules / "89-obdmon-local.rules").write_text(local_rule + "\n")
    script = """
        mkdir dev; touch dev/null; mount --bind /dev/null dev/null
        for folder in sys run dev; do mount --no-mtab --rbind $folder /$folder; done
        SYSTEMD_DEVICE_VERIFY_SYSFS=0 udevadm test --action=add "$1"
    """
    result = in_sandbox(script, f"/sys/devices/{path}", cwd=tmp_path)
    assert not re.search(r"obdmon.*rules:\d+:? (Invalid|The line|Unknown)", result.stderr)
    # The udevadm of Debian 13 indents them.
    properties = dict(re.findall(r"^ *(\w+)=(.*)", result.stdout, re.M))
    assert properties["DEVPATH"] == f"/devices/{path}"
    # Nor does it run a rule's program, but it says which one it would have run.
    if skipped := re.search(r"skipping execution of '(.*systemd-escape.*)'", result.stderr):
        unit = subprocess.check_output(skipped[1].split(), text=True)
        properties["SYSTEMD_WANTS"] = unit.strip()
    return properties


FTDI = {"idVendor": "0403", "idProduct": "6015", "serial": "1130107"}
CH340 = {"idVendor": "1a86", "idProduct": "7523", "product": "USB Serial"}


def test_a_known_adapter_starts_the_service_under_a_stable_name(tmp_path):
    device = plug_in(tmp_path, "ttyUSB3", "ftdi_sio", product="OBDLink SX", **FTDI)
    assert device["SYSTEMD_WANTS"] == "obdmon@serial:-dev-obd-1130107.service"
    assert "/dev/obd/1130107" in device["DEVLINKS"].split()
    assert device["ID_MM_DEVICE_IGNORE"] == "1"


@pytest.mark.parametrize(
    ("node", "driver", "usb"),
    [
        ("ttyUSB0", "ftdi_sio", FTDI | {"product": "FT231X USB UART"}),
        ("ttyUSB0", "ch341", CH340),
        ("eth1", "r8152", {"idVendor": "0bda", "idProduct": "8153"}),
    ],
)
def test_other_peoples_devices_are_left_alone(tmp_path, node, driver, usb):
    device = plug_in(tmp_path, node, driver, **usb)
    assert "obd" not in device.get("SYSTEMD_WANTS", "") + device.get("DEVLINKS", "")
    assert "ID_MM_DEVICE_IGNORE" not in device


def example_rule(containing):
    lines = (ROOT / "udev/89-obdmon-local.rules").read_text().splitlines()
    return next(line for line in lines if containing in line).lstrip("#")


def test_a_clone_is_opted_in_with_the_example_rule(tmp_path):
    device = plug_in(tmp_path, "ttyUSB0", "ch341", example_rule("1a86"), **CH340)
    assert device["SYSTEMD_WANTS"] == "obdmon@serial:-dev-obd-car.service"


@pytest.mark.parametrize(("node", "wants"), [("can0", "obdmon-can@can0.service"), ("can1", None)])
def test_a_can_interface_starts_the_service_unless_opted_out(tmp_path, node, wants):
    device = plug_in(
        tmp_path, node, "gs_usb", example_rule("can1"), idVendor="1d50", idProduct="606f"
    )
    assert device.get("SYSTEMD_WANTS") == wants

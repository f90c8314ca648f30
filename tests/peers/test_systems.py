"""Debian 13 and ARM, each in a fresh root. The ARM programs run under qemu-user."""

import os
import subprocess

import pytest

from support.product import CACHE, ROOT, obdmon, records

SUDO = [] if os.geteuid() == 0 else ["sudo"]
DEMO = ["run", "demo", "--source=sim:", "--pace=max"]


class Root:
    def __init__(self, name, architecture, is_fresh=True):
        self.folder = CACHE / "roots" / name
        self.architecture = architecture
        if is_fresh:
            subprocess.run([*SUDO, "rm", "-rf", "--one-file-system", self.folder], check=True)

    def run(self, script, **options):
        command = [ROOT / "udev/package/in-root", self.folder, "trixie", self.architecture]
        options = {"check": True, "stdout": subprocess.PIPE, "text": True} | options
        return subprocess.run([*SUDO, *command, "sh", "-ec", script], **options)


def test_the_demo_and_the_tests_pass_on_debian_13():
    root = Root("fresh-amd64", "amd64")
    root.run("mkdir /tree; tar -c --exclude='./build*' . | tar -x -C /tree")
    assert records(root.run("/tree/run demo --pace max").stdout, "alert")
    root.run("/tree/run test", stdout=None)


@pytest.mark.parametrize("architecture", ["arm64", "armhf"])
def test_the_arm_package_installs_and_works(architecture):
    builder = Root(f"build-trixie-{architecture}", "amd64", is_fresh=False)
    builder.run(f"./run cross {architecture} tests", stdout=None)
    root = Root(f"fresh-{architecture}", architecture)
    root.run("mkdir /build")
    built = [*builder.folder.glob("build/obdmon_*.deb"), *builder.folder.glob("build/tests/*_test")]
    subprocess.run([*SUDO, "cp", *built, root.folder / "build"], check=True)
    root.run("apt-get update; apt-get install -y --no-install-recommends /build/*.deb")
    assert (root.folder / "usr/share/man/man1/obdmon.1.gz").stat().st_size > 3000

    def judged(output):
        return [{**alert, "id": None} for alert in records(output, "alert")]

    assert judged(root.run("obdmon " + " ".join(DEMO)).stdout) == judged(obdmon(*DEMO).stdout)

    # 23:30 UTC on Sunday, 1 January 2040.
    late = root.run(
        "echo 'input speed, hour, weekday : Float64 trigger speed + hour + weekday > 0' >/a.lola;"
        "printf 'time,speed\\n2209073400,1\\n' | obdmon replay /a.lola -"
    )
    [alert] = records(late.stdout, "alert")
    assert alert["time"] == "2040-01-01T23:30:00.000Z"
    assert alert["values"] == {"speed": 1, "hour": 23.5, "weekday": 7}

    root.run("ls /build/*_test | xargs -P $(nproc) -I {} env {} --rng-seed 1", stdout=None)

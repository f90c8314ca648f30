"""Runs tests/bluetooth under Debian's kernel, which has virtual Bluetooth controllers."""

import subprocess
import sys

from support.product import ROOT


def test_on_a_kernel_with_bluetooth():
    guest = ["env", "WITH_VCAN_GUEST=1", ROOT / "tests/tools/with-vcan"]
    pytest = [sys.executable, "-B", "-m", "pytest", "-v", "tests/bluetooth"]
    command = [*guest, "env", "PYTEST_DISABLE_PLUGIN_AUTOLOAD=1", *pytest]
    subprocess.run(command, cwd=ROOT, check=True)

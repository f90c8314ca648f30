"""Runs tests/vcan on a kernel with SocketCAN. A boot is costly, so they all share one."""

import subprocess
import sys

from support.product import ROOT


def test_on_a_kernel_with_socketcan():
    pytest = [sys.executable, "-B", "-m", "pytest", "-v", "tests/vcan"]
    result = subprocess.run(
        [ROOT / "tests/tools/with-vcan", "env", "PYTEST_DISABLE_PLUGIN_AUTOLOAD=1", *pytest],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    print(result.stdout, result.stderr)
    assert result.returncode == 0

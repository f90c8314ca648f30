"""Runs a script where it can mount things without the machine seeing any of it."""

import subprocess

import pytest

UNSHARE = ["unshare", "--map-root-user", "--mount", "--net"]


def in_sandbox(script, *words, **options):
    """The words are the script's $1, $2 and so on."""
    if subprocess.run([*UNSHARE, "true"], capture_output=True).returncode != 0:
        pytest.skip("this machine does not allow user and mount namespaces")
    command = [*UNSHARE, "sh", "-ec", script, "sh", *map(str, words)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
    assert result.returncode == 0, result.stderr
    return result

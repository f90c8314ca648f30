"""The long form of the trial in tests/e2e/test_power_cuts.py, with a real Mosquitto."""

from support.fleet import survive_kills


def test_raised_and_cleared_alternate_at_every_server_through_200_kills(tmp_path):
    print(f"{survive_kills(tmp_path, 200, seed=200)} alerts reached each server in turn")

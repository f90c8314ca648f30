import socket

import pytest

pytest.register_assert_rewrite("limits.caps", "limits.runs")


@pytest.fixture(autouse=True)
def in_its_own_folder(tmp_path, monkeypatch):
    """Empties the folder afterwards, since pytest would keep these large files for three runs."""
    monkeypatch.chdir(tmp_path)
    yield
    for path in tmp_path.iterdir():
        if path.is_file():
            path.unlink()


@pytest.fixture
def absent_broker():
    """The URL of a port that is ours, and refuses connections."""
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        yield f"mqtt://127.0.0.1:{port.getsockname()[1]}"

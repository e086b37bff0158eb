"""Settings that are refused, and what the log says of them."""

import json
import logging
import warnings

import pytest

from service import server
from service.settings import Settings, SettingsError, load_settings


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("API_KEYS", " , "),
        ("API_KEYS", "s3cret with spaces"),
        ("DATABASE_URL", "s3cret"),
        ("DATABASE_URL", "mysql://me:s3cret@127.0.0.1/jobs"),
        ("DATABASE_URL", "postgresql://me:a@s3cret@127.0.0.1/jobs"),
        ("DATABASE_URL", "postgresql://me:s3cret/jobs"),
        ("DATABASE_URL", "sqlite://"),
        ("DASK_SCHEDULER", "127.0.0.1"),
        ("LEASE_SECONDS", "0"),
        ("MAX_JOB_SECONDS", "inf"),
        ("RETENTION_DAYS", "nan"),
    ],
)
def test_a_bad_setting_is_named_but_not_quoted(monkeypatch, name, value):
    monkeypatch.setenv(f"LIFEMATH_{name}", value)
    with pytest.raises(SettingsError, match=f"LIFEMATH_{name}") as refusal:
        load_settings()
    assert "s3cret" not in str(refusal.value)


@pytest.fixture
def serve(monkeypatch, capfd):
    """Runs `run_server` with `work` in place of listening, and returns the lines of its log."""
    monkeypatch.setattr(server.signal, "signal", lambda *_: None)
    monkeypatch.setattr(logging.root, "handlers", [])

    def serve(host, work=lambda: None, **settings):
        def run(self):
            self.started = True
            work()

        monkeypatch.setattr(server._Server, "run", run)
        with warnings.catch_warnings(action="always"):
            server.run_server(Settings(**settings), host, 0)
        return [json.loads(line) for line in capfd.readouterr().err.splitlines()]

    return serve


def test_listening_beyond_loopback_without_keys_is_warned_of(serve):
    (line,) = serve("0.0.0.0")
    assert line["level"] == "warning"
    assert "LIFEMATH_API_KEYS" in line["message"]
    assert serve("0.0.0.0", api_keys="key") == serve("127.0.0.1") == serve("::1") == []


def test_the_log_keeps_the_place_of_a_fault_but_not_its_text(serve):
    def work():
        warnings.warn("private", stacklevel=1)
        logging.getLogger("library").error("private")
        try:
            raise ValueError("private") from KeyError("private")
        except ValueError:
            logging.getLogger("service.test").exception("Failed")

    lines = serve("localhost", work)
    assert len(lines) == 3
    assert all("test_settings.py:" in str(line) for line in lines)
    assert lines[2]["exception"][::2] == ["builtins.ValueError", "builtins.KeyError"]
    assert "private" not in str(lines)

"""A real server on loopback, and checks that the tests share."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx

ROOT = Path(__file__).parents[2]


def eventually(probe, seconds=60):
    """Return the first true value of `probe`."""
    deadline = time.monotonic() + seconds
    while not (value := probe()):
        assert time.monotonic() < deadline, f"{probe} stayed false for {seconds} seconds"
        time.sleep(0.02)
    return value


@contextmanager
def serving(data_dir, **settings):
    """Run `lifemath serve`, and yield a client that has its `process`."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    environment = {k: v for k, v in os.environ.items() if not k.startswith("LIFEMATH_")}
    for name, value in {"data_dir": data_dir, "workers": 1, **settings}.items():
        environment[f"LIFEMATH_{name.upper()}"] = str(value)
    command = [sys.executable, "-W", "error", "-m", "service", "serve", "--port", str(port)]
    with (
        subprocess.Popen(command, cwd=ROOT, env=environment) as process,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=90, trust_env=False) as client,
    ):

        def ready():
            assert process.poll() is None, "the server exited"
            with suppress(httpx.ConnectError):
                return client.get("/readyz").status_code == 200

        try:
            eventually(ready)
            client.process = process
            yield client
        finally:
            process.terminate()


def answer(response, status=200):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/json"
    return response.json()


def problem(response, status):
    assert response.status_code == status, response.text[:500]
    assert response.headers["content-type"] == "application/problem+json"
    assert len(response.content) < 20_000
    document = response.json()
    assert document["status"] == status
    assert all(document[field] for field in ("type", "title", "detail"))
    return document

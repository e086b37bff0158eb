"""A running service on loopback, and clients light enough not to be what is measured."""

import os
import selectors
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection
from typing import Any

import orjson
import psutil

_START_SECONDS = 120


class Client:
    """One kept-alive connection of the standard library's client."""

    def __init__(self, port: int) -> None:
        self._connection = HTTPConnection("127.0.0.1", port, timeout=300)
        self._used_at = 0.0

    def close(self) -> None:
        self._connection.close()

    def call(self, method: str, path: str, body: Any = None) -> tuple[int, Any]:
        if time.monotonic() > self._used_at + 60:  # the server may have closed it
            self.close()
        content = None if body is None else orjson.dumps(body, option=orjson.OPT_SERIALIZE_NUMPY)
        self._connection.request(method, path, content)
        response = self._connection.getresponse()
        document = orjson.loads(response.read())
        self._used_at = time.monotonic()
        return response.status, document

    def result(self, path: str, body: Any) -> Any:
        """Start a job and wait for it."""
        _, job = self.call("POST", f"{path}?wait=120", body)
        if job.get("state") != "succeeded":
            raise AssertionError(f"The job did not succeed: {job}")
        return job["result"]


@dataclass(frozen=True)
class Server:
    port: int
    process: psutil.Process
    client: Client

    def memory(self) -> int:
        """Resident bytes, the workers' included."""
        return sum(one.memory_info().rss for one in (self.process, *self.process.children()))


@contextmanager
def running(*arguments: str, **settings: object) -> Iterator[Server]:
    """Run `python -m <arguments> --port N` on a new data directory, until /readyz answers."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    environment = {k: v for k, v in os.environ.items() if not k.startswith("LIFEMATH_")}
    command = [sys.executable, "-m", *arguments, "--port", str(port)]
    with tempfile.TemporaryDirectory() as directory, closing(Client(port)) as client:
        for name, value in {"data_dir": directory, **settings}.items():
            environment[f"LIFEMATH_{name.upper()}"] = str(value)
        with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) as process:
            try:
                _wait_until_ready(client)
                yield Server(port, psutil.Process(process.pid), client)
            finally:
                process.terminate()


def _wait_until_ready(client: Client) -> None:
    deadline = time.monotonic() + _START_SECONDS
    while time.monotonic() < deadline:
        with suppress(ConnectionError), closing(client):
            if client.call("GET", "/readyz")[0] == 200:
                return
        time.sleep(0.1)
    raise TimeoutError("The server did not become ready.")


def request_bytes(method: str, path: str, body: Any = None) -> bytes:
    content = b"" if body is None else orjson.dumps(body)
    length = f"Content-Length: {len(content)}\r\n" if content else ""
    return f"{method} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\n{length}\r\n".encode() + content


def flood(port: int, requests: list[bytes], connections: int = 16) -> list[bytes]:
    """The body that answers each request. Each connection has one request open at a time."""
    unsent = iter(enumerate(requests))
    bodies = [b""] * len(requests)
    with ExitStack() as stack:
        selector = stack.enter_context(selectors.DefaultSelector())
        pending: dict[Any, tuple[int, bytes]] = {}

        def send_next(line: Any) -> None:
            if following := next(unsent, None):
                line.sendall(following[1])
                pending[line] = following[0], b""

        for _ in range(connections):
            line = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            selector.register(line, selectors.EVENT_READ)
            send_next(line)
        while pending:
            for key, _ in selector.select():
                line = key.fileobj
                index, received = pending.pop(line)
                if not (more := line.recv(65536)):
                    raise ConnectionError("The server closed a connection.")
                received += more
                if received.endswith(b"}"):  # every answer here is a JSON object with none inside
                    bodies[index] = received.partition(b"\r\n\r\n")[2]
                    send_next(line)
                else:
                    pending[line] = index, received
    return bodies

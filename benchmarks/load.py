"""The service under pressure, with a worker for each core."""

import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from statistics import median
from typing import Any

import numpy as np

from benchmarks.fits import censored_sample
from benchmarks.live import Client, Server, running
from benchmarks.studies import MODEL

_FITS = 10_000
_CLIENTS = 32
_PROBES = 2000
_USUAL_ROWS = 100_000
# Memory has levelled off if the second half of the fits adds no more than this share.
_LEVEL = 0.05
_ENDLESS_STUDY = {
    "distribution": MODEL.name,
    "params": MODEL.params,
    "sizes": [500],
    "replicates": 1_000_000,
}


def run() -> Iterator[str]:
    with running("service", "serve") as server:
        yield _health_while_busy(server)
        yield from _many_fits(server, wait=120)
        yield from _many_fits(server, wait=0)
    yield from _tenfold_data()


def _verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def _fit(seed: int, rows: int) -> dict[str, Any]:
    times, failed = censored_sample(np.random.default_rng(seed), rows)
    return {"distribution": "weibull", "data": {"time": times, "event": failed}}


def _health_p99(client: Client) -> float:
    seconds = []
    for _ in range(_PROBES):
        time.sleep(0.002)  # a probe finds the service asleep, and must wake it
        began = time.perf_counter()
        client.call("GET", "/healthz")
        seconds.append(time.perf_counter() - began)
    return float(np.quantile(seconds, 0.99))


def _health_while_busy(server: Server) -> str:
    client = server.client
    idle = _health_p99(client)
    job = f"/v1/jobs/{client.call('POST', '/v1/simulations', _ENDLESS_STUDY)[1]['id']}"
    busy = _health_p99(client)
    if client.call("GET", job)[1]["state"] != "running":
        raise AssertionError("The study did not keep the workers busy.")
    client.call("POST", f"{job}/cancel")
    return (
        f"/healthz p99: {1e3 * idle:.2f} ms idle, {1e3 * busy:.2f} ms with every worker busy, "
        f"{busy / idle:.1f}x   target 10x at most {_verdict(busy <= 10 * idle)}"
    )


def _many_fits(server: Server, wait: int) -> Iterator[str]:
    """Clients that wait are never refused. Those that do not can fill the queue."""
    memory: dict[int, int] = {}

    def submit(first: int) -> list[tuple[int, Any]]:
        answers = []
        with closing(Client(server.port)) as client:
            for number in range(first, _FITS, _CLIENTS):
                status, job = client.call("POST", f"/v1/fits?wait={wait}", _fit(number, 100))
                answers.append((status, job.get("id")))
                if (number + 1) % (_FITS // 4) == 0:
                    memory[number] = server.memory()
        return answers

    began = time.perf_counter()
    with ThreadPoolExecutor(_CLIENTS) as clients:
        answers = [one for some in clients.map(submit, range(_CLIENTS)) for one in some]
    while any(_jobs(server.client, state) for state in ("queued", "running")):
        time.sleep(0.1)
    seconds = time.perf_counter() - began
    succeeded = _jobs(server.client, "succeeded")
    ends = Counter("finished" if job in succeeded else status for status, job in answers)
    yield (
        f"{_FITS:,} fits from {_CLIENTS} clients, wait={wait}: {ends['finished']:,} finished "
        f"({ends['finished'] / seconds:.0f} a second), {ends[429]:,} got 429   "
        f"target all {_verdict(ends['finished'] + ends[429] == _FITS)}"
    )
    quarters = [memory[number] / 1e6 for number in sorted(memory)]
    yield (
        f"  memory after each quarter: {', '.join(f'{size:.0f}' for size in quarters)} MB   "
        f"target level {_verdict(quarters[3] <= (1 + _LEVEL) * quarters[1])}"
    )


def _jobs(client: Client, state: str) -> set[str]:
    found: set[str] = set()
    cursor = ""
    while True:
        _, page = client.call("GET", f"/v1/jobs?state={state}&limit=1000{cursor}")
        found.update(job["id"] for job in page["jobs"])
        if page["next_cursor"] is None:
            return found
        cursor = f"&cursor={page['next_cursor']}"


def _tenfold_data() -> Iterator[str]:
    usual, tenfold = _cost(_USUAL_ROWS), _cost(10 * _USUAL_ROWS)
    for name, unit, small, large in zip(
        ("time", "memory"), ("ms", "MB"), usual, tenfold, strict=True
    ):
        yield (
            f"{name} of a fit of {_USUAL_ROWS:,} rows and of ten times as many: {small:.0f} and "
            f"{large:.0f} {unit}, {large / small:.1f}x   "
            f"target about 10x at most {_verdict(large <= 12 * small)}"
        )


def _cost(rows: int) -> tuple[float, float]:
    """Median milliseconds, and the most megabytes that a fresh service and its worker add."""
    with running("service", "serve", workers=1) as server:
        server.client.result("/v1/fits", _fit(0, 100))
        processes = [server.process, *server.process.children()]
        sizes, ended = [server.memory()], threading.Event()

        def watch() -> None:
            while not ended.wait(0.005):
                sizes.append(sum(process.memory_info().rss for process in processes))

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        seconds = []
        for seed in range(5):
            body = _fit(seed, rows)
            began = time.perf_counter()
            server.client.result("/v1/fits", body)
            seconds.append(time.perf_counter() - began)
        ended.set()
        watcher.join()
    return 1e3 * median(seconds), (max(sizes) - sizes[0]) / 1e6

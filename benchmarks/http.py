"""The service over loopback, with its default log, metrics and SQLite file."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

import numpy as np
import orjson

from benchmarks.fits import Censored, censored_sample, peers, same_fit
from benchmarks.live import Server, flood, request_bytes, running
from benchmarks.studies import MODEL, REPLICATES
from benchmarks.timing import Race, race

_SERVICE = ("service", "serve")
_BARE = ("uvicorn", "benchmarks.empty:bare", "--no-access-log", "--no-proxy-headers")
_REQUESTS = 2000
# One of the shortest chains, and one of the longest among the named models.
_CDFS = {
    "weibull": (["shape", "scale"], lambda x, shape, scale: -np.expm1(-((x / scale) ** shape))),
    "itl": (["theta"], lambda x, theta: 1 - ((1 + 2 * x) / (1 + x) ** 2) ** theta),
}


def run() -> Iterator[Race | str]:
    with running(*_SERVICE, workers=2) as two:
        yield _durable_fit(two)
        with running(*_SERVICE, workers=1) as one:
            yield _study(two, one, REPLICATES, rounds=15)
            yield _study(two, one, 10 * REPLICATES, rounds=3)
    with running("benchmarks.empty", workers=1) as same, running(*_BARE) as bare:
        for name, method in (("weibull", "POST"), ("itl", "POST"), ("itl", "GET")):
            yield _small_cdf(name, method, same, "empty route", same)
        for name in _CDFS:
            alone = _small_cdf(name, "POST", same, "bare FastAPI", bare)
            yield f"{alone.title}: {alone.ratio:.2f}x an empty route with no log, metrics or guard"


def _durable_fit(server: Server) -> Race:
    def over_http(given: Censored) -> float:
        body = {"distribution": "weibull", "data": {"time": given[0], "event": given[1]}}
        return server.client.result("/v1/fits", body)["loglik"]

    return race(
        "durable weibull fit with ?wait, n = 100",
        lambda generator: censored_sample(generator, 100),
        over_http,
        peers("weibull"),
        same_fit,
        target=1.5,
        rounds=51,
    )


def _study(two: Server, one: Server, replicates: int, rounds: int) -> Race:
    design = {"distribution": MODEL.name, "params": MODEL.params, "sizes": [20, 100, 500]}
    return race(
        f"study of {replicates:,} replicates on two workers",
        lambda generator: {**design, "replicates": replicates, "seed": generator.integers(2**32)},
        lambda body: two.client.result("/v1/simulations", body),
        {"one worker": lambda body: one.client.result("/v1/simulations", body)},
        lambda ours, theirs: ours == theirs,
        target=1.7,
        rounds=rounds,
    )


def _small_cdf(name: str, method: str, server: Server, rival: str, empty: Server) -> Race:
    """Seconds a request with 16 connections busy. Each has its own parameters and three points."""
    path = f"/v1/distributions/{name}/cdf"
    parameters, cdf = _CDFS[name]
    nothing = [request_bytes("GET", "/readyz")] * _REQUESTS

    def request(row: list[float]) -> bytes:
        params, x = dict(zip(parameters, row[3:], strict=True)), row[:3]
        if method == "POST":
            return request_bytes(method, path, {"params": params, "x": x})
        return request_bytes(method, f"{path}?{urlencode(params)}&x={','.join(map(str, x))}")

    def draw(generator: np.random.Generator) -> Any:
        rows = generator.uniform(0.5, 5, (_REQUESTS, 3 + len(parameters))).round(6)
        return rows, list(map(request, rows.tolist()))

    def agree(ours: Any, theirs: list[bytes]) -> bool:
        rows, bodies = ours
        expected = cdf(rows[:, :3], *rows.T[3:, :, None])
        values = [orjson.loads(body)["values"] for body in bodies]
        return np.allclose(values, expected, rtol=1e-12, atol=0) and set(theirs) == {b"{}"}

    whole = race(
        f"one small {name} cdf by {method}",
        draw,
        lambda given: (given[0], flood(server.port, given[1])),
        {rival: lambda _: flood(empty.port, nothing)},
        agree,
        target=0.6,
    )
    return replace(whole, ours=whole.ours / _REQUESTS, theirs=whole.theirs / _REQUESTS)

"""The time and peak memory of one fit as its sample grows, with about 30% censored."""

import time
from collections.abc import Iterator
from statistics import median

import numpy as np

import lifemath
from benchmarks.memory import peak_megabytes

_SIZES = (100, 1_000, 10_000, 100_000, 1_000_000)
_MODELS = (
    ("weibull", {"shape": 1.5, "scale": 1000}),
    ("gamma", {"shape": 2, "scale": 500}),
    ("tiitlifw", {"alpha": 2, "theta": 3, "lambda": 1.1}),
)
_ROUNDS = 5


def run() -> Iterator[str]:
    yield f"| n | {' | '.join(f'`{name}`' for name, _ in _MODELS)} |"
    for size in _SIZES:
        costs = (_cost(lifemath.distribution(*model), size) for model in _MODELS)
        yield f"| {size:,} | {' | '.join(costs)} |"


def _cost(model: lifemath.Distribution, size: int) -> str:
    seconds = []
    for seed in range(_ROUNDS + 1):
        life = model.sample(size, seed=seed)
        watch = model.quantile(np.random.default_rng(seed + 100).uniform(0.4, 1, size))
        observed = np.minimum(life, watch), life <= watch
        began = time.perf_counter()
        result = lifemath.fit(model.name, lifemath.Data(*observed))
        seconds.append(time.perf_counter() - began)
        if size > _SIZES[0] and result.status != "converged":
            raise AssertionError(f"{model.name} at n = {size}: {result.message}")
    peak = peak_megabytes(lambda: lifemath.fit(model.name, lifemath.Data(*observed)))
    return f"{1e3 * median(seconds[1:]):,.1f} ms, {peak:,.2f} MB"

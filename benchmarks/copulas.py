"""Clayton draws beside statsmodels, and how memory grows with the number of points."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import stats
from statsmodels.distributions.copula.api import ClaytonCopula

import lifemath
from benchmarks.memory import peak_megabytes
from benchmarks.timing import Race, race
from lifemath.arrays import Array

DRAWS = 1_000_000


def _same_tau(ours: Array, theirs: Array) -> bool:
    taus = [stats.kendalltau(*draws[:20_000, :2].T).statistic for draws in (ours, theirs)]
    return ours.shape == theirs.shape and abs(taus[0] - taus[1]) < 0.025


def _draws(rho: float, dimension: int) -> Race:
    ours, theirs = lifemath.copula("clayton", {"rho": rho}), ClaytonCopula(rho, k_dim=dimension)
    return race(
        f"{DRAWS:,} draws, rho = {rho:g}, dimension {dimension}",
        lambda generator: int(generator.integers(2**31)),
        lambda seed: ours.sample(DRAWS, seed, dimension=dimension),
        {"statsmodels": lambda seed: theirs.rvs(DRAWS, (), np.random.default_rng(seed))},
        _same_tau,
        target=1,
    )


def run() -> Iterator[Race | str]:
    for rho, dimension in ((2, 2), (0.5, 2), (20, 2), (2, 5)):
        yield _draws(rho, dimension)
    sizes = (DRAWS // 100, DRAWS // 10, DRAWS)
    yield f"peak MB at {', '.join(f'{size:,}' for size in sizes)} pairs"
    for name, rho in (("clayton", 2), ("gaussian", 0.5)):
        model = lifemath.copula(name, {"rho": rho})
        points = model.sample(DRAWS, seed=1)
        for function in ("sample", "cdf", "pdf"):
            inputs = sizes if function == "sample" else [points[:size] for size in sizes]
            peaks = [peak_megabytes(partial(getattr(model, function), x)) for x in inputs]
            verdict = "linear" if peaks[2] <= 10.5 * peaks[1] else "MISSED: more than linear"
            yield f"{name + ' ' + function:<20}{''.join(f'{p:9.2f}' for p in peaks)}   {verdict}"

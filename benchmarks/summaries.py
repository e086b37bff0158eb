"""A whole summary, beside a peer's survival estimate alone."""

from collections.abc import Iterator
from functools import partial

import lifelines
import numpy as np
import surpyval

import lifemath
from benchmarks.fits import censored_sample
from benchmarks.timing import Race, race
from lifemath.arrays import Array


def inspected_sample(generator: np.random.Generator, size: int) -> tuple[Array, Array]:
    """Each unit is looked at twice, at times of its own."""
    life = generator.weibull(1.5, size)
    visits = np.cumsum(generator.random((2, size)), axis=0)
    ends = [np.zeros(size), *visits, np.full(size, np.inf)]
    passed = (life > visits).sum(axis=0)
    return np.choose(passed, ends), np.choose(passed + 1, ends)


def _sf_at(data: lifemath.Data, time: float) -> float:
    survival = lifemath.summarize(data).survival
    return survival.sf[np.searchsorted(survival.time, time, side="right") - 1]


def _surpyval_turnbull(lower: Array, upper: Array) -> float:
    fitted = surpyval.Turnbull.fit(xl=lower, xr=upper, turnbull_estimator="Kaplan-Meier")
    return fitted.sf(0.8)


def run() -> Iterator[Race]:
    for size in (100, 1_000_000):
        yield race(
            f"Kaplan-Meier, n = {size:,}",
            partial(censored_sample, size=size),
            lambda given: _sf_at(lifemath.Data(*given), 800),
            {
                "lifelines": lambda given: lifelines.KaplanMeierFitter().fit(*given).predict(800),
                "surpyval": lambda given: surpyval.KaplanMeier.fit(given[0], 1 - given[1]).sf(800),
            },
            lambda ours, theirs: np.allclose(ours, theirs, rtol=1e-8),
            target=1,
            rounds=3 if size > 1000 else 15,
        )
    for size in (1000, 100_000):
        yield race(
            f"Turnbull, n = {size:,}",
            partial(inspected_sample, size=size),
            lambda given: _sf_at(lifemath.Data(lower=given[0], upper=given[1]), 0.8),
            {"surpyval": lambda given: _surpyval_turnbull(*given)},
            lambda ours, theirs: np.allclose(ours, theirs, atol=0.02),
            target=1,
            rounds=3 if size > 1000 else 15,
        )

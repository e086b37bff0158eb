"""Fits with standard errors to samples of which about 30% are right-censored."""

from collections.abc import Iterator

import numpy as np
import surpyval

import lifemath
from benchmarks.timing import Race, race
from lifemath.arrays import Array, Mask

Censored = tuple[Array, Mask]


def censored_sample(generator: np.random.Generator, size: int) -> Censored:
    life, watch = 1000 * generator.weibull(1.5, size), 1800 * generator.weibull(1.5, size)
    return np.minimum(life, watch), life <= watch


def run() -> Iterator[Race]:
    yield race(
        "weibull, n = 100",
        lambda generator: censored_sample(generator, 100),
        lambda given: lifemath.fit("weibull", lifemath.Data(*given)).loglik,
        {"surpyval": lambda given: -surpyval.Weibull.fit(given[0], 1 - given[1]).neg_ll()},
        lambda ours, theirs: abs(ours - theirs) < 1e-3,
        target=5,
    )

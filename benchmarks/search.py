"""A whole global search on bladder_cancer, beside one Nelder-Mead run from all ones."""

from collections.abc import Iterator

import numpy as np
from scipy import optimize

import lifemath
from benchmarks import plain
from benchmarks.timing import Race, race
from lifemath.arrays import Array
from lifemath.data.examples import example
from lifemath.distributions.catalogue import describe


def jittered_bladder(generator: np.random.Generator) -> Array:
    """A slight jitter makes each round's data new."""
    times = np.array(example("bladder_cancer").time)
    return times * np.exp(1e-4 * generator.standard_normal(times.size))


def run() -> Iterator[Race]:
    return map(_race, plain.LOG_DENSITIES)


def _race(name: str) -> Race:
    start = np.zeros(len(describe(name).parameters))

    def nelder_mead(x: Array) -> float:
        return float(optimize.minimize(plain.neg_loglik, start, (name, x), "Nelder-Mead").fun)

    return race(
        name,
        jittered_bladder,
        lambda x: lifemath.fit(name, x).objective,
        {"Nelder-Mead": nelder_mead},
        # One start may stop at a worse optimum, but never at a better one.
        lambda ours, theirs: ours <= theirs + 1e-4,
        target=0.5,
    )

"""The mean, variance, skewness and kurtosis of each named model, beside four calls of quad."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.integrate import quad

import lifemath
from benchmarks.plain import LOG_DENSITIES
from benchmarks.timing import Race, race

Params = dict[str, float]
Density = Callable[[float], object]

_MODELS: dict[str, Params] = {
    "tiitlifw": {"alpha": 2, "theta": 3, "lambda": 1.1},
    "itl": {"theta": 6.5},
    "liw": {"alpha": 9.334, "beta": 0.9, "theta": 12},
    "tiitlpl": {"theta": 5, "alpha": 2, "beta": 2, "lambda": 0.5},
    "tiiptliex": {"alpha": 2, "beta": 3, "theta": 1.5},
}


def run() -> Iterator[Race]:
    for name in _MODELS:
        yield _race(name, "model.pdf", _library_density)
    for name in _MODELS:
        yield _race(name, "a NumPy formula", _plain_density)


def _library_density(name: str, params: Params) -> Density:
    return lifemath.distribution(name, params).pdf


def _plain_density(name: str, params: Params) -> Density:
    log_density, values = LOG_DENSITIES[name], tuple(params.values())

    def density(x: float) -> float:
        # Far out, the formula as printed gives inf - inf.
        log = float(log_density(x, *values))  # type: ignore[arg-type]
        return math.exp(log) if log < math.inf else 0.0

    return density


def _by_quad(density: Density) -> list[float]:
    m1, m2, m3, m4 = (
        quad(lambda x, k=k: x**k * density(x), 0, math.inf)[0]  # type: ignore[misc]
        for k in range(1, 5)
    )
    variance = m2 - m1**2
    third = m3 - 3 * m1 * m2 + 2 * m1**3
    fourth = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
    return [m1, variance, third / variance**1.5, fourth / variance**2]


def _race(name: str, label: str, density: Callable[[str, Params], Density]) -> Race:
    def ours(params: Params) -> list[float | None]:
        found = lifemath.distribution(name, params).moments()
        return [found.mean, found.variance, found.skewness, found.kurtosis]

    return race(
        f"{name} moments, quad on {label}",
        lambda generator: {k: v * generator.uniform(0.95, 1.05) for k, v in _MODELS[name].items()},
        ours,
        {"quad": lambda params: _by_quad(density(name, params))},
        lambda mine, theirs: np.allclose(mine, theirs, rtol=1e-5),
        target=20,
    )

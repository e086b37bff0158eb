"""pdf, cdf and quantile at a million points, for each family that scipy.stats has too."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import stats

import lifemath
from benchmarks.timing import Race, race

_POINTS = 1_000_000

PAIRS: dict[str, tuple[dict[str, float], Any]] = {
    "exponential": ({"rate": 0.5}, stats.expon(scale=2)),
    "weibull": ({"shape": 1.7, "scale": 3}, stats.weibull_min(1.7, scale=3)),
    "rayleigh": ({"scale": 3}, stats.rayleigh(scale=3)),
    "gamma": ({"shape": 2.3, "scale": 3}, stats.gamma(2.3, scale=3)),
    "lognormal": ({"mu": 1, "sigma": 0.7}, stats.lognorm(0.7, scale=math.e)),
    "loglogistic": ({"shape": 2.3, "scale": 3}, stats.fisk(2.3, scale=3)),
    "generalized_gamma": (
        {"mu": 0, "sigma": 0.4, "q": 0.6},
        stats.gengamma(0.6**-2, 1.5, scale=0.36 ** (1 / 1.5)),
    ),
    "gompertz": ({"rate": 0.2, "shape": 0.5}, stats.gompertz(0.4, scale=2)),
    "inverse_gaussian": ({"mean": 2, "shape": 5}, stats.invgauss(0.4, scale=5)),
    "birnbaum_saunders": ({"shape": 0.6, "scale": 3}, stats.fatiguelife(0.6, scale=3)),
    "lomax": ({"shape": 2.3, "scale": 3}, stats.lomax(2.3, scale=3)),
    "burr12": ({"c": 1.7, "k": 2.3, "scale": 3}, stats.burr12(1.7, 2.3, scale=3)),
    "dagum": ({"c": 1.7, "k": 2.3, "scale": 3}, stats.burr(1.7, 2.3, scale=3)),
    "frechet": ({"shape": 2.3, "scale": 3}, stats.invweibull(2.3, scale=3)),
    "inverse_weibull": ({"alpha": 9, "beta": 2}, stats.invweibull(2, scale=3)),
    "inverse_exponential": ({"theta": 3}, stats.invweibull(1, scale=3)),
    "inverse_rayleigh": ({"theta": 9}, stats.invweibull(2, scale=3)),
    "power_lomax": ({"alpha": 2.3, "beta": 2, "lambda": 9}, stats.burr12(2, 2.3, scale=3)),
    "half_cauchy": ({"scale": 3}, stats.halfcauchy(scale=3)),
    "half_logistic": ({"scale": 3}, stats.halflogistic(scale=3)),
    "uniform": ({"upper": 3}, stats.uniform(scale=3)),
    "power": ({"a": 2.3}, stats.powerlaw(2.3)),
    "normal": ({"mu": 1, "sigma": 3}, stats.norm(1, 3)),
    "logistic": ({"mu": 1, "sigma": 3}, stats.logistic(1, 3)),
    "gumbel_min": ({"mu": 1, "sigma": 3}, stats.gumbel_l(1, 3)),
}


def run() -> Iterator[Race]:
    for name in PAIRS:
        for function in ("pdf", "cdf", "quantile"):
            yield _race(name, function)


def _race(name: str, function: str) -> Race:
    params, peer = PAIRS[name]
    model = lifemath.distribution(name, params)
    shape = np.asarray if function == "quantile" else model.quantile
    return race(
        f"{name} {function}",
        lambda generator: shape(generator.uniform(1e-4, 1 - 1e-4, _POINTS)),
        getattr(model, function),
        {"scipy.stats": getattr(peer, function.replace("quantile", "ppf"))},
        lambda ours, theirs: np.allclose(ours, theirs, rtol=1e-8, atol=1e-12),
        target=1,
        rounds=5,
    )

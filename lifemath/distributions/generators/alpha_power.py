"""The alpha power transformation."""

from dataclasses import dataclass

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.distributions.family import Generator
from lifemath.distributions.growth import Ends, Stretch
from lifemath.distributions.laws import ODDS
from lifemath.distributions.links import Link
from lifemath.distributions.parameters import positive
from lifemath.logspace import Mapped, compiled_map, expit

_forward = compiled_map("alpha_power")


@dataclass(frozen=True, eq=False)
class _Link(Link):
    """On the log odds. With c = log(alpha), the odds are (1 - exp(-c u)) / (exp(c (1 - u)) - 1)."""

    c: Real

    stretch = Stretch.LINEAR

    def forward(self, v: Array) -> Mapped:
        return _forward(v, self.c)

    def inverse(self, y: Array) -> Array:
        failed, alive = expit(y), expit(-y)
        return (
            y + self.c + _log_mixture(self.c, failed, alive) - _log_mixture(-self.c, alive, failed)
        )

    def growth(self, variate: Ends) -> Ends:
        lower, upper = float(_log_exprel(self.c)), float(_log_exprel(-self.c))
        return variate[0].scaled(lower), variate[1].scaled(upper)


def _log_exprel(t: Real) -> Array:
    """log((exp(t) - 1) / t)."""
    size = np.maximum(np.abs(t), 1e-300)
    result: Array = np.maximum(t, 0.0) + np.log(-np.expm1(-size) / size)
    return result


def _log_mixture(c: Real, share: Array, rest: Array) -> Array:
    """log(log(1 + t) / t) for t = share (exp(c) - 1), where rest = 1 - share."""
    t = share * np.expm1(c)
    log_total = np.where(t < -0.5, np.log(rest + share * np.exp(c)), np.log1p(t))
    return np.where(t == 0, 0.0, np.log(log_total / t))


ALPHA_POWER = Generator(
    name="alpha_power",
    title="Alpha power",
    formula="F = (alpha^u - 1)/(alpha - 1), and u at alpha = 1",
    source="Mahdavi and Kundu (2017), A New Method for Generating Distributions",
    parameters=positive("alpha"),
    build=lambda base, alpha: base.on(ODDS).then(_Link(np.log(alpha))),
)

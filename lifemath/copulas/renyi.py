"""The joint cdf y F(x) + x G(y) - xy. It takes times, so it is no copula in the strict sense."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lifemath.arrays import Array, Mask
from lifemath.copulas.form import CopulaFamily, by_rejection
from lifemath.distributions.curve import Curve
from lifemath.distributions.model import open_uniforms
from lifemath.logspace import expit
from lifemath.measures.moments import summaries

_ROUNDING = 1e-12
_ODDS = np.sinh(np.linspace(-7.2, 7.2, 1441))
_DIPS = 8
_ZOOMS = 6
_ZOOM = np.linspace(0.0, 1.0, 33)


class Renyi:
    """Times have a row for each margin. Callers silence floating-point warnings."""

    def __init__(self, curves: Sequence[Curve]) -> None:
        self.curves = curves
        self._on_unit_interval = all(c.support[0] >= 0 and c.support[1] <= 1 for c in curves)

    @cached_property
    def _floors(self) -> list[float]:
        return [_least_density(curve) for curve in self.curves]

    @cached_property
    def flaw(self) -> str | None:
        if not self._on_unit_interval:
            supports = " and ".join("({:g}, {:g})".format(*c.support) for c in self.curves)
            reason = f"both margins lie on [0, 1], and these lie on {supports}"
        elif sum(self._floors) < 1.0 - _ROUNDING:
            reason = (
                "the least densities of the margins add up to 1 or more. These are "
                "{:.6g} and {:.6g}, so f1 + f2 - 1 is negative in places".format(*self._floors)
            )
        else:
            return None
        return f"renyi is not a distribution unless {reason}."

    def _combine(self, margins: Array, uniforms: Array) -> Array:
        """The cdf, survival function and density all have this form."""
        if self._on_unit_interval and max(self._floors) > 1.0 - _ROUNDING:
            # One margin is uniform, and the other terms cancel exactly.
            result: Array = margins.prod(axis=0)
            return result
        (f, g), (x, y) = margins, uniforms
        result = y * f + x * (g - y)
        return np.asarray(result if self.flaw else np.maximum(result, 0.0))

    def evaluate(self, function: str, margins: Array, times: Array) -> Array:
        """`margins` holds the same function of each margin."""
        inside = np.clip(times, 0.0, 1.0) if self._on_unit_interval else times
        if function != "pdf":
            return self._combine(margins, inside if function == "cdf" else 1.0 - inside)
        density = self._combine(margins, np.ones_like(times))
        # With a uniform margin, 0 times infinity can arise on an edge.
        return np.where((inside == times).all(axis=0) & ~np.isnan(density), density, 0.0)

    def draw(self, generator: np.random.Generator, n: int) -> Array:
        def propose(count: int) -> tuple[Array, Mask]:
            # One time from its margin and the other uniform: the density (f1 + f2) / 2.
            times = open_uniforms(generator, (2, count))
            first = generator.random(count) < 0.5
            for row, curve, chosen in zip(times, self.curves, (first, ~first), strict=True):
                row[chosen] = curve.quantile(row[chosen])
            total = self.curves[0].pdf(times[0]) + self.curves[1].pdf(times[1])
            return times, open_uniforms(generator, count) * total > 1.0

        return by_rejection(propose, n)

    def concordance(self) -> tuple[float | None, float | None]:
        """Kendall's tau and Spearman's rho, which follow from the margins' means."""
        if not self._on_unit_interval:
            return None, None
        first, second = (summaries(curve)["mean"].value for curve in self.curves)
        if first is None or second is None:
            return None, None
        mean_excess = (first - 0.5) * (0.5 - second)
        return 8.0 * mean_excess, 12.0 * mean_excess


def _least_density(curve: Curve) -> float:
    """Over [0, 1]: on a grid of times and of quantiles, then closer and closer at its dips."""
    quantiles = curve.chain.time_at(curve.law.from_odds(_ODDS))
    x = np.unique(np.concatenate(([0.0, 1.0], expit(_ODDS), np.clip(quantiles, 0.0, 1.0))))
    density = curve.pdf(x)
    least = float(density.min())
    dips = np.flatnonzero((density[1:-1] <= density[:-2]) & (density[1:-1] <= density[2:]))
    for dip in dips[np.argsort(density[dips + 1])[:_DIPS]]:
        low, high = x[dip], x[dip + 2]
        for _ in range(_ZOOMS):
            near = low + (high - low) * _ZOOM
            values = curve.pdf(near)
            middle = int(np.clip(values.argmin(), 1, len(near) - 2))
            low, high, least = near[middle - 1], near[middle + 1], min(least, float(values.min()))
    return least


RENYI = CopulaFamily(
    name="renyi",
    title="Renyi",
    formula="F(x1, x2) = x2 F1(x1) + x1 F2(x2) - x1 x2",
    valid_for="margins on [0, 1] whose least densities add up to 1 or more",
    parameters=(),
    build=None,
    unfit="it has no parameter of its own, and is not a distribution unless the margins lie on "
    "[0, 1] with least densities that add up to 1 or more. Fit each margin alone and read `proper` "
    "for the pair, or fit fgm or frank.",
)

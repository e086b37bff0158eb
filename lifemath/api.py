"""A distribution with its measures: what `lifemath.distribution` returns."""

from collections.abc import Mapping
from functools import cached_property

from numpy.typing import ArrayLike

from lifemath.distributions.model import Model
from lifemath.measures.moments import Moments, moments


class Distribution(Model):
    """One lifetime distribution. Make it with `lifemath.distribution`."""

    def moments(self, orders: ArrayLike = ()) -> Moments:
        """The five summaries below, with the moments and cumulants of any real `orders`."""
        return moments(self._curve, orders)

    def mean(self) -> float | None:
        """A summary is infinite if it diverges, or None if undefined. `moments` has warnings."""
        return self._summary.mean

    def variance(self) -> float | None:
        return self._summary.variance

    def sd(self) -> float | None:
        return self._summary.sd

    def skewness(self) -> float | None:
        return self._summary.skewness

    def kurtosis(self) -> float | None:
        """Not the excess: a normal distribution has 3."""
        return self._summary.kurtosis

    @cached_property
    def _summary(self) -> Moments:
        return self.moments()


def distribution(name: str, params: Mapping[str, float]) -> Distribution:
    """A baseline, a named model or a composition such as "tiitl:weibull", with its parameters."""
    return Distribution(name, params)

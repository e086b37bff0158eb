"""A distribution with its measures: what `lifemath.distribution` returns."""

import warnings
from collections.abc import Mapping
from functools import cached_property

from numpy.typing import ArrayLike

from lifemath.arrays import Array
from lifemath.distributions.curve import Curve
from lifemath.distributions.model import Model
from lifemath.errors import AccuracyWarning, InputError, quote
from lifemath.measures import conditional as one_sided
from lifemath.measures import entropy, generating, inequality, orderings, weighted_moments
from lifemath.measures import stress_strength as pairs
from lifemath.measures.moments import Moments, moments, summaries
from lifemath.measures.order_statistics import OrderStatistic, order_statistic
from lifemath.measures.report import Value, Values
from lifemath.measures.shape import Shape, shape


class Distribution(Model):
    """One lifetime distribution. Make it with `lifemath.distribution`.

    A measure is infinite if it diverges. An undefined one is None, or NaN in an array. A result
    with several fields has `warnings`, and a plain number comes with an `AccuracyWarning` instead.
    """

    def moments(self, orders: ArrayLike = ()) -> Moments:
        """The five summaries below, with the moments and cumulants of any real `orders`."""
        return moments(self._curve, orders)

    def mean(self) -> float | None:
        return _number(self._summaries["mean"])

    def variance(self) -> float | None:
        return _number(self._summaries["variance"])

    def sd(self) -> float | None:
        return _number(self._summaries["sd"])

    def skewness(self) -> float | None:
        return _number(self._summaries["skewness"])

    def kurtosis(self) -> float | None:
        """Not the excess: a normal distribution has 3."""
        return _number(self._summaries["kurtosis"])

    def shape(self) -> Shape:
        """The quartiles, the modes, the course of the hazard, and what happens at both ends."""
        return shape(self._curve)

    def mgf(self, t: ArrayLike) -> Array:
        """E[exp(t X)]."""
        return _array(generating.mgf(self._curve, t))

    def pwm(self, r: float, s: float) -> float | None:
        """The probability-weighted moment E[X^r F(X)^s]."""
        return _number(weighted_moments.pwm(self._curve, r, s))

    def incomplete_moments(
        self, order: float, t: ArrayLike, side: str, conditional: bool = False
    ) -> Array:
        """E[X^order; X <= t] on the "lower" side, or E[X^order; X > t] on the "upper".

        `conditional` divides by the probability of that side.
        """
        return _array(one_sided.incomplete_moments(self._curve, order, t, side, conditional))

    def residual_life(self, t: ArrayLike, order: float = 1.0) -> Array:
        """E[(X - t)^order given X > t]."""
        return _array(one_sided.residual_life(self._curve, t, order))

    def inactivity_time(self, t: ArrayLike, strong: bool = False) -> Array:
        """E[t - X given X <= t], or if `strong`, E[t^2 - X^2 given X <= t]."""
        return _array(one_sided.inactivity_time(self._curve, t, strong))

    def mean_deviation(self) -> inequality.MeanDeviation:
        """The mean distance from the mean, and from the median."""
        return inequality.mean_deviation(self._curve)

    def lorenz(self, p: ArrayLike = ()) -> inequality.Lorenz:
        """The Lorenz and Bonferroni curves at `p`, and Gini's index."""
        return inequality.lorenz(self._curve, p)

    def entropy(self, order: float = 1.0) -> float | None:
        """Rényi's entropy, in nats. Order 1 is Shannon's."""
        return _number(entropy.entropy(self._curve, order))

    def order_statistic(
        self, rank: int, size: int, x: ArrayLike = (), orders: ArrayLike = ()
    ) -> OrderStatistic:
        """The `rank`-th smallest of `size` draws: its pdf and cdf at `x`, and its raw moments."""
        return order_statistic(self._curve, rank, size, x, orders)

    @cached_property
    def _summaries(self) -> dict[str, Value]:
        return summaries(self._curve)


def distribution(name: str, params: Mapping[str, float]) -> Distribution:
    """A baseline, a named model or a composition such as "tiitl:weibull", with its parameters."""
    return Distribution(name, params)


def stochastic_order(first: Distribution, second: Distribution) -> orderings.StochasticOrder:
    """Which variable is the smaller, in the usual, both hazard and the likelihood ratio orders."""
    return orderings.stochastic_order(curve_of(first, "first"), curve_of(second, "second"))


def stress_strength(strength: Distribution, stress: Distribution) -> float | None:
    """P(stress < strength), for independent variables."""
    curves = curve_of(strength, "strength"), curve_of(stress, "stress")
    return _number(pairs.stress_strength(*curves))


def curve_of(model: object, name: str = "model") -> Curve:
    """What the functions in `lifemath.measures` take. They return their warnings as data."""
    if not isinstance(model, Distribution):
        raise InputError(
            f"{name} must be made by lifemath.distribution, not {quote(model)}.", (name,)
        )
    return model._curve


def _number(result: Value) -> float | None:
    _warn(result.warnings)
    return result.value


def _array(result: Values) -> Array:
    _warn(result.warnings)
    return result.values[()]


def _warn(messages: list[str]) -> None:
    for message in messages:
        warnings.warn(message, AccuracyWarning, stacklevel=4)

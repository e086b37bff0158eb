"""A distribution with its measures: what `lifemath.distribution` returns."""

from collections.abc import Mapping

from lifemath.distributions.model import Model


class Distribution(Model):
    """One lifetime distribution. Make it with `lifemath.distribution`."""


def distribution(name: str, params: Mapping[str, float]) -> Distribution:
    """A baseline, a named model or a composition such as "tiitl:weibull", with its parameters."""
    return Distribution(name, params)

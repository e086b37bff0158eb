"""A family with its parameters set: the checked, public face of a curve."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from lifemath.arrays import Array, as_count, as_floats, as_probabilities, in_blocks
from lifemath.distributions.catalogue import find_family
from lifemath.distributions.curve import Curve
from lifemath.seeds import choose_seed


class Model:
    """Each function takes anything NumPy can read, and answers in the same shape."""

    @np.errstate(all="ignore")
    def __init__(self, name: str, params: Mapping[str, float]) -> None:
        self._family = find_family(name)
        self._params = self._family.check_all(params)
        self._curve = Curve(self._family.chain_at(self._params))

    def __repr__(self) -> str:
        return f"lifemath.distribution({self.name!r}, {self._params!r})"

    def __reduce__(self) -> tuple[type["Model"], tuple[str, dict[str, float]]]:
        return type(self), (self.name, self._params)

    @property
    def name(self) -> str:
        return self._family.name

    @property
    def params(self) -> dict[str, float]:
        return dict(self._params)

    @property
    def support(self) -> tuple[float, float]:
        return self._curve.support

    def pdf(self, x: ArrayLike) -> Array:
        """The density f. At an end of the support it is the limit from inside."""
        return _at_times(self._curve.pdf, x)

    def logpdf(self, x: ArrayLike) -> Array:
        return _at_times(self._curve.logpdf, x)

    def cdf(self, x: ArrayLike) -> Array:
        """F, the probability of failing by x."""
        return _at_times(self._curve.cdf, x)

    def logcdf(self, x: ArrayLike) -> Array:
        return _at_times(self._curve.logcdf, x)

    def sf(self, x: ArrayLike) -> Array:
        """S = 1 - F, the probability of surviving x."""
        return _at_times(self._curve.sf, x)

    def logsf(self, x: ArrayLike) -> Array:
        return _at_times(self._curve.logsf, x)

    def hazard(self, x: ArrayLike) -> Array:
        """f / S, and infinite above the support."""
        return _at_times(self._curve.hazard, x)

    def cumulative_hazard(self, x: ArrayLike) -> Array:
        """-log S."""
        return _at_times(self._curve.cumulative_hazard, x)

    def reversed_hazard(self, x: ArrayLike) -> Array:
        """f / F, and infinite below the support."""
        return _at_times(self._curve.reversed_hazard, x)

    def quantile(self, p: ArrayLike) -> Array:
        """Q, the time by which a share p has failed."""
        return _at_probabilities(self._curve.quantile, p)

    def isf(self, p: ArrayLike) -> Array:
        """The time that a share p survives: Q(1 - p), without rounding 1 - p."""
        return _at_probabilities(self._curve.isf, p)

    def quantile_density(self, p: ArrayLike) -> Array:
        """1 / f(Q(p))."""
        return _at_probabilities(self._curve.quantile_density, p)

    def hazard_quantile(self, p: ArrayLike) -> Array:
        """The hazard at Q(p)."""
        return _at_probabilities(self._curve.hazard_quantile, p)

    def sample(self, n: int, seed: int | None = None) -> Array:
        """n independent draws. A seed always gives the same ones."""
        generator = np.random.default_rng(choose_seed(seed))
        return in_blocks(self._curve.quantile, open_uniforms(generator, as_count(n, ("n",))))


def open_uniforms(generator: np.random.Generator, size: int | tuple[int, ...]) -> Array:
    """Uniform draws that are never 0 or 1."""
    return np.maximum(generator.random(size), 2.0**-54)


# Indexing by () turns a 0-d array into a number, and leaves any other as it is.
def _at_times(function: Callable[[Array], Array], x: ArrayLike) -> Array:
    return in_blocks(function, as_floats(x, ("x",)))[()]


def _at_probabilities(function: Callable[[Array], Array], p: ArrayLike) -> Array:
    return in_blocks(function, as_probabilities(p))[()]

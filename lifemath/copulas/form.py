"""What every copula provides, and how it is listed."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NoReturn

import numpy as np

from lifemath.arrays import Array, Mask, Real
from lifemath.copulas.probabilities import Probabilities
from lifemath.distributions.family import Family
from lifemath.distributions.parameters import Parameter
from lifemath.logspace import expit

# A parameter this small changes no digit of independence, and can still be divided by.
NEGLIGIBLE = 1e-100

_STEP = 0.25
_NODES = np.arange(-38.0, 38.0, _STEP)


class Form(ABC):
    """A copula with its parameters set. Nothing here validates, or silences warnings.

    For the terms of a likelihood, which are the logs, the parameters may be arrays that broadcast
    against the points.
    """

    @property
    def flaw(self) -> str | None:
        """Why it is not a distribution, if it is not."""
        return None

    @abstractmethod
    def cdf(self, at: Probabilities) -> Array: ...

    @abstractmethod
    def sf(self, at: Probabilities) -> Array: ...

    @abstractmethod
    def log_pdf(self, at: Probabilities) -> Array: ...

    def log_likelihood(self, odds: Array, failed: Mask) -> Array:
        """Its term for units in which the lifetimes `failed` have ended, and the others not."""
        if failed.all():
            return self.log_pdf(Probabilities(odds))
        if failed.any():
            return self.log_sf_given_first(Probabilities(odds if failed[0] else odds[::-1]))
        return np.log(self.sf(Probabilities(odds)))

    def log_sf_given_first(self, at: Probabilities) -> Array:
        """log P(V > v given U = u), for a pair. Every copula that can be fitted is symmetric."""
        raise NotImplementedError

    def signed_log_pdf(self, at: Probabilities) -> tuple[Real, Array]:
        """The density's sign and the log of its size: a flawed one can be negative."""
        return 1.0, self.log_pdf(at)

    @abstractmethod
    def draw(self, generator: np.random.Generator, dimension: int, n: int) -> Array:
        """log u, with shape (dimension, n). It keeps the digits of both u and 1 - u."""

    @abstractmethod
    def kendall_tau(self) -> float: ...

    @abstractmethod
    def spearman_rho(self) -> float: ...

    def tails(self) -> tuple[float, float]:
        """The coefficients of lower and upper tail dependence."""
        return 0.0, 0.0


class Attracting(Form):
    """A symmetric copula with C >= uv. S is (1 - u)(1 - v) plus that excess, so nothing cancels."""

    @abstractmethod
    def excess(self, at: Probabilities) -> Array:
        """C(u, v) - uv."""

    def sf(self, at: Probabilities) -> Array:
        result: Array = at.sf.prod(axis=0) + self.excess(at)
        return result

    def spearman_rho(self) -> float:
        # Over the triangle v = su, by the trapezoidal rule on the log odds of u and s. The nodes
        # then crowd toward the diagonal, where a strong dependence has its crease.
        u, s = np.meshgrid(_NODES, _NODES)
        share, rest = expit(u), expit(-u)
        v = np.log(share * expit(s) / (rest + share * expit(-s)))
        weights = share * share * rest * expit(s) * expit(-s)
        total = float((self.excess(Probabilities(np.array([u, v]))) * weights).sum())
        return min(24.0 * _STEP**2 * total, 1.0)


@dataclass(frozen=True, kw_only=True, eq=False)
class CopulaFamily:
    """`build` takes the parameters in order, rho first. It is None where the margins are needed.

    `limits` gives the range of rho from the other parameters, if they decide it. `widest` holds
    those that allow the strongest dependence. `unfit` says why the family cannot be fitted.
    """

    name: str
    title: str
    formula: str
    valid_for: str
    parameters: tuple[Parameter, ...]
    build: Callable[..., Form] | None
    limits: Callable[..., tuple[Real, Real]] | None = None
    widest: Mapping[str, float] = field(default_factory=dict)
    any_dimension: bool = False
    unfit: str | None = None

    @cached_property
    def domains(self) -> Family:
        """Parameters are checked as a distribution's are, and with the same messages."""
        return Family(
            name=self.name,
            title=self.title,
            formula=self.formula,
            source="",
            parameters=self.parameters,
            build=_no_chain,
        )

    def rho_range(self, params: Mapping[str, Real]) -> tuple[Real, Real]:
        rho, *others = self.parameters
        if self.limits is None:
            return rho.lower, rho.upper
        return self.limits(*(params[p.name] for p in others))

    def parameters_given(self, fixed: Mapping[str, float]) -> tuple[Parameter, ...]:
        """As a fit sees them: rho has its true range, and an exponent has no largest value."""
        rho, *exponents = self.parameters
        if self.limits and fixed.keys() >= {p.name for p in exponents}:
            rho = rho_between(*map(float, self.rho_range(fixed)))
        elif self.limits:
            rho = replace(rho, lower_closed=True, upper_closed=True, limits=self.rho_range)
        return rho, *(replace(p, upper=math.inf, upper_closed=False) for p in exponents)

    def form(self, params: Mapping[str, Real]) -> Form:
        if self.build is None:
            raise TypeError(f"{self.name} is no function of probabilities")
        return self.build(*(params[p.name] for p in self.parameters))


def _no_chain(*_: Real) -> NoReturn:
    raise TypeError("a copula is not a chain")


def rho_between(lower: float = -math.inf, upper: float = math.inf) -> Parameter:
    """A rho whose range includes its finite ends."""
    return Parameter("rho", lower, upper, lower > -math.inf, upper < math.inf)


def by_rejection(propose: Callable[[int], tuple[Array, Mask]], n: int) -> Array:
    """The first n accepted columns. `propose` makes that many, and says which are accepted."""
    kept, missing = [], n
    while missing > 0:
        proposals, accepted = propose(2 * missing + 16)
        kept.append(proposals[:, accepted])
        missing -= kept[-1].shape[1]
    return np.concatenate(kept, axis=1)[:, :n]

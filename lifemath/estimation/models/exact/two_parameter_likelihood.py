"""Likelihoods whose axis is v = a f(x) + b g(x), with a and b the only parameters to search.

The Weibull, lognormal, log-logistic, Burr and `tiitlifw` are among them. One pass over the data
gives the value, gradient and Hessian in (a, b), where a difference stencil needs ten.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lifemath.arrays import BLOCK, Array, Indices, Real
from lifemath.data.sample import Group, Sample, pick
from lifemath.distributions.axes import FlexibleAxis, LinearAxis, LogAxis
from lifemath.distributions.chain import Chain
from lifemath.distributions.family import Family
from lifemath.distributions.parameters import Parameter, Role
from lifemath.estimation.models.exact.derivatives import Jet, follow, is_differentiable
from lifemath.logspace import log

# A function of (a, b): its value, its two slopes, and the Hessian's entries aa, ab and bb.
VALUE, A, B, AA, AB, BB = range(6)
_FIRST, _SECOND = np.array([A, A, B]), np.array([A, B, B])

# A start keeps every variate below this, since Newton descends an exponential slowly.
HIGHEST_START = 5.0

# A parameter on its unconstrained scale, and its slopes in a and b.
Reading = tuple[Real, Real, Real]


@dataclass(frozen=True)
class Template:
    """What every member shares: `chain` has the links and the law, with any power of S at 1."""

    family: Family
    chain: Chain


@lru_cache(maxsize=2048)
@np.errstate(all="ignore")
def find_template(family: Family) -> Template | None:
    searched = [p for p in family.parameters if p.name != family.sf_power]
    if not family.standard:
        return None
    if len(searched) != 2 or not all(p.unit or p.role is not Role.OTHER for p in searched):
        return None
    one, other = (
        family.build(*(1.0 if n == family.sf_power else value for n in family.names))
        for value in (0.25, 0.5)
    )
    plain = isinstance(one.axis, LogAxis | LinearAxis | FlexibleAxis) and is_differentiable(one)
    same = [vars(link) for link in one.links] == [vars(link) for link in other.links]
    return Template(family, one) if plain and same and one.law is other.law else None


class _Piece(NamedTuple):
    """f and g at some times of one kind. g is None where it is 1.

    `basis` is their counts times ff, fg, gg, f, g and 1. Where g is 1 it is times ff, f and 1.
    """

    f: Array
    g: Array | None
    basis: Array
    exact: bool


class TwoParameterLikelihood(ABC):
    """-log L of exact and right-censored times. A point holds (a, b) for each replicate."""

    ACCEPTS = frozenset({"exact", "right"})
    # Whether b, like a, must stay above 0.
    b_is_positive = False

    def __init__(self, template: Template, sample: Sample) -> None:
        self.template, self.sample = template, sample
        self.failures = sample.failures
        self._pieces: list[_Piece] = []
        self._constant: Array = np.zeros(1)

    @staticmethod
    def of(template: Template, sample: Sample) -> "TwoParameterLikelihood":
        kind = _Flexible if isinstance(template.chain.axis, FlexibleAxis) else _Straight
        return kind(template, sample)

    @abstractmethod
    def start(self, member: Chain | None) -> Array:
        """(a, b) for each replicate: those of `member`, or else some that suit the data."""

    @abstractmethod
    def read(self, parameter: Parameter, a: Array, b: Array) -> Reading: ...

    @abstractmethod
    def _add_slopes(self, total: Array, point: Array, replicates: Indices) -> None:
        """Add to log L the part that comes from the slope of the axis."""

    def _add_piece(self, f: Array, g: Array | None, group: Group) -> None:
        for start in range(0, group.width, BLOCK):
            part = np.s_[:, start : start + BLOCK]
            basis = np.empty((self.sample.batch_size, 3 if g is None else 6, f[part].shape[1]))
            basis[:, -1] = group.count[part]
            by_f = np.multiply(basis[:, -1], f[part], out=basis[:, 1 if g is None else 3])
            np.multiply(by_f, f[part], out=basis[:, 0])
            if g is not None:
                np.multiply(basis[:, -1], g[part], out=basis[:, 4])
                np.multiply(basis[:, 3:5], g[part][:, None], out=basis[:, 1:3])
            exact = group is self.sample.exact
            self._pieces.append(_Piece(f[part], None if g is None else g[part], basis, exact))

    def measure(self, point: Array, replicates: Indices) -> tuple[Array, Array | None]:
        """-log L, and where a power of S is solved in closed form, the log of that power."""
        step = max(1, BLOCK // self.sample.width)
        total = np.zeros((len(replicates), 6))
        exposure = np.zeros_like(total) if self.template.family.sf_power else None
        for top in range(0, len(replicates), step):
            part = slice(top, top + step)
            into = None if exposure is None else exposure[part]
            self._add_terms(total[part], into, point[part], replicates[part])
            self._add_slopes(total[part], point[part], replicates[part])
        total[:, VALUE] += pick(self._constant, replicates)
        if exposure is None:
            return -total, None
        failures = pick(self.failures, replicates)[:, None]
        log_power = -exposure / exposure[:, :1]
        log_power[:, AA:] += log_power[:, _FIRST] * log_power[:, _SECOND]
        log_power[:, :1] = np.log(failures / exposure[:, :1])
        total += failures * log_power
        total[:, :1] -= failures
        return -total, log_power

    def _add_terms(
        self, total: Array, exposure: Array | None, point: Array, replicates: Indices
    ) -> None:
        chain, a, b = self.template.chain, point[:, :1], point[:, 1:]
        for f, g, basis, exact in self._pieces:
            offset = b if g is None else b * _of_replicates(g, replicates)
            path = follow(chain, a * _of_replicates(f, replicates) + offset)
            here = _of_replicates(basis, replicates)
            if exposure is None:
                total += _sum((path.log_density if exact else path.log_survival)(chain.law), here)
                continue
            exposure += _sum(path.cumulative_hazard(), here)
            if exact:
                total += _sum(path.log_hazard(), here)


def _of_replicates(values: Array, replicates: Indices) -> Array:
    """As `pick` for ascending replicates, but with no copy where they are consecutive."""
    if len(values) == 1:
        return values
    first, last = int(replicates[0]), int(replicates[-1])
    return values[first : last + 1] if last - first + 1 == len(replicates) else values[replicates]


def _sum(jet: Jet, basis: Array) -> Array:
    value, slope, bend = jet
    sums = np.empty((len(value), 6))
    np.vecdot(basis[:, -1], value, out=sums[:, VALUE])
    np.vecdot(
        basis[:, 1:] if basis.shape[1] == 3 else basis[:, 3:5], slope[:, None], out=sums[:, A:AA]
    )
    if isinstance(bend, float):
        sums[:, AA:] = bend * basis[:, :3].sum(axis=2)
    else:
        np.vecdot(basis[:, :3], bend[:, None], out=sums[:, AA:])
    return sums


def read_straight(parameter: Parameter, a: Real, b: Real, centre: Real, spread: Real) -> Reading:
    """For v = a (t - centre) / spread + b."""
    if parameter.role is Role.SHARPNESS:
        return np.log(a / spread), 1.0 / a, 0.0
    if parameter.role is Role.SPREAD:
        return np.log(spread / a), -1.0 / a, 0.0
    if isinstance(parameter.unit, str):
        sign = -1.0 if parameter.unit[0] == "-" else 1.0
        return sign * (a * centre / spread - b), sign * centre / spread, -sign
    power, scale = parameter.unit or 1.0, spread / a
    return power * (centre - b * scale), power * b * scale / a, -power * scale


class _Straight(TwoParameterLikelihood):
    """v = a t + b, where t is the time, or its log, standardised."""

    def __init__(self, template: Template, sample: Sample) -> None:
        super().__init__(template, sample)
        groups = [group for group in (sample.exact, sample.right) if group.width]
        logged = not template.family.on_real_line
        axes = [log(group.time) if logged else group.time for group in groups]
        sums = [np.vecdot(t, group.count) for t, group in zip(axes, groups, strict=True)]
        self._units = self.failures + sample.right.count.sum(axis=1)
        self._centre = sum(sums[1:], sums[0]) / self._units
        axes = [t - self._centre[:, None] for t in axes]
        spread = np.sqrt(np.vecdot(axes[0] * axes[0], sample.exact.count) / self.failures)
        highest = np.maximum(axes[0][:, -1], axes[-1][:, -1])
        self._spread = np.maximum(spread, highest / HIGHEST_START)
        self._constant = -self.failures * np.log(self._spread) - (sums[0] if logged else 0.0)
        for t, group in zip(axes, groups, strict=True):
            self._add_piece(t / self._spread[:, None], None, group)

    def start(self, member: Chain | None) -> Array:
        point = np.ones((self.sample.batch_size, 2))
        if member is None:
            point[:, 1] = self.template.chain.law.quantile(
                self.failures / (self.failures + self._units)
            )
            return point
        axis = member.axis
        assert isinstance(axis, LogAxis | LinearAxis)
        slope, root = (
            (axis.shape, axis.log_scale) if isinstance(axis, LogAxis) else (1 / axis.sigma, axis.mu)
        )
        point[:, 0], point[:, 1] = slope * self._spread, slope * (self._centre - root)
        return point

    def read(self, parameter: Parameter, a: Array, b: Array) -> Reading:
        return read_straight(parameter, a, b, self._centre, self._spread)

    def _add_slopes(self, total: Array, point: Array, replicates: Indices) -> None:
        a, failures = point[:, 0], pick(self.failures, replicates)
        total[:, VALUE] += failures * np.log(a)
        total[:, A] += failures / a
        total[:, AA] -= failures / (a * a)


class _Flexible(TwoParameterLikelihood):
    """v = a t - b / t, where t is the time in units of the failures' geometric mean."""

    b_is_positive = True
    _SIGNS = np.array([1.0, 1.0, -1.0, -1.0, 1.0, -1.0])

    def __init__(self, template: Template, sample: Sample) -> None:
        super().__init__(template, sample)
        self._constant = -np.vecdot(log(sample.exact.time), sample.exact.count)
        self._unit = np.exp(-self._constant / self.failures)
        for group in (sample.exact, sample.right):
            if group.width:
                t = group.time / self._unit[:, None]
                self._add_piece(t, -1.0 / t, group)

    def start(self, member: Chain | None) -> Array:
        if member is None:
            time = self.sample.exact.time
            late, early = 2.0 / self.sample.latest, 2.0 * time[:, 0]
        else:
            assert isinstance(member.axis, FlexibleAxis)
            late, early = np.asarray(member.axis.late), np.asarray(member.axis.early)
        return np.stack((late * self._unit, early / self._unit), axis=1)

    def read(self, parameter: Parameter, a: Array, b: Array) -> Reading:
        if parameter.unit == -1:
            return np.log(a / self._unit), 1.0 / a, 0.0
        return np.log(b * self._unit), 0.0, 1.0 / b

    def _add_slopes(self, total: Array, point: Array, replicates: Indices) -> None:
        for f, g, basis, exact in self._pieces:
            if exact and g is not None:
                slope = point[:, :1] * _of_replicates(f, replicates)
                slope -= point[:, 1:] * _of_replicates(g, replicates)
                inverse = 1.0 / slope
                jet = log(slope), inverse, inverse * inverse
                total += self._SIGNS * _sum(jet, _of_replicates(basis, replicates))

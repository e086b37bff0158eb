"""Distances between a model's cdf and that of a complete sample.

Tied units hold consecutive ranks, so the sums over them have closed forms.
"""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lifemath.arrays import Array, Indices, Real
from lifemath.data.gauss_rules import gauss_rule
from lifemath.data.sample import Group, Sample, pick
from lifemath.distributions.chain import Chain
from lifemath.estimation.criteria.criterion import Criterion, weigh
from lifemath.logspace import softplus

# The mean of W^2 is 1/6.
_UNWEIGHTED_GAIN = 6.0


@dataclass(frozen=True)
class Ranks:
    """`count` units at each time, whose ranks less a half average `middle`, among `size`."""

    count: Array
    middle: Array
    size: Array

    @classmethod
    def of(cls, count: Array) -> "Ranks":
        reached = np.cumsum(count, axis=-1)
        return cls(count, reached - 0.5 * count, reached[..., -1:])

    @property
    def scatter(self) -> Array:
        """The sum of the squares of tied ranks about their means."""
        total: Array = np.vecdot(self.count, self.count * self.count - 1.0)[..., None] / 12.0
        return total


class Squares(NamedTuple):
    """The sum of `weight` (F - `target`)^2 over the distinct times, and `rest`."""

    weight: Array
    target: Array
    rest: Array


def cramer_von_mises(ranks: Ranks) -> Squares:
    rest = (1.0 / 12.0 + ranks.scatter / ranks.size) / ranks.size
    return Squares(ranks.count, ranks.middle / ranks.size, rest)


def anderson_darling(ranks: Ranks) -> tuple[Array, Array]:
    """The weights of -log F and of -log S in A^2 + n."""
    share = 2.0 * ranks.count / ranks.size
    return share * ranks.middle, share * (ranks.size - ranks.middle)


class _Distance(Criterion):
    @cached_property
    def _ranks(self) -> Ranks:
        return Ranks.of(self.sample.exact.count)

    def _variate(self, chain: Chain, replicates: Indices) -> Array:
        return chain.variate(self.sample.times(replicates))[0]

    def likeness(self, nodes: int) -> Criterion:
        group, middle = gauss_rule(self.sample.exact, nodes, self._ranks.middle)
        if group.width == self.width:
            return self
        other = type(self)(Sample(group))
        vars(other).update(_ranks=Ranks(group.count, middle, self._ranks.size))
        return other


class _SumOfSquares(_Distance):
    @abstractmethod
    def _terms(self) -> Squares: ...

    @cached_property
    def _gain(self) -> float:
        return _UNWEIGHTED_GAIN

    @cached_property
    def _squares(self) -> Squares:
        return self._terms()

    def likeness(self, nodes: int) -> Criterion:
        weight, target, rest = self._squares
        group, target = gauss_rule(Group(self.sample.exact.time, weight), nodes, target)
        if group.width == self.width:
            return self
        other = type(self)(Sample(group))
        vars(other).update(_squares=Squares(group.count, target, rest), _gain=self._gain)
        return other

    def __call__(self, chain: Chain, replicates: Indices) -> Array:
        weight, target, _ = self._squares
        miss = chain.law.cdf(self._variate(chain, replicates)) - pick(target, replicates)[:, None]
        return self._gain * weigh(miss * miss, weight, replicates)

    def published(self, value: Real) -> float:
        return float(value / self._gain + self._squares.rest.item())


class CramerVonMises(_SumOfSquares):
    def _terms(self) -> Squares:
        return cramer_von_mises(self._ranks)


class LeastSquares(_SumOfSquares):
    def _terms(self) -> Squares:
        ranks, slots = self._ranks, self._ranks.size + 1.0
        return Squares(ranks.count, (ranks.middle + 0.5) / slots, ranks.scatter / slots**2)


class WeightedLeastSquares(_SumOfSquares):
    """Replicates must share their counts."""

    @cached_property
    def _gain(self) -> float:
        return 1.0 / float(self.sample.failures[0])

    def _terms(self) -> Squares:
        count = self.sample.exact.count[0].astype(np.intp)
        size, firsts = count.sum(), np.cumsum(count) - count
        position = np.arange(1.0, size + 1) / (size + 1)
        each = (size + 2) / (position * position[::-1])
        weight = np.add.reduceat(each, firsts)
        target = np.add.reduceat(each * position, firsts) / weight
        rest = each @ (position - np.repeat(target, count)) ** 2
        return Squares(weight[None], target[None], np.array([[rest]]))


class AndersonDarling(_Distance):
    covers = (True, True)

    @cached_property
    def _weights(self) -> tuple[Array, Array]:
        return anderson_darling(self._ranks)

    def __call__(self, chain: Chain, replicates: Indices) -> Array:
        odds = chain.law.odds(self._variate(chain, replicates))[0]
        shared = softplus(-np.abs(odds))
        early, late = self._weights
        total = weigh(shared - np.minimum(odds, 0.0), early, replicates)
        total += weigh(shared + np.maximum(odds, 0.0), late, replicates)
        return total - pick(self._ranks.size, replicates)


class RightTailAndersonDarling(AndersonDarling):
    covers = (False, True)

    def __call__(self, chain: Chain, replicates: Indices) -> Array:
        log_sf = chain.law.logsf(self._variate(chain, replicates))
        total = 2.0 * weigh(np.expm1(log_sf), self._ranks.count, replicates)
        total -= weigh(log_sf, self._weights[1], replicates)
        return total + 0.5 * pick(self._ranks.size, replicates)


class LeftTailAndersonDarling(AndersonDarling):
    covers = (True, False)

    def __call__(self, chain: Chain, replicates: Indices) -> Array:
        log_cdf = chain.law.logcdf(self._variate(chain, replicates))
        total = 2.0 * weigh(np.expm1(log_cdf), self._ranks.count, replicates)
        total -= weigh(log_cdf, self._weights[0], replicates)
        return total + 0.5 * pick(self._ranks.size, replicates)

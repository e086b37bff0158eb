"""Observations laid out for fitting: one sample, or a batch of replicates of the same shape."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifemath.arrays import Array, Indices
from lifemath.data.observations import Data
from lifemath.distributions.axes import Times

# Where among the failures the landmarks lie: the first, the flanks, the middle and the last.
_LANDMARKS = np.array([1e-300, 0.15, 0.5, 0.85, 1.0 - 1e-12])
FIRST, LOW, MIDDLE, HIGH, LAST = range(5)


@dataclass(frozen=True)
class Group:
    """Sorted times of one kind and their counts, a row for each replicate."""

    time: Array
    count: Array

    @classmethod
    def tally(cls, time: Array, count: Array) -> "Group":
        """One replicate, with equal times merged."""
        if time.size:
            order = np.argsort(time)
            time = time[order]
            firsts = np.flatnonzero(np.concatenate(([True], time[1:] != time[:-1])))
            time, count = time[firsts], np.add.reduceat(count[order], firsts)
        return cls(time[None], count[None])

    @property
    def width(self) -> int:
        return int(self.time.shape[1])

    def thinned(self, width: int) -> "Group":
        """About `width` rows with nearly the same likelihood. The extremes stay as they are."""
        if self.width <= width:
            return self
        # Bins shrink toward both ends, where single points decide the tails.
        edges = self.width * np.sin(np.linspace(0.0, np.pi / 2, width, endpoint=False)) ** 2
        ends = np.r_[0:4, self.width - 4 : self.width]
        firsts = np.union1d(edges.astype(np.intp), ends)
        count = np.add.reduceat(self.count, firsts, axis=1)
        share = self.count / np.repeat(np.maximum(count, 1), np.diff(firsts, append=self.width), 1)
        mean = np.add.reduceat(self.time * share, firsts, axis=1)
        return Group(np.where(count > 0, mean, self.time[:, firsts]), count)


@dataclass(frozen=True)
class Landmarks:
    """Five failure times for each replicate, and a rough cdf at them."""

    time: Array
    cdf: Array


@dataclass(frozen=True)
class Sample:
    exact: Group
    right: Group

    @classmethod
    def of(cls, data: Data) -> "Sample":
        present = data.count > 0
        exact = present & (data.lower == data.upper)
        right = present & (data.upper == np.inf)
        return cls(
            Group.tally(data.lower[exact], data.count[exact]),
            Group.tally(data.lower[right], data.count[right]),
        )

    @property
    def groups(self) -> tuple[Group, ...]:
        return self.exact, self.right

    @property
    def replicates(self) -> int:
        return len(self.exact.time)

    @cached_property
    def width(self) -> int:
        return sum(group.width for group in self.groups)

    @cached_property
    def spans(self) -> tuple[slice, ...]:
        """Where each group lies in `times`."""
        spans, start = [], 0
        for group in self.groups:
            spans.append(slice(start, start + group.width))
            start += group.width
        return tuple(spans)

    @cached_property
    def failures(self) -> Array:
        total: Array = self.exact.count.sum(axis=1)
        return total

    @cached_property
    def earliest_failure(self) -> Array:
        """The support must start before this."""
        return self.exact.time[:, 0]

    @cached_property
    def latest(self) -> Array:
        """The support must reach this far."""
        latest: Array = self._times.x[:, 0].max(axis=1)
        return latest

    @cached_property
    def _times(self) -> Times:
        return Times(np.concatenate([group.time for group in self.groups], axis=1)[:, None, :])

    def times(self, rows: Indices) -> Times:
        """Every time of the replicates `rows`, shaped to broadcast against many points."""
        if self.replicates == 1:
            return self._times
        times = Times(self._times.x[rows])
        times.log = self._times.log[rows]
        return times

    def thinned(self, width: int) -> "Sample":
        if self.width <= 2 * width:
            return self
        return Sample(*(group.thinned(width) for group in self.groups))

    @cached_property
    def landmarks(self) -> Landmarks:
        time = self._times.x[:, 0]
        failed = self.exact.count
        count = failed
        replicate = np.arange(self.replicates)[:, None]
        if self.right.width:
            order = np.argsort(time, axis=1, kind="stable")
            count = np.concatenate((failed, self.right.count), axis=1)[replicate, order]
            time, failed = time[replicate, order], np.where(order < self.exact.width, count, 0.0)
        at_risk = np.cumsum(count[:, ::-1], axis=1)[:, ::-1]
        # The extra half unit keeps the last step short of 1.
        steps = -np.log1p(-failed / (at_risk + 0.5))
        hazard = np.cumsum(steps, axis=1)
        reached = np.cumsum(failed, axis=1)
        goals = reached[:, -1:] * _LANDMARKS
        index = np.argmax(reached[:, None, :] >= goals[:, :, None], axis=2)
        cdf = -np.expm1(0.5 * steps[replicate, index] - hazard[replicate, index])
        return Landmarks(time[replicate, index], cdf)


def pick(values: Array, rows: Indices) -> Array:
    """The entries of the replicates `rows`, or the only replicate's, which broadcasts."""
    return values if len(values) == 1 else values[rows]

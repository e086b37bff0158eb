"""Observations laid out for fitting: one sample, or a batch of replicates of the same shape."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from lifemath.arrays import Array, Indices, Mask, Real
from lifemath.data.observations import Data
from lifemath.data.rough_cdf import LANDMARKS, RoughCdf
from lifemath.distributions.axes import Times

ONE_SAMPLE = np.zeros(1, dtype=np.intp)

# Across a gap this small beside the data's range, two cdfs differ mostly by their rounding.
_NARROW = 1e-6


@dataclass(frozen=True)
class Group:
    """Sorted times of one kind and their counts, a row for each replicate, or one for them all."""

    time: Array = field(default_factory=lambda: np.empty((1, 0)))
    count: Array = field(default_factory=lambda: np.empty((1, 0)))

    @classmethod
    def tally(cls, time: Array, count: Array) -> "Group":
        """Times that all replicates share, with equal ones merged."""
        if (count == 1).all():
            time = np.sort(time)
        else:
            order = np.argsort(time)
            time, count = time[order], count[:, order]
        differs = time[1:] != time[:-1]
        if not differs.all():
            firsts = np.flatnonzero(np.concatenate(([True], differs)))
            time, count = time[firsts], np.add.reduceat(count, firsts, axis=1)
        return cls(time[None], count)

    @cached_property
    def width(self) -> int:
        return int(self.time.shape[1])

    def thinned(self, width: int, *, averaged: bool = True) -> "Group":
        """About `width` rows with nearly the same likelihood. The extremes stay as they are."""
        if self.width <= width:
            return self
        # Bins shrink toward both ends, where single points decide the tails.
        edges = self.width * np.sin(np.linspace(0.0, np.pi / 2, width, endpoint=False)) ** 2
        ends = np.r_[0:4, self.width - 4 : self.width]
        firsts = np.union1d(edges.astype(np.intp), ends)
        sizes = np.diff(firsts, append=self.width)
        count = np.add.reduceat(self.count, firsts, axis=1)
        middle = self.time[:, firsts + sizes // 2]
        if not averaged:
            return Group(middle, count)
        share = self.count / np.repeat(np.where(count > 0, count, 1.0), sizes, axis=1)
        mean = np.add.reduceat(self.time * share, firsts, axis=1)
        return Group(np.where(count > 0, mean, middle), count)


_NOTHING = Group()


@dataclass(frozen=True)
class Sample:
    """`low` and `high` are the two ends of the same intervals, in the order of their middles.

    A right-truncated row has its `cutoff`, or if it entered late too, a window that `opens` and
    `closes`. Only the other late rows are in `entry`.

    An interval too narrow for a difference of cdfs is exact, and its width is in `log_widths`.
    """

    exact: Group
    right: Group = _NOTHING
    left: Group = _NOTHING
    low: Group = _NOTHING
    high: Group = _NOTHING
    entry: Group = _NOTHING
    log_widths: float = 0.0
    cutoff: Group = _NOTHING
    opens: Group = _NOTHING
    closes: Group = _NOTHING

    @classmethod
    def of(cls, data: Data, start: float = -math.inf, counts: Array | None = None) -> "Sample":
        """`data` for a model whose support begins at `start`.

        Each row of `counts` is a replicate, which gives the rows of the data other weights.
        """
        weights = data.count[None] if counts is None else counts
        lower, upper, present = data.lower, data.upper, data.count > 0

        def tally(time: Array, chosen: Mask) -> Group:
            rows = np.flatnonzero(chosen)
            return Group.tally(time[rows], weights.take(rows, axis=1)) if rows.size else _NOTHING

        exact, alive = present & (lower == upper), upper == np.inf
        right = tally(lower, present & alive & (lower > start))
        late, cutoff, window = present & (data.entry > start), _NOTHING, (_NOTHING, _NOTHING)
        if "cutoff" in data.censoring:
            cut = present & (data.cutoff < np.inf)
            cutoff, both, late = tally(data.cutoff, cut & ~late), cut & late, late & ~cut
            window = _tally_intervals(data.entry[both], data.cutoff[both], weights[:, both])
        entry = tally(data.entry, late)
        inexact = present & ~(exact | alive)
        if not inexact.any():
            failed, (opens, closes) = tally(lower, exact), window
            return cls(failed, right, entry=entry, cutoff=cutoff, opens=opens, closes=closes)
        left = inexact & (lower <= start)
        width = upper - lower
        middle = np.where(exact, lower, lower + 0.5 * width)
        ends = np.concatenate((lower[present], upper[present]))
        narrow = inexact & ~left & is_narrow(width, upper, np.ptp(ends[np.isfinite(ends)]))
        between = inexact & ~left & ~narrow
        return cls(
            tally(middle, exact | narrow),
            right,
            tally(upper, left),
            *_tally_intervals(lower[between], upper[between], weights[:, between]),
            entry,
            float(data.count[narrow] @ np.log(width[narrow])),
            cutoff,
            *window,
        )

    @property
    def groups(self) -> tuple[Group, ...]:
        truncation = self.entry, self.cutoff, self.opens, self.closes
        return self.exact, self.right, self.left, self.low, self.high, *truncation

    def pieces(self, count: int) -> "list[Sample]":
        """So many samples of like size, which share out each group."""
        pieces = []
        for index in range(count):
            groups: dict[str, Any] = {}
            for name in self.kinds:
                group = getattr(self, name)
                run = np.s_[:, group.width * index // count : group.width * (index + 1) // count]
                groups[name] = Group(group.time[run], group.count[run])
            pieces.append(replace(self, **groups))
        return pieces

    @cached_property
    def is_truncated(self) -> bool:
        return bool(self.entry.width or self.cutoff.width or self.opens.width)

    @cached_property
    def batch_size(self) -> int:
        return max(max(len(group.time), len(group.count)) for group in self.groups)

    @cached_property
    def width(self) -> int:
        return sum(group.width for group in self.groups)

    @cached_property
    def kinds(self) -> set[str]:
        """The names of the groups that are not empty. A fast route lists those that it takes."""
        return {name for name, group in vars(self).items() if getattr(group, "width", 0)}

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
        if self.left.width or self.low.width:
            total = total + self.left.count.sum(axis=1) + self.low.count.sum(axis=1)
        return total

    @cached_property
    def earliest_failure(self) -> Array:
        """The support must start before this."""
        earliest: Array = side_by_side(self.exact.time, self.left.time, self.high.time).min(axis=1)
        return earliest

    @cached_property
    def latest(self) -> Array:
        """The support must reach this far."""
        reached = side_by_side(self.exact.time, self.right.time, self.low.time)
        latest: Array = reached.max(axis=1) if reached.size else 1e-3 * self.earliest_failure
        return latest

    @cached_property
    def _times(self) -> Times:
        return Times(side_by_side(*(group.time for group in self.groups))[:, None, :])

    def times(self, replicates: Indices) -> Times:
        """Every time of the replicates `replicates`, shaped to broadcast against many points."""
        if len(self._times.x) == 1:
            return self._times
        times = Times(self._times.x.take(replicates, axis=0))
        times.log = self._times.log.take(replicates, axis=0)
        return times

    @cached_property
    def rough_cdf(self) -> RoughCdf:
        return self.rough_cdf_at(LANDMARKS)

    def rough_cdf_at(self, shares: Array) -> RoughCdf:
        """These only place the starts, so they guess inexact times and ignore truncation."""
        middles = 0.5 * self.low.time + 0.5 * self.high.time
        time = side_by_side(self.exact.time, self.left.time, middles, self.right.time)
        failed = self.exact.count, self.left.count, self.low.count
        count = side_by_side(*failed, self.right.count)
        lost = side_by_side(*failed, np.zeros_like(self.right.count))
        return RoughCdf.of(time, count, lost, shares, in_order=self.width == self.exact.width)


def _tally_intervals(lower: Array, upper: Array, count: Array) -> tuple[Group, Group]:
    if not lower.size:
        return _NOTHING, _NOTHING
    middle = 0.5 * lower + 0.5 * upper
    order = np.argsort(middle)
    if not np.diff(middle[order]).all():
        order = np.lexsort((upper, lower, middle))
    lower, upper = lower[order], upper[order]
    differs = (lower[1:] != lower[:-1]) | (upper[1:] != upper[:-1])
    firsts = np.flatnonzero(np.concatenate(([True], differs)))
    count = np.add.reduceat(count[:, order], firsts, axis=1)
    return Group(lower[None, firsts], count), Group(upper[None, firsts], count)


def is_narrow(gap: Array, time: Array, extent: Real) -> Mask:
    """Whether the probability of a gap that ends at `time` is best found from the density."""
    narrow: Mask = gap < _NARROW * np.minimum(np.abs(time), extent)
    return narrow


def side_by_side(*blocks: Array) -> Array:
    """The columns of all the blocks, where one with a single row is shared by every replicate."""
    filled = [block for block in blocks if block.size] or [blocks[0]]
    rows = max(map(len, filled))
    if any(len(block) < rows for block in filled):
        filled = [np.broadcast_to(block, (rows, block.shape[1])) for block in filled]
    return filled[0] if len(filled) == 1 else np.concatenate(filled, axis=1)


def pick(values: Array, replicates: Indices) -> Array:
    """The entries of the replicates `replicates`, or the only replicate's, which broadcasts."""
    return values if len(values) == 1 else values.take(replicates, axis=0)

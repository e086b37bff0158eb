"""Designs: how a sample is observed from a distribution. Studies and the bootstrap share them.

A replicate's draws depend only on the seed and its own number, so never on the workers.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lifemath.arrays import Array, Indices, Mask, as_count, in_blocks
from lifemath.data.observations import Data
from lifemath.data.sample import Group, Sample
from lifemath.distributions.curve import Curve
from lifemath.distributions.model import open_uniforms
from lifemath.errors import InputError
from lifemath.logspace import expit

MOST_REPLICATES = 1_000_000

# A chunk is one task: long enough to pay for its call, short enough to let other jobs in.
_CHUNK_OBSERVATIONS = 125_000
_CHUNK_REPLICATES = 2_000
_LOG_RANGE = 700.0


def read_replicates(replicates: object) -> int:
    count = as_count(replicates, ("replicates",))
    if count > MOST_REPLICATES:
        raise InputError(
            f"replicates is {count:,}, and the limit is {MOST_REPLICATES:,}.", ("replicates",)
        )
    return count


class Chunk(NamedTuple):
    """A run of replicates, by the number of the first."""

    first: int
    size: int


def chunks(replicates: int, width: int, effort: int = 1) -> Iterator[Chunk]:
    """Even parts, for samples of `width` whose fits each cost `effort` times the cheapest."""
    most = max(1, min(_CHUNK_OBSERVATIONS // width, _CHUNK_REPLICATES) // effort)
    parts = -(-replicates // most)
    if replicates * width * effort > _CHUNK_OBSERVATIONS:
        parts = min(parts + parts % 2, replicates)  # so that two workers finish together
    for part in range(parts):
        first = part * replicates // parts
        yield Chunk(first, (part + 1) * replicates // parts - first)


class Drawn(NamedTuple):
    """The replicates of a chunk that can be fitted, and their sample. `unfailed` had no failure.

    If the units of those left at random times, `idle` has the times by the replicate's number.
    """

    kept: Indices
    sample: Sample | None
    unfailed: int = 0
    idle: Mapping[int, Array] | None = None


def _uniforms(width: int, seed: int, chunk: Chunk) -> Array:
    """`width` of them for each replicate, the same however the replicates are split."""
    stream = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(width,)))
    stream.advance(chunk.first * width)
    return open_uniforms(np.random.Generator(stream), (chunk.size, width))


def lives(curve: Curve, units: int, seed: int, chunk: Chunk) -> Array:
    """The sorted lives of `units` units, for each replicate."""
    # A quantile that iterates is quicker on shares in order. Its rounding can undo that order.
    time = in_blocks(curve.quantile, np.sort(_uniforms(units, seed, chunk), axis=1))
    return np.sort(time, axis=1) if (time[:, 1:] < time[:, :-1]).any() else time


def complete(time: Array) -> Sample:
    return Sample(Group(time, np.ones((1, time.shape[1]))))


@dataclass(frozen=True)
class LifeTest:
    """`units` are watched until the time `end`, or if that is None until `failures` have failed."""

    units: int
    failures: int
    end: float | None = None

    @property
    def width(self) -> int:
        """About how many times one replicate draws."""
        return self.units

    def draw(self, curve: Curve, seed: int, chunk: Chunk) -> Drawn:
        time = lives(curve, self.units, seed, chunk)
        if self.end is None:
            return self._observed(curve, time[:, : self.failures], np.array([[self.failures]]))
        return self._observed(curve, time, (time <= self.end).sum(axis=1, keepdims=True))

    def _observed(self, curve: Curve, time: Array, failures: Indices) -> Drawn:
        """The first `failures` of each row of sorted times, and the survivors."""
        last = np.take_along_axis(time, np.maximum(failures - 1, 0), axis=1)
        # A draw can round to the very end of the support, where there is no density.
        sound = (time[:, 0] > curve.support[0]) & (last[:, 0] < math.inf)
        kept, unfailed = np.flatnonzero(sound & (failures[:, 0] > 0)), int((failures == 0).sum())
        if not kept.size:
            return Drawn(kept, None, unfailed)
        failures = failures if len(failures) == 1 else failures[kept]
        last, width = last[kept], int(failures.max())
        # Rows are padded with their last failure, at a count of 0.
        seen = Group(
            np.minimum(time[kept, :width], last), (np.arange(width) < failures).astype(float)
        )
        return Drawn(kept, Sample(seen, self._survivors(seen, self.units - failures)), unfailed)

    def _survivors(self, seen: Group, alive: Array | Indices) -> Group:
        """When the `alive` units of each replicate left the test, given its failures."""
        last = seen.time[:, -1:]
        if self.end is None:
            return Group(last, alive.astype(float)) if alive.any() else Group()
        return Group(np.where(alive > 0, self.end, last), alive.astype(float))


class Rerun(LifeTest):
    """A life test that draws only its failures, however many units survive."""

    @classmethod
    def of(cls, data: Data) -> "Rerun | None":
        """The test that gave `data`, if it was progressive, or if all survivors left at its end."""
        if data.censoring != ("right",) or not data.failures:
            return None
        present, alive = data.count > 0, data.upper == np.inf
        end, last = data.lower[present & alive].min(), data.lower[present & ~alive].max()
        if end < data.lower[present].max():
            return Progressive.of(data) if data.is_progressive else None
        return cls(data.units, data.failures, float(end) if end > last else None)

    @property
    def width(self) -> int:
        return self.failures + 1

    def draw(self, curve: Curve, seed: int, chunk: Chunk) -> Drawn:
        generator = np.random.default_rng([seed, chunk.first])
        if self.end is None:
            # Between failures, the hazard spent by all the units still on test is exponential.
            spent = generator.standard_exponential((chunk.size, self.failures))
            shares = -np.expm1(-np.cumsum(spent / (self.units - np.arange(self.failures)), axis=1))
            failures = np.array([[self.failures]])
        else:
            reached = float(curve.cdf(np.array([self.end]))[0])
            failures = generator.binomial(self.units, reached, (chunk.size, 1))
            shares = reached * (1.0 - generator.random((chunk.size, max(failures.max(), 1))))
            shares[np.arange(shares.shape[1]) >= failures] = reached
        return self._observed(curve, np.sort(in_blocks(curve.quantile, shares), axis=1), failures)


@dataclass(frozen=True)
class Progressive(Rerun):
    """`removed` survivors are withdrawn at each failure. Any `end` stops the test early."""

    removed: tuple[int, ...] = ()

    @classmethod
    def of(cls, data: Data) -> "Progressive | None":
        """None if a choice of rows has parted some survivors from their failure."""
        alive = data.upper == np.inf
        failed = np.sort(data.lower[~alive])
        at = failed.searchsorted(data.lower[alive], "right") - 1
        if (failed[at] != data.lower[alive]).any():
            return None
        removed = np.bincount(at, data.count[alive], failed.size).astype(np.int64)
        return cls(data.units, failed.size, None, tuple(removed.tolist()))

    def draw(self, curve: Curve, seed: int, chunk: Chunk) -> Drawn:
        at_risk = np.cumsum(np.array(self.removed[::-1]) + 1.0)[::-1]
        log_sf = np.cumsum(np.log(_uniforms(self.failures, seed, chunk)) / at_risk, axis=1)
        time = np.sort(in_blocks(curve.quantile, -np.expm1(log_sf)), axis=1)
        if self.end is None:
            return self._observed(curve, time, np.array([[self.failures]]))
        return self._observed(curve, time, (time <= self.end).sum(axis=1, keepdims=True))

    def _survivors(self, seen: Group, alive: Array | Indices) -> Group:
        removed = np.array(self.removed[: seen.width], float)
        at = np.flatnonzero(removed)
        time, count = seen.time[:, at], seen.count[:, at] * removed[at]
        if self.end is None:
            return Group(time, count) if at.size else Group()
        rest = super()._survivors(seen, alive - count.sum(axis=1, keepdims=True))
        return Group(np.hstack((time, rest.time)), np.hstack((count, rest.count)))


@dataclass(frozen=True)
class ExponentialCensoring:
    """Each of `units` is watched for its own exponential time, whose mean is `watched`."""

    units: int
    watched: float

    @staticmethod
    @np.errstate(all="ignore")
    def mean_time(curve: Curve, fraction: float) -> float | None:
        """The `watched` at which a share `fraction` is censored on average, if there is one."""
        from scipy.optimize import brentq

        # The trapezoidal rule over the log odds, among the units that ever fail.
        shares, ever = expit(np.arange(-36.0, 36.0, 0.01)), curve.cdf(np.array([math.inf]))[0]
        weights = shares * (1.0 - shares)
        weights *= ever / weights.sum()
        log_life = np.log(np.maximum(curve.quantile(ever * shares), 0.0))

        def excess(log_mean: float) -> float:
            return float(1.0 - ever - weights @ np.expm1(-np.exp(log_life - log_mean)) - fraction)

        if not excess(-_LOG_RANGE) > 0 > excess(_LOG_RANGE):
            return None
        return math.exp(brentq(excess, -_LOG_RANGE, _LOG_RANGE, maxiter=500))

    def draw(self, curve: Curve, seed: int, chunk: Chunk) -> Drawn:
        shares, staying = np.hsplit(_uniforms(2 * self.units, seed, chunk), 2)
        life, end = in_blocks(curve.quantile, shares.copy()), -self.watched * np.log(staying)
        failed = life <= end
        # A draw can round to the very end of the support, where there is no density.
        kept = np.flatnonzero(failed.any(axis=1) & (life.min(axis=1) > curve.support[0]))
        idle = {row: end[row] for row in np.flatnonzero(~failed.any(axis=1)).tolist()}
        if not kept.size:
            return Drawn(kept, None, len(idle), idle)
        time, failed = np.minimum(life, end)[kept], failed[kept]
        return Drawn(kept, Sample(_chosen(time, failed), _chosen(time, ~failed)), len(idle), idle)


def _chosen(time: Array, chosen: Mask) -> Group:
    """Each row's chosen times in order, padded at a count of 0 with its last, or else any."""
    sizes = chosen.sum(axis=1, keepdims=True)
    if not (width := int(sizes.max())):
        return Group()
    last = np.where(chosen | (sizes == 0), time, -np.inf).max(axis=1, keepdims=True)
    ordered = np.sort(np.where(chosen, time, last), axis=1)[:, :width]
    return Group(ordered, (np.arange(width) < sizes).astype(float))


@dataclass(frozen=True, eq=False)
class RandomCensoring:
    """Each survivor leaves when it did. Each failed unit draws when it would have left.

    That draw is from the reverse Kaplan-Meier estimate, given that the unit stayed until it failed.
    `left` units were censored at each of the sorted `ends`, `staying` is the estimated chance of
    being watched beyond each, and `passed` is how many of them each failed unit outstayed.
    """

    ends: Array
    left: Indices
    staying: Array
    passed: Indices
    last: float

    @classmethod
    def of(cls, data: Data, start: float) -> "RandomCensoring":
        """For right-censored `data`, and a model whose support begins at `start`."""
        sample = Sample.of(data, start)
        ends, left = sample.right.time[0], sample.right.count[0]
        failed = np.repeat(sample.exact.time[0], sample.exact.count[0].astype(np.intp))
        # A unit that fails at the time of a censoring fails first.
        watched = np.cumsum(left[::-1])[::-1] + failed.size - failed.searchsorted(ends, "right")
        staying, last = np.cumprod(1.0 - left / watched), ends.max(initial=failed[-1])
        return cls(ends, left.astype(np.intp), staying, ends.searchsorted(failed), float(last))

    @property
    def width(self) -> int:
        return self.ends.size + self.passed.size

    def draw(self, curve: Curve, seed: int, chunk: Chunk) -> Drawn:
        generator = np.random.default_rng([seed, chunk.first])
        # Those who outstay every censoring are watched until they fail, if all units do.
        ends = np.append(self.ends, self.last if curve.chain.defective else math.inf)
        units, reached = self._units(generator, chunk.size), curve.cdf(ends)
        failed = generator.binomial(units, reached)
        failures = failed.sum(axis=1, keepdims=True)
        seen = np.arange(max(failures.max(), 1)) < failures
        shares = np.zeros(seen.shape)
        shares[seen] = np.repeat(np.tile(reached, chunk.size), failed.ravel())
        shares *= open_uniforms(generator, shares.shape)
        # Rows are padded with their last failure, at a count of 0.
        shares = np.where(seen, shares, shares.max(axis=1, keepdims=True))
        time = np.sort(in_blocks(curve.quantile, shares), axis=1)
        kept = np.flatnonzero(seen[:, 0] & (time[:, 0] > curve.support[0]) & (time[:, -1] < np.inf))
        unfailed = int((failures == 0).sum())
        if not kept.size:
            return Drawn(kept, None, unfailed)
        time, alive = time[kept], (units - failed)[kept].astype(float)
        # An end that nobody reached must not hold a fitted support open.
        latest = np.maximum(np.where(alive > 0, ends, -np.inf).max(axis=1), time[:, -1])
        survivors = Group(np.minimum(ends, latest[:, None]), alive)
        return Drawn(kept, Sample(Group(time, seen[kept].astype(float)), survivors), unfailed)

    def _units(self, generator: np.random.Generator, size: int) -> Indices:
        """How many units each replicate watches until each end, and how many beyond them all."""
        chance = np.append(1.0, self.staying)[self.passed]
        chance = chance * open_uniforms(generator, (size, chance.size))
        places = self.ends.size + 1
        cells = np.searchsorted(-self.staying, -chance) + places * np.arange(size)[:, None]
        drawn = np.bincount(cells.ravel(), minlength=size * places).reshape(size, places)
        return np.asarray(drawn + np.append(self.left, 0))


Design = LifeTest | RandomCensoring


def reweighted(count: Array, seed: int, chunk: Chunk, *, whole: bool) -> Array:
    """New counts for rows that were observed in no known way: `whole` units, or gamma weights.

    Fractional weights keep every failure in every replicate, however few there are.
    """
    generator = np.random.default_rng([seed, chunk.first])
    if whole:
        return generator.multinomial(int(count.sum()), count / count.sum(), chunk.size).astype(
            float
        )
    return generator.standard_gamma(count, (chunk.size, count.size))

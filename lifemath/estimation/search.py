"""The search for the best optimum of each replicate, with no starting values."""

from dataclasses import dataclass

import numpy as np

from lifemath.arrays import Array, Indices, Mask, Real
from lifemath.estimation.coordinates import Coordinates
from lifemath.estimation.newton import Walkers, descend
from lifemath.estimation.starts import (
    central_start,
    clustered_starts,
    nested_starts,
    scattered_starts,
)
from lifemath.estimation.surface import Surface
from lifemath.estimation.verdict import Kind, is_spike, judge, looks_stationary, polish

_THINNED_WIDTH = 300
_COSTLY_WIDTH = 5000
# A polish cannot make up this much, and this much more for each failure.
_REACH, _REACH_EACH = 50.0, 1e-3
_ROUGH_TOLERANCE = 1e-5
_ROUNDS = (5, 5, 4, 4, 12, 20, 30)
# A row goes on while this many more rounds at its present pace would bring it to the lead.
_PATIENCE = 12.0
# Within this of an optimum, a row that follows its valley toward it is bound for it.
_BASIN = 2.0
# With more dimensions than this, one valley can hold several optima close together.
_SIMPLE_VALLEYS = 3
_SAME_POINT = 0.1
_CONTENDER = 0.02
_TIE = 1e-7


@dataclass
class Optima:
    """Judged points, sorted by replicate and then from best to worst."""

    walkers: Walkers
    kind: Array
    drift: Array

    def __getitem__(self, index: Indices | Mask) -> "Optima":
        return Optima(self.walkers[index], self.kind[index], self.drift[index])

    @property
    def winners(self) -> "Optima":
        return self[_firsts(self.walkers.rows)]


def refine(surface: Surface, starts: Array, rows: Indices) -> Optima:
    """The optimum reached from one start for each row."""
    walkers = _walkers(surface, starts, rows)
    polish(surface, walkers)
    verdicts = judge(surface, walkers)
    return Optima(walkers, verdicts.kind, verdicts.drift)


def search(surface: Surface, rows: Indices, hints: Array | None = None) -> Optima:
    """The best point for each of `rows`, and its other optima. `hints` are extra starts."""
    if not surface.dimension:
        return refine(surface, np.empty((len(rows), 1, 0)), rows)
    rough = Surface(surface.criterion.thinned(_THINNED_WIDTH), surface.coordinates)
    if surface.has_one_optimum:
        start = surface.reduce(central_start(surface.coordinates, rows))
        if surface.criterion.width > 2 * _THINNED_WIDTH:
            start = refine(rough, start, rows).walkers.point[:, None]
        optima = refine(surface, start, rows)
        if (optima.kind == Kind.CONVERGED).all():
            return optima
    walkers = _survey(rough, rows, hints)
    if rough.criterion is not surface.criterion:
        walkers.value = surface(walkers.point[:, None], walkers.rows)[:, 0]
        if surface.criterion.width > _COSTLY_WIDTH:
            walkers = _within_reach(rough, walkers)
    walkers.wake()
    polish(surface, walkers)
    verdicts = judge(surface, walkers)
    # A spike never wins, and a verified optimum wins a tie.
    score = _score(walkers) - _TIE * (verdicts.kind == Kind.CONVERGED)
    last = verdicts.kind == Kind.SPIKE
    if surface.criterion.sample.width == 1:
        # With one distinct time, any unfinished descent is on its way to the spike.
        last = verdicts.kind == Kind.BOUNDARY
    order = np.lexsort((score, last, score == np.inf, walkers.rows))
    return Optima(walkers, verdicts.kind, verdicts.drift)[order]


def _within_reach(rough: Surface, walkers: Walkers) -> Walkers:
    """On a large sample, a distant rival would cost most of the fit to polish."""
    leader = np.full(walkers.rows.max() + 1, np.inf)
    np.minimum.at(leader, walkers.rows, np.where(is_spike(rough, walkers), np.inf, walkers.value))
    return walkers[walkers.value <= leader[walkers.rows] + _REACH + _REACH_EACH * rough.floor]


def _survey(surface: Surface, rows: Indices, hints: Array | None = None) -> Walkers:
    """Rough optima from scattered starts, from the model beneath the outer generator, and hints."""
    coordinates = surface.coordinates
    starts = [scattered_starts(surface, rows, *_effort(len(coordinates.free)))]
    inner = coordinates.family.inner
    if inner and not coordinates.fixed.keys() >= set(inner.names):
        fixed = {name: v for name, v in coordinates.fixed.items() if name in inner.names}
        beneath = Surface(surface.criterion, Coordinates(inner, fixed, surface.criterion))
        starts.append(nested_starts(surface, rows, _rough_best(beneath, rows)))
    if not any(surface.criterion.covers) and coordinates.sample.exact.width > 2:
        # Such a criterion pays a bounded price for each observation that it ignores.
        starts.append(clustered_starts(surface, rows))
    if hints is not None:
        starts.append(surface.reduce(hints))
    return _explore(surface, _walkers(surface, np.concatenate(starts, axis=1), rows), len(rows))


def _rough_best(surface: Surface, rows: Indices) -> dict[str, Real]:
    if not surface.dimension or surface.has_one_optimum:
        walkers = _walkers(surface, surface.reduce(central_start(surface.coordinates, rows)), rows)
        descend(surface, walkers, budget=20, tolerance=_ROUGH_TOLERANCE, floor=surface.floor)
    else:
        walkers = _survey(surface, rows)
        order = np.lexsort((walkers.value, is_spike(surface, walkers), walkers.rows))
        walkers = walkers[order[_firsts(walkers.rows[order])]]
    return surface.coordinates.values(surface.lift(walkers.point, rows)[:, None], rows)


def _firsts(rows: Indices) -> Indices:
    return np.flatnonzero(np.diff(rows, prepend=-1))


def _score(walkers: Walkers) -> Array:
    """The value, with ties on a ridge going to the most moderate parameters."""
    score: Array = walkers.value + 1e-9 * np.abs(walkers.point).max(axis=1)
    return score


def _effort(parameters: int) -> tuple[int, int]:
    """How many points to score, and from how many of them to descend."""
    return {1: (21, 4), 2: (84, 7), 3: (168, 10), 4: (336, 14)}.get(
        parameters, (150 * parameters, 5 * parameters)
    )


def _walkers(surface: Surface, starts: Array, rows: Indices) -> Walkers:
    count = starts.shape[0] * starts.shape[1]
    return Walkers.at(
        starts.reshape(count, surface.dimension).copy(),
        surface(starts, rows).ravel(),
        np.repeat(rows, starts.shape[1]),
    )


def _explore(surface: Surface, walkers: Walkers, replicates: int) -> Walkers:
    """Descend roughly from every start, and keep the rows that deserve a polish."""
    shape = (replicates, len(walkers.rows) // replicates)
    kept = np.ones(shape, dtype=np.bool_)
    spiked = np.zeros(shape, dtype=np.bool_)
    for number, budget in enumerate(_ROUNDS):
        before, origin = walkers.value.reshape(shape).copy(), walkers.point.copy()
        descend(surface, walkers, budget=budget, tolerance=_ROUGH_TOLERANCE, floor=surface.floor)
        value = walkers.value.reshape(shape)
        kept &= ~_is_repeat(walkers.point.reshape(*shape, -1), value, kept)
        stationary = looks_stationary(walkers)
        if surface.dimension <= _SIMPLE_VALLEYS:
            kept &= ~_is_captured(walkers, origin, stationary, shape)
        suspect = np.flatnonzero(kept.ravel() & ~stationary & ~spiked.ravel())
        if suspect.size:
            spiked.ravel()[suspect] = is_spike(surface, walkers[suspect])
        behind = value - np.where(spiked, np.inf, value).min(axis=1, keepdims=True)
        pace = (before - value) * max(1.0, _ROUNDS[0] / budget)
        hopeless = (behind > _PATIENCE * pace + _CONTENDER) & (number > 0)
        walkers.stop((~kept | spiked | hopeless).ravel())
        if not walkers.moving.any():
            break
    optimum = looks_stationary(walkers, stride=0.2).reshape(shape)
    order = np.argsort(np.where(kept & ~spiked, _score(walkers).reshape(shape), np.inf), axis=1)
    leading = (np.argsort(order, axis=1) < 2) & (behind <= _CONTENDER) & ~spiked
    finalists = kept & (leading | optimum)
    # The lowest point stays whatever it is: it may be the only result, or a spike to report.
    finalists[np.arange(replicates), value.argmin(axis=1)] = True
    return walkers[finalists.ravel()]


def _is_captured(walkers: Walkers, origin: Array, stationary: Mask, shape: tuple[int, int]) -> Mask:
    """Which rows came from `origin` toward the lowest optimum, and lie on its valley's parabola."""
    value = walkers.value.reshape(shape)
    optima = np.where(stationary.reshape(shape), value, np.inf)
    best = optima.argmin(axis=1) + shape[1] * np.arange(shape[0])
    rise = value - optima.min(axis=1, keepdims=True)
    now, then = (p.reshape(*shape, -1) - walkers.point[best, None] for p in (walkers.point, origin))
    along = np.vecdot(now, walkers.axes[best, None, :, 0])
    ratio = rise / (0.5 * walkers.curvature[best, :1] * along * along)
    distance = np.vecdot(now, now)
    inward = (distance < 0.5 * np.vecdot(then, then)) & (along * along > 0.7 * distance)
    captured: Mask = inward & (rise > 0) & (rise < _BASIN) & (ratio > 0.3) & (ratio < 3.0)
    return captured & ~stationary.reshape(shape)


def _is_repeat(point: Array, value: Array, kept: Mask) -> Mask:
    """Which rows stand next to a better one of the same replicate."""
    rank = np.argsort(np.argsort(value, axis=1), axis=1)
    close = np.abs(point[:, :, None] - point[:, None, :]).max(axis=-1) < _SAME_POINT
    repeat: Mask = (close & kept[:, None, :] & (rank[:, None, :] < rank[:, :, None])).any(axis=2)
    return repeat

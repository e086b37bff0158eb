"""Rough descents from many starts, which drop each as soon as it cannot win."""

import numpy as np

from lifemath.arrays import Array, Indices, Mask, Real
from lifemath.optimize.descents import Descents
from lifemath.optimize.newton import ROUGH, descend
from lifemath.optimize.objective import Objective
from lifemath.optimize.ridges import leap
from lifemath.optimize.verdict import looks_stationary

SAME_POINT = 0.1
# A descent this close to the lead may win once it is polished.
CONTENDER = 0.02

_ROUNDS = (5, 4, 3, 3, 4, 5, 6, 10, 15, 25)
# By this round, those that are bound for an interior optimum have mostly reached it.
_FIRST_LEAP = 3
# A descent goes on while this many more rounds at its present pace would bring it to the lead.
# The second figure is for more dimensions than `SIMPLE_VALLEYS`, where more of them speed up later.
_PATIENCE = (12.0, 25.0)
# So far behind for each term, it is high on an exponential wall: only its pace looks good.
_VAST = 1e6
# Within this of an optimum, a descent that follows its valley toward it is bound for it.
_BASIN = 2.0
# Further off, the squared cosine of its course to the optimum must be above this. At its last
# slope, it may not fall more than this many times as far as the optimum lies below it.
_HEADING, _STEEPER = 0.8, 2.0
# With more dimensions than this, one valley can hold several optima close together.
SIMPLE_VALLEYS = 3
# The steps in each heat, and how many times the final number of starts go through to the next.
_HEATS = ((3, 2), (4, 1))
_SAME_VALLEY = 1.0
# A point this far out may be on its way to a limit, which is reported if it loses by this little.
_LIMIT, _RIVAL = 4.0, 2.5


def shortlist(objective: Objective, starts: Array, replicates: Indices, kept: int) -> Array:
    """The `kept` most promising points that a few steps from each of `starts` reach."""
    descents = objective.descents(starts, replicates)
    for budget, multiple in _HEATS:
        descend(objective, descents, budget)
        value = descents.value.reshape(len(replicates), -1)
        point, everyone = descents.point.reshape(*value.shape, -1), np.full(value.shape, True)
        outlook = value - 2.0 * np.minimum(descents.promise.reshape(value.shape), 1.0)
        # An interior optimum is worth reporting even where a limit beats it.
        homing = (descents.curvature[:, 0] > 0) & (descents.distance < _LIMIT)
        outlook -= _RIVAL * (homing & (descents.stride < 2.0)).reshape(value.shape)
        order = np.lexsort((outlook, _is_repeat(point, value, everyone, _SAME_VALLEY)))
        order += value.shape[1] * np.arange(len(replicates))[:, None]
        descents = descents[order[:, : multiple * kept].ravel()]
    return descents.point.reshape(len(replicates), kept, -1)


def explore(
    objective: Objective, descents: Descents, batch_size: int, record: Real = np.inf
) -> Descents:
    """Descend roughly from every start, and keep the descents that deserve a polish.

    `record` is the best value that each replicate has reached already.
    """
    shape = (batch_size, len(descents.value) // batch_size)
    patience = _PATIENCE[objective.dimension > SIMPLE_VALLEYS]
    kept = np.ones(shape, dtype=np.bool_)
    spiked = np.zeros(shape, dtype=np.bool_)
    for number, budget in enumerate(_ROUNDS):
        before, origin = descents.value.reshape(shape).copy(), descents.point.copy()
        descend(objective, descents, budget)
        value = descents.value.reshape(shape)
        kept &= ~_is_repeat(descents.point.reshape(*shape, -1), value, kept)
        if objective.dimension <= SIMPLE_VALLEYS and descents.moving.any():
            kept &= ~_is_captured(descents, origin, (before - value).ravel(), shape)
        alive = kept.ravel()
        if number or not descents.moving.any():
            spiked[kept] = leading_spikes(objective, descents[alive], spiked[kept])
        aside = spiked.copy()
        aside[kept] |= objective.is_spurious(descents.point[alive], descents.replicates[alive])
        behind = value - np.minimum(np.where(aside, np.inf, value).min(axis=1), record)[:, None]
        pace = (before - value) * max(1.0, _ROUNDS[0] / budget)
        reach = np.minimum(patience * pace + CONTENDER, _VAST * objective.rounding_scale)
        hopeless = (behind > reach) & (number > 0)
        descents.stop((~kept | spiked | hopeless).ravel())
        if not descents.moving.any():
            break
        if _FIRST_LEAP <= number < len(_ROUNDS) - 1:
            outward = descents.distance > np.maximum(np.abs(origin).max(axis=1), _LIMIT)
            leap(objective, descents, origin, outward, ROUGH)
    optimum = looks_stationary(descents, stride=0.2).reshape(shape)
    order = np.argsort(np.where(kept & ~aside, score(descents).reshape(shape), np.inf), axis=1)
    leading = (np.argsort(order, axis=1) < 2) & (behind <= CONTENDER) & ~aside
    finalists = kept & (leading | optimum)
    size = descents.distance.reshape(shape)
    # Many descents can end on one ridge. The most moderate stands for them all.
    level = np.abs(value[:, :, None] - value[:, None]) < 0.01 * ROUGH
    finalists &= ~(level & finalists[:, None] & (size[:, None] < size[:, :, None])).any(axis=2)
    others = kept & (size > _LIMIT) & ~aside & ~finalists & (behind > CONTENDER)
    rival = np.where(others, behind, np.inf)
    finalists |= (rival == rival.min(axis=1, keepdims=True)) & (rival < _RIVAL)
    # The lowest point stays whatever it is: it may be the only result, or a spike to report.
    finalists[np.arange(batch_size), value.argmin(axis=1)] = True
    return descents[finalists.ravel()]


def _is_captured(descents: Descents, origin: Array, fall: Array, shape: tuple[int, int]) -> Mask:
    """Which descents are bound for the lowest optimum of their replicate."""
    stationary = looks_stationary(descents)
    if not stationary.any():
        return stationary.reshape(shape)
    optima = np.where(stationary, descents.value, np.inf).reshape(shape)
    best = (optima.argmin(axis=1) + shape[1] * np.arange(shape[0])).repeat(shape[1])
    captured: Mask = is_bound_for(descents, origin, fall, descents[best]) & stationary[best]
    captured &= ~stationary
    return captured.reshape(shape)


def is_bound_for(descents: Descents, origin: Array, fall: Array, optima: Descents) -> Mask:
    """Which descents, having come from `origin` with this `fall`, can only end at their optimum."""
    now, then = descents.point - optima.point, origin - optima.point
    rise, distance, way = descents.value - optima.value, np.vecdot(now, now), then - now
    along = np.vecdot(now, optima.axes[:, :, 0])
    ratio = rise / (0.5 * optima.curvature[:, 0] * along * along)
    inward = (distance < 0.5 * np.vecdot(then, then)) & (along * along > 0.7 * distance)
    in_bowl = inward & (rise < _BASIN) & (ratio > 0.3) & (ratio < 3.0)
    toward = np.vecdot(way, now)
    heading = (toward > 0) & (toward * toward > _HEADING * np.vecdot(way, way) * distance)
    bound: Mask = (rise > 0) & (in_bowl | (heading & (fall * distance < _STEEPER * rise * toward)))
    return bound


def _is_repeat(point: Array, value: Array, kept: Mask, near: float = SAME_POINT) -> Mask:
    """Which descents stand next to a better one of the same replicate."""
    rank = np.argsort(np.argsort(value, axis=1), axis=1)
    close = np.abs(point[:, :, None] - point[:, None, :]).max(axis=-1) < near
    repeat: Mask = (close & kept[:, None, :] & (rank[:, None, :] < rank[:, :, None])).any(axis=2)
    return repeat


def leading_spikes(objective: Objective, descents: Descents, known: Mask | None = None) -> Mask:
    """Which descents are on a spike. The test is costly, so skip any that an optimum beats."""
    unsure = ~looks_stationary(descents)
    # A wall can hold a descent as still as an optimum does.
    if (far := np.flatnonzero(~unsure & (descents.distance > _LIMIT))).size:
        unsure[far] = objective.past_walls(descents[far]).max(axis=1) > -1.0
    spiked = np.zeros_like(unsure) if known is None else known.copy()
    suspect = np.flatnonzero(unsure & ~spiked & ~(descents.behind(unsure) > CONTENDER))
    if suspect.size:
        spiked[suspect] = objective.on_spike(descents.point[suspect], descents.replicates[suspect])
    return spiked


def set_aside(objective: Objective, descents: Descents) -> Mask:
    """Which descents may not lead."""
    spurious = objective.is_spurious(descents.point, descents.replicates)
    return leading_spikes(objective, descents) | spurious


def score(descents: Descents) -> Array:
    """The value, with ties on a ridge going to the most moderate parameters."""
    score: Array = descents.value + 1e-9 * descents.distance
    return score

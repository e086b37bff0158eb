"""The best point of an objective, for one sample or for each replicate of a batch."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from lifemath.arrays import Array, Indices
from lifemath.data.sample import ONE_SAMPLE
from lifemath.errors import LifemathError
from lifemath.estimation.inference.ambiguity import find_ambiguity
from lifemath.estimation.models.coordinates import is_near_float_limits
from lifemath.estimation.models.estimates import Estimates, Optimum
from lifemath.estimation.models.model import ModelToFit
from lifemath.estimation.models.objective import ModelObjective, as_point
from lifemath.estimation.models.plain_objective import PlainObjective
from lifemath.estimation.records import Alternative
from lifemath.optimize.multistart import Optima, search
from lifemath.optimize.refits import refit
from lifemath.optimize.verdict import Status

Starts = Sequence[Mapping[str, float]]

_PRECISION = 1e-6
# A replicate's estimate is then right to about 1e-6, far inside its own standard error.
_BATCH_PRECISION = 1e-3
_BATCH_TIE, _ALIKE = 1e-5, 1e-5
_AT_CLOSED_END = 1e-5
# A point this close in value to the end itself has already reached its limit.
_LEVELLED = 1e-4
# This far past the end of the floats, a point is still being pulled on.
_PRESSED = 3e-3


def solve(model: ModelToFit, data: Any, objective: ModelObjective, starts: Starts = ()) -> Optimum:
    """`objective` is that of `model` on `data`. `starts` are added to the search."""
    found = objective.solve_exactly(None, _PRECISION)
    if found and found.converged[0]:
        return _optimum(model, objective, found)
    hints = None
    if starts and model.free:
        points = np.concatenate([objective.locate(start) for start in starts], axis=1)
        inside = objective.off_the_ends(points)
        hints = np.concatenate((points, inside[:, (inside != points).any(axis=(0, 2))]), axis=1)
        objective.make_room(points[0], ONE_SAMPLE.repeat(len(starts)))
    optima = search(objective, ONE_SAMPLE, hints)
    if optima.descents.value[0] == np.inf:
        raise LifemathError(
            f"No {model.name} that was tried could have given these data. "
            "Check the fixed parameters and the unit of the times."
        )
    found = objective.read(optima, with_errors=model.has_information)
    best, end = _optimum(model, objective, found), optima.descents[ONE_SAMPLE]
    if best.status is Status.CONVERGED:
        return best
    names = [parameter.name for parameter in model.free]
    past = objective.past_walls(end)[0]
    # That wall is so steep that a descent can also stall just short of it.
    pressed = (past > _PRESSED) | ((past > -1.0) & (end.promise[0] > _LEVELLED))
    best = replace(
        best,
        drift={name: way for name, way in zip(names, optima.drift[0].tolist(), strict=True) if way},
        overflowing=[
            name
            for name, is_pressed in zip(names, pressed, strict=True)
            if is_pressed and is_near_float_limits(best.params[name])
            if best.status is Status.BOUNDARY
        ],
    )
    best = _onto_closed_ends(model, data, objective, best)
    if best.status is not Status.SPIKE and isinstance(objective, PlainObjective):
        best = replace(
            best, ambiguity=find_ambiguity(objective, end, best.params) or best.ambiguity
        )
    return best


def _optimum(model: ModelToFit, objective: ModelObjective, found: Estimates) -> Optimum:
    """The first of `found`, with its other optima, each once, and any limits that it beat."""
    points = [
        Alternative(
            Status(int(status)).label,
            dict(zip(model.names, params, strict=True)),
            objective.published(value),
        )
        for status, params, value in zip(
            found.status, found.params.tolist(), found.value, strict=True
        )
    ]
    kept, limits = [0], (found.status == Status.BOUNDARY) & found.converged[0]
    for index in np.flatnonzero(found.converged | limits).tolist():
        apart = (_LEVELLED if limits[index] else 1e-7) + 1e-11 * abs(found.value[index])
        if abs(found.value[index] - found.value[kept[-1]]) > apart:
            kept.append(index)
    status = Status(int(found.status[0]))
    return Optimum(
        status,
        points[0].params,
        points[0].objective,
        found.factor[0],
        alternatives=[points[index] for index in kept[1:]],
        spike_elsewhere=status is not Status.SPIKE and Status.SPIKE in found.status,
    )


def _onto_closed_ends(
    model: ModelToFit, data: Any, objective: ModelObjective, best: Optimum
) -> Optimum:
    """Coordinates only approach an end that belongs to the domain. Take it if it is no worse."""
    params, ambiguity = best.params, None
    value = objective.value_at(as_point(params))[0, 0]
    # Last to first, since the range of a parameter can depend on those after it.
    for parameter in reversed(model.free):
        ends = [float(end) for end in parameter.ends(params if parameter.limits else None)]
        width = max(np.ptp(ends), 1.0) if np.ptp(ends) < np.inf else 1.0
        for end, closed in zip(ends, (parameter.lower_closed, parameter.upper_closed), strict=True):
            if closed and abs(params[parameter.name] - end) < _AT_CLOSED_END * width:
                moved, other = params | {parameter.name: end}, None
                there = objective.value_at(as_point(moved))[0, 0]
                if _LEVELLED < abs(there - value) < np.inf and not parameter.limits:
                    held = replace(model, fixed={**model.fixed, parameter.name: end})
                    pinned = solve(held, data, held.objective(data))
                    reached = objective.value_at(as_point(pinned.params))[0, 0]
                    if pinned.status is not Status.SPIKE and reached < there:
                        moved, there, other = pinned.params, reached, pinned.ambiguity
                if there <= value + 1e-12 * abs(value):
                    params, value, ambiguity = moved, there, other
    return replace(best, params=params, objective=objective.published(value), ambiguity=ambiguity)


def solve_batch(model: ModelToFit, objective: ModelObjective, starts: Starts) -> Estimates:
    """The best that each replicate reaches from any of `starts`, or by a search if there are none.

    A tie goes to the first start.
    """
    likeness = cache(objective.likeness)
    found = _from_start(model, objective, likeness, starts[0] if starts else None)
    for start in starts[1:]:
        record = _score(found) - _BATCH_TIE
        other = _from_start(model, objective, likeness, start, record)
        better = np.flatnonzero(_score(other) < record)
        found[better] = Estimates(*(column[better] for column in vars(other).values()))
    return found


def _read(objective: ModelObjective, likeness: ModelObjective, optima: Optima) -> Estimates:
    """With errors from the likeness, wherever it agrees on the parameters that are solved for."""
    found = objective.read(optima, with_errors=False)
    rough = likeness.read(optima, with_errors=True)
    found.factor, alike = rough.factor, np.isclose(rough.params, found.params, _ALIKE, 0.0)
    if (rest := np.flatnonzero(found.converged & ~alike.all(axis=1))).size:
        found[rest] = objective.read(optima[rest], with_errors=True)
    return found


def _score(found: Estimates) -> Array:
    return np.where(found.status == Status.SPIKE, np.inf, found.value)


def _from_start(
    model: ModelToFit,
    objective: ModelObjective,
    likeness: Callable[[], ModelObjective],
    start: Mapping[str, float] | None,
    record: Array | None = None,
) -> Estimates:
    def descend(replicates: Indices) -> Estimates:
        if start is None or not objective.dimension:
            optima = search(objective, replicates).winners
        else:
            points = objective.off_the_ends(objective.locate(start, replicates))
            objective.make_room(points[:, 0], replicates)
            to_beat = None if record is None else record[replicates]
            optima = refit(objective, likeness(), points, replicates, to_beat)
            if model.has_information and likeness() is not objective:
                return _read(objective, likeness(), optima)
        return objective.read(optima, with_errors=model.has_information)

    if (found := objective.solve_exactly(start, _BATCH_PRECISION)) is None:
        return descend(np.arange(objective.batch_size))
    if (rest := np.flatnonzero(~found.converged)).size:
        found[rest] = descend(rest)
    return found

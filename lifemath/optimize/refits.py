"""The optimum of each of many replicates, from a start that is near.

They descend and are judged on a likeness of the objective. The objective itself is evaluated only
to check that likeness where each ended, and to correct the last digits.
"""

import numpy as np

from lifemath.arrays import Array, Indices, Mask, Real
from lifemath.optimize.descents import Descents
from lifemath.optimize.explore import CONTENDER, SIMPLE_VALLEYS, is_bound_for
from lifemath.optimize.multistart import Optima, judged
from lifemath.optimize.newton import FAR, descend
from lifemath.optimize.objective import Objective
from lifemath.optimize.verdict import TOLERANCE, Status, carry_over

_ROUGH_BUDGET = 12
# After a Newton step this short in a bowl this firm, a point is right to about its square.
_LAST_STRIDE, _FIRM_CURVATURE = 2e-3, 0.1
_LEGS, _LEG, _LEVEL = 6, 10, 1e-4
# The two functions may fall by this much more or less, for a verdict to carry over.
_FAITHFUL = 1e-3
# Beyond this the likeness may have led somewhere else, so the descent starts again.
_MISLEADING = 0.05
# A loser by this many times the doubt is one on the objective too.
_MARGIN = 10.0
# A descent goes on while so many more rounds at its present pace would beat the record.
_ROUNDS, _ROUND, _PATIENCE = 10, 2, 20.0
# Within these, a refit carried over from the likeness is right to 1e-4 of a standard error.
_SLIGHT, _NEGLIGIBLE = 4.5e-6, 3e-4


def refit(
    objective: Objective,
    likeness: Objective,
    starts: Array,
    replicates: Indices,
    record: Array | None = None,
) -> Optima:
    """The optimum reached from the one start of each replicate.

    A descent that will not beat its replicate's `record` is left early, as not converged.
    """
    if likeness is objective:
        return _follow(objective, objective.descents(starts, replicates), record)
    descents = likeness.descents(starts, replicates)
    first = descents.value.copy()

    def offset(index: Indices) -> Array:
        """How far the objective lies above its likeness at the start."""
        return objective(starts[index], replicates[index])[:, 0] - first[index]

    everyone = np.arange(len(replicates))
    optima = _follow(likeness, descents, None if record is None else record - offset(everyone))
    sound = optima.status == Status.CONVERGED
    if (bowl := np.flatnonzero(sound)).size:
        corrected = descents[bowl]
        sound[bowl] = slight = carry_over(objective, likeness, corrected, _NEGLIGIBLE)[0] < _SLIGHT
        descents[bowl[slight]] = corrected[slight]
    if not (rest := np.flatnonzero(~sound)).size:
        return optima
    # For these, the likeness is trusted as far as the two functions fell alike.
    ends, status = descents[rest], optima.status[rest]
    descents.value[rest] = value = objective(ends.point[:, None], ends.replicates)[:, 0]
    doubt = np.abs(value - ends.value - offset(rest))
    if (done := (status == Status.BOUNDARY) & (doubt < _FAITHFUL)).any():
        done[done] = ~objective.on_spike(ends.point[done], ends.replicates[done])
    if record is not None:
        done |= (doubt < _MISLEADING) & (value > record[rest] + _MARGIN * (doubt - _FAITHFUL))
    near = np.isin(status, (Status.CONVERGED, Status.NOT_CONVERGED)) & (doubt < _MISLEADING)
    resumed = np.where(near[:, None, None], ends.point[:, None], starts[rest])[~done]
    if (rest := rest[~done]).size:
        again = objective.descents(resumed, replicates[rest])
        _replace(optima, rest, _follow(objective, again, None if record is None else record[rest]))
    return optima


def _follow(objective: Objective, descents: Descents, record: Array | None) -> Optima:
    """Descend, and judge those that may beat their `record`."""
    if record is None:
        descend(objective, descents, _ROUGH_BUDGET)
        return _finish(objective, descents, _LEVEL)
    blank = np.zeros_like(objective.lift(descents.point, descents.replicates))
    optima = Optima(descents, blank[:, 0] + Status.NOT_CONVERGED, blank)
    if (index := np.flatnonzero(contend(objective, descents, record))).size:
        _replace(optima, index, _finish(objective, descents[index], CONTENDER))
    return optima


def contend(
    objective: Objective, descents: Descents, record: Real, known: Descents | None = None
) -> Mask:
    """Descend while each may yet get below its `record`. Says which have, or still may.

    Any that is bound for the one `known` optimum is left.
    """
    hopeful = np.ones(len(descents.value), dtype=np.bool_)
    for _ in range(_ROUNDS):
        before, origin = descents.value.copy(), descents.point.copy()
        descend(objective, descents, _ROUND)
        ahead = _PATIENCE * (before - descents.value) + descents.promise
        # A step that failed says nothing of the pace.
        ahead[descents.failures > 0] = np.inf
        hopeful &= descents.value - np.where(descents.moving, ahead, 0.0) < record
        if known and objective.dimension <= SIMPLE_VALLEYS:
            hopeful &= ~is_bound_for(descents, origin, before - descents.value, known)
        descents.stop(~hopeful)
        if not descents.moving.any():
            break
    return hopeful


def _finish(objective: Objective, descents: Descents, level: float) -> Optima:
    """Polish all that have not plainly arrived, and judge them.

    One that is far out, and falls by less than `level` in a leg, has reached its limit.
    """
    firm = (descents.curvature > _FIRM_CURVATURE).all(axis=1)
    descents.wake(~(descents.settled & firm & (descents.stride < _LAST_STRIDE)))
    for _ in range(_LEGS):
        if not (index := np.flatnonzero(descents.moving)).size:
            break
        ahead = descents[index]
        descend(objective, ahead, _LEG, TOLERANCE)
        far = np.abs(objective.lift(ahead.point, ahead.replicates)).max(axis=1) > FAR
        ahead.stop(far & (descents.value[index] - ahead.value < level))
        if (going := ahead.moving).any():
            going[going] = objective.on_spike(ahead.point[going], ahead.replicates[going])
            ahead.stop(going)
        descents[index] = ahead
    return judged(objective, descents)


def _replace(optima: Optima, index: Indices, other: Optima) -> None:
    optima.descents[index] = other.descents
    optima.status[index], optima.drift[index] = other.status, other.drift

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
_SLIGHT_GAIN, _NEGLIGIBLE = 4.5e-6, 3e-4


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
    offset = objective(starts, replicates)[:, 0] - descents.value
    optima = _follow(likeness, descents, None if record is None else record - offset)
    value = objective(descents.point[:, None], replicates)[:, 0]
    defect, descents.value = value - descents.value, value
    doubt = np.abs(defect - offset)
    bowl, edge = (optima.status == kind for kind in (Status.CONVERGED, Status.BOUNDARY))
    near = (bowl | (optima.status == Status.NOT_CONVERGED)) & (doubt < _MISLEADING)
    sound = (doubt < _FAITHFUL) & (bowl | edge)
    if (bowl := bowl & sound).any():
        corrected = descents[bowl]
        corrected.value -= defect[bowl]
        gain = carry_over(objective, likeness, corrected, defect[bowl], _NEGLIGIBLE)[0]
        sound[bowl] = gain < _SLIGHT_GAIN
        descents[bowl] = corrected
    if (edge := edge & sound).any():
        sound[edge] = ~objective.on_spike(descents.point[edge], replicates[edge])
    if record is not None:
        sound |= (doubt < _MISLEADING) & (value > record + _MARGIN * (doubt - _FAITHFUL))
    if (rest := np.flatnonzero(~sound)).size:
        resumed = np.where(near[:, None, None], descents.point[:, None], starts)[rest]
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

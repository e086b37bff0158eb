"""What kind of point a descent ended on.

A small gradient and a positive Hessian are not proof of an optimum: a narrow curved ridge shows
both. A point is `converged` only if the objective is seen to rise all around it.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from lifemath.arrays import Array, Mask
from lifemath.optimize.descents import Descents
from lifemath.optimize.newton import FAR
from lifemath.optimize.objective import Objective
from lifemath.optimize.ridges import pursue

TOLERANCE = 1e-10

_SHORT_STRIDE = 2e-2
# Curvature that is beyond doubt: a standard error of 7 on the log scale.
_FIRM_CURVATURE = 0.02
# Level ground this far from the origin is a limit already reached, and not a ridge through it.
_REMOTE = 5.0
_CHECK_STEPS = 30.0
_PROBES = np.array([-3.0, -0.5, 0.5, 3.0])
_PROBE_BUDGET = 25
_POLISH_BUDGET = 60
_RESTARTS = 4
# A copy whose curvature is out by this share says nothing of where the optimum is.
_UNLIKE = 0.1
# A gain up to this is predicted well enough to need no check.
_FORESEEN = 3e-8


class Status(IntEnum):
    CONVERGED = 0
    BOUNDARY = 1
    NOT_IDENTIFIABLE = 2
    NOT_CONVERGED = 3
    SPIKE = 4

    @property
    def label(self) -> str:
        """As a result gives it."""
        return "boundary" if self is Status.SPIKE else self.name.lower()


@dataclass
class Verdicts:
    """The `Status` of each point, and which of its full coordinates run away or trade off.

    `drift` is 0 for the others, and for a runaway has the sign of its direction.
    """

    status: Array
    drift: Array


def polish(
    objective: Objective,
    descents: Descents,
    budget: int = _POLISH_BUDGET,
    overshoot: float = np.inf,
) -> None:
    pursue(objective, descents, budget, TOLERANCE, overshoot)


def looks_stationary(descents: Descents, stride: float = _SHORT_STRIDE) -> Mask:
    still = descents.settled | (descents.promise < 1e3 * TOLERANCE)
    return still & (descents.stride < stride) & (descents.value < np.inf)


def judge(objective: Objective, descents: Descents, restarts: int = _RESTARTS) -> Verdicts:
    """Judge each point, first moving on any for which a probe finds lower ground."""
    full = objective.lift(descents.point, descents.replicates)
    walled = objective.at_limit(full, descents.replicates)
    bowl, firm = _test_bowl(objective, descents, looks_stationary(descents) & ~walled.any(axis=1))
    status = np.where(firm, float(Status.CONVERGED), float(Status.NOT_CONVERGED))
    verdicts = Verdicts(status, np.zeros_like(full))
    if firm.all():
        return verdicts
    doubtful = ~firm & (descents.value < np.inf)
    spiked = doubtful & objective.on_spike(descents.point, descents.replicates)
    gone = doubtful & ~bowl & (walled | (np.abs(full) > FAR)).any(axis=1)
    status[gone], status[spiked] = Status.BOUNDARY, Status.SPIKE
    if (gone | spiked).any():
        verdicts.drift = np.sign(full) * (walled | _runaways(objective, descents, full))
    index = np.flatnonzero(doubtful & ~gone & ~spiked)
    if index.size:
        probed = descents[index]
        found = _probe(objective, probed, full[index], bowl[index], restarts)
        descents[index] = probed
        status[index], verdicts.drift[index] = found.status, found.drift
    return verdicts


def carry_over(
    objective: Objective, copy: Objective, optima: Descents, negligible: float
) -> tuple[Array, Array]:
    """Move the `optima` of a cheaper `copy` onto those of `objective`.

    The two differ by so little that a point on each axis measures it, where a Newton step and its
    verdict take five or more. It takes a second only if the first shows more than a `negligible`
    share of the rise. Gives what each gained, and the share by which its curvature was out.
    """
    reach, free = _CHECK_STEPS * optima.steps, objective.dimension
    points, whose = optima.around(reach), optima.replicates
    first = np.concatenate((optima.point[:, None], points[:, :free]), axis=1)
    errors = objective(first, whose) - copy(first, whose)
    error, ahead = errors[:, 0], errors[:, 1:] - errors[:, :1]
    behind = -ahead
    doubtful = ~(np.abs(ahead) < negligible * optima.curvature * reach**2).all(axis=1)
    if doubtful.any():
        back, whose = points[doubtful, free:], whose[doubtful]
        behind[doubtful] = objective(back, whose) - copy(back, whose) - error[doubtful, None]
    slope, bend = 0.5 * (ahead - behind) / reach, (ahead + behind) / reach**2
    mismatch = np.abs(bend / optima.curvature).max(axis=1)
    alike = (mismatch < _UNLIKE)[:, None]
    optima.curvature = optima.curvature + np.where(alike, bend, 0.0)
    move = -slope / optima.curvature
    alike &= np.abs(move).max(axis=1, keepdims=True) < _SHORT_STRIDE
    gain = np.where(alike[:, 0], -0.5 * np.vecdot(slope, move), np.inf)
    optima.point = optima.point + np.matvec(optima.axes, np.where(alike, move, 0.0))
    optima.value = optima.value + error - np.where(alike[:, 0], gain, 0.0)
    if (checked := alike[:, 0] & (gain > _FORESEEN)).any():
        ends = optima[checked]
        optima.value[checked] = objective(ends.point[:, None], ends.replicates)[:, 0]
    return gain, mismatch


def _test_bowl(objective: Objective, descents: Descents, stationary: Mask) -> tuple[Mask, Mask]:
    """Whether the measured curvature is real, and whether it leaves no doubt of an optimum.

    Well beyond the stencil, a true bowl rises as the curvature predicts. The apparent curvature
    of a bent ridge predicts 900 times too little, and that of rounding noise far too much.
    """
    if not objective.dimension or not stationary.any():
        return stationary, stationary
    reach = _CHECK_STEPS * descents.steps
    rises = objective(descents.around(reach), descents.replicates) - descents.value[:, None]
    ratios = rises / np.tile(0.5 * descents.curvature * reach**2, 2)
    bowl = stationary & ((rises > 0) & (ratios > 0.2) & (ratios < 60.0)).all(axis=1)
    exact = ((ratios > 0.6) & (ratios < 1.6)).all(axis=1)
    return bowl, bowl & exact & (descents.curvature > _FIRM_CURVATURE).all(axis=1)


def _runaways(objective: Objective, descents: Descents, full: Array) -> Mask:
    """The coordinates that are far out, and that move along a flat axis."""
    if not objective.dimension:
        return np.abs(full) > FAR
    ahead = descents.around(descents.steps)[:, : objective.dimension]
    travel = np.abs(objective.evaluate(ahead, descents.replicates)[1] - full[:, None])
    flat = np.abs(descents.curvature) < 1e-3
    flat[:, 0] = True
    moved = (flat[..., None] & (travel > 0.05 * travel.max(axis=2, keepdims=True))).any(axis=1)
    size = np.abs(full)
    named: Mask = (moved & (size > _REMOTE)) | (size == size.max(axis=1, keepdims=True))
    return named


def _probe(
    objective: Objective, descents: Descents, full: Array, bowl: Mask, restarts: int
) -> Verdicts:
    """Step both ways along the flattest axis, and minimise across it at each stop."""
    count, stops = len(descents.replicates), len(_PROBES)
    starts = descents.point[:, None] + _PROBES[:, None] * descents.axes[:, None, :, 0]
    probes = Descents.at(
        starts.reshape(count * stops, -1),
        objective(starts, descents.replicates).ravel(),
        np.repeat(descents.replicates, stops),
        np.repeat(descents.axes[:, :, 1:], stops, axis=0),
    )
    probes.steps = np.repeat(descents.steps[:, 1:], stops, axis=0)
    polish(objective, probes, _PROBE_BUDGET)
    rises = probes.value.reshape(count, stops) - descents.value[:, None]
    margin = np.maximum(1e-7, 1e-11 * (np.abs(descents.value) + objective.rounding_scale))[:, None]
    # A probe that is still falling proves a rise only if it cannot fall much further.
    unspent = np.where(probes.settled, 0.0, 10.0 * probes.promise).reshape(count, stops)
    rose = (rises - unspent > margin) | (rises == np.inf)
    fell = np.asarray((rises < -margin).any(axis=1))
    level = rises <= margin
    each = np.arange(count) * stops
    outward = each + np.where(rises[:, 0] < rises[:, -1], 0, stops - 1)
    travel = objective.lift(probes.point[outward], descents.replicates) - full
    plateau = level[:, 1] | level[:, 2]
    remote = np.abs(full) > _REMOTE
    one_sided = (rose[:, 0] & level[:, -1]) | (rose[:, -1] & level[:, 0])
    status = np.select(
        [
            fell,
            bowl & rose[:, 1] & rose[:, 2],
            one_sided | (plateau & remote.any(axis=1)),
            plateau,
        ],
        [Status.NOT_CONVERGED, Status.CONVERGED, Status.BOUNDARY, Status.NOT_IDENTIFIABLE],
        Status.NOT_CONVERGED,
    )
    moved = np.abs(travel) > 0.05 * np.abs(travel).max(axis=1, keepdims=True)
    reached = ((status == Status.BOUNDARY) & ~one_sided)[:, None]
    drift = np.where(reached, np.sign(full) * remote, np.sign(travel) * moved)
    verdicts = Verdicts(status.astype(float), drift)
    if restarts and fell.any():
        best = probes[(each + rises.argmin(axis=1))[fell]]
        restarted = Descents.at(best.point, best.value, best.replicates, descents.axes[fell])
        restarted.steps = descents.steps[fell]
        polish(objective, restarted)
        again = judge(objective, restarted, restarts - 1)
        descents[fell] = restarted
        verdicts.status[fell], verdicts.drift[fell] = again.status, again.drift
    return verdicts

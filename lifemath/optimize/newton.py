"""Damped Newton descent from many points at once.

Derivatives come from one batched difference stencil, laid along the Hessian's own axes with a
step for each that suits its curvature. That keeps a nearly flat direction measurable beside one
that is 1e12 times stiffer. The arithmetic of a step is in the kernel's `newton.c`.
"""

import numpy as np

from lifemath.arrays import Array, Indices
from lifemath.checkpoints import checkpoint
from lifemath.kernel.loading import routine
from lifemath.optimize.descents import Descents
from lifemath.optimize.objective import Objective

# A coordinate beyond this is a parameter a million times from its natural size.
FAR = 14.0

# A tolerance that tells optima apart, and leaves their last digits to a polish.
ROUGH = 1e-5

# Far out on a ridge, no finer one is worth the walk. Any that is coarser takes the rough stencil.
RIDGE_TOLERANCE = 2e-6
# With more axes than this, LAPACK is quicker than Jacobi's method.
_FEW_AXES = 8
# So many terms cost as much as one more call of an objective.
_WORTH_A_CALL = 3000

_lay_stencil, _differentiate, _symmetric_eigen, _propose, _accept = map(
    routine, ("lay_stencil", "differentiate", "symmetric_eigen", "propose", "accept")
)


def descend(
    objective: Objective, descents: Descents, budget: int, tolerance: float = ROUGH
) -> None:
    """Move each point until less than `tolerance` is left to gain, for at most `budget` steps."""
    index = np.flatnonzero(descents.moving)
    if not index.size:
        return
    active, limits = descents[index], np.array([tolerance, RIDGE_TOLERANCE, FAR])
    for _ in range(budget):
        checkpoint()
        _step(objective, active, limits, tolerance > RIDGE_TOLERANCE)
        moving = active.moving
        if (left := np.count_nonzero(moving)) < len(moving):
            descents[index] = active
            if not left:
                return
            index, active = index[moving], active[moving]
    descents[index] = active


def _step(objective: Objective, at: Descents, limits: Array, rough: bool) -> None:
    size = np.abs(at.value) + objective.rounding_scale
    gradient, hessian, largest = _measure(objective, at, rough)
    eigen = _symmetric_eigen if gradient.shape[1] <= _FEW_AXES else np.linalg.eigh
    at.curvature, turn = eigen(hessian)
    at.axes, at.steps, at.stride, at.promise, trusted, trials, lengths, at.floor, needed = _propose(
        at.point,
        at.axes,
        at.steps,
        at.radius,
        size,
        gradient,
        at.curvature,
        turn,
        largest,
        at.floor,
    )
    before = at.point, at.value, at.radius, at.failures, size, at.stride, at.promise, trusted
    at.point, at.value, at.radius, at.failures, settled = _accept(
        *before, trials, lengths, _tried(objective, trials, needed, at.replicates), limits, needed
    )
    at.settled = settled > 0


def _tried(objective: Objective, trials: Array, needed: Array, replicates: Indices) -> Array:
    """The values of at least the first `needed` trials of each descent."""
    each = needed.tolist()
    most = int(max(each))
    if each.count(1.0) * (most - 1) * objective.width < _WORTH_A_CALL:
        return objective(trials[:, :most], replicates)
    values, one = np.empty((len(each), most)), needed == 1
    values[one, :1] = objective(trials[one, :1], replicates[one])
    values[~one] = objective(trials[~one, :most], replicates[~one])
    return values


def _measure(objective: Objective, at: Descents, rough: bool) -> tuple[Array, Array, Array]:
    """The gradient and Hessian along the axes, and the stencil's largest second difference.

    A `rough` stencil takes each mixed derivative from one side, which saves up to half the points.
    """
    if known := objective.derivatives(at.point, at.replicates):
        blocked = ~np.isfinite(known[0].sum(axis=1) + known[1].sum(axis=(1, 2)))
        gradient = np.where(blocked[:, None], 0.0, np.vecmat(known[0], at.axes))
        hessian = np.where(blocked[:, None, None], 0.0, at.axes.mT @ known[1] @ at.axes)
        return gradient, hessian, np.where(blocked, np.inf, -1.0)
    count, dimension, free = at.axes.shape
    points = np.empty((count, free * (free + 3) // 2 if rough else free * (free + 1), dimension))
    _lay_stencil(at.point, at.axes, at.steps, points)
    measured: tuple[Array, Array, Array] = _differentiate(
        objective(points, at.replicates), at.value, at.steps
    )
    return measured

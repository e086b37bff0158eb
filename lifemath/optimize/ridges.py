"""Leaps along a ridge that bends, where Newton's steps would crawl by the hundred."""

import numpy as np

from lifemath.arrays import Array, Mask
from lifemath.optimize.descents import Descents
from lifemath.optimize.newton import RIDGE_TOLERANCE, descend
from lifemath.optimize.objective import Objective

# The steps before a leap, and those that then find the floor of the valley again.
_LEG, _LANDING = 6, 3
# A descent may be on a ridge if it is this far out, and its flattest curvature is below this.
_OUT, _FLAT = 3.0, 1.0
# The leaps to choose from, as the largest share by which they change a coordinate.
_SHARES = np.array([1.6, 0.8, 0.4, 0.2, 0.1, 0.05])
# A leap may land this far up the valley's side.
_UPHILL = 1.0
# Far enough out, a ridge is narrower than rounding, and values there are noise that can look like
# any gain. So a nudge of this share of each coordinate must change the value by less than this.
_NUDGE, _STEADY = 2e-11, 1e-4


def pursue(
    objective: Objective,
    descents: Descents,
    budget: int,
    tolerance: float,
    overshoot: float = np.inf,
) -> None:
    """As `descend`, with leaps for any descent that keeps going along a ridge.

    Any that gets further past a wall than `overshoot` is stopped there, and so is one that
    only creeps along a wall.
    """
    if not 1 < descents.axes.shape[2] == objective.dimension:
        descend(objective, descents, budget, tolerance)
        return
    leg = _LEG
    while budget > 0 and descents.moving.any():
        origin, value = descents.point.copy(), descents.value.copy()
        descend(objective, descents, min(budget, leg), tolerance)
        # The legs grow while no leap succeeds.
        budget, leg = budget - leg, 2 * leg
        if descents.moving.any():
            past = objective.past_walls(descents).max(axis=1)
            level = value - descents.value < _LEG * RIDGE_TOLERANCE
            descents.stop((past > overshoot) | ((past > 0) & level))
        going = descents.moving
        while budget >= _LANDING and going.any():
            before = descents.point.copy()
            going, origin = leap(objective, descents, origin, going, tolerance), before
            if going.any():
                budget, leg = budget - _LANDING, _LEG


def leap(
    objective: Objective, descents: Descents, origin: Array, which: Mask, tolerance: float
) -> Mask:
    """Take `which` further the way that they came from `origin`. Says which gained by it."""
    on_ridge = (descents.distance > _OUT) & (descents.curvature[:, 0] < _FLAT)
    index, gained = np.flatnonzero(which & on_ridge & descents.moving), np.zeros_like(which)
    if not index.size:
        return gained
    here = descents[index]
    ahead = objective.extrapolated(origin[index], here.point, _SHARES, here.replicates)
    if ahead is None:
        return gained
    # No ridge runs along this direction, since its entries have no simple ratios.
    nudge = _NUDGE * np.cos(np.arange(objective.dimension)) * (1.0 + np.abs(ahead))
    values, nudged = np.hsplit(objective(np.hstack((ahead, ahead + nudge)), here.replicates), 2)
    landed = (values < here.value[:, None] + _UPHILL) & (np.abs(nudged - values) < _STEADY)
    longest = np.arange(len(index)), landed.argmax(axis=1)
    values = np.where(landed, values, np.inf)
    scouts = Descents.at(ahead[longest], values[longest], here.replicates, here.axes)
    scouts.steps = here.steps
    descend(objective, scouts, _LANDING, tolerance)
    gained[index] = better = scouts.value < here.value - max(tolerance, RIDGE_TOLERANCE)
    descents[index[better]] = scouts[better]
    return gained

"""Leaps along a ridge that bends, where Newton's steps would crawl by the hundred."""

import numpy as np

from lifemath.arrays import Array, Mask
from lifemath.optimize.descents import Descents
from lifemath.optimize.newton import ROUGH, descend
from lifemath.optimize.objective import Objective
import os
E=lambda n,v: float(os.environ.get(n,v))

# The steps before a leap, and those that then find the floor of the valley again.
_LEG, _LANDING = int(E("LEG",6)), int(E("LAND",3))
# A descent is on a ridge if it is this far out, and its flattest curvature is below this.
_OUT, _FLAT = E("OUT",3.0), 1.0
# The leaps to choose from, as the largest share by which they change a coordinate.
_SHARES = np.array([1.6, 0.8, 0.4, 0.2, 0.1, 0.05])
# A leap may land this far up the valley's side.
_UPHILL = E("UP",1.0)


def pursue(objective: Objective, descents: Descents, budget: int, tolerance: float = ROUGH) -> None:
    """As `descend`, with leaps for any descent that keeps going along a ridge."""
    while budget > 0 and descents.moving.any():
        origin = descents.point.copy()
        descend(objective, descents, min(budget, _LEG), tolerance)
        budget -= _LEG
        going = (descents.distance > _OUT) & (descents.curvature[:, 0] < _FLAT)
        while budget >= _LANDING and (going := going & descents.moving).any():
            before = descents.point.copy()
            going = leap(objective, descents, origin, going, tolerance)
            origin, budget = before, budget - _LANDING


def leap(
    objective: Objective, descents: Descents, origin: Array, which: Mask, tolerance: float
) -> Mask:
    """Take `which` further the way that they came from `origin`. Says which gained by it."""
    index = np.flatnonzero(which)
    here = descents[index]
    ahead = objective.extrapolated(origin[index], here.point, _SHARES, here.replicates)
    gained = np.zeros_like(which)
    if ahead is None:
        return gained
    values = objective(ahead, here.replicates)
    landed = values < here.value[:, None] + _UPHILL
    each, longest = np.arange(len(index)), landed.argmax(axis=1)
    scouts = Descents.at(ahead[each, longest], values[each, longest], here.replicates, here.axes)
    scouts.steps = here.steps
    scouts.stop(~landed.any(axis=1))
    descend(objective, scouts, _LANDING, tolerance)
    better = scouts.value < here.value - max(tolerance, 1e-7)
    better &= landed.any(axis=1)
    descents[index[better]], gained[index] = scouts[better], better
    return gained

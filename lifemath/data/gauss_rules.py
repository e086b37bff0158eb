"""A few weighted times that give nearly the same sum as many, for any smooth function of time."""

import numpy as np

from lifemath.arrays import Array
from lifemath.data.sample import Group, side_by_side
from lifemath.kernel.loading import routine
from lifemath.logspace import exp, log

_gauss_rule = routine("gauss_rule")


def gauss_rule(group: Group, nodes: int, marks: Array | None = None) -> tuple[Group, Array]:
    """The two extremes, and `nodes` times that share 2 `nodes` moments with those between.

    Moments are of log time, where that exists. `marks` are a number for each time, and come back
    as their least-squares polynomial at the new times.
    """
    marks = np.zeros((1, group.width)) if marks is None else marks
    if group.width < 1.3 * (nodes + 2):
        return group, marks
    time, count = group.time[:, 1:-1], group.count[:, 1:-1]
    logged = bool((group.time[:, 0] > 0).all())
    axis = log(time) if logged else time
    low, reach = axis[:, :1], axis[:, -1:] - axis[:, :1]
    total = count.sum(axis=1, keepdims=True)
    root = np.sqrt(count / np.where(total > 0, total, 1.0))
    place = (axis - low) / np.where(reach > 0, reach, 1.0)
    if not np.isfinite(reach).all():
        place = np.nan_to_num(place, posinf=0.0)
    places = np.empty((max(len(place), len(root)), nodes))
    roots, fitted = _gauss_rule(place, root, marks[:, 1:-1], places)[1].transpose(1, 0, 2)
    inner = low + reach * places.clip(0.0, 1.0)
    times = _between_ends(group.time, exp(inner) if logged else inner)
    counts = _between_ends(group.count, total * roots * roots)
    return Group(times, counts), _between_ends(marks, fitted)


def _between_ends(whole: Array, middle: Array) -> Array:
    return side_by_side(whole[:, :1], middle, whole[:, -1:])

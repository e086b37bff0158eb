"""Starts for the limits in which a density has a corner on an observation."""

import numpy as np

from lifemath.arrays import Array, Indices
from lifemath.data.sample import pick, side_by_side
from lifemath.estimation.models.coordinates import Coordinates
from lifemath.estimation.models.objective import ModelObjective
from lifemath.estimation.models.starts import even_cloud, moved, sharpening, stretched
from lifemath.optimize.descents import Descents

_CORNERS, _CORNER_SHAPES = 24, 24
_SHARP = 4.0


def cornered_starts(
    objective: ModelObjective, coordinates: Coordinates, replicates: Indices, found: Descents
) -> Array | None:
    """Curves with a corner at each of several observed times. None if the model has no such curves.

    As a baseline narrows to a point, the generators over it can spread it out again. The limit is
    smooth pieces that meet at that point. The best such limit `found` so far is tried there too.
    """
    signs = sharpening(coordinates)
    if not (signs.any() and coordinates.places.any()):
        return None
    cloud = even_cloud(len(signs), 4 * _CORNER_SHAPES)[-2 * _CORNER_SHAPES :] * (signs == 0)
    shapes = stretched(
        coordinates, np.broadcast_to(cloud, (len(replicates), *cloud.shape)), replicates, 1.0
    )
    sharpest = np.argsort(-shapes @ signs)[:, :_CORNER_SHAPES, None]
    points = _at_corners(
        objective, coordinates, np.take_along_axis(shapes, sharpest, axis=1), replicates
    )
    scores = objective(points.reshape(len(replicates), -1, objective.dimension), replicates)
    best = scores.reshape(points.shape[:3]).argmin(axis=2)
    points = np.take_along_axis(points, best[..., None, None], axis=2)
    full = objective.lift(found.point, found.replicates)
    blunt = full @ signs < _SHARP
    if not blunt.all():
        order = np.lexsort((found.value, blunt, found.replicates))
        limits = full[order[np.searchsorted(found.replicates[order], replicates)], None]
        points = np.concatenate(
            (points, _at_corners(objective, coordinates, limits, replicates, settled=True)), axis=2
        )
    return points.reshape(len(replicates), -1, objective.dimension)


def _at_corners(
    objective: ModelObjective,
    coordinates: Coordinates,
    shapes: Array,
    replicates: Indices,
    *,
    settled: bool = False,
) -> Array:
    """Each of `shapes`, moved so that the middle of its baseline is at each of several times.

    The result has shape (replicates, times, shapes, dimension). The density may jump at a corner,
    so a `settled` one stays on the same side of its observation.
    """
    sample, count = coordinates.sample, shapes.shape[1]
    groups = sample.exact, sample.left, sample.low, sample.high
    seen = pick(np.sort(side_by_side(*(group.time for group in groups))), replicates)
    last = seen.shape[1] - 1
    chosen = np.r_[np.linspace(0, last, _CORNERS), 1, 2, last - 2, last - 1].clip(0, last)
    times = seen[:, np.unique(chosen.astype(np.intp))]
    points = np.tile(shapes, (1, times.shape[1], 1))
    values = coordinates.values(points, replicates)
    middles = coordinates.family.build(*values.values()).axis.inverse(np.zeros(1))
    if settled:
        nearest = np.abs(seen - middles[:, 0]).argmin(axis=1, keepdims=True)
        middles = np.take_along_axis(seen, nearest, axis=1)[..., None]
    before, after = (
        coordinates.straighten(time - coordinates.shift(values))
        for time in (middles, np.repeat(times, count, axis=1)[..., None])
    )
    points = objective.reduce(moved(coordinates, points, replicates, after - before))
    return points.reshape(len(replicates), -1, count, objective.dimension)

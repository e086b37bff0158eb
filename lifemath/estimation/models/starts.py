"""Where a search begins: points spread over the parameters, each then matched to the data."""

from dataclasses import replace
from functools import cache

import numpy as np

from lifemath.arrays import Array, Indices, Real
from lifemath.data.rough_cdf import FIRST, HIGH, LAST, LOW, MIDDLE, RoughCdf
from lifemath.data.sample import pick
from lifemath.distributions.axes import ShiftedAxis, Times
from lifemath.distributions.parameters import Role
from lifemath.estimation.models.coordinates import SHARPENING, Coordinates, Values
from lifemath.estimation.models.objective import ModelObjective

# Where each start's curve meets the rough cdf. Matching an extreme finds the optima in which a
# smooth model imitates a threshold.
_ANCHORS = (MIDDLE, MIDDLE, FIRST, MIDDLE, FIRST, MIDDLE, LAST)
_GREEDY = 10
_SEPARATION = 2.0
_WIDENING = 3.0
_CLUSTER_SHARES = (0.3, 0.5, 0.7)
_VARIATION = 2.5
_AT_END = 25.0
_MODERATE = 3.0


def central_start(coordinates: Coordinates, replicates: Indices) -> Array:
    """One point for each replicate, with the spread and the median of its data."""
    origin = np.zeros((len(replicates), 1, len(coordinates.free)))
    return _matched(coordinates, origin, replicates, np.array([MIDDLE]), 1.0)


def given_starts(coordinates: Coordinates, replicates: Indices, given: Values) -> Array:
    """The point with the `given` parameters for each replicate, any others being central."""
    if not given.keys() >= set(coordinates.names):
        given = coordinates.values(central_start(coordinates, replicates), replicates) | dict(given)
    points = coordinates.points({**given, **coordinates.fixed}, replicates)
    return np.clip(np.nan_to_num(points, posinf=_AT_END, neginf=-_AT_END), -1e3, 1e3)


def scattered_starts(
    objective: ModelObjective, coordinates: Coordinates, replicates: Indices, scored: int, kept: int
) -> Array:
    """`kept` good and varied points out of `scored`, for each replicate.

    Up to half are the best that are well apart. Those can all lie on one broad plateau, so the
    others are each the best of their own region, however poor.
    """
    cloud = even_cloud(len(coordinates.free), scored)
    index = np.arange(scored)
    anchors = np.array(_ANCHORS)[index % len(_ANCHORS)]
    points = np.broadcast_to(cloud, (len(replicates), *cloud.shape))
    points = objective.reduce(
        _matched(coordinates, points, replicates, anchors, np.sign(index % 3)[:, None])
    )
    scores = objective(points, replicates)
    if (lost := (scores == np.inf).all(axis=1)).any():
        # A fixed parameter can put every possible curve far from the data's own unit.
        points = np.where(lost[:, None, None], _WIDENING * objective.reduce(cloud), points)
        scores = objective(points, replicates)
    each = np.arange(len(replicates))
    chosen = np.empty((len(replicates), kept, objective.dimension))
    # Crowding is a handicap and not a ban, so that there are always enough points.
    ranks = np.where(scores < np.inf, np.argsort(np.argsort(scores, axis=1), axis=1), 1e9)
    columns = np.ascontiguousarray(points.mT)
    for turn, handicap in enumerate(_handicaps(len(coordinates.free), scored, kept)):
        best = (ranks + handicap).argmin(axis=1)
        chosen[:, turn] = point = points[each, best]
        gap = columns - point[..., None]
        ranks += (np.einsum("rdp,rdp->rp", gap, gap) < _SEPARATION**2) * (2.0 * scored)
        ranks[each, best] += 1e6
    return chosen


def clustered_starts(
    objective: ModelObjective, coordinates: Coordinates, replicates: Indices
) -> Array:
    """Points that each fit a dense run of the data, and give up on the rest."""
    exact = coordinates.sample.exact
    origin = np.zeros((len(replicates), 1, len(coordinates.free)))
    time = np.broadcast_to(exact.time, (coordinates.sample.batch_size, exact.width))
    runs = (RoughCdf.of_densest(time, exact.count, share) for share in _CLUSTER_SHARES)
    points = [
        _matched(coordinates, origin, replicates, np.array([MIDDLE]), 1.0, run) for run in runs
    ]
    return objective.reduce(np.concatenate(points, axis=1))


def nested_starts(
    objective: ModelObjective, coordinates: Coordinates, replicates: Indices, beneath: Values
) -> Array:
    """The fit `beneath` the outer generator, with that generator left out and then varied.

    Most generators do nothing at the origin of their coordinates, so the first of these points is
    the submodel's own fit.
    """
    own = [column for column, name in enumerate(coordinates.names) if name not in beneath]
    varied = np.zeros((len(replicates), 1 + 2 * len(own), len(coordinates.free)))
    varied[:, 1:, own] = np.kron([[_VARIATION], [-_VARIATION]], np.eye(len(own)))
    points = coordinates.points(coordinates.values(varied, replicates) | dict(beneath), replicates)
    anchors = np.full(points.shape[1] - 1, MIDDLE)
    points[:, 1:] = _matched(coordinates, points[:, 1:], replicates, anchors, 1.0)
    return objective.reduce(points)


@cache
def _handicaps(dimension: int, scored: int, kept: int) -> Array:
    """For each choice, what is added to the rank of any point of another anchor or region.

    A point's region is the nearest of the cloud's first few, of which one is the origin.
    """
    cloud, greedy = even_cloud(dimension, scored), min(kept // 2, _GREEDY)
    regions = np.linalg.norm(cloud[:, None] - cloud[: kept - greedy], axis=2).argmin(axis=1)
    other_anchor = np.resize(_ANCHORS, scored) != np.resize(_ANCHORS, greedy)[:, None]
    other_region = regions != np.arange(kept - greedy)[:, None]
    return np.asarray(float(scored) * np.vstack((other_anchor, other_region)))


@cache
def even_cloud(dimension: int, count: int) -> Array:
    """The origin and a low-discrepancy set, half of it within 3 of the origin and half within 8.

    This is the additive recurrence on the generalised golden ratio. It covers as evenly as
    Sobol points do here, and spares every worker the import of scipy.stats.
    """
    ratio = 2.0
    for _ in range(50):
        ratio = (1.0 + ratio) ** (1.0 / (dimension + 1))
    index = np.arange(count)[:, None]
    unit = (0.5 + index * ratio ** -np.arange(1.0, dimension + 1)) % 1.0
    return np.asarray((2.0 * unit - 1.0) * np.where(index < count // 2, 3.0, 8.0))


def _matched(
    coordinates: Coordinates,
    points: Array,
    replicates: Indices,
    anchors: Indices,
    reshaped: Real,
    rough_cdf: RoughCdf | None = None,
) -> Array:
    """Stretch the `reshaped` points to the data's spread, then move all onto their anchors."""
    points = stretched(coordinates, points, replicates, reshaped, rough_cdf)
    if not coordinates.family.is_movable:
        return points
    wanted, found = _quantiles(coordinates, points, replicates, anchors[:, None], rough_cdf)
    return moved(coordinates, points, replicates, wanted - found)


def _quantiles(
    coordinates: Coordinates,
    points: Array,
    replicates: Indices,
    marks: Indices,
    rough_cdf: RoughCdf | None,
) -> tuple[Array, Array]:
    """The rough cdf's times at `marks` and the model's quantiles, on the straightened axis."""
    rough_cdf = rough_cdf or coordinates.sample.rough_cdf
    time, cdf = pick(rough_cdf.time, replicates), pick(rough_cdf.cdf, replicates)
    return _straightened(coordinates, points, replicates, time[:, marks], cdf[:, marks])


def matched_through(
    coordinates: Coordinates, points: Array, replicates: Indices, time: Array, cdf: Array
) -> Array:
    """Each point stretched to the outer two of its own three marks, and moved onto the middle."""
    wanted, found = _straightened(coordinates, points, replicates, time[..., ::2], cdf[..., ::2])
    excess = np.log(np.diff(found) / np.diff(wanted))
    points = points + np.where(np.isfinite(excess), excess, 0.0) * sharpening(coordinates)
    wanted, found = _straightened(coordinates, points, replicates, time[..., 1:2], cdf[..., 1:2])
    return moved(coordinates, points, replicates, wanted - found)


def extrapolated(
    coordinates: Coordinates, path: Array, shares: Array, replicates: Indices
) -> Array:
    """Points beyond the second of each `path` of two, that keep its curve's middle and spread.

    Those are what make a ridge narrow, and keeping them is what bends it. The way on changes no
    coordinate by more than each of `shares` of itself.
    """
    here, way = path[:, 1:], np.diff(path, axis=1)
    way /= (np.abs(way) / np.maximum(np.abs(here), _MODERATE)).max(axis=2, keepdims=True)
    time = pick(coordinates.sample.rough_cdf.time, replicates)[:, None, LOW : HIGH + 1]
    chain = coordinates.family.build(*coordinates.values(here, replicates).values())
    cdf = chain.law.cdf(chain.variate(Times(time))[0])
    return matched_through(coordinates, here + shares[:, None] * way, replicates, time, cdf)


def _straightened(
    coordinates: Coordinates, points: Array, replicates: Indices, time: Array, cdf: Array
) -> tuple[Array, Array]:
    family, values = coordinates.family, coordinates.values(points, replicates)
    chain = family.build(*values.values())
    while isinstance(chain.axis, ShiftedAxis) and not family.on_real_line:
        chain = replace(chain, axis=chain.axis.axis)
    z = chain.law.quantile(cdf)
    found = chain.time_at(z) if family.on_real_line else chain.log_time_at(z)
    return coordinates.straighten(time - coordinates.shift(values)), found


def sharpening(coordinates: Coordinates) -> Array:
    """The direction in which the curve narrows."""
    signs = [SHARPENING.get(p.role, 0.0) for p in coordinates.free]
    if not any(signs) and {1, -1} <= {p.unit for p in coordinates.free}:
        # A time and a rate that grow together narrow the curve, and leave it where it is.
        signs = [float(bool(p.unit)) for p in coordinates.free]
    return np.array(signs)


def stretched(
    coordinates: Coordinates,
    points: Array,
    replicates: Indices,
    reshaped: Real,
    rough_cdf: RoughCdf | None = None,
) -> Array:
    signs = sharpening(coordinates)
    if not signs.any():
        return points
    wanted, found = _quantiles(coordinates, points, replicates, np.array([[LOW, HIGH]]), rough_cdf)
    excess = np.log(np.diff(found) / np.diff(wanted))
    result: Array = points + np.where(np.isfinite(excess), excess, 0.0) * reshaped * signs
    return result


def moved(coordinates: Coordinates, points: Array, replicates: Indices, later: Array) -> Array:
    """The same curves, so much `later` on the straightened axis."""
    values = coordinates.values(points, replicates)
    for parameter in coordinates.free:
        value = values[parameter.name]
        if parameter.role is Role.LOCATION:
            values[parameter.name] = value + later
        elif parameter.unit:
            values[parameter.name] = value * np.exp(parameter.time_power(values) * later)
    there = coordinates.points(values, replicates)
    return np.where(np.isfinite(there).all(axis=-1, keepdims=True), there, points)

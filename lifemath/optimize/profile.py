"""The extremes of any quantity over the region in which an objective is near its least.

A stiff spring holds the quantity near a target while everything else descends. Wherever that
settles lies exactly on the quantity's profile, and the spring's force is the profile's slope there.
The root of twice the rise is nearly straight, so Newton's method on it soon finds the rim. All the
walks advance as one batch, each from its last point.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lifemath.arrays import Array, Indices, Mask
from lifemath.optimize.descents import Descents
from lifemath.optimize.explore import explore, leading_spikes
from lifemath.optimize.multistart import ROUGH_WIDTH
from lifemath.optimize.newton import FAR, descend
from lifemath.optimize.objective import Objective

# From full coordinates of shape (n, points, ...) and the n quantities wanted, to their values.
Quantities = Callable[[Array, Indices], Array]

_BUDGET, _DESCENT_BUDGET = 70, 40
# One more step along the slope from this close to the rim is right to about 1e-6.
_AT_RIM = 2e-3
# A correction is itself only good to about this.
_AT_CORRECTED_RIM, _MOST_CORRECTIONS = 2e-2, 8
_RESOLUTION = 1e-6
# The spring gives this share of a stride for a force of 1.
_GIVE = 0.25
_GROWTH = 2.5
_LEAST_CURVATURE = 0.25
_MOST_DIFFERENCED, _STEP = 10, 1e-5
_LONGEST_LEAP = 40.0
# A profile that ends this many times as steeply as a parabola would had levelled off before.
_CLIFF = 10.0
# This far past a wall, it is the wall that makes the objective rise.
_PRESSED = 0.02
# More ends than this are not each challenged from scattered starts.
_MOST_CHALLENGED = 48


@dataclass(frozen=True)
class Region:
    """Where `objective` is near `least`. `optima` are its optima there, best first."""

    objective: Objective
    least: float
    optima: Array


@dataclass
class Extremes:
    """For each end asked for: how far it got, and the point there.

    `value` is infinite if only a wall, or nothing, stopped the quantity. It is `closed` if the
    objective did, and otherwise the quantity itself can go no further.
    """

    value: Array
    point: Array
    closed: Mask


@dataclass
class Held(Objective):
    """Replicate i is `objective` with `side[i]` times quantity `which[i]` held near `target[i]`."""

    objective: Objective
    quantities: Quantities
    which: Indices
    side: Array
    target: Array
    give: Array

    def __post_init__(self) -> None:
        self.dimension, self.width = self.objective.dimension, self.objective.width
        self.rounding_scale = self.objective.rounding_scale

    def parts(self, points: Array, replicates: Indices) -> tuple[Array, Array, Array]:
        """The objective alone, the signed quantity, and the full coordinates."""
        values, full = self.objective.evaluate(points, 0 * replicates)
        level = self.quantities(full, self.which[replicates]) * self.side[replicates, None]
        return values, level, full

    def evaluate(self, points: Array, replicates: Indices) -> tuple[Array, Array]:
        values, level, full = self.parts(points, replicates)
        stretch = (level - self.target[replicates, None]) / self.give[replicates, None]
        return np.fmin(values + 0.5 * stretch * stretch, np.inf), full

    def derivatives(self, point: Array, replicates: Indices) -> tuple[Array, Array] | None:
        """With many dimensions: the objective's own, and the quantity taken as a plane."""
        size = self.dimension
        if size <= _MOST_DIFFERENCED or not (
            known := self.objective.derivatives(point, 0 * replicates)
        ):
            return None
        around = point[:, None] + _STEP * np.vstack((np.zeros(size), np.eye(size), -np.eye(size)))
        full = self.objective.lift(around.reshape(-1, size), np.zeros(1, np.intp))
        levels = self.quantities(full.reshape(*around.shape[:2], -1), self.which[replicates])
        target, give = self.target[replicates, None], self.give[replicates, None]
        stretch = (levels * self.side[replicates, None] - target) / give
        slope = (stretch[:, 1 : size + 1] - stretch[:, size + 1 :]) / (2.0 * _STEP)
        return known[0] + stretch[:, :1] * slope, known[1] + slope[:, :, None] * slope[:, None]

    def starts(self, replicates: Indices) -> Array:
        return self.objective.starts(0 * replicates[:1]).repeat(len(replicates), axis=0)

    def overshoot(self, full: Array, replicates: Indices) -> Array:
        return self.objective.overshoot(full, 0 * replicates)

    def on_spike(self, point: Array, replicates: Indices) -> Mask:
        return self.objective.on_spike(point, 0 * replicates)

    def coarser(self, width: int) -> "Held":
        return replace(self, objective=self.objective.coarser(width))


@dataclass(frozen=True)
class Ends:
    """Which quantity each end is of, its side as -1 or 1, and the root at which it lies.

    A quantity beyond `furthest` counts as infinite. A `settled` root needs no correction.
    """

    quantities: Quantities
    which: Indices
    side: Array
    root: Array
    furthest: Array
    settled: Mask | None = None

    def __getitem__(self, index: Indices) -> "Ends":
        columns = (getattr(self, name) for name in ("which", "side", "root", "furthest", "settled"))
        return Ends(self.quantities, *(c if c is None else c[index] for c in columns))  # type: ignore[arg-type]


# What to add to the root at points that have settled on a held objective.
Correction = Callable[[Held, Descents, Array], Array]


def extremes(region: Region, ends: Ends, correction: Correction | None = None) -> Extremes:
    """Walk out from every optimum, and then look for better valleys just beyond where that ends."""
    count, optima = len(ends.which), len(region.optima)
    each = np.tile(np.arange(count), optima)
    walks = Walks(region, ends[each], region.optima.repeat(count, axis=0), correction).finish()
    best = (
        np.fmax(walks.value, -np.inf).reshape(optima, count).argmax(axis=0) * count + each[:count]
    )
    found = Extremes(walks.value[best], walks.point[best], walks.closed[best])
    doubtful = np.flatnonzero(np.isfinite(found.value))
    while doubtful.size and not region.objective.has_one_optimum and count <= _MOST_CHALLENGED:
        beyond = found.value[doubtful] + 0.1 * walks.scale[best[doubtful]]
        starts = _best_at(region, ends[doubtful], beyond, walks.scale[best[doubtful]])
        again = Walks(region, ends[doubtful], starts, correction).finish()
        further = again.value > beyond
        doubtful = doubtful[further]
        for name in ("value", "point", "closed"):
            getattr(found, name)[doubtful] = getattr(again, name)[further]
        doubtful = doubtful[np.isfinite(found.value[doubtful])]
    found.value *= ends.side
    return found


def _best_at(region: Region, ends: Ends, level: Array, scale: Array) -> Array:
    """The best point that a search finds with each quantity held at `level`."""
    each = np.arange(len(level))
    held = Held(region.objective, ends.quantities, ends.which, ends.side, level, _GIVE * scale)
    rough = held.coarser(ROUGH_WIDTH)
    rim = rough.objective(region.optima[None, :1], 0 * each[:1])[0, 0] + 0.5 * ends.root**2
    found = explore(rough, rough.descents(rough.starts(each), each), len(each), rim)
    spiked = leading_spikes(rough, found)
    found.point[spiked] = np.nan
    return found.leaders(found.value, spiked).point


class Walks:
    """One walk for each end, from a start of its own. One that starts outside the region is NaN.

    Levels are the quantities times their sides, so every walk goes up. `scale` is the change in
    level that adds about 1 to the root. `trail` has the level and the rise of each point visited,
    which is NaN where a wall holds it up.
    """

    def __init__(
        self, region: Region, ends: Ends, starts: Array, correction: Correction | None = None
    ) -> None:
        self._correction, self._rim = correction, ends.root.copy()
        self._least, self._ends, each = region.least, ends, np.arange(len(starts))
        blank = np.zeros(len(starts))
        self._held = Held(
            region.objective, ends.quantities, ends.which, ends.side, blank, blank + 1
        )
        self._descents = here = region.objective.descents(np.nan_to_num(starts)[:, None], 0 * each)
        here.point, here.replicates = here.point.copy(), each
        self._tangent, self.scale = self._first_heading(region.objective)
        values, level, full = self._held.parts(here.point[:, None], each)
        self._far = np.abs(full[:, 0]).max(axis=1, initial=FAR)
        self._level, self._root = level[:, 0], self._root_of(values[:, 0])
        self._origin, self._slope = self._level.copy(), 1.0 / self.scale
        self._stride = 1.2 * ends.root * self.scale
        self._inside, self._outside = self._level.copy(), blank + np.inf
        usable = (self._root < ends.root) & ~np.isnan(starts).any(axis=1)
        self.value, self.point = np.where(usable, self._level, np.nan), here.point.copy()
        self.closed = np.zeros(len(starts), dtype=np.bool_)
        self._going = usable & np.isfinite(self._level) & (self.scale > 0)
        # The level and the root where each last rose or fell.
        self._plateau = np.array([self._level, self._root])
        self._steps, self._corrected = 0, blank.copy()
        self.trail = [(each, self._level.copy(), values[:, 0] - self._least)]

    def _root_of(self, values: Array) -> Array:
        return np.sqrt(2.0 * np.maximum(values - self._least, 0.0))

    def _first_heading(self, objective: Objective) -> tuple[Array, Array]:
        """The move for each unit of level, and the level's standard error, as if in a bowl."""
        here, size = self._descents, objective.dimension
        bowl = Descents.at(here.point.copy(), here.value, 0 * here.replicates)
        descend(objective, bowl, 1)
        here.axes, here.steps = bowl.axes, bowl.steps
        levels = self._held.parts(here.around(here.steps), here.replicates)[1]
        slopes = np.nan_to_num(
            (levels[:, :size] - levels[:, size:]) / here.steps / 2, False, 0, 0, 0
        )
        moves = slopes / np.maximum(bowl.curvature, _LEAST_CURVATURE)
        scale = np.hypot.reduce(slopes / np.sqrt(np.maximum(bowl.curvature, _LEAST_CURVATURE)), 1)
        return np.matvec(here.axes, moves / scale[:, None]) / scale[:, None], scale

    def finish(self) -> "Walks":
        while self.advance():
            pass
        return self

    def advance(self) -> bool:
        """Take the next stride of every walk that has not ended. False if none was left."""
        if not (each := np.flatnonzero(self._going)).size:
            return False
        self._steps += 1
        held, goal = self._held, self._aim(each)
        here, gap = self._descents[each], goal - self._level[each]
        leap = self._tangent[each] * gap[:, None]
        leap /= np.maximum(np.abs(leap).max(axis=1, keepdims=True) / _LONGEST_LEAP, 1.0)
        ahead, inner = here.point + leap, held.objective.off_the_ends(here.point + leap)
        tries = np.stack((ahead, inner, here.point + 0.3 * leap, here.point, self.point[each]), 1)
        values = held(tries, each)
        before, here.value = here.point, values.min(axis=1)
        here.point = tries[np.arange(len(each)), values.argmin(axis=1)]
        here.wake()
        descend(held, here, _DESCENT_BUDGET)
        self._descents[each] = here
        values, level, full = (part[:, 0] for part in held.parts(here.point[:, None], each))
        walled = held.overshoot(full, each).max(axis=1) > _PRESSED
        # Far out, a descent can also stall short of the wall that holds it up.
        walled |= ~here.settled & (np.abs(full).max(axis=1) > FAR)
        self.trail.append((each, level, np.where(walled, np.nan, values - self._least)))
        moved = level - self._level[each]
        turned = np.abs(moved) > 0.01 * np.abs(gap)
        self._tangent[each[turned]] = ((here.point - before) / moved[:, None])[turned]
        force = (held.target[each] - level) / held.give[each] ** 2
        secant = np.abs((self._root_of(values) - self._root[each]) / moved)
        self._level[each], self._root[each] = level, self._root_of(values)
        slope = np.maximum(force, 0.0) / np.maximum(self._root[each], 0.3)
        # Until a descent settles, its spring pulls harder than the profile does.
        self._slope[each] = np.where(here.moving, np.fmin(slope, secant), slope)
        if self._correction:
            self._move_rims(self._correction, each)
        self._settle(each, here, full, force)
        return True

    def measure(self, correction: Correction, each: Indices | None = None) -> Array:
        """The correction where the walks `each`, or all of them, now stand."""
        each = np.arange(len(self._root)) if each is None else each
        return correction(self._held, self._descents[each], self._root[each])

    def _move_rims(self, correction: Correction, each: Indices) -> None:
        """Near its rim, a walk aims for the root that the correction there brings to its own."""
        near = (
            (np.abs(self._root - self._rim) < 1.0)
            & (self._root > 0.1)
            & (self._corrected < _MOST_CORRECTIONS)
        )
        near &= True if self._ends.settled is None else ~self._ends.settled
        if not (each := each[near[each]]).size:
            return
        self._corrected[each] += 1
        rim = np.maximum(self._ends.root[each] - self.measure(correction, each), 0.2)
        moved = np.abs(rim - self._rim[each]) > _AT_RIM
        each, rim = each[moved], rim[moved]
        # The bracket may no longer hold on the side that the rim has moved to.
        self._outside[each[rim > self._rim[each]]] = np.inf
        inward = each[rim < self._rim[each]]
        self._inside[inward], self._rim[each] = self._origin[inward], rim

    def _aim(self, each: Indices) -> Array:
        """Choose the next level, and set the spring so that the descent lands near it."""
        inside, outside, slope = self._inside[each], self._outside[each], self._slope[each]
        rim, stride = self._rim[each], self._stride[each]
        newton = self._level[each] + (rim - self._root[each]) / slope
        furthest = np.minimum(inside + stride, inside + 0.98 * (outside - inside))
        sound = (newton > inside) & (newton < furthest)
        goal = np.where(
            sound, newton, np.where(outside < np.inf, 0.5 * (inside + outside), furthest)
        )
        self._stride[each] = np.where(sound, stride, _GROWTH * stride)
        span = np.where(sound, stride, np.minimum(stride, outside - inside))
        give = self._held.give[each] = _GIVE * np.minimum(1.0 / slope, span)
        self._held.target[each] = goal + np.where(sound, rim * slope * give * give, 0.0)
        return goal

    def _settle(self, each: Indices, here: Descents, full: Array, force: Array) -> None:
        """Narrow each bracket, and end the walks that have found their answer."""
        level, short = self._level[each], self._rim[each] - self._root[each]
        left = short / self._slope[each]
        inward = (short > 0) & (level >= self._inside[each])
        self._inside[each[inward]] = level[inward]
        outward = (short <= 0) & (level > self._inside[each])
        self._outside[each[outward]] = np.minimum(level, self._outside[each])[outward]
        # A valley that was found later can lead past a point that had seemed to be outside.
        self._outside[each[inward & (level >= self._outside[each])]] = np.inf
        resolution = _RESOLUTION * np.maximum(self.scale[each], 1e-3 * (level - self._origin[each]))
        closed = (np.abs(short) < (_AT_CORRECTED_RIM if self._correction else _AT_RIM)) & (
            np.abs(left) < 0.1 * (level - self._origin[each])
        )
        stuck = np.minimum(np.abs(left), self._outside[each] - self._inside[each]) < resolution
        self.point[each[inward | closed]] = here.point[inward | closed]
        # What the level would gain if the walls that it presses on were twice as far out.
        past = np.maximum(self._held.overshoot(full, each), 0.0)
        gain = np.vecdot(3.0 * past * past, np.abs(full))
        travelled = level - self._origin[each]
        is_far = np.abs(full).max(axis=1) > self._far[each]
        walled = (closed | stuck) & (gain > np.maximum(0.3 * force * travelled, 1.0))
        endless = walled | (self._inside[each] > self._ends.furthest[each])
        endless |= self._is_on_plateau(each, level, short) & here.moving & is_far
        if self._steps == _BUDGET:
            # A walk that has gone nowhere much is crawling along a narrow valley.
            endless |= ~(closed | stuck) & (travelled > _BUDGET * self.scale[each])
            stuck[:] = True
        if (edge := np.flatnonzero(stuck & ~closed)).size:
            beside = here[edge].around(10.0 * here.steps[edge] + 1e-4)
            endless[edge] |= (self._held.parts(beside, each[edge])[1] == np.inf).any(axis=1)
        self.value[each] = np.where(
            endless, np.inf, np.where(closed, level + left, self._inside[each])
        )
        # Far out, a level valley narrows until rounding shuts it.
        cliff = force * (level - self._origin[each]) > _CLIFF * self._rim[each] ** 2
        self.closed[each] = closed & ~endless & ~(cliff & is_far)
        self._going[each] = ~(closed | stuck | endless)

    def _is_on_plateau(self, each: Indices, level: Array, short: Array) -> Mask:
        """Which walks have gone so far with no rise that their budget could not reach the rim."""
        risen = np.abs(self._root[each] - self._plateau[1, each]) > _AT_RIM
        self._plateau[:, each[risen]] = level[risen], self._root[each[risen]]
        crossed = (level - self._plateau[0, each]) / self.scale[each]
        on_plateau: Mask = (crossed > 1.0) & (short * crossed > _BUDGET * _AT_RIM)
        return on_plateau

"""How a posterior falls far out along each parameter, which no draws could show.

That decides whether it is proper, and which of its moments exist. One parameter is held ever
further from the peak, doubling the distance each time, while the others move to their best values.
Each such stop is a *rung*, and the path through them is the *ridge*.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from lifemath.arrays import Array
from lifemath.distributions.parameters import Role
from lifemath.estimation.bayes.density import Density
from lifemath.estimation.bayes.peaks import Peak
from lifemath.optimize.descents import Descents
from lifemath.optimize.newton import descend

# How far a tail is followed: on the log scale of a shape or of a scale, and else in its units.
_SHAPE_REACH, _SCALE_REACH, _REAL_REACH = 24.0, 384.0, 3072.0
_RUN_AWAY = 12.0
_FIRST_RUNG, _BUDGET = 0.375, 14
# A tail is left once it has fallen this far, plus this for each failure.
_DEPTH, _DEPTH_EACH = 300.0, 10.0
# The mass of a rung must fall by at least this much, on the log scale, for their sum to be finite.
_LEAST_FALL = 0.2
# The mass must fall this many times as fast as a function rises, to be sure of its expectation.
_MARGIN = 1.15
# A smaller drop of the log density between rungs may be rounding.
_LEAST_DROP = 0.01
# A rung stands for a normal curve whose deviation is this share of its distance from the peak.
_STRETCH = 0.35
# A rung counts if the log of its mass is within this of the peak's.
_HEAVY, _MOST_OUTLIERS = 8.0, 12


@dataclass
class Tail:
    """One side of one parameter's posterior, followed out to the distance `reach`.

    Each of the `rungs` stands for a stretch of the ridge. `falls` says how far the log of that
    stretch's mass is below the peak's.
    """

    reach: float
    rungs: list[Peak] = field(default_factory=list)
    falls: list[float] = field(default_factory=list)
    # The directions across the ridge at each rung, and then the log of its width at the last three.
    axes: list[Array] = field(default_factory=list)
    log_widths: Array = field(default_factory=lambda: np.zeros(3))
    # Whether the density is 0, or as good as that, beyond the last rung.
    ends: bool = False
    # Whether the density stops falling even if the other parameters stay as they are at the peak.
    has_plateau: bool = False
    # Whether the ridge was level until it grew too thin to follow. Then only its width can end it.
    is_lost: bool = False

    @property
    def last_points(self) -> Array:
        return np.array([rung.point for rung in self.rungs[-3:]])

    @property
    def _mass_falls(self) -> Array:
        widening = np.diff(self.log_widths)
        return np.diff(self.falls[-3:]) - (widening if self.is_lost else np.maximum(widening, 0.0))

    @property
    def is_level(self) -> bool:
        """Whether its mass is infinite. Rounding may hide that on the last rung of a shape."""
        if self.has_plateau or self.ends:
            return self.has_plateau
        if self.is_lost:
            return bool(self._mass_falls[-1] < _LEAST_FALL)
        # A prior on another parameter may close the ridge slowly: in a line, or in a parabola.
        drops = np.diff([rung.value for rung in self.rungs[-4:]])
        growth = drops[1:] / drops[:-1]
        if drops[-1] > _LEAST_DROP and ((growth > 1.7) & (growth < 5.0)).all():
            return False
        return bool((np.diff(self.falls)[-1 - (self.reach == _SHAPE_REACH) :] < _LEAST_FALL).any())

    def supports(self, log_size: Callable[[Array], Array]) -> bool:
        """Whether a function with this log has a finite expectation, as far as this tail goes."""
        if len(self.falls) < 3:
            return True
        rises, falls = np.diff(log_size(self.last_points)), self._mass_falls
        if not rises[-1] > _LEAST_FALL:
            return not np.isnan(rises[-1])
        before, last = falls / np.maximum(rises, 1e-300)
        # A fall that keeps losing ground to the function is overtaken in the end.
        return bool(last > _MARGIN and (last > 0.7 * before or rises[0] <= 0))


Tails = list[tuple[Tail, Tail]]


def follow_tails(density: Density, peak: Peak) -> Tails:
    """The lower and the upper tail of each coordinate."""
    size = density.dimension
    columns, sides = np.repeat(np.arange(size), 2), np.tile([-1.0, 1.0], size)
    tails = [Tail(_reach(density, column)) for column in columns.tolist()]
    across = np.array([np.delete(np.eye(size), column, axis=1) for column in columns])
    covariance = peak.factor @ peak.factor.T
    slopes = sides[:, None] * covariance[columns] / covariance.diagonal()[columns, None]
    points, reached = np.tile(peak.point, (2 * size, 1)), 0.0
    deepest, live = _DEPTH + _DEPTH_EACH * density.failures, np.arange(2 * size)
    distance = _FIRST_RUNG
    while live.size:
        held = np.eye(size)[columns[live]]
        ahead = _settled(
            density, points[live], slopes[live] * (distance - reached), held, across[live]
        )
        slopes[live] = (ahead.point - points[live]) / (distance - reached)
        points[live] = ahead.point
        for at, index in enumerate(live.tolist()):
            tail, rung = tails[index], Peak.of(ahead, at)
            tail.is_lost = _has_lost_ridge(density, tail, rung)
            if tail.is_lost:
                continue
            tail.ends = not rung.value - peak.value < deepest
            if rung.value < np.inf:
                factor = np.column_stack((rung.factor, _STRETCH * distance * slopes[index]))
                tail.rungs.append(Peak(rung.point, rung.value, factor, is_firm=False))
                tail.axes.append(ahead.axes[at])
                tail.falls.append(rung.value - peak.value - float(np.log(distance)))
                # A vague prior leaves mass much farther out than any likelihood.
                if density.free[columns[index]].name in density.priors and tail.falls[-1] < _HEAVY:
                    tail.reach = max(tail.reach, min(2.0 * distance, _SCALE_REACH))
        live = live[
            [not (tails[i].ends or tails[i].is_lost) and distance < tails[i].reach for i in live]
        ]
        reached, distance = distance, 2.0 * distance
    outward = np.eye(size)[columns] * (sides * [tail.reach for tail in tails])[:, None]
    near, far = density.log_density(peak.point + np.multiply.outer([0.75, 1.5], outward))
    for tail, is_level in zip(tails, (far > near - 0.01) & (near > -1e9), strict=True):
        tail.has_plateau = bool(is_level)
        # A width matters beside a fall that is linear in a log, and not once that is far steeper.
        if len(tail.falls) >= 3 and tail.reach != _REAL_REACH and size > 1 and not tail.ends:
            tail.log_widths = _log_widths(density, tail.last_points, tail.axes[-3:])
    return list(zip(tails[::2], tails[1::2], strict=True))


def _has_lost_ridge(density: Density, tail: Tail, rung: Peak) -> bool:
    """Whether a cliff follows a level stretch, with no prior on the way to account for it."""
    if len(tail.rungs) < 4 or density.dimension == 1 or tail.reach == _REAL_REACH:
        return False
    values = [own.value for own in tail.rungs[-3:]]
    moved = np.abs(tail.rungs[-1].point - tail.rungs[-2].point) > 0.5
    has_prior = np.array([p.name in density.priors for p in density.free])
    is_cliff = np.ptp(values) < 0.1 and not rung.value < values[-1] + 30.0
    return bool(is_cliff and not (moved & has_prior).any())


def needing_priors(density: Density, peak: Peak, tails: Tails) -> list[str]:
    """The parameters whose flat priors leave the posterior improper."""
    flat = [p for p in density.free if p.name not in density.priors]
    level = {
        p.name for p, pair in zip(density.free, tails, strict=True) if any(t.is_level for t in pair)
    }
    # Where the density rises without end, the peak has itself run far out along a shape.
    at_peak = density.unconstrained(peak.point)[0]
    shapes = (p.name for p in flat if p.lower > -np.inf and not p.unit and not peak.is_firm)
    level |= {name for name in shapes if abs(at_peak[name]) > _RUN_AWAY}
    # As a threshold recedes, a free scale and shape lead to a limit on the real line. The ridge
    # that goes there is too thin to follow, and a prior on the threshold is enough to close it.
    own = {p.name: p.role for p in flat if p in density.family_free and p.upper == np.inf}
    thresholds = {name for name, role in own.items() if role is Role.LOWER_END}
    if thresholds and len(own) > len(thresholds) + 1 and not density.model.family.innermost.parts:
        level = (level - own.keys()) | thresholds
    return [p.name for p in flat if p.name in level]


def outliers(peaks: list[Peak], tails: Tails) -> list[Peak]:
    """The rungs that hold some mass, though draws from around the peaks would seldom reach them."""
    least = max(peak.log_mass for peak in peaks) - _HEAVY
    rungs = [r for pair in tails for tail in pair for r in tail.rungs if r.log_mass > least]
    far = [rung for rung in rungs if not any(peak.covers(rung.point, 6.0) for peak in peaks)]
    # Mirror images differ only by rounding, which should not decide a seed's draws.
    return sorted(far, key=lambda rung: -round(rung.log_mass, 3))[:_MOST_OUTLIERS]


def _log_widths(density: Density, centres: Array, axes: list[Array]) -> Array:
    """How far the density takes to fall by 1 across the ridge, multiplied over the directions."""
    sizes = np.arange(-20.0, 40.0)
    moves = np.multiply.outer([np.exp(sizes), -np.exp(sizes)], np.array(axes).mT)
    around = density.log_density(centres[:, None] + moves)
    inside = np.cumprod(density.log_density(centres)[:, None] - around < 1.0, axis=1).sum(axis=1)
    return np.asarray(inside.max(axis=0).sum(axis=1), float)


def _reach(density: Density, column: int) -> float:
    scale = density.scales[column]
    if np.isinf([scale.lower, scale.upper]).all():
        return _REAL_REACH
    is_scale = scale is density.free[column] and scale.unit and scale.upper == np.inf
    return _SCALE_REACH if is_scale else _SHAPE_REACH


def _settled(density: Density, points: Array, moves: Array, held: Array, across: Array) -> Descents:
    """The best point across the ridge, from the best of several guesses at where it leads."""
    shares = np.array([0.0, 0.25, 0.5, 0.7, 1.0, 1.4, 2.0, 4.0])[:, None]
    guesses = points[:, None] + moves[:, None] * (held[:, None] + (1.0 - held[:, None]) * shares)
    values = -density.log_density(guesses)
    each, best = np.arange(len(points)), values.argmin(axis=1)
    found = Descents.at(guesses[each, best], values[each, best], 0 * each, across)
    descend(density, found, _BUDGET, 1e-2)
    return found

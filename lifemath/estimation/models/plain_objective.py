"""A criterion on one family, as a function of coordinates."""

import math
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from lifemath.arrays import Array, Indices, Mask, Real
from lifemath.data.sample import ONE_SAMPLE, pick
from lifemath.distributions.chain import Chain
from lifemath.distributions.family import Family
from lifemath.distributions.parameters import Parameter, Role
from lifemath.estimation.criteria.criterion import Criterion
from lifemath.estimation.criteria.goodness import nominal_goodness
from lifemath.estimation.criteria.likelihood import Likelihood
from lifemath.estimation.models import starts
from lifemath.estimation.models.coordinates import Coordinates, Values
from lifemath.estimation.models.corners import cornered_starts
from lifemath.estimation.models.estimates import Estimates, Optimum
from lifemath.estimation.models.exact.solvers import solve_exactly
from lifemath.estimation.models.objective import CALL_SIZE, ModelObjective, as_point, blocks
from lifemath.estimation.models.spikes import find_narrow_peak, has_spike
from lifemath.estimation.records import Diagnosis, GoodnessOfFit, diagnosis
from lifemath.optimize.descents import Descents
from lifemath.optimize.explore import CONTENDER, SIMPLE_VALLEYS, explore, set_aside, shortlist
from lifemath.optimize.newton import descend
from lifemath.optimize.objective import with_walls
from lifemath.optimize.verdict import Status

_SKETCH_WIDTH, _FINE_WIDTH = 16, 1500
# From this width on, the rows cost more than the calls.
_LARGE = 3000
# By the number of parameters: how many points to score, from how many to take a few steps on a
# sketch of the data, and from how many to go on.
_EFFORT = {1: (21, 4, 4), 2: (84, 7, 7), 3: (168, 10, 10), 4: (560, 36, 8)}
_ENOUGH_FOR_A_PEAK = 3
# The fewest times in a likeness.
_NODES = 10


class PlainObjective(ModelObjective):
    """A parameter that only raises S to a power has a closed-form best value, and is `solved`.

    That shortens the search and straightens its valleys. In the `unsolved` copy, its coordinate is
    the distance from that best value, so the valleys stay as straight.
    """

    def __init__(self, criterion: Criterion, family: Family, held: Mapping[str, float]) -> None:
        self.criterion, self.family, self.held = criterion, family, held
        self.sample = sample = criterion.sample
        self.free = [p for p in family.parameters if p.name not in held]
        names = [p.name for p in self.free]
        solvable = isinstance(criterion, Likelihood) and sample.kinds <= criterion.POWER_ACCEPTS
        self.solved = (
            names.index(family.sf_power) if solvable and family.sf_power in names else None
        )
        self._moving = [column for column in range(len(names)) if column != self.solved]
        self.dimension, self.width = len(self._moving), criterion.width
        self.batch_size, self.rounding_scale = sample.batch_size, criterion.rounding_scale
        self.has_one_optimum = criterion.has_one_optimum(family)
        self._coarser: dict[int, Self] = {}
        self.only_spikes = sample.width == 1
        self._effort = _EFFORT.get(len(names)) or tuple(len(names) * n for n in (240, 14, 3))
        self._is_smooth = isinstance(criterion, Likelihood) and not family.innermost.parts
        if self._is_smooth and len(names) <= SIMPLE_VALLEYS:
            # A condensed sample's error is in proportion to the rows, over its width to the fourth.
            self.rough_width = max(int(10.0 * self.width**0.25), 90)

    @cached_property
    def coordinates(self) -> Coordinates:
        return Coordinates(self.family, self.held, self.sample, self.criterion.covers)

    def evaluate(self, points: Array, replicates: Indices) -> tuple[Array, Array]:
        coordinates, solved, full = self.coordinates, self.solved, points
        if solved is not None:
            full = np.zeros((*points.shape[:2], len(self.free)))
            full[..., self._moving] = points
        values = coordinates.values(full, replicates)
        if solved is None:
            (result,) = self._in_blocks(values, points, replicates)
        else:
            values[coordinates.names[solved]] = 1.0
            result, log_power = self._in_blocks(values, points, replicates)
            if self.dimension == len(self.free):
                off = points[..., solved]
                result += pick(self.sample.failures, replicates)[:, None] * (np.expm1(off) - off)
            full[..., solved] += log_power - coordinates.offset(solved, replicates)
        return with_walls(result, coordinates.overshoot(full, values)), full

    def _in_blocks(self, values: Values, points: Array, replicates: Indices) -> Sequence[Array]:
        """The criterion at `values`, and the log of any power that it solves for."""
        shape = points.shape[:2]
        if self.dimension and 0 < shape[0] * shape[1] * self.width <= CALL_SIZE:
            found = self._criterion_at(values.values(), replicates)
            if found[0].shape == shape:
                return found
        columns = np.empty((1 + (self.solved is not None), *shape))
        for block, whose in blocks(points, replicates, self.width):
            own = (v if isinstance(v, float) else v[block] for v in values.values())
            for column, part in zip(columns, self._criterion_at(own, whose), strict=True):
                column[block] = part
        return list(columns)

    def _criterion_at(self, values: Iterable[Real], replicates: Indices) -> tuple[Array, ...]:
        chain = self.family.build(*values)
        if self.solved is None:
            return (self.criterion(chain, replicates),)
        assert isinstance(self.criterion, Likelihood)
        return self.criterion.at_best_power(chain, replicates)

    def coarser(self, width: int) -> Self:
        other = self._coarser.get(width) or self._with(self.criterion.thinned(width))
        if other is not self:
            self._coarser[width] = other
        return other

    def likeness(self) -> Self:
        return self._with(self.criterion.likeness(max(_NODES, 6 + 2 * len(self.free))))

    def _with(self, criterion: Criterion) -> Self:
        if criterion is self.criterion:
            return self
        other = self._twin()
        other.criterion, other.sample, other.width = criterion, criterion.sample, criterion.width
        return other

    def stand_in(self) -> Self | None:
        if not self._is_smooth or self.width < _LARGE:
            return None
        # Its error must shrink with the standard errors, so it grows with the sample.
        other = self.coarser(max(_FINE_WIDTH, self.width // 100))
        return other if 4 * other.width < self.width else None

    def unsolved(self) -> Self:
        other = self._twin()
        other._moving, other.dimension = list(range(len(self.free))), len(self.free)
        return other

    def _twin(self) -> Self:
        other = copy(self)
        other.coordinates, other._coarser = self.coordinates, {}
        vars(other).pop("_near_ends", None)
        return other

    def reduce(self, full: Array) -> Array:
        points = full[..., self._moving]
        if self.solved in self._moving:
            points[..., self.solved] = np.where(np.isinf(points[..., self.solved]), np.inf, 0.0)
        return points

    def lift(self, point: Array, replicates: Indices) -> Array:
        return point if self.solved is None else super().lift(point, replicates)

    def params(self, full: Array, replicates: Indices) -> dict[str, Real]:
        return self.coordinates.values(full, replicates)

    def locate(self, params: Mapping[str, Real], replicates: Indices = ONE_SAMPLE) -> Array:
        full = starts.given_starts(self.coordinates, replicates, params)
        points = self.reduce(full)
        if self.solved in self._moving:
            from_best = full - self.evaluate(points, replicates)[1]
            points[..., self.solved] = from_best[..., self.solved]
        return points

    def value_at(self, params: Mapping[str, Real], replicates: Indices = ONE_SAMPLE) -> Array:
        return np.fmin(self.criterion(self.family.build(*params.values()), replicates), np.inf)

    def published(self, value: Real) -> float:
        return self.criterion.published(value)

    def chain(self, point: Array, replicates: Indices) -> Chain:
        """The distribution at one point for each replicate."""
        full = self.lift(point, replicates)[:, None]
        return self.family.build(*self.params(full, replicates).values())

    def overshoot(self, full: Array, replicates: Indices) -> Array:
        values = self.params(full[:, None], replicates)
        return self.coordinates.overshoot(full[:, None], values)[:, 0]

    def at_limit(self, full: Array, replicates: Indices) -> Mask:
        values = self.params(full[:, None], replicates)
        return self.coordinates.is_at_limit(full[:, None], values)[:, 0]

    def move_walls(self, pressed: Mask) -> bool:
        return self.coordinates.move_walls(pressed)

    def extrapolated(
        self, origin: Array, point: Array, shares: Array, replicates: Indices
    ) -> Array | None:
        if self.family.innermost.parts or not self.family.is_movable:
            return None
        full = np.stack((origin, point), axis=1)
        if self.solved is not None:
            full = self.evaluate(full, replicates)[1]
        return self.reduce(starts.extrapolated(self.coordinates, full, shares, replicates))

    def on_spike(self, point: Array, replicates: Indices) -> Mask:
        spiked = np.zeros(len(point), dtype=np.bool_)
        if self.criterion.has_densities:
            step = max(1, 20_000 // self.sample.exact.width)
            for part in (np.s_[first : first + step] for first in range(0, len(point), step)):
                chain = self.chain(point[part], replicates[part])
                spiked[part] = has_spike(chain, self.sample, replicates[part])
        return spiked

    def is_strained(self, point: Array) -> Mask:
        if isinstance(self.criterion, Likelihood) and self.sample.is_truncated:
            return self.criterion.is_strained(self.chain(point, np.zeros(len(point), np.intp)))
        return super().is_strained(point)

    def central_start(self, replicates: Indices) -> Array:
        return self.reduce(starts.central_start(self.coordinates, replicates))

    def scattered(self, scored: int, kept: int) -> Array:
        points: Array = starts.scattered_starts(self, self.coordinates, ONE_SAMPLE, scored, kept)[0]
        return points

    def starts(self, replicates: Indices, *, thorough: bool = True) -> Array:
        """Scattered points, and those from the fit of the model beneath the outer generator."""
        coordinates, inner = self.coordinates, self.family.inner
        scored, tried, kept = self._effort
        if tried > kept and thorough:
            sketch = self.coarser(_SKETCH_WIDTH)
            scattered = starts.scattered_starts(sketch, coordinates, replicates, scored, tried)
            found = [shortlist(sketch, scattered, replicates, kept)]
        else:
            found = [starts.scattered_starts(self, coordinates, replicates, scored, kept)]
        if inner and not self.held.keys() >= set(inner.names):
            held = {name: value for name, value in self.held.items() if name in inner.names}
            beneath = _rough_fit(self.criterion, inner, held, replicates)
            found.append(starts.nested_starts(self, coordinates, replicates, beneath))
        if not any(self.criterion.covers) and coordinates.sample.exact.width > 2:
            # Such a criterion pays a bounded price for each observation that it ignores.
            found.append(starts.clustered_starts(self, coordinates, replicates))
        return np.concatenate(found, axis=1)

    def rough_best(self, replicates: Indices) -> dict[str, Real]:
        """The parameters of the best point that a quick search finds."""
        if not self.dimension or self.has_one_optimum:
            best = self.descents(self.central_start(replicates), replicates)
            descend(self, best, 20, CONTENDER)
        else:
            points = self.starts(replicates, thorough=False)
            found = explore(self, self.descents(points, replicates), len(replicates))
            best = found.leaders(found.value, set_aside(self, found))
        return self.params(self.lift(best.point, replicates)[:, None], replicates)

    def corner_starts(self, found: Descents, replicates: Indices) -> tuple[Array, Mask] | None:
        if self._effort[1] == self._effort[2]:
            return None
        points = cornered_starts(self.coarser(_SKETCH_WIDTH), self.coordinates, replicates, found)
        return None if points is None else (points, ~self.coordinates.places[self._moving])

    def solve_exactly(
        self, start: Mapping[str, float] | None, precision: float
    ) -> Estimates | None:
        return solve_exactly(self.criterion, self.family, self.held, start, precision)

    def covariance_factor(self, optima: Descents) -> Array:
        if self.solved is None:
            return optima.axes / np.sqrt(optima.curvature)[:, None]
        # The solved power follows the other parameters, and has a variance of its own besides.
        own = np.zeros((len(optima.value), len(self.free), 1))
        own[:, self.solved, 0] = pick(self.sample.failures, optima.replicates) ** -0.5
        return np.concatenate((super().covariance_factor(optima), own), axis=2)

    def domain(self, parameter: Parameter) -> Parameter:
        coordinates = self.coordinates
        shifted = float(coordinates.shift(dict.fromkeys(coordinates.names, 0.0) | dict(self.held)))
        shifts = sum(p.role is Role.LOWER_END for p in self.free)
        if parameter.role is Role.LOWER_END and shifts == 1:
            return replace(
                parameter, lower=-math.inf, upper=float(coordinates.earliest[0]) - shifted
            )
        if parameter.role is Role.UPPER_END and not shifts:
            return replace(parameter, lower=float(coordinates.latest[0]) - shifted)
        return parameter

    def loglik(self, best: Optimum) -> float:
        if isinstance(self.criterion, Likelihood):
            return -best.objective
        likelihood = PlainObjective(Likelihood(self.sample), self.family, self.held)
        return -likelihood.published(likelihood.value_at(as_point(best.params))[0, 0])

    def goodness(self, params: Mapping[str, float]) -> GoodnessOfFit | None:
        return nominal_goodness(self.family.build(*as_point(params).values()), self.sample)

    def review(self, best: Optimum, found: list[Diagnosis]) -> list[Diagnosis]:
        if len(self.free) < _ENOUGH_FOR_A_PEAK or best.status is Status.SPIKE:
            return found
        times = find_narrow_peak(self.family.build(*as_point(best.params).values()), self.sample)
        return found if times is None else [*found, diagnosis("narrow_peak", times=times.tolist())]


def _rough_fit(
    criterion: Criterion, family: Family, held: Mapping[str, float], replicates: Indices
) -> Mapping[str, Real]:
    """A comparison needs the same one beneath every generator, so the last few are remembered."""
    sample = criterion.sample
    simple = type(criterion) is Likelihood and sample.batch_size == len(replicates) == 1
    if held or not simple or sample.width > _LARGE:
        return PlainObjective(criterion, family, held).rough_best(replicates)
    assert isinstance(criterion, Likelihood)
    numbers = (group.time.tobytes() + group.count.tobytes() for group in sample.groups)
    offset = b"" if criterion.offset is None else criterion.offset.tobytes()
    return _remembered(_Problem(family, (*numbers, offset), criterion))


@dataclass(frozen=True)
class _Problem:
    family: Family
    numbers: tuple[bytes, ...]
    likelihood: Likelihood = field(compare=False)


@lru_cache(maxsize=8)
def _remembered(problem: _Problem) -> Mapping[str, Real]:
    return PlainObjective(problem.likelihood, problem.family, {}).rough_best(ONE_SAMPLE)

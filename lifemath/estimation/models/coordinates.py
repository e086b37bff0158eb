"""The unconstrained coordinates that a search moves in, centred on the data.

The origin suits the data's unit and spread, so a change of unit leaves the search as it was.
"""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from lifemath.arrays import Array, Indices, Mask, Real
from lifemath.data.rough_cdf import FIRST, HIGH, LAST, LOW, MIDDLE
from lifemath.data.sample import Sample, pick
from lifemath.distributions.family import Family
from lifemath.distributions.parameters import Parameter, Role
from lifemath.kernel.loading import routine
from lifemath.logspace import exp

# A search treats these as infinity. A real scale can lie far beyond heavily censored data.
_WALL = 30.0
_FAR_WALL = 300.0
_WALL_GROWTH = 10.0
# A generalized gamma this far out nears its limit along a valley too narrow to probe.
_SIGNED_SHAPE_LIMIT = 6.0
# Data that span more than this, on a log scale, move the walls out by the rest.
_ORDINARY_SPAN = 10.0
_LOG_FLOAT_RANGE = 705.0
# A power of the scale is divided by its exponent again, and needs room for that.
_LOG_POWER_RANGE = 680.0

_overshoot = routine("overshoot")

Values = Mapping[str, Real]
# Whether the support must hold the first time of a sample, and the last. Otherwise it must hold
# the middle one, or with None, as for a part of a mixture, only some of them.
Covers = tuple[bool | None, bool | None]


class _Frame(NamedTuple):
    """A parameter is `origin + step * curve(coordinate)`, or the exp of that if `logged`."""

    origin: Real
    step: Real
    curve: Callable[[Array], Array]
    inverse: Callable[[Array], Array]
    logged: bool = False


class Coordinates:
    """Points have shape (replicates, points, free parameters), as an `Objective` takes them."""

    def __init__(
        self, family: Family, fixed: Mapping[str, float], sample: Sample, covers: Covers
    ) -> None:
        self.family = family
        self.fixed = fixed
        self.free = [p for p in family.parameters if p.name not in fixed]
        self.names = [p.name for p in self.free]
        self.sample = sample
        # Which coordinates move the curve along the time axis.
        self.places = np.array([bool(p.unit) or p.role is Role.LOCATION for p in self.free], bool)
        self._covers = covers
        self._blank: dict[str, Real] = {name: fixed.get(name, math.nan) for name in family.names}
        self._shifts = [p.name for p in family.parameters if p.role is Role.LOWER_END]
        self._fixed_shift = sum(fixed.get(name, 0.0) for name in self._shifts)
        time = sample.rough_cdf.time
        start: Real = self._fixed_shift
        if any(p.role is Role.LOWER_END for p in self.free):
            gap = _first_positive(time[:, MIDDLE] - time[:, FIRST], time[:, LAST] - time[:, FIRST])
            self._gap = gap[:, None, None]
            start = (np.minimum(sample.earliest_failure, time[:, FIRST]) - gap)[:, None]
            if not self._covers[0]:
                self._gap = self._gap + (self.earliest - time[:, FIRST])[:, None, None]
        axis = self.straighten(time - start)
        spread = _first_positive(axis[:, HIGH] - axis[:, LOW], axis[:, LAST] - axis[:, FIRST])
        self._spread = 0.5 * spread[:, None, None]
        self._centre = axis[:, MIDDLE, None, None] * family.is_movable
        # One sample's are plain numbers, which NumPy need not broadcast.
        self._lone = (self._centre.flat[0], self._spread.flat[0]) if len(time) == 1 else None
        self._offsets = np.zeros((sample.batch_size, 1, len(self.free)))
        self._framed = [(c, p) for c, p in enumerate(self.free) if not _is_plain(p)]
        for column, parameter in enumerate(self.free):
            if _is_plain(parameter):
                offset = self._offsets[..., column : column + 1]
                offset += float(parameter.unit) * self._centre
                offset -= SHARPENING.get(parameter.role, 0.0) * np.log(self._spread)
        span = np.log(np.abs(time[:, LAST] / time[:, FIRST]))
        excess = max(float(span.max(initial=0.0, where=np.isfinite(span))) - _ORDINARY_SPAN, 0.0)
        extra = 0.0 if family.on_real_line else excess
        self._place_walls(np.array([_wall(p, family, extra) for p in self.free]))

    def _place_walls(self, reach: Array) -> None:
        """Symmetric about the origin, but drawn in where a parameter would overflow."""
        upper = np.minimum(reach, _LOG_FLOAT_RANGE - self._offsets.max(axis=(0, 1)))
        lower = np.maximum(-reach, -_LOG_FLOAT_RANGE - self._offsets.min(axis=(0, 1)))
        self._reach, self._midway, self._walls = reach, 0.5 * (upper + lower), 0.5 * (upper - lower)

    def move_walls(self, pressed: Mask) -> bool:
        """Move the walls out, unless those that are `pressed` can go no further."""
        before = self._walls
        positive = [p.lower == 0 and p.upper == math.inf for p in self.free]
        last = np.where(positive, [math.inf if p.unit else _FAR_WALL for p in self.free], 0.0)
        self._place_walls(np.fmax(np.fmin(_WALL_GROWTH * self._reach, last), self._reach))
        return bool((self._walls > before)[pressed].any())

    @property
    def earliest(self) -> Array:
        """The support must start before this. A distance can leave some of the data outside."""
        if self._covers[0]:
            return self.sample.earliest_failure
        return self.sample.rough_cdf.time[:, LAST if self._covers[0] is None else MIDDLE]

    @property
    def latest(self) -> Array:
        """The support must reach this far."""
        if self._covers[1]:
            return self.sample.latest
        return self.sample.rough_cdf.time[:, FIRST if self._covers[1] is None else MIDDLE]

    def straighten(self, age: Array) -> Array:
        """Times on the axis along which the baseline has a location and a spread."""
        return age if self.family.on_real_line else np.log(age)

    def shift(self, values: Values) -> Real:
        """Where a shifted model starts."""
        return sum((values[name] for name in self._shifts), 0.0)

    def values(self, points: Array, replicates: Indices) -> dict[str, Real]:
        """Every parameter, with shape (replicates, points, 1), in the family's order."""
        # One block for each parameter: NumPy is much quicker on a small array that is contiguous.
        columns = np.add(points.T.mT, pick(self._offsets, replicates).T.mT, order="C")[..., None]
        values = self._blank.copy()
        values.update(zip(self.names, exp(columns), strict=True))
        for column, parameter in self._framed:
            frame = self._frame(parameter, values, replicates)
            value = frame.origin + frame.step * frame.curve(columns[column])
            values[parameter.name] = np.exp(value) if frame.logged else value
        return values

    def points(self, values: Values, replicates: Indices) -> Array:
        """The inverse of `values`: infinite at a closed end, and NaN beyond an end."""
        columns = [np.log(values[name]) for name in self.names]
        for column, parameter in self._framed:
            frame = self._frame(parameter, values, replicates)
            value = columns[column] if frame.logged else values[parameter.name]
            columns[column] = frame.inverse(np.asarray((value - frame.origin) / frame.step))
        shape = np.broadcast_shapes((len(replicates), 1, 1), *map(np.shape, columns))
        points = np.empty((*shape[:2], len(columns)))
        for column, entries in enumerate(columns):
            points[..., column : column + 1] = entries
        return points - pick(self._offsets, replicates)

    def _frame(self, parameter: Parameter, values: Values, replicates: Indices) -> _Frame:
        centre, spread = self._lone or (
            pick(self._centre, replicates),
            pick(self._spread, replicates),
        )
        if isinstance(parameter.unit, str):
            # This is scale^power. The coordinate follows log(scale) where the power is large, and
            # the parameter's own log where it is small, so both limits lie along straight ridges.
            power = parameter.time_power(values)
            step = 1.0 + np.abs(power) * spread
            return _Frame(power * centre, step, np.positive, np.positive, True)
        if parameter.role is Role.LOCATION:
            origin = centre * (parameter.name in self.family.innermost.names)
            return _Frame(origin, spread, np.sinh, np.arcsinh)
        if parameter.role is Role.LOWER_END:
            limit = pick(self.earliest, replicates)[:, None, None] - self._fixed_shift
            return _Frame(
                limit, -pick(self._gap, replicates), lambda t: np.exp(-t), lambda g: -np.log(g)
            )
        if parameter.role is Role.UPPER_END:
            reach = pick(self.latest, replicates)[:, None, None] - self.shift(values)
            return _Frame(reach, reach, np.exp, np.log)
        if parameter.lower == -math.inf:
            step = np.exp(parameter.unit * centre)
            return _Frame(0.0, step, np.sinh, np.arcsinh)
        there, back = (
            partial(f, others=values) for f in (parameter.constrain, parameter.unconstrain)
        )
        return _Frame(0.0, 1.0, there, back)

    def offset(self, column: int, replicates: Indices) -> Array:
        """The log of a positive parameter at the origin."""
        return pick(self._offsets, replicates)[..., column]

    def is_at_limit(self, points: Array, values: Values) -> Mask:
        """Which coordinates are so far out that they stand for an end of their domain."""
        signed = [p.lower == -math.inf and p.role is Role.OTHER and not p.unit for p in self.free]
        gone: Mask = self.overshoot(points, values) > -1.0
        return gone | ((np.abs(points) > _SIGNED_SHAPE_LIMIT) & np.array(signed, dtype=np.bool_))

    def overshoot(self, points: Array, values: Values) -> Array:
        """How far each coordinate is past its wall, or its parameter past the range of floats."""
        past: Array = _overshoot(points, self._midway, self._walls)
        for column, parameter in self._framed:
            if isinstance(parameter.unit, str):
                entry = past[..., column : column + 1]
                size = np.abs(np.log(values[parameter.name]))
                np.maximum(entry, size - _LOG_POWER_RANGE, out=entry)
        return past


# The sign of the change in a parameter's log that narrows the distribution.
SHARPENING = {Role.SHARPNESS: 1.0, Role.SPREAD: -1.0}


def is_near_float_limits(value: float) -> bool:
    return not 1e-290 < abs(value) < 1e290


def _is_plain(parameter: Parameter) -> bool:
    """Whether its coordinate is just its log."""
    positive = parameter.lower == 0 and parameter.upper == math.inf
    return positive and not isinstance(parameter.unit, str) and parameter.role is not Role.UPPER_END


def _wall(parameter: Parameter, family: Family, extra: float) -> float:
    if parameter.lower == -math.inf and not family.unimodal:
        # Further out, the data's digits are lost in the parameter's.
        return 0.6 * _WALL + extra * (parameter.role is Role.LOWER_END)
    if family.unimodal and parameter.unit:
        return 2.0 * _LOG_FLOAT_RANGE
    return (_FAR_WALL if parameter.unit or family.unimodal else _WALL) + extra


def _first_positive(preferred: Array, fallback: Array) -> Array:
    return np.where(preferred > 0, preferred, np.where(fallback > 0, fallback, 1.0))

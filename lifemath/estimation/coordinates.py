"""The unconstrained coordinates that a search moves in, centred on the data.

The origin suits the data's unit and spread, so a change of unit leaves the search as it was.
"""

import math
from collections.abc import Mapping

import numpy as np

from lifemath.arrays import Array, Indices, Real
from lifemath.distributions.family import Family
from lifemath.distributions.parameters import Role
from lifemath.estimation.sample import FIRST, HIGH, LAST, LOW, MIDDLE, Sample, pick

# A search treats these as infinity. A real scale can lie far beyond heavily censored data.
_WALL = 30.0
_FAR_WALL = 300.0
_LOG_FLOAT_RANGE = 680.0


class Coordinates:
    """Points have shape (rows, points, free parameters), and `rows` names each row's replicate."""

    def __init__(self, family: Family, fixed: Mapping[str, float], sample: Sample) -> None:
        self.family = family
        self.fixed = fixed
        self.free = [p for p in family.parameters if p.name not in fixed]
        self.names = [p.name for p in self.free]
        self.landmarks = sample.landmarks
        log_time = np.log(self.landmarks.time)
        spread = log_time[:, HIGH] - log_time[:, LOW]
        spread = np.where(spread > 0, spread, log_time[:, LAST] - log_time[:, FIRST])
        self._spread = np.where(spread > 0, 0.5 * spread, 1.0)[:, None, None]
        self._log_unit = log_time[:, MIDDLE, None, None] * family.has_scale
        self._offsets = np.zeros((sample.replicates, 1, len(self.free)))
        for column, parameter in enumerate(self.free):
            offset = self._offsets[..., column : column + 1]
            if not isinstance(parameter.unit, str):
                offset += parameter.unit * self._log_unit
            if parameter.role is Role.SHARPNESS:
                offset -= np.log(self._spread)
            elif parameter.role is Role.SPREAD:
                offset += np.log(self._spread)
        self.walls = np.array(
            [_FAR_WALL if p.unit or family.unimodal else _WALL for p in self.free]
        )

    def values(self, points: Array, rows: Indices) -> dict[str, Real]:
        """Every parameter, with shape (rows, points, 1), in the family's order."""
        values: dict[str, Real] = {n: self.fixed.get(n, math.nan) for n in self.family.names}
        shifted = points + pick(self._offsets, rows)
        positive = np.exp(shifted)
        for column, name in enumerate(self.names):
            values[name] = positive[..., column : column + 1]
        for column, parameter in enumerate(self.free):
            point = shifted[..., column : column + 1]
            if isinstance(parameter.unit, str):
                origin, step = self._powered(values[parameter.unit], rows)
                values[parameter.name] = np.exp(origin + step * point)
            elif parameter.role is Role.LOCATION:
                away = pick(self._spread, rows) * np.sinh(point)
                values[parameter.name] = pick(self._log_unit, rows) + away
        return values

    def points(self, values: Mapping[str, Real], rows: Indices) -> Array:
        """The inverse of `values`."""
        columns = []
        for parameter in self.free:
            value = values[parameter.name]
            if isinstance(parameter.unit, str):
                origin, step = self._powered(values[parameter.unit], rows)
                columns.append((np.log(value) - origin) / step)
            elif parameter.role is Role.LOCATION:
                away = value - pick(self._log_unit, rows)
                columns.append(np.arcsinh(away / pick(self._spread, rows)))
            else:
                columns.append(np.log(value))
        shape = np.broadcast_shapes((len(rows), 1, 1), *map(np.shape, columns))
        points = np.empty((*shape[:2], len(columns)))
        for index, column in enumerate(columns):
            points[..., index : index + 1] = column
        return points - pick(self._offsets, rows)

    def _powered(self, power: Real, rows: Indices) -> tuple[Array, Array]:
        """The origin and the step of the log of a parameter that is scale^power.

        Its coordinate follows log(scale) where the power is large, and its own log where that is
        small. The ridges toward both limits are then straight.
        """
        return power * pick(self._log_unit, rows), 1.0 + power * pick(self._spread, rows)

    def offset(self, column: int, rows: Indices) -> Array:
        """The log of a positive parameter at the origin."""
        return pick(self._offsets, rows)[..., column]

    def overshoot(self, points: Array, values: Mapping[str, Real]) -> Array:
        """How far each coordinate is past its wall, or its parameter past the range of floats."""
        past: Array = np.abs(points) - self.walls
        for column, parameter in enumerate(self.free):
            if isinstance(parameter.unit, str):
                entry = past[..., column : column + 1]
                size = np.abs(np.log(values[parameter.name]))
                np.maximum(entry, size - _LOG_FLOAT_RANGE, out=entry)
        return past

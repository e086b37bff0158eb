"""A sample as half-open intervals, so that ties need no special cases."""

from dataclasses import dataclass

import numpy as np

from lifemath.arrays import Array
from lifemath.data.observations import Data


@dataclass(frozen=True)
class Rows:
    """`count` units were seen to survive (entry, lower], and failed in (lower, upper]."""

    entry: Array
    lower: Array
    upper: Array
    count: Array

    @classmethod
    def of(cls, data: Data) -> "Rows":
        present = data.count > 0
        lower, upper = data.lower[present], data.upper[present]
        lower = np.where(lower == upper, just_before(upper), lower)
        return cls(np.minimum(data.entry[present], lower), lower, upper, data.count[present])

    @property
    def exit(self) -> Array:
        """The last time at which each row was seen."""
        return np.where(self.upper < np.inf, self.upper, self.lower)

    def survivors(self, time: Array) -> Array:
        """How many units were seen to live through each of the sorted times."""
        return self._count_below(self.entry, time) - self._count_below(self.lower, time)

    def _count_below(self, values: Array, time: Array) -> Array:
        order = np.argsort(values)
        return np.append(0.0, np.cumsum(self.count[order]))[np.searchsorted(values[order], time)]


def just_before(time: Array) -> Array:
    with np.errstate(over="ignore", under="ignore"):
        return np.nextafter(time, -np.inf)

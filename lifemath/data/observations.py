"""Observed lifetimes."""

import numpy as np
from numpy.typing import ArrayLike

from lifemath.arrays import Array, read_floats, reject
from lifemath.errors import InputError

_MOST_UNITS = 2.0**53


class Data:
    """A sample of lifetimes.

    `event` is 1 for a failure and 0 for a unit still working at that time. `count` is how many
    units a row stands for. Each row is held as the interval from `lower` to `upper` in which its
    units fail: equal ends are an exact time, and an infinite end is open.
    """

    def __init__(
        self, time: ArrayLike, event: ArrayLike | None = None, count: ArrayLike | None = None
    ) -> None:
        self.lower = _column(time, "time")
        reject(~np.isfinite(self.lower), self.lower, ("data", "time"), "give a finite time.")
        self.upper = self.lower
        if event is not None:
            failed = _column(event, "event", self.rows)
            remedy = "use 1 for a failure and 0 for a unit that was still working."
            reject((failed != 0) & (failed != 1), failed, ("data", "event"), remedy)
            self.upper = np.where(failed == 1, self.lower, np.inf)
        self.count = np.ones(self.rows) if count is None else _counts(count, self.rows)

    def __repr__(self) -> str:
        return f"<lifemath.Data: {self.rows} rows, {self.units} units, {self.failures} failures>"

    @property
    def rows(self) -> int:
        return self.lower.size

    @property
    def units(self) -> int:
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        return int(self.count[self.upper < np.inf].sum())


def _column(values: ArrayLike, name: str, rows: int | None = None) -> Array:
    loc = ("data", name)
    column = read_floats(values, loc).copy()
    if column.ndim != 1:
        raise InputError(f"{name} must be a flat list of numbers, one for each row.", loc)
    if rows is None and not column.size:
        raise InputError(f"{name} is empty: give at least one observation.", loc)
    if rows is not None and column.size != rows:
        raise InputError(
            f"{name} has {column.size} entries for {rows} rows: give one for each row.", loc
        )
    return column


def _counts(values: ArrayLike, rows: int) -> Array:
    count = _column(values, "count", rows)
    whole = (count >= 0) & (count <= _MOST_UNITS) & (count == np.floor(count))
    reject(~whole, count, ("data", "count"), "a count is a whole number of units, 0 or more.")
    if count.sum() > _MOST_UNITS:
        raise InputError("The counts add up to more than 2^53 units.", ("data", "count"))
    return count

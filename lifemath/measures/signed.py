"""Arithmetic on numbers that are held as the log of their size and a sign."""

from collections.abc import Callable

import numpy as np

from lifemath.arrays import Array
from lifemath.logspace import logaddexp

# The log of a size, and a sign.
Signed = tuple[Array, Array]
# From log odds to one function's values there.
Function = Callable[[Array], Signed]


def log_difference(excess: Array) -> Array:
    """The log of the gap between two sizes, as a share of the larger, from their log ratio."""
    # Equal infinities differ by NaN, which fmax drops.
    return np.log(-np.expm1(-np.fmax(np.abs(excess), 0.0)))


def signed(values: Array) -> Signed:
    return np.log(np.abs(values)), np.sign(values)


def choose(where: np.ndarray, first: Signed, second: Signed) -> Signed:
    return np.where(where, first[0], second[0]), np.where(where, first[1], second[1])


def subtract(values: Signed, other: Signed) -> Signed:
    if not other[1].any():
        return values
    apart = values[0] - other[0]
    larger = np.maximum(values[0], other[0])
    alike = values[1] == other[1]
    size = np.where(alike, larger + log_difference(apart), logaddexp(values[0], other[0]))
    return size, np.where(apart > 0, values[1], -other[1])


def add(values: Signed, other: Signed) -> Signed:
    return subtract(values, (other[0], -other[1]))


def power(values: Signed, order: float) -> Signed:
    if not order:
        return np.zeros_like(values[0]), np.ones_like(values[0])
    return order * values[0], values[1] if order % 2 == 1 else np.ones_like(values[0])

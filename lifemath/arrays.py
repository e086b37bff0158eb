"""Array types, and the checks that turn a caller's numbers into them."""

import math
from collections.abc import Callable
from numbers import Integral
from numbers import Real as RealNumber

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifemath.checkpoints import checkpoint
from lifemath.errors import InputError, Location, quote

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
# A parameter: one number, or an array that broadcasts against the points.
Real = float | Array

# Long enough to hide NumPy's call overhead, short enough that temporaries stay in the cache.
BLOCK = 8192


def gather(value: Real, mask: Mask) -> Real:
    """The entries of a parameter at `mask`. One number stays one number."""
    if not isinstance(value, np.ndarray) or not value.ndim:
        return value
    return (value if value.shape == mask.shape else np.broadcast_to(value, mask.shape))[mask]


def reject(bad: Mask, values: Array, loc: Location, remedy: str) -> None:
    """Raise for the first of `values` that is marked `bad`."""
    if np.count_nonzero(bad):  # on a few values, much quicker than `any`
        index = tuple(int(i) for i in np.unravel_index(np.argmax(bad), bad.shape))
        place = f"{loc[-1]}{''.join(f'[{i}]' for i in index)}"
        error = InputError(f"{place} is {float(values[index])!r}: {remedy}", (*loc, *index))
        error.rows = np.flatnonzero(bad).tolist() if bad.ndim == 1 else ()
        raise error


def read_floats(values: ArrayLike, loc: Location) -> Array:
    """`values` as floats, with NaN left in."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cmM":
            raise TypeError(f"{array.dtype} is not a real number")
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{loc[-1]} must hold only numbers ({error}).", loc) from None


def as_floats(values: ArrayLike, loc: Location) -> Array:
    array = read_floats(values, loc)
    reject(np.isnan(array), array, loc, "give a number.")
    return array


def keeping_gaps(
    function: Callable[[Array], Array],
    values: ArrayLike,
    loc: Location,
    stand_in: float | None = None,
) -> Array:
    """An elementwise `function` of `values`, which is NaN or masked wherever they are.

    There it is given `stand_in`, or by default one of the other values.
    """
    points = read_floats(values, loc)
    gaps = np.isnan(points)
    masked = isinstance(values, np.ma.MaskedArray)
    if not (masked or np.count_nonzero(gaps)):
        # Indexing by () turns a 0-d array into a number, and leaves any other as it is.
        return function(points)[()]
    mask = np.ma.getmaskarray(np.ma.asarray(values)) if masked else np.False_
    if (given := np.asarray(values)).dtype == object:
        nones = np.array([value is None for value in given.flat]).reshape(given.shape)
        reject(nones & ~mask, points, loc, "give a number.")
    gaps = gaps | mask
    if stand_in is None:
        stand_in = next(iter(points[~gaps & np.isfinite(points)]), 0.0)
    result = np.where(gaps, np.nan, function(np.where(gaps, stand_in, points)))
    if masked:
        result = np.ma.MaskedArray(result, np.broadcast_to(mask, result.shape).copy())
    return result[()]


def as_probabilities(values: ArrayLike, loc: Location = ("p",)) -> Array:
    array = read_floats(values, loc)
    reject(~((array >= 0) & (array <= 1)), array, loc, "a probability must lie in [0, 1].")
    return array


def as_number(value: object, loc: Location) -> float:
    """One finite number."""
    if type(value) is float and math.isfinite(value):
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, RealNumber) and not isinstance(value, bool):
        number = float(read_floats(value, loc))  # type: ignore[arg-type]
        if np.isfinite(number):
            return number
    raise InputError(f"{loc[-1]} must be a finite number, not {quote(value)}.", loc)


def as_count(value: object, loc: Location, least: int = 1) -> int:
    """One whole number, `least` or more."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(
            f"{loc[-1]} must be a whole number of at least {least}, not {quote(value)}.", loc
        )
    return int(value)


def read_level(level: object) -> float:
    number = as_number(level, ("level",))
    if not 0 < number < 1:
        raise InputError(f"level is {number!r}, but must lie in (0, 1), as 0.95 does.", ("level",))
    return number


@np.errstate(all="ignore")
def in_blocks(function: Callable[[Array], Array], values: Array) -> Array:
    """Apply an elementwise function of a flat array in cache-sized blocks, without warnings."""
    flat = values.reshape(-1)
    result = np.empty(flat.size)
    for start in range(0, flat.size, BLOCK):
        checkpoint()
        result[start : start + BLOCK] = function(flat[start : start + BLOCK])
    return result.reshape(values.shape)

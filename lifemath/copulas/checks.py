"""Refusing points, margins and parameters that do not suit a copula."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from lifemath.arrays import Array, as_floats
from lifemath.copulas.form import CopulaFamily
from lifemath.errors import InputError, Location

# The ends of a computed range are printed to 12 digits, and may be given back so.
_END_ROUNDING = 1e-11


def read_params(family: CopulaFamily, params: Mapping[str, float]) -> dict[str, float]:
    checked = family.domains.check_all(params)
    if family.limits:
        with np.errstate(all="ignore"):
            lower, upper = family.rho_range(checked)
        rho = checked["rho"]
        if not lower <= rho / (1.0 + _END_ROUNDING) <= upper:
            others = " and ".join(f"{n} = {v:g}" for n, v in checked.items() if n != "rho")
            raise InputError(
                f"rho is {rho!r}, but with {others} it must lie in [{lower:.12g}, {upper:.12g}].",
                ("params", "rho"),
            )
    return checked


def check_dimension(family: CopulaFamily, count: int, what: str, loc: Location) -> None:
    """`what` says where the count was found, as in "margins has"."""
    if count < 2 or (count > 2 and not family.any_dimension):
        valid = "2 or more" if family.any_dimension else "exactly 2"
        hint = " Only clayton joins more." if count > 2 else ""
        raise InputError(f"{what} {count:,}, but {family.name} joins {valid} lifetimes.{hint}", loc)


def read_points(family: CopulaFamily, points: ArrayLike, margins: int | None) -> Array:
    """An array whose last axis runs over the coordinates."""
    try:
        array = as_floats(points, ("points",))
    except InputError:
        _refuse_ragged(points, margins or (None if family.any_dimension else 2))
        raise
    if array.shape == (0,):
        return np.empty((0, margins or 2))
    if not array.ndim:
        raise InputError("points must be rows of numbers, such as [[0.3, 0.6]].", ("points",))
    width = array.shape[-1]
    if margins and width != margins:
        raise InputError(
            f"points has rows of length {width:,}, but there are {margins:,} margins: "
            "give one time for each margin.",
            ("points",),
        )
    check_dimension(family, width, "points has rows of length", ("points",))
    return array


def _refuse_ragged(points: object, width: int | None) -> None:
    if not isinstance(points, list | tuple):
        return
    for index, row in enumerate(points):
        if isinstance(row, list | tuple) or (isinstance(row, np.ndarray) and row.ndim):
            width = len(row) if width is None else width
            if len(row) != width:
                raise InputError(
                    f"points[{index}] has length {len(row):,}, but every point needs {width:,} "
                    "coordinates.",
                    ("points", index),
                ) from None

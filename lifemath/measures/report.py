"""Turning integrals with error bounds into floats, and collecting warnings about them."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifemath.arrays import Array, read_floats, reject
from lifemath.checkpoints import checkpoint
from lifemath.error_bounds import Estimate
from lifemath.errors import InputError
from lifemath.measures.divergence import Finiteness, Singularity, judge
from lifemath.measures.interpolation import interpolated
from lifemath.measures.running import Running

MOST_POINTS = 100_000
MOST_INTEGRALS = 5000

UNKNOWN_TAIL = (
    "How the formula behaves at an end of its support could not be derived, so whatever depends "
    "on that end is left undefined: it may be finite or infinite."
)

_POOR_ERROR = 1e-8
_MOST_WARNINGS = 20

# An estimate of a finite value, or else an exact or infinite one, or None where it is undefined.
Outcome = Estimate | float | None


@dataclass(frozen=True)
class Value:
    value: float | None
    warnings: list[str]


@dataclass(frozen=True)
class Values:
    """A measure at several points, with NaN where it is undefined, and its warnings."""

    values: Array
    warnings: list[str]


class Report:
    def __init__(self) -> None:
        self._messages: dict[str, None] = {}

    @property
    def warnings(self) -> list[str]:
        messages = list(self._messages)
        if len(messages) > _MOST_WARNINGS:
            messages[_MOST_WARNINGS:] = [f"{len(messages) - _MOST_WARNINGS} more are left out."]
        return messages

    def warn(self, message: str) -> None:
        self._messages[message] = None

    def judge(self, found: Iterable[Singularity], order: float) -> Finiteness:
        finiteness = judge(found)
        if finiteness.undecided:
            self.undecided(order)
        if finiteness.unknown:
            self.warn(UNKNOWN_TAIL)
        return finiteness

    def undecided(self, order: float) -> None:
        self.warn(
            f"Order {order:g} lies exactly at an index of the distribution. The result is given "
            "as infinite, but a logarithmic factor could make it finite."
        )

    def number(self, name: str, found: Outcome, log_least_size: float = -math.inf) -> float | None:
        """Convert to a float, and warn of doubt. Error near 0 is judged by `log_least_size`."""
        if not isinstance(found, Estimate):
            return found
        value, error = float(found), found.relative_error(log_least_size)
        # So far out of range, even an error in the leading digit changes nothing.
        out_of_range = math.isinf(value) or (value == 0 and found.digits)
        surely_so = out_of_range and math.log1p(error) < 1e-6 * abs(found.log_size)
        if math.isnan(value) or not (error < 1 or surely_so):
            self.warn(f"The {name} is finite, but no digit of it could be computed.")
            return None
        if math.isinf(value):
            bound = "about" if error < 1 else "at least"
            size = f"{bound} 10^{found.log_size / math.log(10):.6g}"
            self.warn(f"The {name} is finite, {size}, but too large for a float.")
        elif out_of_range and (found.relative_error() < 1 or error >= 1):
            self.warn(f"The {name} is not 0, but too small for a float.")
        elif error > _POOR_ERROR:
            self.warn(f"The {name} may have a relative error of {error:.0e}.")
        return value

    def value(self, name: str, found: Outcome, log_least_size: float = -math.inf) -> Value:
        return Value(self.number(name, found, log_least_size), self.warnings)

    @np.errstate(all="ignore")
    def values(
        self,
        name: str,
        points: Array,
        measure: Callable[[float], Outcome],
        running: Running | None = None,
        field: str = "t",
        *,
        smooth: bool = False,
    ) -> Values:
        """`measure` at each of `points`, in their shape. `running` is a shortcut between them.

        Without one, a measure that is `smooth` is interpolated where the points are close.
        """
        direction = -running.side if running else 1.0
        distinct, places = np.unique(direction * points, return_inverse=True)
        # Adding 0 turns -0 into 0, whose reciprocal has the sign of the support.
        distinct = direction * distinct + 0.0
        steps = running.steps(distinct) if running and distinct.size else [None] * distinct.size
        count = sum(step is None for step in steps)
        if count > MOST_INTEGRALS:
            raise InputError(
                f"{count:,} values of {field} would each need an integral of their own: ask for "
                f"{MOST_INTEGRALS:,} at most in one call.",
                (field,),
            )
        known = interpolated(measure, distinct) if smooth and not running else {}
        found, last = [], None
        for at, step in zip(distinct.tolist(), steps, strict=True):
            checkpoint()
            if step is None:
                last = known.get(at) or measure(at)
            elif isinstance(last, Estimate):
                last = step.after(last)
            # Otherwise it diverges, which a finite step does not change.
            found.append(self.number(f"{name} at {at:g}", last))
        return Values(np.array(found, dtype=float)[places].reshape(points.shape), self.warnings)


def read_points(values: ArrayLike, name: str) -> Array:
    points = read_floats(values, (name,))
    if points.size > MOST_POINTS:
        raise InputError(
            f"{name} has {points.size:,} entries: ask for {MOST_POINTS:,} at most in one call.",
            (name,),
        )
    reject(~np.isfinite(points), points, (name,), "give a finite number.")
    return points

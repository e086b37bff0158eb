"""Parameters that no data could tell apart, found from the rank of the model's Jacobian."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lifemath.arrays import Array
from lifemath.distributions.axes import Times
from lifemath.distributions.family import Family
from lifemath.distributions.parameters import Parameter

_STEP = 1e-3
# A fourth-order difference, good to about 1e-12.
_OFFSETS = np.array([-2.0, -1.0, 1.0, 2.0])
_WEIGHTS = np.array([1.0, -8.0, 8.0, -1.0]) / (12.0 * _STEP)
_DEPENDENT = 1e-8
_TRIES = 3


@dataclass(frozen=True)
class Redundancy:
    """Holding `pins` loses no curve. `involved` are all the parameters that trade off."""

    pins: dict[str, float]
    involved: tuple[str, ...]


@lru_cache(maxsize=4096)
@np.errstate(all="ignore")
def find_redundancy(family: Family, fixed: tuple[tuple[str, float], ...]) -> Redundancy:
    free = [p for p in family.parameters if p.name not in dict(fixed)]
    # Whether a composite's parts can be told apart depends on the data, so its search decides.
    if family.kind not in ("composed", "defined") or family.innermost.parts or not free:
        return Redundancy({}, ())
    generator = np.random.default_rng(0)
    # A redundancy holds everywhere, so the point that shows the fewest decides.
    found = Redundancy({}, ())
    for attempt in range(_TRIES):
        jacobian = _jacobian(family, dict(fixed), free, generator.uniform(-0.5, 0.5, len(free)))
        here = _dependencies(free, jacobian)
        if not attempt or len(here.pins) < len(found.pins):
            found = here
        if not found.pins:
            break
    return found


def _jacobian(family: Family, fixed: dict[str, float], free: list[Parameter], at: Array) -> Array:
    """How the log odds at many quantiles move with each parameter, in columns of length 1."""

    def values(points: Array) -> list[Array | float]:
        moving = {p.name: p.constrain(points[..., j, None]) for j, p in enumerate(free)}
        return [(fixed | moving)[name] for name in family.names]

    centre = family.build(*values(at))
    x = centre.time_at(centre.law.from_odds(np.sinh(np.linspace(-3.2, 3.2, 60))))
    chain = family.build(*values(at + _STEP * _OFFSETS[:, None, None] * np.eye(len(free))))
    odds = chain.law.odds(chain.variate(Times(x))[0])[0]
    # Every parameter may have cancelled out of a formula.
    slopes = np.tensordot(_WEIGHTS, np.broadcast_to(odds, (_WEIGHTS.size, len(free), x.size)), 1).T
    slopes = slopes[np.isfinite(slopes).all(axis=1)]
    slopes /= np.linalg.norm(slopes, axis=1, keepdims=True) + 1.0
    # Next to an end that a parameter moves, the difference is too coarse to trust.
    normal: Array = slopes / np.maximum(np.linalg.norm(slopes, axis=0), 1e-3)
    return normal


def _dependencies(free: list[Parameter], jacobian: Array) -> Redundancy:
    pins: dict[str, float] = {}
    involved: set[int] = set()
    kept: list[int] = []
    if len(jacobian) < 2 * len(free) or np.linalg.svdvals(jacobian)[-1] > _DEPENDENT:
        return Redundancy({}, ())
    # From the inside out, so that the baseline keeps its parameters and a generator loses its.
    for column in reversed(range(len(free))):
        weights = np.linalg.lstsq(jacobian[:, kept], jacobian[:, column])[0]
        if np.linalg.norm(jacobian[:, column] - jacobian[:, kept] @ weights) < _DEPENDENT:
            parameter = free[column]
            usual = 0.0 if parameter.lower == -math.inf else 1.0
            pins[parameter.name] = (
                usual if parameter.holds(usual) else float(parameter.constrain(0))
            )
            involved |= {column, *(k for k, w in zip(kept, weights, strict=True) if abs(w) > 1e-4)}
        else:
            kept.append(column)
    return Redundancy(pins, tuple(free[column].name for column in sorted(involved)))

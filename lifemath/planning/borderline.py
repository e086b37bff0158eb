"""The member of a family that just meets a reliability, found along its one free parameter."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from lifemath.arrays import Array, Mask
from lifemath.checkpoints import checkpoint
from lifemath.distributions.curve import Curve
from lifemath.distributions.family import Family
from lifemath.distributions.parameters import Parameter
from lifemath.errors import InputError
from lifemath.estimation.wording import listing
from lifemath.roots import least_reaching

_LADDER = np.sinh(np.linspace(-1.0, 1.0, 61) * math.asinh(700.0))
# Members this far from the one found, on the parameter's unconstrained scale, must not cross.
_NEIGHBOURS = np.array([-4.0, -1.0, 0.0, 1.0, 4.0])
_ODDS = np.linspace(-25.0, 25.0, 51)
_ROUNDING = 1e-6


@dataclass(frozen=True)
class _Members:
    family: Family
    fixed: Mapping[str, float]
    free: Parameter

    def params(self, value: float) -> dict[str, float]:
        return {name: self.fixed.get(name, float(value)) for name in self.family.names}

    def curve(self, value: float) -> Curve | None:
        """None outside the domain, which the fixed parameters may have narrowed."""
        checkpoint()
        try:
            return Curve(self.family.chain_at(self.family.check_all(self.params(value))))
        except InputError:
            return None

    def odds(self, values: Array, age: float) -> Array:
        """The log odds of failing by `age`, under each value."""
        at = np.array([age])
        return np.array([_odds(c, at)[0] if c else np.nan for c in map(self.curve, values)])

    def ladder(self) -> Array:
        free = self.free
        ends = np.array([free.lower, free.upper])
        inner = np.sinh(_LADDER) if np.isinf(ends).all() else free.constrain(_LADDER)
        return np.unique(np.append(inner, ends[np.isfinite(ends)]))

    def solve(self, age: float, odds: float) -> float | None:
        values = self.ladder()
        misses = self.odds(values, age) - odds
        values, misses = values[~np.isnan(misses)], misses[~np.isnan(misses)]
        for step in np.flatnonzero(np.diff(np.sign(misses))):
            sense = np.sign(misses[step + 1] - misses[step])

            def is_past(tried: Array, sense: float = sense) -> Mask:
                return sense * (self.odds(tried, age) - odds) >= 0

            found = least_reaching(is_past, values[[step]], values[[step + 1]])
            if abs(self.odds(found, age)[0] - odds) < _ROUNDING:
                return float(found[0])
        return None

    def cross(self, value: float | None) -> bool:
        """Whether a change of the parameter lengthens some lives and shortens others."""
        middle = 0.0 if value is None else float(self.free.unconstrain(value))
        middle = middle if math.isfinite(middle) else 0.0
        curves = filter(None, map(self.curve, self.free.constrain(middle + _NEIGHBOURS)))
        senses: set[float] = set()
        for pair in pairwise(curves):
            ages = np.concatenate([c.chain.time_at(c.law.from_odds(_ODDS)) for c in pair])
            # A scale reverses the order of negative lives, but no test sees those ages.
            one, other = (_odds(c, ages[np.isfinite(ages)].clip(0.0)) for c in pair)
            differs = ~np.isclose(one, other, _ROUNDING, _ROUNDING) & ~np.isnan(one - other)
            senses.update(np.sign(one - other)[differs].tolist())
        return len(senses) > 1


def _odds(curve: Curve, ages: Array) -> Array:
    return curve.logcdf(ages) - curve.logsf(ages)


def _weights(family: Family) -> list[str]:
    """The names of the weights of every mixture in the family, however deeply nested."""
    joined = family.innermost
    own = [f"{n}.weight" for n in range(1, len(joined.parts))] * (joined.joint == "mixture")
    return own + [f"{n}.{w}" for n, part in enumerate(joined.parts, 1) for w in _weights(part)]


def _free_parameter(family: Family, fixed: Mapping[str, float]) -> Parameter:
    free = [p for p in family.parameters if p.name not in fixed]
    if len(free) == 1:
        (one,) = free
        upper = 1.0 - sum(fixed[name] for name in one.rivals) if one.rivals else one.upper
        if one.cap:
            upper = min(upper, fixed[one.cap[0]] / fixed[one.cap[1]])
        return replace(one, upper=upper, cap=None, limits=None)
    scale = next((p.name for p in free or family.parameters if p.is_scale), None)
    rest = [p.name for p in free if p.name != scale]
    if not free:
        fault, remedy = "none is", f"Leave out {scale or 'one that sets the length of life'}"
    else:
        fault = f"{listing([p.name for p in free])} are"
        remedy = f"Fix {listing(rest)}" if scale else "Fix all but one that sets the length of life"
    raise InputError(
        f"A test plan needs exactly one free parameter, but {fault} free. {remedy}.", ("fixed",)
    )


def borderline(
    family: Family, fixed: Mapping[str, float], life: float, reliability: float
) -> dict[str, float]:
    """The parameters under which S(life) = reliability. Callers silence floating-point warnings."""
    members = _Members(family, fixed, _free_parameter(family, fixed))
    name = members.free.name
    value = members.solve(life, math.log1p(-reliability) - math.log(reliability))
    if name not in _weights(family) and members.cross(value):
        scale = next((p.name for p in family.parameters if p.is_scale and p.name != name), None)
        remedy = f"leave {scale} free" if scale else "leave another free, or use 'scaled:'"
        raise InputError(
            f"{name} does not order the lives: a change of it lengthens some and shortens others, "
            f"so passing a test at one age shows nothing at another. Fix {name} and {remedy}.",
            ("fixed",),
        )
    if value is None:
        raise InputError(
            f"No value of {name} gives a reliability of {reliability!r} at {life:g}, with the "
            "other parameters as they are fixed. Check them, and the unit of life.",
            ("reliability",),
        )
    return members.params(value)


def check_weight(family: Family, fixed: Mapping[str, float], life: float, duration: float) -> None:
    """Refuse a free weight of a mixture that moves S opposite ways at `life` and at `duration`.

    At any one age S moves one way with a weight, so the parts may cross at other ages.
    """
    members = _Members(family, fixed, free := _free_parameter(family, fixed))
    if free.name not in _weights(family):
        return
    values = free.upper * np.array([0.01, 0.99])
    at_life, at_end = (np.diff(members.odds(values, age))[0] for age in (life, duration))
    if np.sign(at_life) * at_end < -_ROUNDING:
        raise InputError(
            f"{free.name} does not order the lives: a change of it that makes survival to {life:g} "
            f"likelier makes survival to {duration:g} less likely, so passing this test shows "
            "nothing. Test for a time nearer to life, or leave a scale free.",
            ("fixed",),
        )

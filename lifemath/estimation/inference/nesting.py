"""From the fit of a special case to a start for the model that contains it."""

from collections.abc import Mapping

import numpy as np

from lifemath.distributions.catalogue import Definitions, find_family
from lifemath.estimation.inference.coefficients import centred
from lifemath.estimation.models.coordinates import is_near_float_limits
from lifemath.estimation.models.kinds import model_of
from lifemath.estimation.models.model import ModelToFit
from lifemath.estimation.models.regression.effects import GENERAL
from lifemath.estimation.models.regression.model import Regression
from lifemath.estimation.models.regression.terms import Column
from lifemath.estimation.models.special_cases import embed
from lifemath.estimation.records import Estimate

# A parameter whose log is beyond this runs along a ridge, and is drawn back by so much at a time.
_FAR, _RETREAT = 4.0, 0.5


def is_nested(case: Estimate, outer: str, define: Definitions | None = None) -> bool:
    """Whether `outer` still contains its special case under that fit's effects.

    Terms on a parameter mean one thing in one family, and another in the next.
    """
    inner = model_of(case)
    if not isinstance(inner, Regression):
        return True
    on_line = inner.base.family.on_real_line, find_family(outer, define).on_real_line
    if "time" in inner.effects and on_line[0] != on_line[1]:
        return False
    return all(c["effect"] in GENERAL or _group(c, inner) is not None for c in inner.columns)


@np.errstate(all="ignore")
def start_from(case: Estimate, outer: ModelToFit) -> dict[str, float]:
    """The parameters of `outer`, centred if it has covariates, that give the curves of `case`."""
    inner = model_of(case)
    if not (isinstance(inner, Regression) and isinstance(outer, Regression)):
        return _within_floats(case, outer)
    params = centred(case).params
    if all((e in inner.centred_effects) == (e in outer.centred_effects) for e in GENERAL):
        return _embedded(params, inner, outer, 1.0)
    at_zero = {name: float(value) for name, value in inner.reported(params).items()}
    return dict(outer.as_fitted(_embedded(at_zero, inner, outer, 0.0)))


def _within_floats(case: Estimate, outer: ModelToFit) -> dict[str, float]:
    """A limit may lie where the other form overflows. If so, go back along its ridge."""
    domains = find_family(case.distribution, outer.define).parameters
    params = dict(case.params)
    positive = [p.name for p in find_family(outer.name, outer.define).parameters if p.lower == 0]
    while True:
        found = embed(params, case.distribution, outer.name, outer.define)
        logs = {p.name: np.log(params[p.name]) for p in domains if p.lower == 0}
        far = {name: size for name, size in logs.items() if _FAR < abs(size) < np.inf}
        if not (far and any(is_near_float_limits(found[name]) for name in positive)):
            return found
        params |= {name: np.exp(size - np.sign(size) * _RETREAT) for name, size in far.items()}


def _embedded(
    params: Mapping[str, float], inner: Regression, outer: Regression, centring: float
) -> dict[str, float]:
    """Each group is embedded by itself. `centring` is 0 for parameters that are not centred."""

    def group_at(level: str | None) -> dict[str, float]:
        free = {p.name: p.unconstrain(params[p.name]) for p in inner.base.parameters}
        for entry, origin in zip(inner.columns, centring * inner.origins, strict=True):
            if (own := _group(entry, inner)) is not None:
                free[entry["effect"]] += params[entry["name"]] * ((own == level) - origin)
        values = {p.name: float(p.constrain(free[p.name])) for p in inner.base.parameters}
        found = embed(values, inner.name, outer.name, outer.define)
        return {p.name: float(p.unconstrain(found[p.name])) for p in outer.base.parameters}

    first = group_at(None)
    centre, start = dict(first), {}
    for entry, origin in zip(outer.columns, centring * outer.origins, strict=True):
        name, effect = entry["name"], entry["effect"]
        start[name] = params.get(name, 0.0)
        if (level := _group(entry, outer)) is not None:
            step = group_at(level)[effect] - first[effect]
            start[name] = step if np.isfinite(step) else 0.0
            centre[effect] += start[name] * origin
    return {p.name: float(p.constrain(centre[p.name])) for p in outer.base.parameters} | start


def _group(entry: Column, model: Regression) -> str | None:
    """The level of `by` for which this coefficient moves a parameter, if it is one of those."""
    (name, _, level), *others = entry["factors"]
    return level if name == model.by and not others and entry["effect"] not in GENERAL else None

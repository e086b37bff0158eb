"""Likelihood-ratio tests of a regression that its report makes, each within a limit of time."""

from collections.abc import Callable
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from scipy import special

import lifemath
from lifemath import Data, FitResult
from lifemath.checkpoints import within
from lifemath.distributions.parameters import Role
from lifemath.errors import InputError
from lifemath.estimation.inference.coefficients import centred, likelihood_ratio, terms_to_test
from lifemath.estimation.inference.solution import solve
from lifemath.estimation.models.kinds import model_of
from lifemath.estimation.models.regression.model import Regression
from lifemath.estimation.models.regression.terms import Column
from lifemath.estimation.records import TermTest
from lifemath.optimize.verdict import Status
from lifemath.plots.values.conditions import Conditions, Group

T = TypeVar("T")

SECONDS = 5.0
# A backtick keeps it apart from any covariate that a term can name.
_GROUP = "`group"


@dataclass(frozen=True)
class ShapeTest:
    """A test that the `shapes` are the same in all `groups`.

    With no groups, it tests the fit's own effects on the shapes. `test` is None if none was made.
    """

    shapes: list[str]
    groups: list[Group]
    test: TermTest | None


@np.errstate(all="ignore")
def _in_time(work: Callable[[], T]) -> T | None:
    with suppress(TimeoutError, InputError):
        return within(SECONDS, work)
    return None


def term_tests(fit: FitResult, data: Data) -> dict[str, TermTest] | None:
    """The fit's own tests, or else the same if they can be made in time."""
    model = model_of(fit)
    assert isinstance(model, Regression)
    terms = terms_to_test(model).items()
    return fit.tests or _in_time(
        lambda: {term: likelihood_ratio(centred(fit), model, data, names) for term, names in terms}
    )


def shape_test(conditions: Conditions) -> ShapeTest | None:
    """None if the family has no free shape beside its scale."""
    fit, model, data = conditions.fit, conditions.model, conditions.data
    shapes = [p.name for p in model.base.free if not p.is_scale and p.role is not Role.LOWER_END]
    if not shapes or not model.base.family.has_scale:
        return None
    # A group's shape means nothing unless it has more failure times than shapes.
    groups = [g for g in conditions.groups if _failure_times(data, g) > len(shapes)]
    if len(groups) > 1 and conditions.split_by is None:
        return ShapeTest(
            shapes, groups, _in_time(lambda: _test_separate_fits(conditions, groups, shapes))
        )
    if own := [
        c["name"] for c in model.columns if c["effect"] in shapes and c["name"] not in model.fixed
    ]:
        test = None
        if fit.status == "converged":
            test = _in_time(lambda: likelihood_ratio(centred(fit), model, data, own))
        varied = {c["effect"] for c in model.columns if c["name"] in own}
        return ShapeTest([shape for shape in shapes if shape in varied], [], test)
    if len(groups) < 2 or set(shapes) & set(model.effects):
        return ShapeTest(shapes, groups, None)
    return ShapeTest(
        shapes, groups, _in_time(lambda: _test_added_shapes(conditions, groups, shapes))
    )


def _failure_times(data: Data, group: Group) -> int:
    return np.unique(data.upper[group.rows & (data.upper < np.inf)]).size


def _labelled(data: Data, groups: list[Group]) -> Data:
    """With each row's group as a covariate, which is 0 for the first and for rows in none."""
    labelled, places = copy(data), np.zeros(data.rows)
    for place, group in enumerate(groups):
        places[group.rows] = place
    labelled.covariates = {**data.covariates, _GROUP: places}
    return labelled


def _test_separate_fits(
    conditions: Conditions, groups: list[Group], shapes: list[str]
) -> TermTest | None:
    """Each group with its own scale and shape, against its own scale and a common shape."""
    rows = np.logical_or.reduce([group.rows for group in groups])
    data = _labelled(conditions.data, groups).rows_where(rows)
    base = conditions.model.base
    apart = lifemath.fit(base.name, data, by=_GROUP, fixed=base.fixed, define=base.define)
    model = model_of(apart)
    assert isinstance(model, Regression)
    names = [entry["name"] for entry in model.columns if entry["effect"] in shapes]
    if apart.status != "converged":
        return None
    return likelihood_ratio(centred(apart), model, data, names)


def _test_added_shapes(
    conditions: Conditions, groups: list[Group], shapes: list[str]
) -> TermTest | None:
    """The fit with a shape for each group, against the fit itself."""
    fit, model, data = conditions.fit, conditions.model, _labelled(conditions.data, groups)
    added = [
        Column(
            name=f"{shape}~{_GROUP}[{place}]",
            effect=shape,
            term=_GROUP,
            factors=[(_GROUP, "", str(place))],
            centre=float(data.count[group.rows].sum() / data.units),
        )
        for shape in shapes
        for place, group in enumerate(groups[1:], start=1)
    ]
    wider = replace(model, columns=[*model.columns, *added])
    if fit.status != "converged" or not set(model.centred_effects) <= set(wider.centred_effects):
        return None
    start = {name: value for name, value in centred(fit).params.items() if name not in model.fixed}
    best = solve(wider, data, wider.objective(data), [start | {c["name"]: 0.0 for c in added}])
    if best.status is not Status.CONVERGED:
        return None
    statistic = max(2.0 * (fit.objective - best.objective), 0.0)
    return TermTest(len(added), statistic, float(special.chdtrc(len(added), statistic)))

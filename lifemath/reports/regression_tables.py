"""The tables of a fit with covariates."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from lifemath import FitResult
from lifemath.estimation.inference.coefficients import centred
from lifemath.estimation.models.regression.untried import is_unbounded_life
from lifemath.estimation.records import TermTest
from lifemath.plots.formatting import digits_for, number, printable
from lifemath.plots.values.conditions import Conditions
from lifemath.plots.values.fitted import Fitted
from lifemath.reports.formats import Column, Table
from lifemath.reports.tables import ends, of_fit, probability, whole, with_unit


def coefficients(fit: FitResult, title: str | None = None) -> Table:
    columns = [
        Column("coefficient", "Coefficient", None),
        Column("estimate", "Estimate"),
        Column("standard_error", "Standard error"),
        Column("ratio", "Ratio (exp)"),
        *ends(fit.level),
        Column("p_value", "Wald p-value", probability),
    ]
    errors = fit.standard_errors or {}
    rows = [
        [
            name,
            None if found.ratio is None else fit.params[name],
            errors.get(name),
            *vars(found).values(),
        ]
        for name, found in (fit.coefficients or {}).items()
    ]
    if fit.method == "bayes":
        columns = [columns[0], Column("estimate", "Median"), *columns[3:6]]
        rows = [[*row[:2], *row[3:6]] for row in rows if fit.draws]
    return of_fit("Coefficients", fit, title, columns, rows)


def likelihood_ratios(
    fit: FitResult, found: Mapping[str, TermTest] | None, title: str | None = None
) -> Table:
    columns = [
        Column("term", "Dropping", None),
        Column("df", "Degrees of freedom", whole),
        Column("statistic", "χ²"),
        Column("p_value", "p-value", probability),
    ]
    rows = [[term, *vars(test).values()] for term, test in (found or {}).items()]
    return of_fit("Likelihood-ratio tests", fit, title, columns, rows)


def groups(fit: FitResult, title: str | None = None) -> Table:
    """Empty unless the fit has `by`."""
    found = fit.groups or {}
    names = next(iter(found.values())).params if found else ()
    columns = [
        Column("group", printable((fit.description or {}).get("by")) or "Group", None),
        Column("units", "Units", whole),
        Column("failures", "Failures", whole),
        *(Column(name, name) for name in names),
    ]
    rows = [[name, g.units, g.failures, *g.params.values()] for name, g in found.items()]
    if fit.method == "bayes":
        return of_fit(
            "Groups, at the posterior medians", fit, title, columns, rows if fit.draws else []
        )
    return of_fit("Groups", fit, title, columns, rows)


@np.errstate(all="ignore")
def lives_by_condition(conditions: Conditions, title: str | None, unit: str | None) -> Table:
    """The B10 and median life where each of the plots' curves is, with quick bounds."""
    fit, data, rows, medians = conditions.fit, conditions.data, [], []
    for group in [] if fit.unbounded else conditions.groups:
        there = centred(fit, group.at)
        band = Fitted(there).quantile(np.array([0.1, 0.5]))
        lives = [None if v is None else float(v[i]) for i in (0, 1) for v in vars(band).values()]
        lives = [None] * len(lives) if is_unbounded_life(there) else lives
        count = data.count[group.rows]
        size = int(count.sum()), int(count @ (data.upper[group.rows] < np.inf))
        rows.append([conditions.text(group.at).replace("\u00a0", " "), *size, *lives])
        medians += band.values.tolist()
    precise = partial(number, digits=digits_for(*medians))
    columns = [
        Column("condition", "Condition", None),
        Column("units", "Units", whole),
        Column("failures", "Failures", whole),
    ]
    for key, name in (("b10", "B10"), ("median", "Median")):
        columns.append(Column(key, with_unit(name, unit), precise))
        columns += [replace(end, key=f"{key}_{end.key}") for end in ends(fit.level, precise)]
    kind = "credible" if fit.draws else "Wald"
    return of_fit(f"Lives by condition, with {kind} bounds", fit, title, columns, rows)

"""The page of one fit by any estimator but Bayes's."""

from dataclasses import replace

import numpy as np

from lifemath import Data, FitResult
from lifemath.estimation.inference.coefficients import centred
from lifemath.estimation.models.kinds import family_of
from lifemath.estimation.models.regression.untried import is_unbounded_life
from lifemath.plots.charts.subject import Subject
from lifemath.plots.formatting import METHOD_NAMES
from lifemath.plots.values.conditions import Condition, condition_text
from lifemath.reports import fit_findings, tables
from lifemath.reports.bounded import Bounded
from lifemath.reports.composite_findings import Breakdown
from lifemath.reports.pages.layout import Section, fit_figures, page
from lifemath.reports.pages.sections import (
    ABOUT_B10,
    Terms,
    failures_to_come,
    lives_follow,
    lives_section,
    parts,
    plot_kinds,
    the_model,
)

_BIAS = "Few failures bias an estimate. The bias-corrected one is as often too low as too high."
_PLOTS = ("probability", "survival", "density", "hazard", "pp", "qq")


@np.errstate(all="ignore")
def fit_page(
    result: FitResult,
    data: Data,
    title: str | None,
    unit: str | None,
    *,
    wald: bool = False,
    at: Condition | None = None,
) -> str:
    shown, family = Bounded.of(result, data, wald=wald, at=at), family_of(result)
    untried = is_unbounded_life(centred(result, at))
    result, shown = shown.fit, replace(shown, lives=None) if untried else shown
    subject = Subject(data, None, unit, level=result.level, wald=shown.is_wald, at=at)
    terms, breakdown = Terms.of(result, subject), Breakdown(result, data, at)
    sections = (
        _fit_tables(shown, subject, terms) if result.failures else _bound_tables(result, unit)
    )
    if result.failures:
        figures = fit_figures([*plot_kinds(subject, result, _PLOTS), "profile"], subject, [result])
    else:
        caption = "The data rule out any curve that falls below the bound."
        figures = [replace(fit_figures(["survival"], subject, [result])[0], caption=caption)]
    if breakdown.competes:
        figures[2:2] = fit_figures(["incidence"], subject, [result])
    sections[-1:-1] = [] if untried else parts(breakdown, unit)
    sections += [
        *failures_to_come(result, data, unit, wald=shown.is_wald),
        Section("Plots", figures=figures),
        the_model(result),
    ]
    lives = lives_follow(result, at)
    lives += [*fit_findings.meaning(result, subject, shown.lives), *breakdown.meaning(subject)]
    if at and untried:
        lives = [
            f"None failed there: the data do not fix the life at {condition_text(result, at)}."
        ]
    return page(
        f"{family.title} fit",
        title,
        f"By {METHOD_NAMES[result.method]}, on {subject.size}",
        [fit_findings.about_the_data(subject), *terms.meaning, *lives, *terms.reach],
        [
            *fit_findings.doubts(result, subject, shown.lives),
            *terms.doubts,
            *breakdown.doubts(subject),
        ],
        sections,
        status="unbounded" if result.unbounded else result.status,
    )


def _bound_tables(fit: FitResult, unit: str | None) -> list[Section]:
    text = f"{ABOUT_B10} Each bound is one-sided."
    return [
        Section("Parameters", tables=[tables.estimates(fit)]),
        Section("Lives", text, [tables.lives(fit, None, unit)]),
    ]


def _fit_tables(shown: Bounded, subject: Subject, terms: Terms) -> list[Section]:
    fit = shown.fit
    about = "A* and W* allow for the estimation, approximately."
    if fit.failures < fit.units:
        about = "The tests compare it with the Kaplan–Meier estimate, up to the last failure."
    zero = "The family's own parameters describe a unit whose terms are all 0. " * bool(fit.centred)
    sections = [
        Section("Estimates", zero + _BIAS * bool(fit.bias_corrected), [tables.estimates(fit)]),
        *terms.sections,
        *lives_section(shown, subject, "take the model to be right"),
        Section(
            "How well it fits",
            "AIC and its kin compare models on the same data: the lowest is best."
            + f" A small p-value speaks against the model. {about}" * bool(fit.goodness_of_fit),
            [tables.criteria(fit), tables.goodness(fit)],
        ),
    ]
    return sections[:1] if fit.unbounded else sections

"""The page of a Bayesian fit."""

from dataclasses import replace

import numpy as np

from lifemath import Data, FitResult
from lifemath.estimation.models.kinds import family_of
from lifemath.plots.charts.subject import Subject
from lifemath.plots.formatting import METHOD_NAMES
from lifemath.plots.values.conditions import Condition
from lifemath.reports import fit_findings, posterior_findings, tables
from lifemath.reports.bounded import Bounded
from lifemath.reports.composite_findings import Breakdown
from lifemath.reports.pages.layout import Section, fit_figures, page
from lifemath.reports.pages.sections import (
    Terms,
    failures_to_come,
    lives_follow,
    lives_section,
    parts,
    plot_kinds,
    the_model,
)

_PLOTS = ("probability", "survival", "density", "hazard")


@np.errstate(all="ignore")
def posterior_page(
    fit: FitResult, data: Data, title: str | None, unit: str | None, at: Condition | None
) -> str:
    subject, shown = Subject(data, None, unit, level=fit.level, at=at), Bounded.of(fit, data, at=at)
    meaning = [*posterior_findings.meaning(fit, subject, shown.lives)]
    doubts = [*posterior_findings.doubts(fit, subject, shown.lives)]
    sections = [Section("Priors", tables=[tables.priors(fit)])]
    if fit.draws:
        terms, breakdown = Terms.of(fit, subject), Breakdown(fit, data, at)
        where = lives_follow(fit, at)
        meaning = [*terms.meaning, *where, *meaning, *breakdown.meaning(subject), *terms.reach]
        doubts += [*terms.doubts, *breakdown.doubts(subject)]
        text = "The interval has equal tails, and the HPD one is the shortest. A dash is a figure "
        text += "that the posterior's tails are too heavy for."
        text += " The family's own parameters are for terms that are all 0." * bool(fit.centred)
        sections += [Section("Posterior", text, [tables.estimates(fit)]), *terms.sections]
        sections += lives_section(shown, subject, "take the model and the priors to be right")
        kinds = plot_kinds(subject, fit, _PLOTS) if fit.failures else ("survival", "hazard")
        figures = fit_figures(
            ("posterior", *kinds, *["incidence"] * breakdown.competes), subject, [fit]
        )
        if not fit.failures:
            figures[1] = replace(figures[1], caption="The share that still works at each time.")
        evidence = [tables.criteria(fit)] * (fit.log_evidence is not None)
        sections += [
            *parts(breakdown, unit),
            Section("Evidence", posterior_findings.about_evidence(fit), evidence),
            *failures_to_come(fit, data, unit, wald=True),
            Section("Plots", figures=figures),
        ]
    return page(
        f"{family_of(fit).title} fit",
        title,
        f"By {METHOD_NAMES[fit.method]}, on {subject.size}, from seed {fit.seed}",
        [fit_findings.about_the_data(subject), *meaning],
        doubts,
        [*sections, the_model(fit)],
        status=fit.status,
    )

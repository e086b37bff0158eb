"""The page of a comparison."""

from copy import copy

import numpy as np

from lifemath import Comparison, Data
from lifemath.estimation.ranking import by_curve
from lifemath.plots.charts.of_fits import MOST_OVERLAID, fit_chart
from lifemath.plots.charts.of_samples import sample_chart
from lifemath.plots.charts.subject import Subject
from lifemath.plots.formatting import METHOD_NAMES, counted, formulas, model_title
from lifemath.plots.values.conditions import Condition, Conditions, condition_text, read_condition
from lifemath.reports import comparison_findings, tables
from lifemath.reports.bounded import Bounded, averaged_lives
from lifemath.reports.composite_findings import Breakdown
from lifemath.reports.pages.layout import Section, figure, fit_figures, page
from lifemath.reports.pages.sections import ABOUT_B10, Terms, about_bounds, parts, plot_kinds

_MOST_LIVES = 8
_PLOTS = ("survival", "density", "hazard", "probability")


@np.errstate(all="ignore")
def comparison_page(
    result: Comparison,
    data: Data,
    title: str | None,
    unit: str | None,
    *,
    wald: bool = False,
    at: Condition | None = None,
) -> str:
    fits, sections = [best.fit for best, *_ in by_curve(result.ranking)], []
    asked, opening = read_condition(fits[0], at) if fits else None, []
    at = Conditions(fits[0], data, asked).shown if fits and fits[0].centred else None
    if at:
        typical = ", which is typical of the failures" * (not asked)
        opening = [f"The lives on this page are at {condition_text(fits[0], at)}{typical}."]
    winner = Bounded.of(fits[0], data, wald=wald, at=at) if fits else None
    average, level = averaged_lives(result, data, wald=wald, at=at), fits[0].level if fits else 0.95
    subject = Subject(data, None, unit, level=level, wald=bool(winner and winner.is_wald), at=asked)
    terms, described = Terms.of(winner.fit, subject) if winner else Terms(), copy(subject)
    described.at = at
    if average:
        text = f"{ABOUT_B10} Each model that converged counts by its weight, and each curve once."
        text += about_bounds(average, "allow for the choice among these models")
        lives = [tables.averaged_lives(average, unit)]
        sections.append(Section("Lives, averaged over the models", text, lives))
    cautions: list[str] = []
    if winner:
        breakdown = Breakdown(winner.fit, data, at)
        cautions += breakdown.doubts(subject)
        figures = fit_figures(plot_kinds(subject, fits[0], _PLOTS), subject, fits[:MOST_OVERLAID])
        if not (at or subject.observed.is_cut):
            figures.append(figure("ttt", sample_chart("ttt", subject)))
            figures.append(figure("qq", fit_chart("qq", subject, fits)))
        sections += [
            Section(
                f"The winner: {model_title(winner.fit)}",
                "Its lives, and then its parameters."
                + about_bounds(winner.lives, "take this model to be right"),
                [
                    tables.lives(winner.fit, None, unit, winner.lives, at),
                    tables.estimates(winner.fit),
                ],
            ),
            *terms.sections,
            *parts(breakdown, unit),
            Section(
                "Ranking",
                "Δ is the distance from the best. By an information criterion, a model within 2 is "
                "about as good, and one beyond 10 has almost no support. The weights share the "
                "evidence among these models alone. Unless a model converged, do not trust its "
                "parameters. A dash among its lives is one that the data do not fix.",
                [tables.ranking(result, folded=True)],
            ),
            Section("Plots", figures=figures),
            Section(
                "Lives under the best models",
                "Where the models agree, the choice between them does not matter.",
                [tables.lives_by_model(fits[:_MOST_LIVES], unit, at)],
            ),
        ]
    if text := formulas(*(entry.fit for entry in result.ranking)):
        sections.append(Section("Formulas", text.strip()))
    if result.skipped:
        sections.append(Section("Skipped", tables=[tables.skipped(result)]))
    return page(
        "Comparison of models",
        title,
        f"{counted(len(result.ranking), 'model')} fitted by {METHOD_NAMES[result.method]} "
        f"to {subject.size}",
        [
            *opening,
            *comparison_findings.meaning(result, described, winner, average),
            *terms.meaning,
            *terms.reach,
        ],
        [*comparison_findings.doubts(result, described, winner, average), *terms.doubts, *cautions],
        sections,
    )

"""The sections and sentences that several kinds of page share."""

from collections.abc import Sequence
from dataclasses import dataclass

from lifemath import Data, FitResult
from lifemath.estimation.models.kinds import family_of
from lifemath.estimation.prediction import Prediction
from lifemath.plots.charts.subject import Subject
from lifemath.plots.formatting import counted
from lifemath.plots.values.conditions import Condition, Conditions, condition_text
from lifemath.reports import regression_findings, regression_tables, tables
from lifemath.reports.bounded import Bounded
from lifemath.reports.composite_findings import Breakdown
from lifemath.reports.outlook import outlook
from lifemath.reports.pages.layout import Section
from lifemath.reports.regression_checks import shape_test, term_tests

ABOUT_B10 = "B10 is the time by which 10% of the units have failed."
_BOUNDS = {
    "calibrated": "calibrated for the number of failures",
    "profile": "from the profile likelihood",
    "wald": "Wald's, by the delta method",
    "credible": "credible ones, from the posterior",
}


@dataclass(frozen=True)
class Terms:
    """What a page adds for a fit with covariates. `reach` says how far it extrapolates."""

    meaning: Sequence[str] = ()
    reach: Sequence[str] = ()
    doubts: Sequence[str] = ()
    sections: Sequence[Section] = ()

    @classmethod
    def of(cls, fit: FitResult, subject: Subject) -> "Terms":
        if not fit.centred or fit.unbounded:
            return cls()
        conditions = Conditions(fit, subject.observed.data, subject.at)
        shapes, tests, kind = None, None, "credible" if fit.draws else "Wald"
        text = "A ratio is e to the coefficient: the factor for a rise of 1 in its term. "
        if not fit.draws:
            shapes, tests = shape_test(conditions), term_tests(fit, conditions.data)
            text += (
                "A small p-value means that the model needs the term."
                if tests is not None
                else "Testing each term would take too long here: fit again with tests."
            )
        about_groups = "The first table has each group's parameters where any other terms are 0. "
        sections = [
            Section(
                "Effects",
                text,
                [
                    regression_tables.coefficients(fit),
                    regression_tables.likelihood_ratios(fit, tests),
                ],
            ),
            Section(
                "Groups",
                about_groups * bool(fit.groups)
                + f"The lives are at the conditions of the plots' curves, with {kind} bounds.",
                [
                    regression_tables.groups(fit),
                    regression_tables.lives_by_condition(conditions, None, subject.unit),
                ],
            ),
        ]
        return cls(
            [*regression_findings.meaning(conditions, subject, shapes)],
            [*regression_findings.reach(conditions, subject)],
            [*regression_findings.doubts(conditions, shapes)],
            sections,
        )


def plot_kinds(subject: Subject, fit: FitResult, usual: Sequence[str]) -> Sequence[str]:
    """The `usual` plots, unless cutoffs or covariates leave no one curve to set beside the data."""
    if subject.observed.is_cut:
        return "residuals", "survival", "hazard"
    if fit.centred:
        return "probability", "survival", "life-stress", "hazard", "residuals"
    return usual


def lives_follow(fit: FitResult, at: Condition | None) -> list[str]:
    return [f"The lives that follow are at {condition_text(fit, at)}."] if at else []


def lives_section(shown: Bounded, subject: Subject, allowance: str) -> list[Section]:
    """`allowance` ends the sentence "The bounds are ..., and"."""
    if not shown.lives:
        return []
    fit, at = shown.fit, subject.at
    table = tables.lives(fit, None, subject.unit, shown.lives, at)
    text = ABOUT_B10 + about_bounds(shown.lives, allowance)
    return [Section(tables.lives_heading(fit, at), text, [table])]


def about_bounds(found: Prediction | None, allowance: str) -> str:
    kind = found and found.interval_kind
    return f" The bounds are {_BOUNDS[kind]}, and {allowance}." if kind else ""


def parts(breakdown: Breakdown, unit: str | None) -> list[Section]:
    if not breakdown.parts:
        return []
    return [Section(breakdown.heading, breakdown.about, [breakdown.table(None, unit)])]


def failures_to_come(fit: FitResult, data: Data, unit: str | None, *, wald: bool) -> list[Section]:
    if not (found := outlook(fit, data, wald=wald)):
        return []
    text = f"Among the {counted(found.units, 'unit')} still working, each counted from the age at "
    text += "which it was last seen, if they stay in service and none is replaced."
    if found.upper is not None:
        text += " The interval is for the count itself: it allows for chance"
        text += "." if found.interval_kind == "known" else ", and for the error of the estimates."
    text = " ".join((text, *found.warnings))
    return [Section("Failures to come", text, [tables.forecast(found, unit)])]


def the_model(fit: FitResult) -> Section:
    family = family_of(fit)
    source = f" Source: {family.source}." if family.source else ""
    return Section("The model", f"{family.name}: {family.formula}.{source}")

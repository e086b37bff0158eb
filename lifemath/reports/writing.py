"""Choosing the page or table that a report asks for, and writing it."""

from collections.abc import Callable

from lifemath import Comparison, Data, FitResult, Study
from lifemath.errors import InputError
from lifemath.estimation.fit import with_intervals
from lifemath.plots.charts.of_fits import chosen_fits
from lifemath.plots.plotting import rows_fitted
from lifemath.plots.values.conditions import Condition, Conditions, read_condition
from lifemath.plots.values.parts import has_distinct_parts, joint_of
from lifemath.reports import regression_tables, tables
from lifemath.reports.bounded import Bounded
from lifemath.reports.composite_findings import Breakdown
from lifemath.reports.formats import WRITERS, Table
from lifemath.reports.pages.of_comparisons import comparison_page
from lifemath.reports.pages.of_fits import fit_page
from lifemath.reports.pages.of_posteriors import posterior_page
from lifemath.reports.pages.of_studies import study_page
from lifemath.reports.regression_checks import term_tests


def study_report(study: Study, form: str) -> str:
    return study_page(study) if form == "html" else WRITERS[form](tables.cells(study))


def fit_report(
    result: FitResult | Comparison,
    sample: Callable[[], Data],
    title: str | None,
    unit: str | None,
    form: str = "html",
    table: str | None = None,
    distribution: str | None = None,
    *,
    wald: bool = False,
    at: Condition | None = None,
) -> str:
    """A whole page, or one table in another format. Only a page needs the `sample`.

    With `wald`, a page keeps Wald bounds however few the failures. `at` is where lives are given.
    """

    def rows() -> Data:
        return rows_fitted(result, sample())

    if isinstance(result, Comparison) and distribution is None:
        if table:
            raise InputError("This is one model's table. Name it with `distribution`.", ("table",))
        if form == "html":
            return comparison_page(result, rows(), title, unit, wald=wald, at=at)
        return WRITERS[form](tables.ranking(result, title, folded=form != "csv"))
    fit = chosen_fits(result, distribution)[0]
    at = read_condition(fit, at)
    if form != "html":
        return WRITERS[form](_fit_table(table or "estimates", fit, rows, title, unit, form, at))
    if table:
        raise InputError("The page has every table. Add format=csv, or remove this.", ("table",))
    if fit.method == "bayes":
        return posterior_page(fit, rows(), title, unit, at)
    return fit_page(fit, rows(), title, unit, wald=wald, at=at)


def _fit_table(
    name: str,
    fit: FitResult,
    data: Callable[[], Data],
    title: str | None,
    unit: str | None,
    form: str,
    at: Condition | None,
) -> Table:
    """A table for readers has the page's bounds. CSV is for programs, and has the result's."""
    _check_table(name, fit)
    if name == "parts":
        return Breakdown(fit, data(), at).table(title, unit)
    if fit.centred and (name in ("tests", "groups") or (name == "lives" and not at)):
        return _regression_table(name, fit, data, title, unit)
    if name in ("estimates", "lives", "coefficients") and (
        form != "csv" or fit.interval_kind == "calibrated"
    ):
        try:
            sample = data()
        except InputError:  # an old pickle does not hold its sample
            pass
        else:
            if name == "lives":
                return tables.lives(fit, title, unit, Bounded.of(fit, sample, at=at).lives, at)
            fit = with_intervals(fit, sample, "auto")
    if name == "coefficients":
        return regression_tables.coefficients(fit, title)
    if name == "lives":
        return tables.lives(fit, title, unit, at=at)
    return tables.FIT_TABLES[name](fit, title)


def _check_table(name: str, fit: FitResult) -> None:
    if name == "priors" and fit.method != "bayes":
        raise InputError('Only a fit by the method "bayes" has priors.', ("table",))
    if name in ("tests", "goodness") and fit.method == "bayes":
        raise InputError("A posterior has no tests. Its evidence is in criteria.", ("table",))
    if name in ("coefficients", "tests", "groups") and not fit.centred:
        raise InputError(f"Only a fit with effects or by has {name}.", ("table",))
    if name == "parts" and not joint_of(fit):
        raise InputError("Only a mixture, series or parallel model has parts.", ("table",))
    if name == "parts" and not has_distinct_parts(fit):
        raise InputError(f"The data do not fix this fit's parts. {fit.message}", ("table",))


def _regression_table(
    name: str, fit: FitResult, data: Callable[[], Data], title: str | None, unit: str | None
) -> Table:
    if name == "tests":
        if (found := fit.tests or term_tests(fit, data())) is None:
            raise InputError("These tests take too long here. Fit again with tests.", ("table",))
        return regression_tables.likelihood_ratios(fit, found, title)
    if name == "groups" and fit.groups:
        return regression_tables.groups(fit, title)
    return regression_tables.lives_by_condition(Conditions(fit, data()), title, unit)

"""The tables of fits, comparisons and studies."""

import dataclasses
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from lifemath import Comparison, FitResult, Study
from lifemath.estimation.inference.coefficients import centred
from lifemath.estimation.models.kinds import model_of
from lifemath.estimation.prediction import Prediction
from lifemath.estimation.ranking import CRITERIA, by_curve
from lifemath.estimation.records import losses_in
from lifemath.estimation.study import Accuracy
from lifemath.planning.forecast import Forecast
from lifemath.plots.formatting import (
    METHOD_NAMES,
    assignments,
    counted,
    digits_for,
    formulas,
    kind_name,
    model_title,
    model_with,
    number,
    percent,
    printable,
)
from lifemath.plots.values.conditions import Condition, condition_text
from lifemath.plots.values.fitted import Fitted
from lifemath.reports.formats import Column, Table

MEASURES = {
    "aic": "AIC",
    "aicc": "AICc",
    "bic": "BIC",
    "hqic": "HQIC",
    "ks": "Kolmogorov–Smirnov D",
    "cvm": "Cramér–von Mises W²",
    "ad": "Anderson–Darling A²",
    "a_star": "Chen–Balakrishnan A*",
    "w_star": "Chen–Balakrishnan W*",
}
_LOSSES = {"linex": "LINEX", "general_entropy": "General entropy"}
LIVES = (0.01, 0.05, 0.1, 0.5, 0.9)
B10, MEDIAN = LIVES.index(0.1), LIVES.index(0.5)


def whole(value: int) -> str:
    return f"{value:,}"


def _score(value: float) -> str:
    """Write a criterion with two decimals at any size, since only its differences matter."""
    return f"{value + 0.0:,.2f}".replace("-", "−") if abs(value) < 1e15 else number(value)


def probability(value: float) -> str:
    return f"{value:.3f}" if value >= 0.001 else "< 0.001"


def with_unit(heading: str, unit: str | None) -> str:
    return f"{heading} ({printable(unit)})" if printable(unit) else heading


def _fitted_by(method: str, title: str | None) -> str:
    return f"fitted by {METHOD_NAMES[method]}" + f" to {printable(title)}" * bool(printable(title))


def _text(key: str, heading: str = "") -> Column:
    return Column(key, heading, None)


def of_fit(
    name: str,
    fit: FitResult,
    title: str | None,
    columns: list[Column],
    rows: Sequence[Sequence[object]],
) -> Table:
    """A table that carries its model and status, since it may travel alone."""
    model = f"{model_title(fit)} {_fitted_by(fit.method, title)}"
    status = fit.status.replace("_", " ") + " (unbounded)" * fit.unbounded
    caption = f"{name}: {model}. Status: {status}.{formulas(fit)}"
    origin = [_text("distribution"), _text("method"), _text("status")]
    tail = [fit.distribution, fit.method, fit.status]
    return Table(caption, [*columns, *origin], [[*row, *tail] for row in rows])


def ends(level: float, show: Callable[[Any], str] = number) -> list[Column]:
    return [Column(end, f"{percent(level, 6)} {end}", show) for end in ("lower", "upper")]


def estimates(fit: FitResult, title: str | None = None) -> Table:
    errors, intervals = fit.standard_errors or {}, fit.intervals or {}
    digits = max((digits_for(*i, least=5) for i in intervals.values() if i), default=5)
    precise = partial(number, digits=digits)
    if fit.method == "bayes":
        return _posterior(fit, title, partial(number, digits=digits - 1))
    columns = [
        _text("parameter", "Parameter"),
        Column("estimate", "Estimate", precise),
        *([Column("bias_corrected", "Bias-corrected", precise)] if fit.bias_corrected else []),
        Column("standard_error", "Standard error"),
        *ends(fit.level, precise),
        _text("interval", "Interval"),
    ]
    rows = []
    for name, value in fit.params.items():
        span = intervals.get(name)
        kind = "fixed" if name in fit.fixed else span and fit.interval_kind
        values = [value, fit.bias_corrected[name]] if fit.bias_corrected else [value]
        bounds = span and span.lower, span and span.upper
        rows.append([name, *values, errors.get(name), *bounds, kind])
    return of_fit("Estimates", fit, title, columns, rows)


def _posterior(fit: FitResult, title: str | None, show: Callable[[Any], str]) -> Table:
    """An improper posterior leaves every free parameter blank."""
    posterior, intervals = fit.posterior or {}, fit.intervals or {}
    losses = losses_in(posterior)
    columns = [
        Column("estimate", "Median", show),
        Column("mean", "Mean", show),
        Column("sd", "SD"),
        *ends(fit.level, show),
        Column("hpd_lower", "HPD lower", show),
        Column("hpd_upper", "HPD upper", show),
        *(Column(key, _LOSSES[key], show) for key in losses),
        # Beside the losses, a page has no room for it.
        Column("effective_size", "" if losses else "Eff. draws", whole),
    ]
    rows: list[list[object]] = []
    for name, value in fit.params.items():
        if (own := posterior.get(name)) is None:
            is_fixed, blank = name in fit.fixed, [None] * (len(columns) - 1)
            rows.append([name, *([value, *blank, "fixed"] if is_fixed else [None, *blank, None])])
            continue
        spread = own.mean, own.sd, *(intervals.get(name) or (None, None)), *own.hpd
        rest = *(getattr(own, key) for key in losses), round(own.effective_size)
        rows.append([name, value, *spread, *rest, fit.interval_kind])
    columns = [_text("parameter", "Parameter"), *columns, _text("interval")]
    return of_fit("Posterior, with credible intervals", fit, title, columns, rows)


def priors(fit: FitResult, title: str | None = None) -> Table:
    model, rows = model_of(fit), []
    for parameter in model.parameters:
        prior = (model.priors or {}).get(parameter.name, {})
        limits = np.isfinite([parameter.lower, parameter.upper]).sum()
        scale = f"on its {('own', 'log', 'logit')[limits]} scale"
        if parameter.name in model.fixed:
            text = f"fixed at {number(model.fixed[parameter.name], 6)}"
        elif "between" in prior:
            first, last = (number(end, 6) for end in prior["between"])
            text = f"95% between {first} and {last}, normal {scale}"
        elif prior:
            text = f"{prior['distribution']} with {assignments(prior['params'])}"
        else:
            text = f"flat {scale}"
        rows.append([parameter.name, text.replace("\u00a0", " ")])
    columns = [_text("parameter", "Parameter"), _text("prior", "Prior")]
    return of_fit("Priors", fit, title, columns, rows)


def lives_heading(fit: FitResult, at: Condition | None) -> str:
    return f"Lives at {condition_text(fit, at)}" if at else "Lives"


def lives(
    fit: FitResult,
    title: str | None = None,
    unit: str | None = None,
    found: Prediction | None = None,
    at: Condition | None = None,
) -> Table:
    """The B-lives and the mean life. Empty for an infinite spike, which predicts nothing."""
    if found is None and not fit.unbounded:
        found = fit.predict(p=LIVES, at=at)
    table = _lives(found, fit.level, unit, digits_for(*quantiles(fit, (0.1, 0.5), at)))
    name = lives_heading(fit, at)
    if kind := found and found.interval_kind:
        name += f", with {kind_name(kind)} bounds"
    table = of_fit(name, fit, title, list(table.columns), table.rows)
    return Table(
        table.caption, [*table.columns, _text("interval")], [[*r, kind] for r in table.rows]
    )


def averaged_lives(found: Prediction, unit: str | None) -> Table:
    return _lives(found, found.level, unit, digits_for(*found.quantile.values[[B10, MEDIAN]]))


def _lives(found: Prediction | None, level: float, unit: str | None, digits: int) -> Table:
    rows: list[list[object]] = []
    if found:
        for index, share in enumerate(LIVES):
            band = (None if v is None else float(v[index]) for v in vars(found.quantile).values())
            rows.append([f"B{100 * share:g}{' (median)' * (share == 0.5)}", share, *band])
        rows.append(["Mean", None, *vars(found.mean).values()])
    precise = partial(number, digits=digits)
    time = Column("value", with_unit("Time", unit), precise)
    columns = [_text("life", "Life"), Column("p", "Share failed", percent), time]
    return Table("Lives.", [*columns, *ends(level, precise)], rows)


def forecast(found: Forecast, unit: str | None = None) -> Table:
    cover = "" if found.until is None else f", up to the age of {number(found.until, 6)}"
    caption = f"Failures to expect among {counted(found.units, 'unit')} in service{cover}."
    caption += f" Bounds: {kind_name(found.interval_kind)}." * bool(found.interval_kind)
    within = Column("horizon", with_unit("Within the next", unit or found.unit))
    columns = [within, Column("expected", "Expected"), *ends(found.level, whole)]
    return Table(caption, columns, found._rows())


def criteria(fit: FitResult, title: str | None = None) -> Table:
    if fit.method == "bayes":
        columns = [
            Column("log_evidence", "Log evidence", _score),
            Column("loglik", "Log-likelihood at the medians", _score),
        ]
        rows = [[fit.log_evidence, fit.loglik]] * bool(fit.draws)
        return of_fit("Evidence", fit, title, columns, rows)
    columns = [Column("loglik", "Log-likelihood", _score)]
    columns += [Column(key, MEASURES[key], _score) for key in CRITERIA]
    return of_fit("Criteria", fit, title, columns, [[fit.loglik, *vars(fit.criteria).values()]])


def goodness(fit: FitResult, title: str | None = None) -> Table:
    """The tests of goodness of fit. Under censoring, only those that a bootstrap made."""
    columns = [
        _text("test"),
        _text("name", "Test"),
        Column("statistic", "Statistic"),
        Column("p_value", "p-value", probability),
        _text("p_value_kind", "Kind of p-value"),
    ]
    tests = vars(fit.goodness_of_fit) if fit.goodness_of_fit else {}
    if fit.failures < fit.units:
        tests = {key: test for key, test in tests.items() if test.statistic is not None}
    rows = [[key, MEASURES[key], *vars(test).values()] for key, test in tests.items()]
    return of_fit("Goodness of fit", fit, title, columns, rows)


FIT_TABLES = {"estimates": estimates, "criteria": criteria, "goodness": goodness, "priors": priors}


def ranking(result: Comparison, title: str | None = None, *, folded: bool = False) -> Table:
    """If `folded`, models that repeat a better one's curve are named in its row, and have none."""
    groups = by_curve(result.ranking) if folded else [[entry] for entry in result.ranking]
    by, is_criterion = MEASURES[result.rank_by], result.rank_by in CRITERIA
    show = _score if is_criterion else number
    columns = [
        Column("rank", "Rank", whole),
        _text("distribution", "Model"),
        Column("parameters", "Parameters", whole),
        Column("loglik", "Log-likelihood", _score),
        Column("score", by.split()[-1], show),
        Column("delta", "Δ", show),
        Column("weight", "Weight", probability),
        _text("status", "Status"),
        *map(Column, MEASURES),
        _text("params"),
        _text("same_as"),
    ]
    rows = []
    for entry, *twins in groups:
        fit, same = entry.fit, ", ".join(twin.fit.distribution for twin in twins)
        name = f"{fit.distribution} (same curve: {same})" if twins else fit.distribution
        tests = vars(fit.goodness_of_fit).values() if fit.goodness_of_fit else ()
        rows.append(
            [
                *(entry.rank, name, len(fit.params) - len(fit.fixed), fit.loglik),
                *(entry.score, entry.delta, entry.weight, fit.status),
                *vars(fit.criteria).values(),
                *([test.statistic for test in tests] or [None] * 5),
                " ".join(f"{name}={value!r}" for name, value in fit.params.items()),
                entry.same_as,
            ]
        )
    caption = f"Models {_fitted_by(result.method, title)}, ranked by {by}."
    caption += formulas(*(entry.fit for entry in result.ranking))
    return Table(caption, columns, rows)


def skipped(result: Comparison) -> Table:
    rows = [[entry.distribution, entry.reason] for entry in result.skipped]
    return Table(
        "Skipped models.", [_text("distribution", "Model"), _text("reason", "Reason")], rows
    )


def lives_by_model(
    fits: Sequence[FitResult], unit: str | None, at: Condition | None = None
) -> Table:
    shares = 0.01, 0.1, 0.5, 0.9
    columns = [_text("distribution", "Model"), _text("params", "Parameters")]
    precise = partial(number, digits=digits_for(*quantiles(fits[0], (0.1, 0.5), at)))
    columns += [Column(f"b{100 * p:g}", with_unit(f"B{100 * p:g}", unit), precise) for p in shares]
    rows = [
        [fit.distribution, assignments(fit.params), *quantiles(fit, shares, at)] for fit in fits
    ]
    return Table("Lives by model.", columns, rows)


def quantiles(fit: FitResult, shares: Sequence[float], at: Condition | None = None) -> list[float]:
    """The times by which these shares fail, or NaN where the data do not fix one."""
    if not (fit.failures or fit.draws):
        times = np.full(len(shares), np.nan)
    elif fit.ambiguity or fit.centred or fit.draws:
        times = Fitted(centred(fit, at)).quantile(np.array(shares)).values
    else:
        times = fit.model_at(at or {}).quantile(shares)
    found: list[float] = times.tolist()
    return found


def cells(study: Study) -> Table:
    headings = {
        "mean": "Mean",
        "bias": "Bias",
        "bias_se": "Its error",
        "rmse": "RMSE",
        "coverage": "Coverage",
        "mean_width": "Width",
    }
    shows = {"coverage": probability, "bias_se": lambda value: number(value, 2)}
    columns = [
        Column("size", "Size", whole),
        _text("method", "Method"),
        _text("parameter", "Parameter"),
        Column("truth"),
        *(
            Column(field.name, headings.get(field.name, ""), shows.get(field.name, number))
            for field in dataclasses.fields(Accuracy)
        ),
        Column("converged", "Converged", whole),
    ]
    rows = [
        [
            *(cell.size, cell.method, name, study.params[name], *vars(found).values()),
            cell.statuses.get("converged", 0),
        ]
        for cell in study.cells
        for name, found in cell.parameters.items()
    ]
    model = model_with(study)
    caption = f"Estimators of {model}: {counted(study.replicates, 'replicate')}, seed {study.seed}."
    caption += formulas(study)
    return Table(caption, columns, rows)


def rank_sums(study: Study) -> Table:
    columns = [
        Column("rank", "Rank", whole),
        _text("method", "Method"),
        _text("name", "Estimator"),
        Column("rank_sum", "Sum of ranks"),
    ]
    rows = [
        [place, method, METHOD_NAMES[method], study.rank_sums[method]]
        for place, method in enumerate(study.ranking, start=1)
    ]
    return Table("Methods by their summed ranks in absolute bias and RMSE.", columns, rows)

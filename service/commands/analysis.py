"""Fitting and comparing, from the arguments to the output."""

import json
import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar, cast

from lifemath import Comparison, Data, FitResult
from lifemath.estimation.averaging import AveragedPrediction
from lifemath.estimation.compare import plan_comparison
from lifemath.estimation.fit import FitPlan, plan_fit, with_intervals
from lifemath.estimation.inference.coefficients import centred, fitted_rows, reported
from lifemath.estimation.inference.modes import read_cured
from lifemath.estimation.models.kinds import model_of
from lifemath.estimation.models.regression.model import Regression
from lifemath.estimation.prediction import Prediction
from lifemath.estimation.ranking import has_average
from lifemath.estimation.result import estimates_table
from lifemath.reading.options import ReadOptions
from lifemath.tables import printed
from service.commands.covariates import at_each_condition, heading, meanings
from service.commands.lives import Question, lives_table
from service.commands.running import run_plan
from service.commands.settings import load_settings
from service.commands.source import Source, explaining, load_source
from service.commands.terminal import fail, say
from service.shorthand import read_names, read_parameters

Result = TypeVar("Result", FitResult, Comparison)


@dataclass(frozen=True)
class Output:
    as_json: bool
    report: Path | None


def fit(
    name: str,
    options: ReadOptions,
    output: Output,
    question: Question,
    fixed: list[str],
    start: list[str],
    **rest: Any,
) -> None:
    source, workers = _prepare(name, options, output, question)
    intervals = question.intervals or ("wald" if output.as_json else "auto")
    with explaining(source):
        held, begin = read_parameters(fixed, "fixed"), read_parameters(start, "start")
        plan = plan_fit(data=source.data, fixed=held, start=begin, intervals=intervals, **rest)
        at_each_condition(question, plan.model, cast("Data", plan.data))
        read_cured(plan.model, question.without)
        result = run_plan(plan, "Fitting", workers)
    _finish(result, source, output, question, _fit_text)


def compare(
    name: str,
    options: ReadOptions,
    output: Output,
    question: Question,
    distributions: list[str],
    generators: list[str],
    **rest: Any,
) -> None:
    source, workers = _prepare(name, options, output, question)
    with explaining(source):
        names = read_names(distributions) or None
        plan = plan_comparison(source.data, names, generators=read_names(generators), **rest)
        at_each_condition(question, plan.simplest_model(), plan.data)
        result = run_plan(plan, f"Fitting {len(plan.models):,} models", workers)
    # A refit of the winner must ignore the modes, as the comparison did.
    _finish(result, replace(source, data=plan.data), output, question, _comparison_text)


def _prepare(
    name: str, options: ReadOptions, output: Output, question: Question
) -> tuple[Source, int | None]:
    settings = load_settings()
    source = load_source(name, options, settings)
    with explaining():
        question.check()
    # Checked now, so that a long run does not end in a page that cannot be kept.
    if (report := output.report) is not None:
        if not os.access(report.parent, os.W_OK) or not report.parent.is_dir():
            fail(f"Cannot write the report: {str(report.parent)!r} is not a writable directory.")
        if not _is_page(report) and os.path.isfile(report):  # noqa: PTH113
            fail(f"The report is a web page, and would replace {str(report)!r}. Name it *.html.")
    return source, settings.workers


def _finish(
    result: Result,
    source: Source,
    output: Output,
    question: Question,
    text: Callable[[Result, Data, Question], str],
) -> None:
    """Print the result with the reader's warnings, and write any report."""
    result = replace(result, warnings=source.warnings + result.warnings)
    with explaining():
        shown = (_json if output.as_json else text)(result, source.data, question)
    if output.as_json:
        say(source.describe(), sys.stderr)
    say(shown if output.as_json else f"{source.describe()}\n\n{shown}")
    if output.report:
        from lifemath.reports.writing import fit_report

        labels, wald = (source.title, source.unit), question.intervals == "wald"
        at = _one_condition(result, source.data, question)
        _write(output.report, fit_report(result, lambda: source.data, *labels, wald=wald, at=at))


def _one_condition(
    result: FitResult | Comparison, data: Data, question: Question
) -> dict[str, str] | None:
    """A report is for one whole condition, or else for those in the data."""
    fits = [result] if isinstance(result, FitResult) else [entry.fit for entry in result.ranking]
    asked = _questions(fits[0], data, question) if fits else []
    return asked[0].at if len(asked) == 1 else None


def _json(result: FitResult | Comparison, data: Data, question: Question) -> str:
    from service.http.wire import encode, to_wire

    document = to_wire(result)
    # A comparison's own JSON has no place for other intervals.
    if not question.is_usual or (isinstance(result, Comparison) and question.intervals):
        document["prediction"] = json.loads(
            encode(question.put_to(result, data, question.intervals))
        )
    return json.dumps(document, indent=2)


def _fit_text(result: FitResult, data: Data, question: Question) -> str:
    lives, warnings = _lives(result, data, question)
    return printed([repr(replace(result, warnings=[])), meanings(result, data), lives], warnings)


def _comparison_text(result: Comparison, data: Data, question: Question) -> str:
    parts, warnings, intervals = [], result.warnings, question.intervals or "auto"
    if has_average(result) and (asked := _questions(result.ranking[0].fit, data, question)):
        found = [cast("AveragedPrediction", q.put_to(result, data, intervals)) for q in asked]
        title = f"Averaged over {len(found[0].weights)} models, each by its weight:"
        parts.append(printed([title, _tables(asked, found)], _warnings([], found)))
    if result.ranking:
        best = _bounded(result.ranking[0].fit, data, intervals)
        lives, more = _lives(best, data, question)
        parts += [f"First is {best.distribution}. If it is right:", lives, estimates_table(best)]
        parts.append(meanings(best, data))
        warnings = warnings + more
    return printed([*parts, repr(replace(result, warnings=[]))], warnings)


def _bounded(ranked: FitResult, data: Data, intervals: str) -> FitResult:
    if intervals != "bootstrap":
        return with_intervals(ranked, data, intervals)
    model, start = model_of(ranked), centred(ranked).params
    plan = FitPlan.of(
        model, fitted_rows(ranked, data), [start], intervals, ranked.level, "nominal", 1000, 0
    )
    found = replace(
        run_plan(plan, "Refitting the winner", load_settings().workers), selection=ranked.selection
    )
    return (
        reported(found, model, fitted_rows(ranked, data))
        if isinstance(model, Regression)
        else found
    )


def _lives(fit: FitResult, data: Data, question: Question) -> tuple[str, list[str]]:
    """The tables, with bands of the kind that the parameters have, and the warnings of both."""
    if fit.unbounded or (fit.method == "bayes" and not fit.draws):
        return "", fit.warnings
    if not (asked := _questions(fit, data, question)):
        return "For lives, give each covariate a value with --at NAME:VALUE.", fit.warnings
    kind = fit.interval_kind if fit.failures and fit.interval_kind and not fit.draws else "wald"
    is_automatic = question.intervals in (None, "auto") and kind != "wald"
    found = [each.put_to(fit, data, "auto" if is_automatic else kind) for each in asked]
    return _tables(asked, found), _warnings(fit.warnings, found)


def _questions(fit: FitResult, data: Data, question: Question) -> list[Question]:
    return at_each_condition(question, model_of(fit), fitted_rows(fit, data))


def _tables(asked: list[Question], found: Sequence[Prediction]) -> str:
    return printed([heading(q) + lives_table(f) for q, f in zip(asked, found, strict=True)], [])


def _warnings(earlier: list[str], found: Sequence[Prediction]) -> list[str]:
    return list(dict.fromkeys([*earlier, *(said for each in found for said in each.warnings)]))


def _write(path: Path, page: str) -> None:
    try:
        path.write_text(page, encoding="utf-8")
    except OSError as error:
        fail(f"Cannot write the report to {str(path)!r}: {error.strerror}.")
    advice = "" if _is_page(path) else " It is a web page, so name it *.html to open it."
    say(f"Wrote {str(path)!r}.{advice}", sys.stderr)


def _is_page(path: Path) -> bool:
    return path.suffix.lower() in (".html", ".htm")

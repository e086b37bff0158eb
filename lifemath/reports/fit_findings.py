"""What a fit means and what to distrust about it, in plain words."""

import math
from collections.abc import Iterator

from lifemath import Distribution, FitResult
from lifemath.data.ttt import total_time_on_test
from lifemath.estimation.inference.coefficients import centred
from lifemath.estimation.models.kinds import family_of
from lifemath.estimation.models.regression.untried import is_unbounded_life
from lifemath.estimation.prediction import Prediction
from lifemath.estimation.wording import listing
from lifemath.plots.charts.subject import Subject
from lifemath.plots.formatting import counted, digits_for, kind_name, number, percent, printable
from lifemath.plots.values.fitted import Fitted
from lifemath.reports.tables import B10, LIVES, MEASURES, MEDIAN, quantiles

FEW_FAILURES, _FAILURES_A_PARAMETER = 10, 5
DOUBTFUL_P, _TIED_TOGETHER, _CLOSE = 0.05, 0.98, 2.0
_LARGE_SAMPLE = 5000
MOST_MISSED = 0.25
_TAIL = 0.005
ABOUT_CUTOFFS = (
    "The sample shows nothing of the units that outlive their cutoffs, so how many there are rests "
    "on the form of the model, as does every life given here. No test of fit or plot of the data "
    "allows for that: judge the model by its residuals."
)
_HAZARDS = {
    "constant": "is constant: an old unit is as good as a new one",
    "increasing": "rises with age, as it does when units wear out",
    "decreasing": "falls with age, as it does when weak units fail early",
    "bathtub": "falls until about {} and then rises: early failures, and later wear-out",
    "unimodal": "rises to a peak at about {} and then falls",
    "other": "turns more than once: see its plot",
}
_SHAPES = {
    "constant": "constant",
    "increasing": "rising",
    "decreasing": "falling",
    "bathtub": "bathtub-shaped",
    "unimodal": "one that rises and then falls",
}


def time_text(value: float | None, subject: Subject) -> str:
    return f"{_time_number(value, subject)} {printable(subject.unit)}".rstrip()


def _time_number(time: float | None, subject: Subject) -> str:
    return number(time, digits_for(*subject.observed.extent(log=False)))


def about_the_data(subject: Subject) -> str:
    data = subject.observed.data
    kinds = {
        "right": "units still working when last seen",
        "left": "failures known only to precede a time",
        "interval": "failures known only to lie in an interval",
        "entry": "units that came under observation late",
        "cutoff": "units seen only because they failed by a cutoff (right truncation)",
    }
    if not data.censoring:
        return f"The data are {counted(data.failures, 'exact failure time')}."
    allowed = listing([kinds[kind] for kind in data.censoring])
    size = f"{counted(data.failures, 'failure')} among {counted(data.units, 'unit')}"
    return f"The data hold {size}. The fit allows for {allowed}."


def with_interval(found: Prediction, subject: Subject, value: float, *ends: float | None) -> str:
    if any(end is None or math.isnan(end) for end in ends):
        return time_text(value, subject)
    kind = f"{percent(found.level, 6)} {kind_name(found.interval_kind)}"
    span = " to ".join(_time_number(end, subject) for end in ends)
    return f"{time_text(value, subject)} ({kind} interval {span})"


def about_lives(found: Prediction, subject: Subject, opening: str = "The") -> Iterator[str]:
    """The B10 and median life, from a prediction at `LIVES`."""
    for index, share, name in ((B10, "10%", "B10 life"), (MEDIAN, "half", "median life")):
        value, *ends = (math.nan if v is None else v[index] for v in vars(found.quantile).values())
        if math.isfinite(value):
            when = with_interval(found, subject, value, *ends)
            yield f"{opening} {name}, by which {share} of the units fail, is {when}."
        elif math.isnan(value):
            yield f"The data do not fix the {name}."


def about_the_mean(found: Prediction, subject: Subject, opening: str = "The") -> str:
    if found.mean.value is None:
        return f"{opening} mean life is undefined. Use the median."
    if math.isinf(found.mean.value):
        return "The tail is so heavy that the mean life is not finite. Use the median."
    return f"{opening} mean life is {with_interval(found, subject, *vars(found.mean).values())}."


def meaning(fit: FitResult, subject: Subject, found: Prediction | None = None) -> Iterator[str]:
    if fit.unbounded:
        yield "There is no usable fit of this model to these data, so it predicts nothing."
        return
    if not fit.failures:
        yield from _bounded_lives(fit, subject)
        return
    if fit.centred and not subject.at:
        return
    if is_unbounded_life(centred(fit, subject.at)):
        yield "No unit failed under this condition, so the data do not fix its life."
        return
    found = found or fit.predict(p=LIVES, at=subject.at)
    yield from about_lives(found, subject)
    if fit.ambiguity:
        yield "Equally good fits give different curves, so only what they agree on is shown."
        return
    model = fit.model_at(subject.at or {})
    ever = float(model.cdf(math.inf))
    if ever < 1 - 1e-9:
        yield f"Under this model only {percent(ever)} of the units ever fail."
    else:
        yield about_the_mean(found, subject)
    shape, turn, whole = _hazard_shape(model)
    opening = "The" if whole else "Over the ages at which nearly all failures occur, the"
    yield f"{opening} fitted failure rate {_HAZARDS[shape].format(time_text(turn, subject))}."


def _bounded_lives(fit: FitResult, subject: Subject) -> Iterator[str]:
    yield "With no failures, the lives can be bounded from below, but not estimated."
    least = fit.predict(p=[0.1, 0.5]).quantile.lower
    assert least is not None
    for name, time in zip(("B10", "median"), least.tolist(), strict=True):
        if math.isfinite(time) and time:
            when = time_text(time, subject)
            yield f"With {percent(fit.level, 6)} confidence, the {name} life is at least {when}."


def _hazard_shape(model: Distribution) -> tuple[str, float | None, bool]:
    """The shape, its first turn, and whether no turn was left out as too far into a tail."""
    shape, ever = model.shape(), float(model.cdf(math.inf))
    turns = shape.hazard_turning_points
    first, last = model.quantile([_TAIL * ever, (1 - _TAIL) * ever])
    seen = [turn for turn in turns if first < turn < last]
    if len(seen) == len(turns):
        return shape.hazard_shape, next(iter(turns), None), True
    start, end = model.hazard([first, seen[0] if seen else last])
    names = [("decreasing", "increasing"), ("bathtub", "unimodal"), ("other", "other")]
    return names[min(len(seen), 2)][bool(end > start)], next(iter(seen), None), False


def doubts(fit: FitResult, subject: Subject, found: Prediction | None = None) -> Iterator[str]:
    """Reasons to distrust a fit, the gravest first."""
    if fit.status != "converged":
        yield fit.message
    yield from fit.warnings
    if found and found.interval_kind:
        yield from found.warnings
    if subject.observed.is_cut:
        yield ABOUT_CUTOFFS
    if fit.centred or subject.observed.is_cut:
        # The checks below are of one curve beside all the data, which a regression does not have,
        # and which right-truncated data do not follow.
        yield from () if fit.unbounded or fit.ambiguity else _about_the_estimates(centred(fit))
        return
    if fit.failures and not (fit.unbounded or fit.ambiguity):
        yield from _about_the_model(fit, subject)
        yield from _about_the_estimates(fit)
        yield from _about_extrapolation(fit, subject)
    yield from subject.observed.curve.warnings


def about_misses(fit: FitResult, subject: Subject) -> Iterator[str]:
    astray = Fitted(fit, subject.observed.given_age).share_astray(subject.observed.positions)
    if astray > MOST_MISSED:
        yield (
            f"The model misses {percent(astray, 2)} of the plotted points by more than chance "
            "allows. Unless the times are coarsely rounded, it does not fit these data well."
        )


def _about_the_model(fit: FitResult, subject: Subject) -> Iterator[str]:
    if fit.goodness_of_fit is None:
        yield from about_misses(fit, subject)
        need = "a complete or right-censored sample"
        if subject.observed.data.censoring == ("right",):
            need = "a complete sample or bootstrap p-values"
        yield (
            f"The tests of fit need {need}, so none was made. Judge the model by "
            "whether the points follow the fit on the probability plot."
        )
    else:
        tests = {name: getattr(fit.goodness_of_fit, name) for name in ("ks", "cvm", "ad")}
        failed = [
            MEASURES[name].rpartition(" ")[0]
            for name, test in tests.items()
            if test.p_value is not None and test.p_value < DOUBTFUL_P
        ]
        if failed:
            slight = " So large a sample shows up even a slight misfit." * (
                fit.units > _LARGE_SAMPLE
            )
            yield (
                f"The model does not fit well: it fails the {listing(failed)} "
                f"test{'s' * (len(failed) > 1)} at the 5% level.{slight} Look at the plots, and "
                "compare other models before you use these figures."
            )
        elif tests["ad"].p_value_kind == "nominal" and len(fit.fixed) < len(fit.params):
            yield (
                "The p-values of D, W² and A² do not reject the model, but they are nominal: they "
                "treat the parameters as known, and so flatter it. A bootstrap gives honest ones."
            )
    ttt = total_time_on_test(subject.observed.curve, fit.failures)
    seen = ttt and ttt.hazard_shape
    if seen in _SHAPES and seen != "constant":
        fitted = _hazard_shape(fit.model)[0]
        if fitted in ("constant", "increasing", "decreasing") and fitted != seen:
            yield (
                f"The data suggest that the failure rate is {_SHAPES[seen]}, and this model's is "
                f"{_SHAPES[fitted]}. See the hazard plot."
            )
    if not family_of(fit).has_scale:
        yield "This model has no scale, so another unit of time would give a different fit."
    before = float(fit.model.cdf(0.0))
    if before > 0.01 and subject.observed.allows_log:
        yield f"The model has {percent(before)} of the units fail before time 0."


def _about_the_estimates(fit: FitResult) -> Iterator[str]:
    free = len(fit.params) - len(fit.fixed)
    if free and fit.failures < max(FEW_FAILURES, _FAILURES_A_PARAMETER * free):
        caution = (
            "The bias-corrected column shows how far that may mislead."
            if fit.bias_corrected
            else "They may be biased, and any intervals are rough."
        )
        yield (
            f"The estimates rest on only {counted(fit.failures, 'failure')} for "
            f"{counted(free, 'parameter')}. {caution}"
        )
    if free and fit.status == "converged" and fit.standard_errors is None:
        yield "This fit has no standard errors or bands. Bootstrap intervals would give them."
    pairs = [
        (abs(value), one, other)
        for one, row in (fit.correlation or {}).items()
        for other, value in row.items()
        if one < other
    ]
    if pairs and (closest := max(pairs))[0] > _TIED_TOGETHER:
        yield (
            f"The estimates of {closest[1]} and {closest[2]} move almost as one, so the curve is "
            "much better known than either of them."
        )
    rivals = (other.objective - fit.objective < _CLOSE for other in fit.alternatives)
    if fit.method in ("mle", "mps") and any(rivals):
        yield "Other values of the parameters, at another optimum, fit almost as well."


def _about_extrapolation(fit: FitResult, subject: Subject) -> Iterator[str]:
    curve = subject.observed.curve
    lives = {
        f"B{100 * share:g}": time
        for share, time in zip(LIVES, quantiles(fit, LIVES), strict=True)
        if math.isfinite(time)
    }
    first = float(subject.observed.failed_by.min())
    median, last = fit.model.isf([0.5, 1e-9])
    if math.isfinite(last) and last - curve.end < 0.01 * (last - median):
        yield (
            f"The model lets no unit live much past {time_text(curve.end, subject)}, where the "
            "data happen to end. Unless that is a true limit, it understates the longest lives."
        )
    for names, where in (
        (
            [n for n, t in lives.items() if t > curve.end],
            f"after the data end at {time_text(curve.end, subject)}",
        ),
        (
            [n for n, t in lives.items() if t < first],
            f"before the first failure at {time_text(first, subject)}",
        ),
    ):
        if names:
            verb, rest = ("lie", "they rest") if len(names) > 1 else ("lies", "it rests")
            yield f"{listing(names)} {verb} {where}, so {rest} on the form of the model."

"""What a posterior means and what to distrust about it, in plain words."""

import math
from collections.abc import Iterator

from lifemath import FitResult
from lifemath.estimation.models.kinds import model_of
from lifemath.estimation.prediction import Prediction
from lifemath.estimation.wording import listing
from lifemath.plots.charts.subject import Subject
from lifemath.plots.formatting import counted, printable
from lifemath.reports import fit_findings


def meaning(fit: FitResult, subject: Subject, found: Prediction | None) -> Iterator[str]:
    if not fit.draws:
        yield "There is no posterior, so nothing is estimated or predicted."
        return
    if found:
        yield from fit_findings.about_lives(found, subject)
        yield fit_findings.about_the_mean(found, subject)
    yield (
        "Each estimate is a posterior median. Given the model and the priors, a credible "
        f"interval holds the true value with a probability of {subject.level}."
    )
    if fit.status == "converged":
        yield fit.message


def doubts(fit: FitResult, subject: Subject, found: Prediction | None) -> Iterator[str]:
    if fit.status != "converged":
        yield fit.message
    yield from fit.warnings
    yield from found.warnings if found else ()
    if not fit.posterior:
        return
    if not fit.failures:
        yield "No unit failed. The data only rule out short lives, and the rest is the priors'."
    elif fit.failures < fit_findings.FEW_FAILURES:
        yield (
            f"With only {counted(fit.failures, 'failure')}, the priors matter, even flat ones. "
            "Fit again with others that you could also believe, and see what changes."
        )
    if heavy := [printable(name) for name, own in fit.posterior.items() if own.mean is None]:
        yield f"The posterior of {listing(heavy)} has too heavy a tail for a mean. Use the median."
    if subject.observed.is_cut:
        yield fit_findings.ABOUT_CUTOFFS
        return
    if fit.failures and not fit.centred:
        yield from fit_findings.about_misses(fit, subject)
        end, lives = subject.observed.curve.end, found.quantile.values if found else ()
        if any(end < life < math.inf for life in lives):
            yield (
                f"Lives after {fit_findings.time_text(end, subject)}, where the data end, rest on "
                "the priors and the form of the model."
            )
    yield from subject.observed.curve.warnings if fit.failures else ()


def about_evidence(fit: FitResult) -> str:
    if fit.log_evidence is None:
        model = model_of(fit)
        flat = [printable(p.name) for p in model.free if p.name not in (model.priors or {})]
        return f"The evidence needs a prior for every parameter. Give one for {listing(flat)}."
    return (
        "The evidence is the probability of the data under the model and its priors. Between two "
        "fits to the same data, e to the difference of their log evidences is the Bayes factor."
    )

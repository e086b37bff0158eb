"""From a model with priors to its result."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.data.observations import Data
from lifemath.errors import InputError
from lifemath.estimation.bayes.density import Density, Named
from lifemath.estimation.bayes.influence import influence
from lifemath.estimation.bayes.ordering import Ordering
from lifemath.estimation.bayes.peaks import Peak, climb, find_peaks
from lifemath.estimation.bayes.request import METHOD, Sampling
from lifemath.estimation.bayes.sampler import Draws, sample
from lifemath.estimation.bayes.summaries import Marginal
from lifemath.estimation.bayes.tails import Tails, follow_tails, needing_priors, outliers
from lifemath.estimation.inference.credible import KIND
from lifemath.estimation.models.model import ModelToFit
from lifemath.estimation.models.objective import as_point
from lifemath.estimation.records import Criteria, Diagnosis, diagnosis
from lifemath.estimation.result import FitResult
from lifemath.estimation.wording import english
from lifemath.optimize.multistart import ROUGH_WIDTH

# A result keeps this many draws, or fewer so as to hold this many numbers, but never under this.
_KEPT, _KEPT_NUMBERS, _LEAST_KEPT = 10_000, 30_000, 4000
# A peak with less than this share of the mass is not worth a warning.
_RIVAL_SHARE = 0.05
_WORTH_CLIMBING = 100.0
# With this share beyond a log of 600, about 2% of a slow tail lies beyond the floats, at 709.
_FAR_LOG, _FAR_SHARE = 600.0, 0.003


@np.errstate(all="ignore")
def fit_posterior(model: ModelToFit, data: Data, level: float, sampling: Sampling) -> FitResult:
    """Sample the posterior and summarise it.

    With covariates, `params` and `draws` are for a unit whose terms are average, as the engine
    fits them. The intervals and summaries are of the reported parameters, for terms of 0.
    """
    generator, density = np.random.default_rng(sampling.seed), Density(model, data)
    (peaks, tails), ordering = _explore(density, generator), Ordering(density, data)
    result = partial(_result, density, data, level, sampling.seed)
    if flat := needing_priors(density, peaks[0], tails):
        return result(density.params(peaks[0].point), [diagnosis("improper", names=flat)])

    def least_size(draws: Draws) -> float:
        each = density.reported(ordering.free(draws.points)).values()
        return min(map(draws.effective_size_for, each)) if draws.effective_size > 1 else 0.0

    draws = sample(density, peaks + outliers(peaks, tails), sampling.draws, least_size, generator)
    if draws.effective_size < 2:
        return result(density.params(peaks[0].point), [diagnosis("few_draws", size=1)])
    fitted, weights = ordering.free(draws.points), draws.weights
    if beyond := _overflowing(density, fitted, weights):
        return result(density.params(peaks[0].point), [diagnosis("too_vague", names=beyond)])
    reported = density.reported(fitted)
    posterior, intervals, medians = {}, {}, dict(model.fixed)
    for column, p in enumerate(model.free):
        marginal = Marginal(p.constrain(reported[p.name]), weights)
        supports = partial(_supports, density, tails, column, marginal)
        size = draws.effective_size_for(reported[p.name])
        posterior[p.name] = marginal.summary(level, size, sampling.loss, supports)
        intervals[p.name] = marginal.interval(level)
        middle = Marginal(fitted[p.name], weights).quantile(np.array([0.5]))
        medians[p.name] = float(p.constrain(middle)[0])
    size = min(summary.effective_size for summary in posterior.values())
    code = "posterior" if size >= sampling.enough else "few_draws"
    found = [diagnosis(code, size=math.floor(size))]
    found += influence(density, peaks[0], reported, weights)
    found += _rivals(ordering, peaks)
    count = min(max(min(_KEPT, _KEPT_NUMBERS // len(model.free)), _LEAST_KEPT), sampling.draws)
    kept = ordering.free(draws.resampled(count, generator))
    values = {p.name: p.constrain(kept[p.name]) for p in model.free}
    _check_formulas(model, values)
    return replace(
        result(medians, found),
        intervals=intervals,
        interval_kind=KIND,
        posterior=posterior,
        log_evidence=_log_evidence(density, draws, generator),
        draws={name: own.tolist() for name, own in values.items()},
    )


def _result(
    density: Density,
    data: Data,
    level: float,
    seed: int,
    values: Mapping[str, Real],
    found: list[Diagnosis],
) -> FitResult:
    model, likelihood = density.model, density.likelihood
    params = {name: float(values[name]) for name in model.names}
    loglik = -likelihood.published(likelihood.value_at(as_point(params))[0, 0])
    nothing: dict[str, Any] = dict.fromkeys(
        ("standard_errors", "intervals", "interval_kind", "covariance", "correlation")
    )
    return FitResult(
        distribution=model.name,
        method=METHOD,
        status="converged" if found[0].code == "posterior" else "not_converged",
        message=english(found[0]),
        unbounded=False,
        params=params,
        fixed=list(model.fixed),
        level=level,
        **nothing,
        objective=-loglik,
        loglik=loglik,
        criteria=Criteria.of(loglik, len(model.free), data.units),
        goodness_of_fit=None,
        units=data.units,
        failures=data.failures,
        alternatives=[],
        seed=seed,
        warnings=[*map(english, found[1:])],
        diagnoses=tuple(found),
        description=model.description(),
    )


def _explore(density: Density, generator: np.random.Generator) -> tuple[list[Peak], Tails]:
    peaks, rough = find_peaks(density, generator), density.coarser(ROUGH_WIDTH)
    tails = follow_tails(rough, peaks[0])
    # A tail may lead over a pass to a peak that the starts missed.
    rising = [
        rung.point
        for pair in tails
        for tail in pair
        for before, rung in pairwise([peaks[0], *tail.rungs])
        if rung.value < min(before.value - 0.5, peaks[0].value + _WORTH_CLIMBING)
    ]
    if rising and not needing_priors(density, peaks[0], tails):
        first, peaks = peaks[0], climb(density, np.array([*(p.point for p in peaks), *rising]))
        if not first.covers(peaks[0].point, 1.5):
            tails = follow_tails(rough, peaks[0])
    return peaks, tails


def _supports(
    density: Density,
    tails: Tails,
    column: int,
    marginal: Marginal,
    log_size: Callable[[Array], Array],
) -> bool:
    """Whether the function of a parameter that has this log has a finite expectation."""
    parameter = density.free[column]
    if parameter.name not in density.priors and marginal.is_outrun_by(log_size):
        return False

    def along(points: Array) -> Array:
        free = density.reported(density.unconstrained(points)[0])[parameter.name]
        return log_size(parameter.constrain(free))

    scale = density.scales[column]
    bounded = log_size(np.array([scale.lower, scale.upper])) < np.inf
    own = [tail for tail, safe in zip(tails[column], bounded, strict=True) if not safe]
    # What a regression reports of its family moves with the coefficients too.
    if density.is_shifted(parameter) and own:
        own += [tail for pair in tails[len(density.family_free) :] for tail in pair]
    return all(tail.supports(along) for tail in own)


def _overflowing(density: Density, free: Named, weights: Array) -> list[str]:
    """The parameters with mass so near the end of the floats that more must lie beyond."""
    logged = (p.name for p in density.free if p.lower > -np.inf)
    return [name for name in logged if weights @ (np.abs(free[name]) > _FAR_LOG) > _FAR_SHARE]


def _rivals(ordering: Ordering, peaks: list[Peak]) -> list[Diagnosis]:
    """A warning if several distinct peaks each hold a fair share of the mass."""
    firm = [peak for peak in peaks if peak.is_firm]
    least = max((peak.log_mass for peak in firm), default=0.0) + math.log(_RIVAL_SHARE)
    points = np.array([peak.point for peak in firm if peak.log_mass > least])
    if len(points) < 2:
        return []
    each = np.column_stack([*ordering.free(points).values()])
    # Peaks that differ only in the order of alike parts are one.
    apart = np.abs(each - each[0]).max() > 0.5 or not ordering.alike
    return [diagnosis("several_peaks")] * bool(apart)


def _log_evidence(density: Density, draws: Draws, generator: np.random.Generator) -> float | None:
    if len(density.priors) < density.dimension:
        return None
    # Independent priors lose some mass to the limits that parameters set for each other.
    count = 100_000 if any(p.rivals or p.cap for p in density.model.parameters) else 1
    drawn = {
        name: prior.parameter.constrain(prior.quantile(generator.random(count)))
        for name, prior in density.priors.items()
    }
    share = np.mean(density.is_possible({**density.model.fixed, **drawn}))
    return float(draws.log_mean_weight - density.likelihood.published(0.0) - np.log(share))


def _check_formulas(model: ModelToFit, draws: Named) -> None:
    """A user's formula must be a distribution out to the most extreme draws."""
    picks = {int(pick(own)) for own in draws.values() for pick in (np.argmin, np.argmax)}
    for at in sorted(picks) if model.define else ():
        if fault := model.fault({**model.fixed, **{n: float(v[at]) for n, v in draws.items()}}):
            raise InputError(
                f"{fault} The posterior reaches there. Give the parameters' ranges.",
                ("define",),
            )

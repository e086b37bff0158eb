"""Fits in order of merit, with what to distrust about that order."""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, Self

from numpy.typing import ArrayLike

from lifemath.arrays import read_level
from lifemath.data.inputs import DataLike, as_data
from lifemath.data.observations import Data
from lifemath.errors import InputError, check_choice
from lifemath.estimation.averaging import Average, AveragedPrediction
from lifemath.estimation.inference.coefficients import centred, fitted_rows
from lifemath.estimation.inference.duplicates import duplicates
from lifemath.estimation.models.kinds import model_of
from lifemath.estimation.prediction import read_figures
from lifemath.estimation.records import Diagnosis, IntervalChoice, Side, diagnosis
from lifemath.estimation.result import FitResult
from lifemath.estimation.wording import english
from lifemath.presentation.of_fits import PresentsFits
from lifemath.tables import printed, table

RankBy = Literal["aic", "aicc", "bic", "hqic", "ks", "cvm", "ad", "a_star", "w_star"]
CRITERIA = ("aic", "aicc", "bic", "hqic")
STATISTICS = ("ks", "cvm", "ad", "a_star", "w_star")

# Within this in an information criterion, the data do not tell two models apart.
CLOSE = 2.0
_MANY = 100
_POOR_FIT = 0.01
_PRINTED_ROWS = 40


@dataclass(frozen=True)
class Ranked:
    """`score` is the value of the measure ranked by, and `delta` its excess over the best.

    `same_as` names the simpler or earlier row that has the same curve, if there is one.
    """

    rank: int
    score: float
    delta: float
    weight: float
    fit: FitResult
    same_as: str | None = None


@dataclass(frozen=True)
class Skipped:
    distribution: str
    reason: str


@dataclass(frozen=True, repr=False)
class Comparison(PresentsFits):
    """Fits in order of merit: the result of `lifemath.compare`.

    Attributes:
        method: The estimator.
        rank_by: The criterion or statistic that gave the order.
        ranking: Best first, each with its `rank`, `score`, `delta` from the best, Akaike `weight`
            and `fit`. `same_as` names a simpler or earlier row with the same curve, or is None.
        skipped: Each `distribution` that was not ranked, with the `reason`.
        warnings: What to distrust about the order.

    Example:
        >>> found = lifemath.compare([5, 8, 13, 17, 20], ["exponential", "weibull"], rank_by="aic")
        >>> found.ranking[0].fit.distribution
        'weibull'
    """

    method: str
    rank_by: str
    ranking: list[Ranked]
    skipped: list[Skipped]
    warnings: list[str]
    # The sample, where it is at hand. It is no field, so it is never sent or stored as one.
    _data: ClassVar[Any] = None

    def _holding(self, data: Any) -> Self:
        vars(self)["_data"] = data
        for entry in self.ranking:
            entry.fit._holding(data)
        return self

    def predict(
        self,
        x: ArrayLike = (),
        p: ArrayLike = (),
        *,
        given_age: float | None = None,
        level: float | None = None,
        intervals: IntervalChoice | None = None,
        side: Side = "both",
        horizon: float | None = None,
        at: Mapping[str, Any] | None = None,
        versus: Mapping[str, Any] | None = None,
        data: DataLike | None = None,
    ) -> AveragedPrediction:
        """Predict from the models' weighted average, with bands that allow for the choice of model.

        Args:
            x: Ages at which to give the survival and the hazard.
            p: Shares failed, for which to give the age. 0.1 gives the B10 life.
            given_age: An age that the unit is known to have survived.
            level: The confidence level of the bands. By default that of the comparison.
            intervals: The kind of tail areas to mix: "calibrated", "profile", "bootstrap" or
                "wald". By default "calibrated", up to 2,000 failures. "auto" is as for a fit.
            side: "both", or "lower" or "upper" for one bound with all of 1 - `level` beyond it.
            horizon: Adds `restricted_mean`, the integral of S from 0 to this age.
            at: For fits with covariates, the value of each: `{"celsius": 40}`.
            versus: Other values. Adds `time_ratio`, the averaged median `at` over the one there.
            data: The sample, for bands other than Wald's if this result no longer holds it.

        Returns:
            What a fit's `predict` gives. It adds `weights`, by distribution, over the converged
            models that give distinct curves, and `left_out`, the share of weight of the others.

        Example:
            >>> found = lifemath.compare([5, 8, 13, 17, 20, 31], ["weibull", "lognormal"])
            >>> average = found.predict(p=[0.1])
            >>> {name: round(weight, 2) for name, weight in average.weights.items()}
            {'weibull': 0.52, 'lognormal': 0.48}
            >>> average.quantile.values.round(1), average.interval_kind
            (array([5.9]), 'calibrated')
        """
        losses = [_loss(entry.score, entry.fit, self.rank_by) for entry in self.ranking]
        average = Average.of([entry.fit for entry in self.ranking], losses)
        first, sample = average.fits[0], self._data if data is None else as_data(data)
        sample = None if sample is None else fitted_rows(first, sample)
        if versus is not None:
            centred(first, versus, "versus")
        average = replace(average, at=at or None, versus=versus or None)
        asked = read_figures(model_of(centred(first, at or {})), x, p, given_age, horizon)
        level = read_level(first.level if level is None else level)
        return average.predict(sample, asked, level, intervals, side)

    def __repr__(self) -> str:
        header = ["rank", "distribution", "k", "loglik", self.rank_by, "delta", "weight", "status"]
        groups = by_curve(self.ranking)[:_PRINTED_ROWS]
        rows = [
            [
                *(entry.rank, entry.fit.distribution, len(entry.fit.params), entry.fit.loglik),
                *(entry.score, round(entry.delta, 4), round(entry.weight, 4), entry.fit.status),
            ]
            for entry, *_ in groups
        ]
        head, *lines = table(header, rows).split("\n")
        for index, (_, *twins) in enumerate(groups):
            if twins:
                names = ", ".join(twin.fit.distribution for twin in twins)
                lines[index] += "\n" + textwrap.indent(
                    textwrap.fill(f"same curve: {names}"), " " * 8
                )
        hidden = len(self.ranking) - sum(map(len, groups))
        notes = [f"{hidden} more are in ranking."] * bool(hidden)
        notes += [f"Skipped {s.distribution}: {s.reason}" for s in self.skipped[:_PRINTED_ROWS]]
        return printed(["\n".join([head, *lines]), "\n".join(notes)], self.warnings)


def by_curve(ranking: Sequence[Ranked]) -> list[list[Ranked]]:
    """The rows in groups that share a curve, each in the place of its best."""
    groups: dict[str, list[Ranked]] = {}
    for entry in ranking:
        groups.setdefault(entry.same_as or entry.fit.distribution, []).append(entry)
    return list(groups.values())


def has_average(result: Comparison) -> bool:
    """Whether two or more converged models give distinct curves."""
    return sum(e.fit.status == "converged" and not e.same_as for e in result.ranking) > 1


def check_rank_by(rank_by: str, data: Data) -> None:
    check_choice(rank_by, "rank_by", (*CRITERIA, *STATISTICS))
    if rank_by in STATISTICS and data.censoring:
        raise InputError(
            f"{rank_by} needs a complete sample. Rank these data by aicc.", ("rank_by",)
        )


def rank(
    fits: Sequence[FitResult],
    method: str,
    rank_by: str,
    skipped: Sequence[Skipped],
    warnings: Sequence[str],
) -> Comparison:
    scored, left_out = [], list(skipped)
    for fit in fits:
        score = _score(fit, rank_by)
        if fit.loglik == -math.inf:
            left_out.append(Skipped(fit.distribution, "Its fit gives some of the data no density."))
        elif score is None:
            reason = f"There are too few units to give it a value of {rank_by}. Rank by aic."
            left_out.append(Skipped(fit.distribution, reason))
        elif score == math.inf:
            left_out.append(Skipped(fit.distribution, f"Its {rank_by} is infinite."))
        else:
            scored.append((score, fit))
    scored.sort(key=lambda entry: entry[0])
    losses = [_loss(score, fit, rank_by) for score, fit in scored]
    least = min(losses, default=0.0)
    support = [math.exp(0.5 * (least - loss)) for loss in losses]
    total, same = sum(support), duplicates([fit for _, fit in scored])
    ranking = [
        Ranked(place, score, score - scored[0][0], share / total, fit, same.get(fit.distribution))
        for place, ((score, fit), share) in enumerate(zip(scored, support, strict=True), start=1)
    ]
    cautions = map(english, _cautions(ranking, losses))
    return Comparison(method, rank_by, ranking, left_out, [*warnings, *cautions])


def _loss(score: float, fit: FitResult, rank_by: str) -> float:
    """Akaike weights need an information criterion."""
    return score if rank_by in CRITERIA else fit.criteria.aic


def _score(fit: FitResult, rank_by: str) -> float | None:
    score: float | None = (
        getattr(fit.criteria, rank_by)
        if rank_by in CRITERIA
        else getattr(fit.goodness_of_fit, rank_by).statistic
    )
    return score


def _cautions(ranking: Sequence[Ranked], losses: Sequence[float]) -> Iterator[Diagnosis]:
    if not ranking:
        yield diagnosis("none_ranked")
        return
    winner = ranking[0].fit
    simpler = [
        entry.fit
        for entry, loss in zip(ranking, losses, strict=True)
        if loss - losses[0] <= CLOSE and len(entry.fit.params) < len(winner.params)
    ]
    if simpler:
        simplest = min(simpler, key=lambda fit: (fit.status != "converged", len(fit.params)))
        yield diagnosis("simpler_model", winner=winner.distribution, simpler=simplest.distribution)
    if len(ranking) >= _MANY:
        yield diagnosis("many_models", count=len(ranking))
    if winner.status != "converged":
        is_ambiguous = winner.ambiguity is not None
        untried = any(found.code == "untried" for found in winner.diagnoses)
        yield diagnosis(
            "unsettled_winner", status=winner.status, is_ambiguous=is_ambiguous, untried=untried
        )
    for found in winner.diagnoses:
        if found.code == "narrow_peak":
            yield diagnosis("about_winner", warning=english(found))
    p_value = winner.goodness_of_fit.ad.p_value if winner.goodness_of_fit else None
    if p_value is not None and p_value < _POOR_FIT:
        yield diagnosis("poor_winner", p_value=p_value)

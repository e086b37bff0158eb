"""The result of a fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from numpy.typing import ArrayLike

from lifemath.api import Distribution
from lifemath.data.inputs import DataLike, as_data
from lifemath.distributions.catalogue import spell_definitions
from lifemath.errors import InputError
from lifemath.estimation import records
from lifemath.estimation.inference.coefficients import centred
from lifemath.estimation.models.kinds import family_of, model_of
from lifemath.estimation.models.model import ModelToFit
from lifemath.estimation.models.regression.untried import is_unbounded_life
from lifemath.estimation.prediction import Prediction, predict
from lifemath.estimation.records import Estimate, IntervalChoice, Side
from lifemath.presentation.of_fits import PresentsFits
from lifemath.presentation.of_forecasts import Forecasts
from lifemath.presentation.of_replacements import ReplacesByFit
from lifemath.tables import printed, table


@dataclass(frozen=True, repr=False)
class FitResult(Estimate, PresentsFits, Forecasts, ReplacesByFit):
    """The result of `lifemath.fit`. Only a `status` of "converged" is a verified optimum.

    Attributes:
        distribution: The name of the model.
        method: The estimator.
        params: The estimates by name, with the fixed parameters.
        status: "converged", "boundary", "not_identifiable" or "not_converged".
        message: What the status means for these data.
        unbounded: Whether the fit is an infinite spike of the likelihood, which describes nothing.
        fixed: The names of the parameters that were held constant.
        standard_errors: Those of the free parameters, or None.
        intervals: The `lower` and `upper` end for each free parameter, or None.
        interval_kind: How the intervals were made.
        level: Their confidence level.
        loglik: The log-likelihood at the estimate.
        criteria: The information criteria `aic`, `aicc`, `bic` and `hqic`.
        units: How many units the sample has.
        failures: How many of them failed.
        seed: The seed of any bootstrap or posterior.
        alternatives: The other local optima.
        covariance: The covariance matrix of the free parameters, or None.
        bias_corrected: Of a calibrated fit, the estimates less their median bias.
        coefficients: For each, e to its power as `ratio`, with `lower`, `upper` and a `p_value`.
        tests: For each term, the likelihood-ratio test of dropping it, if that was asked for.
        groups: With `by`, each group's `params`, `units` and `failures`.
        centred: With covariates, the same fit for a unit whose terms are average.
        selection: How the rows were chosen, if `where` or `missing` left any out.
        correlation: Their correlation matrix, or None.
        description: The model, as JSON values that rebuild it.
        diagnoses: The findings behind `message` and `warnings`, as records.
        objective: The value of the estimator's criterion at the estimate.
        goodness_of_fit: Tests of fit. A right-censored sample has `ks` and `cvm`, by bootstrap.
        ambiguity: Set if the data do not fix the curve. `predict` then gives only what they do fix.
        warnings: What to know before using the fit.
        posterior: By "bayes", each free parameter's `mean`, `median`, `sd`, `hpd` and more.
        log_evidence: The log of the data's probability under the priors, if all are proper.
        draws: Equally likely draws of each free parameter. With covariates they are `centred`.

    Example:
        >>> result = lifemath.fit("weibull", [5, 8, 13, 17, 20, 31])
        >>> {name: round(value, 2) for name, value in result.params.items()}
        {'shape': 1.96, 'scale': 17.74}
    """

    # The sample, where it is at hand. It is no field, so it is never sent or stored as one.
    _data: ClassVar[Any] = None

    def _holding(self, data: Any) -> Self:
        vars(self)["_data"] = data
        return self

    @property
    def model(self) -> Distribution:
        """The fitted `Distribution`.

        Example:
            >>> round(lifemath.fit("exponential", [1, 2, 3]).model.mean(), 4)
            2.0
        """
        return self.model_at({})

    def model_at(self, at: Mapping[str, Any]) -> Distribution:
        """The fitted `Distribution` of a unit with given covariates.

        Args:
            at: The value of each covariate that the fit uses.

        Returns:
            Its life's distribution, whose `params` are the `centred` ones.

        Example:
            >>> fluid = lifemath.Data(dataset="insulating_fluid")
            >>> result = lifemath.fit("weibull", fluid, effects="log(kv)")
            >>> round(result.model_at({"kv": 30}).median())
            59
        """
        if not (self.failures or self.draws):
            raise InputError("No unit failed, so there is no fitted model. predict gives bounds.")
        fit = centred(self, at)
        if is_unbounded_life(fit):
            raise InputError(
                "No unit failed under such a condition, so it has no fitted model. predict with "
                'intervals "profile" gives bounds.',
                ("at",),
            )
        if self.centred:
            return _at_condition(model_of(fit), fit.params)
        return Distribution(family_of(self), fit.params)

    def predict(
        self,
        x: ArrayLike = (),
        p: ArrayLike = (),
        *,
        given_age: float | None = None,
        level: float | None = None,
        intervals: IntervalChoice = "wald",
        side: Side = "both",
        horizon: float | None = None,
        at: Mapping[str, Any] | None = None,
        versus: Mapping[str, Any] | None = None,
        without: Sequence[str] | None = None,
        data: DataLike | None = None,
    ) -> Prediction:
        """Predict survival, hazard, B-lives and the mean life, with confidence bands.

        Args:
            x: Ages at which to give the survival and the hazard.
            p: Shares failed, for which to give the age. 0.1 gives the B10 life.
            given_age: An age that the unit is known to have survived.
            level: The confidence level of the bands. By default that of the fit.
            intervals: "wald", "profile", "bootstrap" or, best with few failures, "calibrated".
                "auto" is "calibrated" where failures are few and that is quick, else "wald".
            side: "both", or "lower" or "upper" for one bound with all of 1 - `level` beyond it.
            horizon: Adds `restricted_mean`, the integral of S from 0 to this age.
            at: For a fit with covariates, the value of each: `{"celsius": 40}`.
            versus: Other values. Adds `time_ratio`, the median `at` over the median there.
            without: For a series, the labels of the modes to treat as cured.
            data: The sample, for bands other than Wald's if this result no longer holds it.

        Returns:
            A record of `sf`, `cdf`, `hazard` and `quantile`, each with `values`, `lower` and
            `upper`, and of the `mean`. A series adds `modes`: by label, the `incidence`, which is
            the share that the mode takes, and the `cdf` and `quantile` of the mode alone. A
            mixture adds `membership`: by part, its probability for a failure at each of `x`. A
            posterior gives medians with credible bands, and adds `predictive_sf`.

        Example:
            >>> lifemath.fit("exponential", [1, 2, 3]).predict(x=[2]).sf.values.round(4)
            array([0.3679])
        """
        sample = self._data if data is None else as_data(data)
        level = self.level if level is None else level
        asked = x, p, given_age, level, intervals, side, horizon, at, versus, without
        return predict(self, sample, *asked)

    def __repr__(self) -> str:
        size = f"{self.failures} failures among {self.units} units"
        criteria = {"loglik": self.loglik, **vars(self.criteria)}
        parts = [
            f"{self.distribution} by {self.method} on {size}: {self.status}\n{self.message}",
            "\n".join(spell_definitions(family_of(self).define)),
            estimates_table(self),
            table(list(criteria), [list(criteria.values())]),
        ]
        if self.method == "bayes":
            evidence = self.log_evidence
            parts[-1] = "" if evidence is None else table(["log_evidence"], [[evidence]])
        for title, named in (("coefficient", self.coefficients), ("dropping", self.tests)):
            if named:
                header = [title, *vars(next(iter(named.values())))]
                parts.append(table(header, [[n, *vars(row).values()] for n, row in named.items()]))
        if groups := self.groups:
            header = ["group", "units", "failures", *next(iter(groups.values())).params]
            lines = [[name, g.units, g.failures, *g.params.values()] for name, g in groups.items()]
            parts.append(table(header, lines))
        if self.goodness_of_fit:
            tests = vars(self.goodness_of_fit).items()
            rows = [[name, t.statistic, t.p_value] for name, t in tests if t.statistic is not None]
            header = ["test", "statistic", f"{self.goodness_of_fit.ks.p_value_kind} p"]
            parts.append(table(header, rows))
        return printed(parts, self.warnings)


def _at_condition(model: ModelToFit, params: dict[str, float]) -> Distribution:
    """No name gives this family, so a pickle holds the model that does."""
    found = Distribution(model.family, params)
    found._made_by = _at_condition, (model, params)
    return found


def estimates_table(fit: FitResult) -> str:
    if fit.method == "bayes":
        return _posterior_table(fit) if fit.posterior else ""
    errors, intervals = fit.standard_errors or {}, fit.intervals or {}
    share = f"{100 * fit.level:g}% {fit.interval_kind or ''}".rstrip()
    corrected, rows = fit.bias_corrected, []
    for name, value in fit.params.items():
        ends = intervals.get(name)
        values = [value, corrected[name]] if corrected else [value]
        rows.append([name, *values, errors.get(name), ends and ends.lower, ends and ends.upper])
    estimates = ["estimate", "bias-corrected"] if corrected else ["estimate"]
    return table(["parameter", *estimates, "std error", f"{share} from", "to"], rows)


def _posterior_table(fit: FitResult) -> str:
    posterior, intervals = fit.posterior or {}, fit.intervals or {}
    losses = records.losses_in(posterior)
    rows = [
        [name, own.median, own.mean, own.sd, *intervals[name], *(getattr(own, n) for n in losses)]
        for name, own in posterior.items()
    ]
    rows += [[name, fit.params[name], *[None] * (4 + len(losses))] for name in fit.fixed]
    share = f"{100 * fit.level:g}% credible from"
    return table(["parameter", "median", "mean", "sd", share, "to", *losses], rows)


def __getattr__(name: str) -> Any:
    """Older pickles look for the records here."""
    return getattr(records, name)

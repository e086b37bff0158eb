"""The best replacement age under a fit, with the reasons to doubt it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from lifemath.api import curve_of
from lifemath.data.inputs import DataLike, as_data
from lifemath.errors import InputError
from lifemath.estimation.inference.coefficients import centred, fitted_rows
from lifemath.estimation.models.kinds import model_of
from lifemath.estimation.prediction import extrapolations
from lifemath.estimation.result import FitResult
from lifemath.estimation.wording import english
from lifemath.planning.fleet import oldest_age
from lifemath.planning.posterior_replacement import posterior_replacement
from lifemath.planning.replacement import Replacement, best_replacement, read_costs

_FEW_FAILURES = 20


def replacement_under(
    fit: FitResult,
    data: DataLike | None,
    planned_cost: object,
    failure_cost: object,
    at: Mapping[str, Any] | None = None,
) -> Replacement:
    planned, failure = read_costs(planned_cost, failure_cost)
    is_posterior = fit.method == "bayes"
    if not (fit.failures or is_posterior):
        raise InputError("No unit failed, so there is no fitted curve to find a best age on.")
    if fit.unbounded or fit.ambiguity:
        raise InputError(
            "The data do not fix this model's curve, so they fix no replacement age. Fit a "
            "simpler model."
        )
    if is_posterior:
        found = posterior_replacement(centred(fit, at or {}), planned, failure)
    else:
        found = best_replacement(curve_of(fit.model_at(at or {})), planned, failure)
    if planned >= failure:
        return found
    doubts = [*map(english, extrapolations(model_of(fit), at))]
    if fit.status == "not_converged":
        doubts.append("The fit did not converge, so do not rely on this answer.")
    if fit.failures < _FEW_FAILURES and not is_posterior:
        doubts.append(
            "This takes the fitted curve as exact, but it rests on only "
            f"{fit.failures} failure{'s' * (fit.failures > 1)}. More data could change the answer."
        )
    oldest = math.inf if data is None else oldest_age(fitted_rows(fit, as_data(data)))
    if oldest < found.age < math.inf:
        doubts.append(
            f"No unit in the data was seen beyond age {oldest:.6g}, so the best age depends on "
            "the model holding further out."
        )
    return replace(found, warnings=found.warnings + doubts)

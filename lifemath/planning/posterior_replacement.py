"""The replacement age whose cost rate is least on average over a posterior's draws."""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from lifemath.arrays import Array
from lifemath.checkpoints import checkpoint
from lifemath.distributions.chain import Chain
from lifemath.distributions.curve import Curve
from lifemath.distributions.laws import CLOGLOG
from lifemath.estimation.inference.credible import draws_of
from lifemath.estimation.inference.quantities import log_spent, mean_up_to
from lifemath.estimation.models.kinds import model_of
from lifemath.estimation.records import Estimate
from lifemath.planning.replacement import (
    NO_CHEAPER,
    Replacement,
    about_saving,
    refuse_unknown_mean,
    run_to_failure,
)

# A scan of so many ages at a few draws finds the valley, and many draws find its floor.
_AGES, _SCAN_DRAWS, _DRAWS = 60, 400, 5000
# Each quantile of a composite is a search.
_FEWER_FOR_COMPOSITES = 4
# Finite, so that the time in service is still counted from 0 where lives can be negative.
_NEVER = 1e300
# A smaller saving is within the error of the draws.
_LEAST_SAVING = 1e-4


@np.errstate(all="ignore")
def posterior_replacement(fit: Estimate, planned: float, failure: float) -> Replacement:
    """A fit with covariates must already be taken at one condition, by `centred`."""
    model, ratio = model_of(fit), planned / failure
    fewer = _FEWER_FOR_COMPOSITES if model.family.innermost.joint else 1
    rough, chain = (model.chain(draws_of(fit, most // fewer)) for most in (_SCAN_DRAWS, _DRAWS))
    refuse_unknown_mean(Curve(model.family.chain_at(fit.params)))
    unplanned = _rate(chain, _NEVER, 1.0)
    age, rate = _cheapest(rough, chain, ratio) if ratio < 1 else (math.inf, unplanned)
    if not rate < (1.0 - _LEAST_SAVING) * unplanned:
        reason = "no age lowers the cost rate, on average over the posterior"
        reason = reason if ratio < 1 else NO_CHEAPER.format(planned, failure)
        ever = float(_failed(chain, math.inf).mean())
        return run_to_failure(reason, failure * unplanned, ever, [])
    saving, failed = 1.0 - rate / unplanned, float(_failed(chain, age).mean())
    message = (
        f"Replace at age {age:.4g}, by which {100 * failed:.3g}% have failed. That saves "
        f"{100 * saving:.3g}% of the cost of running to failure. These are posterior means."
    )
    warnings = about_saving(saving)
    return Replacement(age, failure * rate, failure * unplanned, saving, failed, message, warnings)


def _failed(chain: Chain, age: float) -> Array:
    return CLOGLOG.cdf(log_spent(chain, np.array([age]), None))


def _rate(chain: Chain, age: float, ratio: float) -> float:
    """The mean cost rate, if a failure costs 1 and a planned replacement `ratio`."""
    checkpoint()
    served = mean_up_to(chain, np.array([age]), None, fine=False)
    return float(np.mean((ratio + (1.0 - ratio) * _failed(chain, age)) / served))


def _cheapest(rough: Chain, chain: Chain, ratio: float) -> tuple[float, float]:
    odds = np.linspace(math.log(ratio) - 5.0, 8.0, _AGES)
    times = rough.time_at(rough.law.from_odds(odds))
    if not (times := times[(times > 0) & (times < _NEVER)]).size:
        return math.inf, math.inf
    logs = np.quantile(np.log(times), np.linspace(0.0, 1.0, _AGES))
    best = int(np.argmin(np.fmin([_rate(rough, math.exp(at), ratio) for at in logs], np.inf)))
    first, last = logs[max(best - 2, 0)], logs[min(best + 2, _AGES - 1)]
    found = minimize_scalar(
        lambda at: _rate(chain, math.exp(at), ratio),
        bounds=(first, last),
        options={"xatol": 1e-3 * (last - first)},
    )
    return math.exp(found.x), float(found.fun)

"""Age replacement: renew a unit when it fails, or at a set age if that comes first.

With r = planned / (failure - planned) and M the integral of S from 0, the cost rate is proportional
to (r + F) / M, and its slope has the sign of h M - F - r. Every age at which that turns positive is
a local minimum. They are all found, and compared with each other and with never replacing.
"""

import math
from dataclasses import dataclass

import numpy as np

from lifemath.arrays import Array, Mask, as_number, in_blocks
from lifemath.distributions.curve import Curve
from lifemath.errors import InputError
from lifemath.measures.conditional import residual_life
from lifemath.measures.divergence import mean_finiteness
from lifemath.planning.service_time import ServiceTime
from lifemath.roots import least_reaching
from lifemath.tables import printed, table

# A relative difference below this may be the error of the integrals.
_ROUNDING = 1e-10
_LEAST_COST_RATIO = 1e-100
_SMALL_SAVING = 0.01
_NOTABLE_SHARE = 1e-3
NO_CHEAPER = "the planned cost, {:g}, is not below the failure cost, {:g}"


@dataclass(frozen=True, repr=False)
class Replacement:
    """The `age` with the least `cost_rate`. `failed` is the share of units that fail before it.

    `saving` is the share of `run_to_failure_cost_rate` that is saved.
    """

    age: float
    cost_rate: float
    run_to_failure_cost_rate: float
    saving: float
    failed: float
    message: str
    warnings: list[str]

    def __repr__(self) -> str:
        names = ["age", "cost_rate", "run_to_failure_cost_rate", "saving", "failed"]
        figures = table(names, [[getattr(self, name) for name in names]])
        return printed([self.message, figures], self.warnings)


def read_costs(planned_cost: object, failure_cost: object) -> tuple[float, float]:
    costs = {"planned_cost": planned_cost, "failure_cost": failure_cost}
    planned, failure = (as_number(cost, (name,)) for name, cost in costs.items())
    for name, cost in zip(costs, (planned, failure), strict=True):
        if cost <= 0:
            raise InputError(f"{name} is {cost:g}, but a cost must be above 0.", (name,))
    if planned / failure < _LEAST_COST_RATIO:
        raise InputError(
            f"planned_cost must be at least {_LEAST_COST_RATIO:g} of failure_cost.",
            ("planned_cost",),
        )
    return planned, failure


def run_to_failure(reason: str, rate: float, failed: float, warnings: list[str]) -> Replacement:
    message = f"Replacing never pays: {reason}. Run each unit until it fails."
    return Replacement(math.inf, rate, rate, 0.0, failed, message, warnings)


def about_saving(saving: float) -> list[str]:
    slight = "The saving is under 1%, so running to failure is about as cheap."
    return [slight] if saving < _SMALL_SAVING else []


def refuse_unknown_mean(curve: Curve) -> None:
    if mean_finiteness(curve, 0.0).unknown:
        raise InputError(
            "The cost of running to failure needs the mean life, which is not known: how the "
            "formula behaves at its upper end could not be derived.",
            ("define",),
        )


@np.errstate(all="ignore")
def best_replacement(curve: Curve, planned_cost: object, failure_cost: object) -> Replacement:
    planned, failure = read_costs(planned_cost, failure_cost)
    mean, warnings = _mean_service(curve)
    unplanned = failure / mean

    def never(reason: str) -> Replacement:
        return run_to_failure(reason, unplanned, curve.ever_fails, warnings)

    if planned >= failure:
        warnings.append(
            "The failure cost should be the whole cost of a failure, with the replacement that "
            "follows it."
        )
        return never(NO_CHEAPER.format(planned, failure))
    if mean == math.inf:
        warnings.append(
            "This answer rests on the model's farthest tail. If no real unit can last without "
            "limit, use a model with a finite mean life."
        )
        cause = "some units never fail" if curve.ever_fails < 1 else "the mean life is infinite"
        return never(f"{cause}, so in the long run failures cost nothing per unit of time")
    if (best := _cheapest(curve, mean, planned / failure)) is None:
        return never(
            "at no age has the hazard risen enough to make up for the life that would be thrown "
            "away, at these costs"
        )
    age, rate, saving = best
    failed = float(curve.cdf(np.array([age]))[0])
    warnings += about_saving(saving)
    size = f"{100 * saving:.3g}%" if saving > 1e-5 else "under 0.001%"
    message = (
        f"Replace at age {age:.6g}, by which {100 * failed:.3g}% have failed. That saves {size} "
        "of the cost of running to failure."
    )
    return Replacement(age, failure * rate, unplanned, saving, failed, message, warnings)


def _mean_service(curve: Curve) -> tuple[float, list[str]]:
    """The integral of S from 0 on, which is the mean life unless some lives are negative."""
    new = np.zeros(1)
    failed, working = float(curve.cdf(new)[0]), float(curve.sf(new)[0])
    if not working:
        raise InputError("Under this model no unit outlives age 0, so none serves.", ("params",))
    refuse_unknown_mean(curve)
    left = residual_life(curve, new)
    mean = working * float(left.values[0])
    if not mean > 0 or (mean == math.inf and mean_finiteness(curve, 0.0).finite):
        raise InputError(
            "The mean life of this model is beyond the range of floating-point numbers.",
            ("params",),
        )
    warnings = [said.replace("residual life at 0", "mean life") for said in left.warnings]
    if failed > _NOTABLE_SHARE:
        warnings.append(
            f"The model gives {100 * failed:.3g}% of the units a life below 0. They are counted "
            "as failing at once."
        )
    return mean, warnings


def _cheapest(curve: Curve, mean: float, ratio: float) -> tuple[float, float, float] | None:
    """The best age, its cost rate if a failure costs 1, and its saving. None if no age saves."""
    served, extra = ServiceTime(curve), 1.0 - ratio

    def cost(ages: Array) -> Array:
        return ratio + extra * in_blocks(curve.cdf, ages)

    def is_rising(ages: Array) -> Mask:
        return in_blocks(curve.log_hazard, ages) + np.log(served(ages)) > np.log(cost(ages) / extra)

    rising = is_rising(served.ages)
    turns = np.flatnonzero(~rising[:-1] & rising[1:])
    minima = least_reaching(is_rising, served.ages[turns], served.ages[turns + 1])
    # Where the hazard jumps, one float further on can already cost much more.
    ages = np.concatenate((served.corners, minima, np.nextafter(minima, 0.0)))
    ages = ages[(ages <= served.ages[-1]) & (curve.sf(ages) > 0)]
    if not ages.size:
        return None
    times = served(ages)
    rates = cost(ages) / times
    savings = 1.0 - rates * mean
    best = int(np.argmin(rates))
    if savings[best] <= _ROUNDING:
        # Late in the tail that difference is lost. This form of it keeps its digits.
        late = (savings > -_ROUNDING) & (curve.sf(ages) < 0.5)
        margins = np.zeros(ages.size)
        margins[late] = extra - residual_life(curve, ages[late]).values / mean
        savings = np.where(margins > _ROUNDING, curve.sf(ages) * margins * (mean / times), 0.0)
        best = int(np.argmax(savings))
        rates = (1.0 - savings) / mean
    if not savings[best] > 0:
        return None
    return float(ages[best]), float(rates[best]), float(savings[best])

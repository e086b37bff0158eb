"""Other optima that the data cannot rule out."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from lifemath.data.sample import ONE_SAMPLE
from lifemath.estimation.models.model import ModelToFit
from lifemath.estimation.models.objective import as_point
from lifemath.estimation.records import Alternative, Estimate
from lifemath.optimize.multistart import ROUGH_WIDTH, conclude
from lifemath.optimize.newton import descend
from lifemath.optimize.refits import contend
from lifemath.optimize.verdict import Status

_SCORED_EACH, _STARTS_EACH = 100, 6
# Descents to one limit stop at points that differ, and at values this close.
_SAME_VALUE = 1e-3
_MOST = 3
# A descent can pause on its way, so it is followed from this far outside the region.
_SPARE = 2.0


class Rival(NamedTuple):
    """`loss` is how much worse than the best it is, on the scale of a log-likelihood."""

    loss: float
    params: Mapping[str, float]
    is_limit: bool


def most_lost(level: float, parameters: int = 1) -> float:
    """The loss at the rim of a likelihood region for that many parameters."""
    return 0.5 * float(special.chdtri(parameters, 1.0 - level))


@np.errstate(all="ignore")
def find_rivals(model: ModelToFit, data: Any, fit: Estimate) -> list[Rival]:
    """The best few in the joint confidence region, best first.

    A search gives up on a limit once it cannot win, so this follows fresh starts to their ends.
    """
    objective, free = model.objective(data), len(model.free)
    if objective.has_one_optimum or not objective.dimension:
        return []
    others = _beaten(fit)
    points = [fit.params, *(other.params for other in others)]
    known, limits = len(points), [False, *(other.status != "converged" for other in others)]
    rough = objective.coarser(ROUGH_WIDTH)
    starts = rough.scattered(_SCORED_EACH * free, _STARTS_EACH * free)
    descents = rough.descents(starts[None], ONE_SAMPLE)
    least = rough.value_at(as_point(fit.params))[0, 0]
    best = rough.descents(rough.locate(fit.params), ONE_SAMPLE)
    descend(rough, best, 1)
    rim = least + most_lost(fit.level, free) + _SPARE
    hopeful = contend(rough, descents, rim, best if fit.status == "converged" else None)
    # Most come back to the fit itself.
    hopeful &= ~(descents.settled & (np.abs(descents.value - least) < 0.1 * _SAME_VALUE))
    if hopeful.any():
        descents.wake()
        found = rough.read(conclude(rough, descents[hopeful]), with_errors=False)
        ended = found.converged | (found.status == Status.BOUNDARY)
        points += [dict(zip(model.names, row, strict=True)) for row in found.params[ended].tolist()]
        limits += (~found.converged[ended]).tolist()
    values = np.array([objective.value_at(as_point(point))[0, 0] for point in points])
    losses, rivals = values - values[0], list[Rival]()
    for index in np.argsort(losses).tolist():
        # The search has told its own optima from the best, however close their values.
        seen = [rival.loss for rival in rivals] + [0.0] * (not 0 < index < known)
        is_new = all(abs(losses[index] - loss) > _SAME_VALUE for loss in seen)
        if is_new and losses[index] < most_lost(fit.level, free):
            rivals.append(Rival(float(losses[index]), points[index], limits[index]))
    return rivals[:_MOST]


def _beaten(fit: Estimate) -> list[Alternative]:
    """Its alternatives, less any higher peak that was set aside as spurious."""
    return [other for other in fit.alternatives if other.objective > fit.objective - _SAME_VALUE]


def listed_rival(model: ModelToFit, fit: Estimate) -> Rival | None:
    """The best of a fit's `alternatives`, if a likelihood interval would reach it."""
    if not (model.has_information and fit.status == "converged" and (others := _beaten(fit))):
        return None
    other = others[0]
    rival = Rival(other.objective - fit.objective, other.params, other.status != "converged")
    return rival if rival.loss < most_lost(fit.level) else None

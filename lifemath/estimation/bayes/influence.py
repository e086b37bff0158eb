"""How the priors bear on the answer: whether they decide it, and whether the data dispute them."""

import numpy as np
from scipy import special

from lifemath.arrays import Array
from lifemath.data.sample import ONE_SAMPLE
from lifemath.estimation.bayes.density import Density, Named
from lifemath.estimation.bayes.peaks import Peak, natural_units
from lifemath.estimation.bayes.summaries import Marginal
from lifemath.estimation.records import Diagnosis, diagnosis
from lifemath.optimize.multistart import ROUGH_WIDTH
from lifemath.optimize.newton import descend

_MARKS = np.array([0.1, 0.5, 0.9])
# A posterior this wide beside its prior has less than half of its precision from the data.
_MOSTLY_PRIOR = 0.5**0.5
_CONFLICT = 0.005
# Few enough that the likelihood's descent does not reach a spike.
_BUDGET = 8


def influence(density: Density, peak: Peak, free: Named, weights: Array) -> list[Diagnosis]:
    """Warn about the priors. `free` has draws of the reported parameters, unconstrained."""
    if not density.priors:
        return []
    decided, scores = [], {}
    for name, prior in density.priors.items():
        marks = Marginal(free[name], weights).quantile(_MARKS)
        scores[name] = prior.surprise(marks[1:2])
        if np.ptp(marks) > _MOSTLY_PRIOR * np.ptp(prior.quantile(_MARKS)) and scores[name] < 4.0:
            decided.append(name)
    # For normal curves, this sum is the squared distance between prior and data, in their errors.
    likelihood = density.coarser(ROUGH_WIDTH).without_prior()
    origin = likelihood.locate(density.unconstrained(peak.point)[0])
    likelihood.origin, likelihood.units = origin, natural_units(likelihood, origin)
    descents = likelihood.descents(likelihood.starts(ONE_SAMPLE), ONE_SAMPLE)
    before = float(descents.value[0])
    descend(likelihood, descents, _BUDGET, 1e-2)
    # With fewer failures than parameters, the likelihood may rise without end towards a spike.
    is_spike = 0 < density.failures < density.dimension and not descents.settled[0]
    gain = 0.0 if is_spike else before - float(descents.value[0])
    distance = 2.0 * gain + sum(scores.values())
    if special.chdtrc(len(scores), distance) < _CONFLICT:
        names = [name for name, score in scores.items() if score >= 0.4 * max(scores.values())]
        return [diagnosis("prior_conflict", names=names)]
    return [diagnosis("mostly_prior", names=decided)] * bool(decided)

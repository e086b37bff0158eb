"""The product-limit estimate, for exact and right-censored times with late entry."""

import numpy as np

from lifemath.data.nonparametric.curve import Steps
from lifemath.data.nonparametric.rows import Rows


def kaplan_meier(rows: Rows) -> Steps:
    exact = rows.upper < np.inf
    time, step = np.unique(rows.upper[exact], return_inverse=True)
    failed = np.bincount(step, rows.count[exact], time.size).astype(float)
    survivors = rows.survivors(time)
    if not survivors.all():
        kept = int(survivors.argmin()) + 1
        time, failed, survivors = time[:kept], failed[:kept], survivors[:kept]
    at_risk = survivors + failed
    with np.errstate(divide="ignore"):
        odds = failed / survivors
    greenwood = np.append(0.0, np.cumsum(odds / at_risk))
    return Steps(
        start=time,
        time=time,
        hazard=np.log1p(odds),
        variance=lambda first, last: greenwood[last] - greenwood[first],
        at_risk=at_risk,
        failed=failed,
    )

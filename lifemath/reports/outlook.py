"""What a fit's report says of the failures to come among the sample's survivors."""

from contextlib import suppress

import numpy as np

from lifemath import Data, FitResult
from lifemath.arrays import Array
from lifemath.checkpoints import within
from lifemath.errors import InputError
from lifemath.estimation.inference.automatic import SECONDS
from lifemath.planning.fleet import is_survivor
from lifemath.planning.forecast import Forecast, forecast

_ROUND = np.array([0.1, 0.2, 0.5, 1.0, 2.0, 5.0])


def outlook(fit: FitResult, data: Data, *, wald: bool = False) -> Forecast | None:
    """None if no unit survives, or if the fit says nothing of those that do.

    The interval is Wald's if `wald`, if the fit did not converge, or if a search takes too long.
    """
    alive = is_survivor(data)
    if fit.unbounded or not alive.any():
        return None
    asked = fit, data, _horizons(data.lower[alive], data.count[alive]), fit.level, None, None
    found = None
    with suppress(InputError):  # the fit may leave no unit alive at a survivor's age
        if not fit.failures or (fit.status == "converged" and not wald):
            with suppress(TimeoutError):
                found = within(SECONDS, lambda: forecast(*asked))
        found = found or forecast(*asked, quick=True)
    return (
        found if found and (found.upper is not None or np.isfinite(found.expected).any()) else None
    )


def _horizons(age: Array, count: Array) -> Array:
    """Three round times, up to the survivors' mean age."""
    typical = float(np.abs(age) @ (count / count.sum())) or 1.0
    times = np.array([float(f"{r:g}e{np.floor(np.log10(typical)):.0f}") for r in _ROUND])
    return times[times <= max(typical * (1.0 + 1e-9), times[3])][-3:]

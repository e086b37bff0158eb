"""How many of the units in service will fail."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from lifemath.arrays import Array, as_floats, as_number, read_level, reject
from lifemath.data.inputs import as_data
from lifemath.data.observations import Data
from lifemath.errors import InputError
from lifemath.estimation.inference import credible
from lifemath.estimation.inference.bands import AGREED, refuse_spike
from lifemath.estimation.inference.coefficients import centred, checked_rows
from lifemath.estimation.models.kinds import family_of, model_of
from lifemath.estimation.models.regression.model import Regression
from lifemath.estimation.models.regression.terms import values_of
from lifemath.estimation.models.regression.untried import has_unbounded_life
from lifemath.estimation.prediction import extrapolations
from lifemath.estimation.records import Diagnosis, Estimate, diagnosis
from lifemath.estimation.wording import english
from lifemath.planning.confidence import (
    Bounds,
    FleetShare,
    as_scalars,
    bounds,
    predictive,
    unfailed_bounds,
)
from lifemath.planning.fleet import Fleet, oldest_age, read_fleet, survivors
from lifemath.planning.posterior_counts import posterior_counts
from lifemath.presentation.of_forecasts import PresentsForecast
from lifemath.tables import printed, shortened, table

MOST_HORIZONS = 1000
# The rows of a fleet that a search sees: so many, and so many more for each covariate.
_SEARCHED_ROWS, _MORE_ROWS, _MOST_ROWS = 60, 200, 1000
# An age this many times the sample's oldest is well beyond what the data show.
_FAR_BEYOND = 2.0
_NEARLY_ALL = 1.0 - 1e-9
_FOR_WANT_OF_DATA = ("forecast_without_sample", "no_forecast_interval")


@dataclass(frozen=True, repr=False)
class Forecast(PresentsForecast):
    """The failures among `units` from now to each of the `horizons`, with none replaced.

    `expected` is NaN where the data give no estimate. `lower` and `upper` are a prediction
    interval for the count, or None if the fit allows none. `units` leaves out any past `until`.
    """

    horizons: Array
    expected: Array
    lower: Array | None
    upper: Array | None
    level: float
    interval_kind: str | None
    units: int
    until: float | None
    distribution: str
    unit: str | None
    warnings: list[str]

    # The same forecast at other horizons. It is no field, so it is never sent as one.
    _again: ClassVar[Any] = None
    _title: ClassVar[str] = ""

    def _at(self, horizons: Array) -> "Forecast":
        return self._again(horizons) if self._again else self

    def _rows(self) -> list[list[Any]]:
        blank = [None] * self.horizons.size
        ends = (blank if end is None else end.tolist() for end in (self.lower, self.upper))
        return [*map(list, zip(self.horizons.tolist(), self.expected.tolist(), *ends, strict=True))]

    def __repr__(self) -> str:
        cover = "" if self.until is None else f", up to the age of {self.until:g}"
        share = f"{100 * self.level:g}% {self.interval_kind or ''}".rstrip()
        rows = table(["within", "expected", f"{share} from", "to"], self._rows())
        heading = f"Failures among {self.units:,} unit{'s' * (self.units != 1)} in service{cover}:"
        return printed([heading, shortened(rows)], self.warnings)


@np.errstate(all="ignore")
def forecast(
    fit: Estimate,
    data: Any,
    horizons: ArrayLike,
    level: float,
    fleet: Any,
    until: float | None,
    *,
    quick: bool = False,
) -> Forecast:
    """With `quick`, or with a `fleet` and no `data`, any interval is Wald's."""
    refuse_spike(fit)
    if fit.method == "bayes":
        credible.draws_of(fit, 1)  # refuses an improper posterior
    ahead, level = read_horizons(horizons), read_level(level)
    sample = None if data is None else checked_rows(fit, as_data(data))
    again = partial(forecast, fit, data, level=level, fleet=fleet, until=until, quick=quick)
    fit = centred(fit)
    units = _covered(fit, sample, fleet, until)
    # The first is always 0, within which nothing fails.
    distinct, places = np.unique(np.append(0.0, ahead), return_inverse=True)
    expected, places = np.zeros(distinct.size), places[1:]
    kind, ends = None, np.zeros((2, distinct.size), np.int64)
    notes = [diagnosis("out_of_cover")] * (not units.age.size)
    if units.age.size and distinct.size > 1:
        notes += _cautions(units, sample, distinct[-1])
        if fit.draws:
            expected[1:], ends = posterior_counts(fit, units, distinct[1:], level)
            kind, ends = credible.KIND, _rising(ends)
            notes += fit.diagnoses[:1] * (fit.status != "converged")
        else:
            expected[1:] = _expected(fit, units, distinct[1:], notes)
            searched = None if quick and fit.failures else sample
            kind, ends = _interval(fit, searched, units, distinct[1:], expected[1:], level, notes)
    if quick:
        notes = [diagnosis("quick_forecast") if n.code in _FOR_WANT_OF_DATA else n for n in notes]
    lower, upper = (None, None) if ends is None else np.pad(ends, [(0, 0), (1, 0)])[:, places]
    found = Forecast(
        ahead,
        expected[places],
        lower,
        upper,
        level,
        kind,
        int(units.units),
        None if until is None else units.until,
        fit.distribution,
        sample.unit if sample else None,
        [*map(english, notes)],
    )
    vars(found).update(_again=again, _title=family_of(fit).title)
    return found


def read_horizons(horizons: ArrayLike) -> Array:
    ahead = as_floats(horizons, ("horizons",)).flatten()
    if not 0 < ahead.size <= MOST_HORIZONS:
        message = f"Give from 1 to {MOST_HORIZONS:,} horizons, not {ahead.size:,}."
        raise InputError(message, ("horizons",))
    reject(ahead < 0, ahead, ("horizons",), "a horizon is a time from now, 0 or more.")
    return ahead


def _covered(fit: Estimate, sample: Data | None, fleet: Any, until: float | None) -> Fleet:
    """The rows of the fleet that have units whose cover has not ended."""
    model = model_of(fit)
    if sample is None and (fleet is None or not (fit.failures or fit.draws)):
        message = "This result does not hold its sample. Give the one that was fitted as data=."
        raise InputError(message, ("data",))
    units = survivors(model, sample) if sample and fleet is None else read_fleet(model, fleet)
    last = np.inf if until is None else as_number(until, ("until",))
    if last <= 0 and not model.family.on_real_line:
        raise InputError(f"until is {last!r}, but cover must end at an age above 0.", ("until",))
    covered = (units.count > 0) & (units.age < last)
    if (fit.failures or fit.draws) and not fit.ambiguity:
        spent = np.concatenate(
            [part.spent_so_far(as_scalars(fit.params)) for part in units.blocks()]
        )
        remedy = "under this fit no unit survives so long. Check the ages, or fit another model."
        reject(covered & (spent == np.inf), units.age, ("fleet", "age"), remedy)
    return replace(units, until=last)[covered]


def _cautions(fleet: Fleet, sample: Data | None, horizon: float) -> list[Diagnosis]:
    """Where the fleet goes beyond what the sample saw."""
    model, notes = fleet.model, list[Diagnosis]()
    if isinstance(model, Regression):
        ends = ({n: end(fleet.covariates[n]) for n in model.ranges} for end in (np.min, np.max))
        notes += {english(note): note for note in extrapolations(model, *ends)}.values()
    if sample and model.free and not model.family.on_real_line:
        seen = oldest_age(sample)
        if min(fleet.age.max() + horizon, fleet.until) > _FAR_BEYOND * seen:
            notes.append(diagnosis("beyond_ages", oldest=seen))
    return notes


def _expected(fit: Estimate, fleet: Fleet, horizons: Array, notes: list[Diagnosis]) -> Array:
    """NaN where the data give no estimate. Adds the reason to `notes`."""
    unknown = np.full(horizons.size, np.nan)
    if not fit.failures:
        notes.append(diagnosis("only_most_failures"))
        return unknown
    if isinstance(model := fleet.model, Regression) and fit.status != "converged":
        values = {c["name"]: values_of(c, fleet.covariates, ("fleet",)) for c in model.columns}
        if has_unbounded_life(fit, values):
            notes.append(diagnosis("untried_fleet"))
            return unknown
    expected = fleet.expected(as_scalars(fit.params), horizons)
    for params in fit.ambiguity.fits if fit.ambiguity else ():
        other = fleet.expected(as_scalars(params), horizons)
        expected = np.where(np.abs(other - expected) <= AGREED * expected, expected, unknown)
    notes += [diagnosis("left_out")] * bool(fit.ambiguity and np.isnan(expected).any())
    return expected


def _at_bound(fit: Estimate) -> dict[str, float]:
    """The shortest lives that a fit to no failures does not rule out."""
    bounded = (fit.intervals or {}).items()
    return fit.params | {n: b.upper if b.lower == fit.params[n] else b.lower for n, b in bounded}


def _interval(
    fit: Estimate,
    sample: Data | None,
    fleet: Fleet,
    horizons: Array,
    expected: Array,
    level: float,
    notes: list[Diagnosis],
) -> tuple[str | None, Any]:
    """Its kind, and two rows of ends for the rising `horizons`. Adds any cautions to `notes`."""
    params = as_scalars(fit.params if fit.failures else _at_bound(fit))
    most = min(_SEARCHED_ROWS + _MORE_ROWS * len(fleet.covariates), _MOST_ROWS)
    few = fleet.thinned(params, horizons[horizons.size // 2], most)
    shares = FleetShare(fleet.model, horizons, fleet=few)
    found: Bounds | None
    if sample and not fit.failures:
        found = unfailed_bounds(sample, shares, level)
    elif found := bounds(fit, sample, shares, level):
        found = found._replace(
            levels=_recentred(expected / fleet.units, shares.at(fit.params), found)
        )
    else:
        lacking = "unsettled_forecast" if sample else "no_forecast_interval"
        notes.append(diagnosis("unverified_forecast" if fit.status == "not_converged" else lacking))
        return None, None
    notes += found.notes
    ends = np.zeros((2, horizons.size), np.int64)
    for index in range(horizons.size):
        spent = few.spent(params, horizons[index])
        count = predictive(found.roots, found.levels[index], spent, few.count)
        ends[:, index] = count.interval(level) if fit.failures else (0, count.quantile(level))
    return found.kind, _rising(ends)


def _rising(ends: Any) -> Any:
    """A count cannot fall as time passes, whatever rounding to whole ends does."""
    return np.array([np.minimum.accumulate(ends[0, ::-1])[::-1], np.maximum.accumulate(ends[1])])


def _recentred(share: Array, rough: Array, found: Bounds) -> Array:
    """Move bounds that were found for a thinned fleet, so that they surround the whole `share`.

    `rough` is the thinned fleet's own estimate, on the scale of the bounds.
    """
    exact = np.log(-np.log1p(-np.where(share < _NEARLY_ALL, share, np.nan)))
    levels = found.levels + np.nan_to_num(exact - rough, False, 0, 0, 0)[:, None]
    is_lost = (levels == -np.inf).all(axis=1) & np.isfinite(exact)
    return np.where(is_lost[:, None], exact[:, None], levels)

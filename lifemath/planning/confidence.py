"""How far the error of the estimates may move the share of a fleet that fails.

The share is bounded on the scale log(-log(1 - share)), where its values are called `levels`, as in
`inference/quantities.py`. Each bound belongs to a normal score, such as -1.96: these are the
`roots`, since a profile's score is the signed root of its likelihood ratio. A few such bounds
outline a confidence distribution, which stands in for draws of the parameters.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy  # loads `interpolate`, which is slow to import, on first use
from scipy import special

from lifemath.arrays import Array, Indices, Real
from lifemath.checkpoints import checkpoint
from lifemath.data.observations import Data
from lifemath.estimation.inference import weibayes
from lifemath.estimation.inference.bands import nudged_params
from lifemath.estimation.inference.bootstrap import Bootstrap
from lifemath.estimation.inference.calibration import can_calibrate
from lifemath.estimation.inference.likelihood_bands import figures_at_roots
from lifemath.estimation.inference.profile import is_quadratic
from lifemath.estimation.inference.quantities import SPENT, Figures
from lifemath.estimation.inference.tail_areas import knot_roots
from lifemath.estimation.inference.wald import few_failures, normal_reach
from lifemath.estimation.point_fit import fit_point
from lifemath.estimation.records import Diagnosis, Estimate, diagnosis
from lifemath.planning.counts import Counts, Predictive
from lifemath.planning.fleet import Fleet, with_fewer_survivors

_CALL_SIZE = 50_000
_REPLICATES = 1000
# Rows of failures, for each parameter or in all, beyond which Wald bounds serve.
_AMPLE_EACH, _AMPLE = 250, 1000
# The rows of a sample's survivors that a search sees, and how many more with covariates.
_SURVIVORS, _MORE_SURVIVORS = 100, 900
# A fit to fewer rows that moves a level by more than this has found another optimum.
_SAME_PEAK = 0.2
# The bounds at other horizons are interpolated, unless their levels are this far from the estimate.
_MOST_SEARCHED, _MOST_CHALLENGED, _FURTHEST_REACH = 8, 5, 30.0
_ENDLESS = 750.0
_DRAWS, _FEWEST_DRAWS, _BEYOND = 600, 60, 1.5
# Beyond these levels no unit of the largest fleet fails, or none survives.
_NONE, _ALL = -60.0, 4.2
_TILTS = np.linspace(-12.0, 12.0, 49)


@dataclass(frozen=True)
class FleetShare(Figures):
    """The level of the share of `fleet` that fails within each of the horizons `x`."""

    fleet: Fleet = field(kw_only=True)

    @cached_property
    def kinds(self) -> Indices:
        return np.full(self.x.size, SPENT)

    def levels(self, params: Mapping[str, Real], which: Indices, *, fine: bool = False) -> Array:
        shape = np.broadcast_shapes((len(which), 1, 1), *map(np.shape, params.values()))
        columns = {n: np.broadcast_to(v, shape).reshape(-1, 1) for n, v in params.items()}
        horizon = self.x[which].repeat(shape[1])[:, None]
        found, step = np.empty(len(horizon)), max(_CALL_SIZE // self.fleet.age.size, 1)
        for first in range(0, found.size, step):
            checkpoint()
            part = slice(first, first + step)
            own = {n: v[part] if np.ndim(params[n]) else params[n] for n, v in columns.items()}
            found[part] = level_of(self.fleet.spent(own, horizon[part]), self.fleet.count)
        return found.reshape(shape[:2])

    def at(self, params: Mapping[str, float]) -> Array:
        return self.levels(as_scalars(params), np.arange(self.x.size))[:, 0]


def as_scalars(params: Mapping[str, float]) -> dict[str, Real]:
    """NumPy's, which overflow to infinity where Python's would raise."""
    return {name: np.float64(value) for name, value in params.items()}


def level_of(spent: Array, count: Array) -> Array:
    """log(-log(1 - the share that fails)).

    Along its last axis, `spent` has the log of the hazard ahead of each group of `count` units.
    """
    hazard, weights = np.exp(spent), count / count.sum()
    share, least = -np.expm1(-hazard) @ weights, hazard.min(axis=-1)
    most = least - np.log(np.exp(np.fmin(least[..., None] - hazard, 0.0)) @ weights)
    return np.asarray(np.log(np.where(share < 0.5, -np.log1p(-share), most)))


class Bounds(NamedTuple):
    """`levels` has a row for each horizon, and a column for each of the rising `roots`."""

    kind: str
    roots: Array
    levels: Array
    notes: list[Diagnosis]


def bounds(fit: Estimate, data: Data | None, shares: FleetShare, level: float) -> Bounds | None:
    """The most accurate kind of bounds that this fit allows, or None if it allows none."""
    model, roots = shares.model, knot_roots(max(normal_reach(level), 1.0))
    if not model.free:
        return Bounds("known", roots, shares.at(fit.params)[:, None] + 0 * roots, [])
    if fit.status == "not_converged":
        return None
    if fit.standard_errors and (data is None or _is_ample(fit, data)):
        return _wald(fit, shares, roots)
    if data is None:
        return None
    if model.method != "mle":
        # What the data say of the count does not depend on how the curve was drawn through them.
        likely = replace(model, method="mle")
        refit = fit_point(likely, data, level, [fit.params])
        if refit.status == "converged":
            found = bounds(refit, data, replace(shares, model=likely), level)
            note = diagnosis("interval_by_likelihood", method=model.method)
            return found and found._replace(notes=[note])
    if not model.has_information:
        return _bootstrap(fit, data, shares, level) if fit.status == "converged" else None
    if not model.family.unimodal:
        # Each bound then has its own search for better valleys, so ask for fewer.
        roots = roots[[0, 1, -2, -1]]
    levels = _searched(fit, data, shares, roots)
    if can_calibrate(fit):
        return Bounds("calibrated", roots, levels, [])
    middle, notes = roots.size // 2, [diagnosis("uncalibrated")]
    levels = np.insert(levels, middle, shares.at(fit.params), axis=1)
    return Bounds("profile", np.insert(roots, middle, 0.0), levels, notes)


def _is_ample(fit: Estimate, data: Data) -> bool:
    """Whether a search would be slow, and would find little that the delta method does not."""
    failed, free = int((data.upper < np.inf).sum()), len(fit.standard_errors or ())
    return is_quadratic(fit) or failed > min(_AMPLE_EACH * free, _AMPLE)


def _searched(fit: Estimate, data: Data, shares: FleetShare, roots: Array) -> Array:
    """The levels at `roots`. Long lists of survivors and of horizons are cut short first."""
    model, estimate = shares.model, shares.at(fit.params)
    if model.method == "mle" and (fit.status == "converged" or not shares.fleet.covariates):
        most = _SURVIVORS + bool(shares.fleet.covariates) * (_MORE_SURVIVORS + 2 * fit.failures)
        if (fewer := with_fewer_survivors(model, data, as_scalars(fit.params), most)) is not data:
            refit = fit_point(model, fewer, fit.level, [fit.params])
            leapt = (np.abs(shares.at(refit.params) - estimate) > _SAME_PEAK).any()
            fit, data = (fit, data) if refit.status != fit.status or leapt else (refit, fewer)
    # Horizons that differ only in their last digits may have one log.
    places = np.log(shares.x).clip(None, _ENDLESS) + 1e-12 * np.arange(shares.x.size)
    chosen = _spread_out(places, _MOST_SEARCHED if model.family.unimodal else _MOST_CHALLENGED)
    some = replace(shares, x=shares.x[chosen])
    found = figures_at_roots(fit, data, some, roots)
    reach = (
        found - (some.at(fit.params) if fit.status == "converged" else estimate[chosen])[:, None]
    )
    # Where the bounds do not move with the estimate, those of the wider neighbour are safe.
    after = chosen.searchsorted(np.arange(places.size))
    before = chosen.searchsorted(np.arange(places.size), "right") - 1
    levels = np.where(roots < 0, found[before], found[after])
    for column in range(roots.size):
        known = np.abs(reach[:, column]) < _FURTHEST_REACH
        if known.sum() > 1:
            curve = scipy.interpolate.PchipInterpolator(places[chosen[known]], reach[known, column])
            moved = estimate + curve(places)
            sound = known[before] & known[after] & np.isfinite(moved)
        else:
            moved, sound = estimate + reach[after, column], known[before] & known[after]
        levels[sound, column] = moved[sound]
    return levels


def _spread_out(places: Array, most: int) -> Indices:
    """A few of the rising `places`, each as far as can be from the others, with both ends."""
    chosen, rank = {0, places.size - 1}, np.linspace(0.0, 3.0, places.size)
    while len(chosen) < min(most, places.size):
        gaps = np.abs((places + rank)[:, None] - (places + rank)[[*chosen]]).min(axis=1)
        chosen.add(int(gaps.argmax()))
    return np.array(sorted(chosen))


def _wald(fit: Estimate, shares: FleetShare, roots: Array) -> Bounds:
    nudge, pairs = nudged_params(fit)
    changes = [
        np.nan_to_num(shares.at(one) - shares.at(other), False, 0, 0, 0) for one, other in pairs
    ]
    error = np.hypot.reduce(np.abs(changes), axis=0) / (2.0 * nudge)
    notes = [diagnosis("forecast_without_sample")] * len(few_failures(shares.model, fit.failures))
    return Bounds("wald", roots, shares.at(fit.params)[:, None] + np.outer(error, roots), notes)


def _bootstrap(fit: Estimate, data: Data, shares: FleetShare, level: float) -> Bounds | None:
    bootstrap = Bootstrap.plan(shares.model, data, _REPLICATES, fit.seed or 0, True, False)
    lower, upper = bootstrap.figures_at(fit, shares, level).T
    levels = np.column_stack((lower, shares.at(fit.params).clip(lower, upper), upper))
    roots = normal_reach(level) * np.array([-1.0, 0.0, 1.0])
    return (
        None if np.isnan(levels).any() else Bounds("bootstrap", roots, levels, bootstrap.cautions())
    )


def unfailed_bounds(data: Data, shares: FleetShare, level: float) -> Bounds:
    """With no failures, each root's bound is the Weibayes one at that root's confidence."""
    roots = np.linspace(-3.0, max(special.ndtri(level), 0.0) + 1.5, 9)
    members = weibayes.Members(shares.model)
    least = [members.least(data, min(share, 1.0 - 1e-16)) for share in special.ndtr(roots)]
    everything = np.full(shares.x.size, np.inf)
    levels = [shares.at(members.params(at)) if at > -np.inf else everything for at in least]
    return Bounds(weibayes.KIND, roots, np.column_stack(levels), [])


def predictive(roots: Array, levels: Array, spent: Array, count: Array) -> Predictive:
    """The count's distribution at one horizon, from the bounds `levels` at the scores `roots`.

    `spent` is the log hazard ahead of each group of `count` units. Each draw from the confidence
    distribution sets the count's mean. Its spread about that mean is what it would be if every
    hazard in `spent` were multiplied alike, until the mean was reached.
    """
    reach = np.abs(roots).max() + _BEYOND
    deviates, units = np.linspace(-reach, reach, _DRAWS), count.sum()
    drawn = _through(roots, np.sort(levels), deviates)
    # Draws need be no closer than the count's own spread, which is about 1 on this scale.
    gap = np.diff(2.0 * np.sqrt(units) * np.arccos(np.exp(-0.5 * np.exp(drawn)))).max()
    step = int(np.clip(0.5 / gap, 1, _DRAWS // _FEWEST_DRAWS)) if gap > 0 else _DRAWS
    deviates, drawn = deviates[step // 2 :: step], drawn[step // 2 :: step]
    fails, lasts = -np.expm1(-np.exp(drawn)), np.exp(-np.exp(drawn))
    # Rows that the fit spares or dooms outright can then be moved too.
    spent = np.nan_to_num(spent, nan=0.0, neginf=-800.0, posinf=800.0)
    middle = level_of(spent.clip(_NONE, _ALL), count)
    tilted = (spent.clip(_NONE, 40.0) + (np.median(drawn) - middle + _TILTS)[:, None]).clip(-80, 40)
    known, grid = Counts.of(tilted, count), level_of(tilted, count)
    share = known.mean / units
    evenness = np.nan_to_num(known.variance / (known.mean * np.exp(-np.exp(grid))), nan=1.0)
    lean = np.nan_to_num(special.logit(known.chance) - special.logit(share), False, 0, 0, 0)
    counts = Counts(
        units * fails,
        units * fails * lasts * np.interp(drawn, grid, evenness.clip(0.0, 1.0)),
        special.expit(np.log(fails / lasts) + np.interp(drawn, grid, lean)),
    )
    weights = np.exp(-0.5 * deviates**2)
    return Predictive(counts, weights / weights.sum(), round(units))


def _through(roots: Array, levels: Array, deviates: Array) -> Array:
    """A rising curve through the bounds, continued straight, except near an endless one."""
    finite = np.isfinite(levels) & (np.abs(levels) < 700.0)
    known, values = roots[finite], levels[finite]
    found = np.zeros(deviates.size) + values[:1].sum()
    if known.size > 1:
        inside, slopes = deviates.clip(known[0], known[-1]), np.diff(values) / np.diff(known)
        found = scipy.interpolate.PchipInterpolator(known, values)(inside)
        found += (deviates - inside) * np.where(deviates < inside, slopes[0], slopes[-1])
    nearest = np.abs(deviates[:, None] - roots).argmin(axis=1)
    found = np.where(finite[nearest], found, levels[nearest])
    return np.asarray(found.clip(_NONE, _ALL))

"""What kind of point a descent ended on.

A small gradient and a positive Hessian are not proof of an optimum: a narrow curved ridge shows
both. A point is `converged` only if the surface is seen to rise all around it.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from lifemath.arrays import Array, Mask
from lifemath.distributions.axes import Times
from lifemath.estimation.newton import Walkers, descend, magnitude
from lifemath.estimation.sample import pick
from lifemath.estimation.surface import Surface

TOLERANCE = 1e-10
# A coordinate beyond this is a parameter 8,000 times from its natural size.
FAR = 9.0

_SHORT_STRIDE = 2e-2
# Curvature that is beyond doubt: a standard error of 7 on the log scale.
_FIRM_CURVATURE = 0.02
_CHECK_STEPS = 30.0
_PROBES = np.array([-3.0, -0.5, 0.5, 3.0])
_PROBE_BUDGET = 25
_POLISH_BUDGET = 60
_RESTARTS = 4


class Kind(IntEnum):
    CONVERGED = 0
    BOUNDARY = 1
    NOT_IDENTIFIABLE = 2
    NOT_CONVERGED = 3
    SPIKE = 4

    @property
    def status(self) -> str:
        return "boundary" if self is Kind.SPIKE else self.name.lower()


@dataclass
class Verdicts:
    """`drift` is nonzero for the coordinates that run away or trade off, signed for the first."""

    kind: Array
    drift: Array


def polish(surface: Surface, walkers: Walkers, budget: int = _POLISH_BUDGET) -> None:
    descend(surface, walkers, budget=budget, tolerance=TOLERANCE, floor=surface.floor)


def looks_stationary(walkers: Walkers, stride: float = _SHORT_STRIDE) -> Mask:
    still = walkers.settled | (walkers.promise < 1e3 * TOLERANCE)
    return still & (walkers.stride < stride) & (walkers.value < np.inf)


def judge(surface: Surface, walkers: Walkers, restarts: int = _RESTARTS) -> Verdicts:
    """Judge each row, first moving on any for which a probe finds lower ground."""
    count = len(walkers.rows)
    full = surface.lift(walkers.point, walkers.rows)
    walled = surface.walled(full, walkers.rows)
    far = np.sign(full) * (walled | (np.abs(full) > FAR))
    verdicts = Verdicts(np.full(count, float(Kind.NOT_CONVERGED)), far)
    at_wall = walled.any(axis=1)
    firm = ~at_wall & _is_firm(surface, walkers)
    verdicts.kind[firm] = Kind.CONVERGED
    if firm.all():
        return verdicts
    finite = walkers.value < np.inf
    verdicts.kind[at_wall & finite] = Kind.BOUNDARY
    spiked = ~firm & finite & is_spike(surface, walkers)
    verdicts.kind[spiked] = Kind.SPIKE
    doubtful = np.flatnonzero(~firm & ~at_wall & ~spiked & finite)
    if doubtful.size:
        probed = walkers[doubtful]
        found = _probe(surface, probed, full[doubtful], restarts)
        walkers[doubtful] = probed
        verdicts.kind[doubtful], verdicts.drift[doubtful] = found.kind, found.drift
    return verdicts


def _is_firm(surface: Surface, walkers: Walkers) -> Mask:
    """Whether the surface is a clear quadratic bowl, well beyond the stencil."""
    firm = looks_stationary(walkers) & (walkers.curvature > _FIRM_CURVATURE).all(axis=1)
    if not surface.dimension or not firm.any():
        return firm
    reach = _CHECK_STEPS * walkers.steps
    spokes = (walkers.axes * reach[:, None]).transpose(0, 2, 1)
    around = walkers.point[:, None] + np.concatenate((spokes, -spokes), axis=1)
    rises = surface(around, walkers.rows) - walkers.value[:, None]
    ratios = rises / np.tile(0.5 * walkers.curvature * reach**2, 2)
    return firm & ((ratios > 0.6) & (ratios < 1.6)).all(axis=1)


def _probe(surface: Surface, walkers: Walkers, full: Array, restarts: int) -> Verdicts:
    """Step both ways along the flattest axis, and minimise across it at each stop."""
    count, stops = len(walkers.rows), len(_PROBES)
    starts = walkers.point[:, None] + _PROBES[:, None] * walkers.axes[:, None, :, 0]
    rows = np.repeat(walkers.rows, stops)
    probes = Walkers.at(
        starts.reshape(count * stops, -1),
        surface(starts, walkers.rows).ravel(),
        rows,
        np.repeat(walkers.axes[:, :, 1:], stops, axis=0),
    )
    probes.steps = np.repeat(walkers.steps[:, 1:], stops, axis=0)
    polish(surface, probes, _PROBE_BUDGET)
    rises = probes.value.reshape(count, stops) - walkers.value[:, None]
    margin = np.maximum(1e-7, 1e-11 * magnitude(walkers.value, surface.floor))[:, None]
    # A probe that is still falling proves a rise only if it cannot fall much further.
    unspent = np.where(probes.settled, 0.0, 10.0 * probes.promise).reshape(count, stops)
    rose = (rises - unspent > margin) | (rises == np.inf)
    each = np.arange(count)
    lowest = each * stops + rises.argmin(axis=1)
    fell = rises.min(axis=1) < -margin[:, 0]

    outward = each * stops + np.where(rises[:, 0] < rises[:, -1], 0, stops - 1)
    travel = surface.lift(probes.point[outward], walkers.rows) - full
    moved = np.abs(travel) > 0.02 * np.abs(travel).max(axis=1, keepdims=True)
    far = np.abs(full) > FAR
    level = np.abs(rises) <= margin
    one_sided = (rose[:, 0] & (rises[:, -1] <= margin[:, 0])) | (
        rose[:, -1] & (rises[:, 0] <= margin[:, 0])
    )
    ridge = level[:, 1] & level[:, 2] & ~fell
    edge = one_sided & ~fell | far.any(axis=1) & ~(rose[:, 1] & rose[:, 2] & walkers.settled)
    kind = np.select(
        [looks_stationary(walkers) & rose[:, 1] & rose[:, 2] & ~fell, edge, ridge],
        [Kind.CONVERGED, Kind.BOUNDARY, Kind.NOT_IDENTIFIABLE],
        Kind.NOT_CONVERGED,
    )
    heading = np.sign(travel) * (moved & (one_sided | ~edge)[:, None])
    verdicts = Verdicts(kind.astype(float), np.where(far & edge[:, None], np.sign(full), heading))
    if restarts and fell.any():
        best = probes[lowest[fell]]
        restarted = Walkers.at(best.point, best.value, best.rows, walkers.axes[fell])
        restarted.steps = walkers.steps[fell]
        polish(surface, restarted)
        again = judge(surface, restarted, restarts - 1)
        walkers[fell] = restarted
        verdicts.kind[fell], verdicts.drift[fell] = again.kind, again.drift
    return verdicts


def is_spike(surface: Surface, walkers: Walkers) -> Mask:
    """Whether the density has a peak on one observation, far narrower than the gaps between."""
    exact = surface.criterion.sample.exact
    spiked = np.zeros(len(walkers.rows), dtype=np.bool_)
    if not surface.criterion.has_densities or not exact.width:
        return spiked
    full = surface.lift(walkers.point, walkers.rows)
    gaps = np.diff(exact.time, axis=1, prepend=-np.inf, append=np.inf)
    gaps[gaps == 0] = np.inf
    gap = np.minimum(gaps[:, 1:], gaps[:, :-1])
    gap = np.minimum(gap, np.where(exact.time == 0, 1.0, np.abs(exact.time)))
    # A weak singularity shows only close up, and a half-formed bump only further off.
    offsets = np.array([0.0, -1e-4, 1e-4, -0.1, 0.1])[:, None]
    batch = max(1, 20_000 // exact.width)
    for start in range(0, len(spiked), batch):
        part = slice(start, start + batch)
        rows = walkers.rows[part]
        chain = surface.chain(full[part], rows)
        times = Times(pick(exact.time, rows)[:, None] + offsets * pick(gap, rows)[:, None])
        z, log_slope = chain.variate(times)
        height = np.fmax(chain.law.logpdf(z) + log_slope(), -np.inf)
        close = height[:, 0] - height[:, 1:3].max(axis=1)
        wide = height[:, 0] - height[:, 3:].max(axis=1)
        spiked[part] = ((close > 0.01) | (wide > 1.0)).any(axis=1)
    return spiked

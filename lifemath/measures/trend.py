"""Where a density or hazard rises and falls, beyond what rounding could explain."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from lifemath.arrays import Array
from lifemath.distributions.curve import Pair
from lifemath.measures.scan import Evaluations, Scan, Standard

# A limit is a product of many rounded constants.
_LIMIT_NOISE = 1e-9
# Limits take powers this close as equal, so far out the scan must not tell them apart either.
_SAME_POWER = 2e-12
_FAR = 100.0
_POOR = 1e-7
_ZOOMS, _NEWTON_STEPS = 3, 3
_WIDTHS = 0.5 ** np.arange(36.0)
_STENCIL = np.arange(-4.0, 5.0)
# Central differences of order 8, for the first and second derivatives.
_SLOPE = np.array([3, -32, 168, -672, 0, 672, -168, 32, -3]) / 840
_BEND = np.array([-9, 128, -1008, 8064, -14350, 8064, -1008, 128, -9]) / 5040


@dataclass(frozen=True)
class Turn:
    """A peak or a trough. `doubt` is how far its time may be off, or 0 if 7 digits are right."""

    time: float
    is_peak: bool
    doubt: float


@dataclass(frozen=True)
class Trend:
    """`directions` has 1 for each rise and -1 for each fall, with a turn between each two."""

    directions: tuple[int, ...]
    turns: list[Turn]


def stretches(readings: Evaluations) -> list[tuple[int, int]]:
    """The direction of each certain rise or fall, with the index at which it starts."""
    low, high = readings.bounds()
    # A fall is a rise of the negated readings.
    sides = {1: (low, high), -1: (-high, -low)}
    found: list[tuple[int, int]] = []
    start = 0
    while True:
        candidates = []
        for direction in (-found[-1][0],) if found else (1, -1):
            floor, ceiling = (bound[start:] for bound in sides[direction])
            risen = np.flatnonzero(floor > np.minimum.accumulate(ceiling))
            if risen.size:
                candidates.append((risen[0], direction, int(ceiling[: risen[0]].argmin())))
        if not candidates:
            return found
        _, direction, offset = min(candidates)
        start += offset
        found.append((direction, start))


def trend(scan: Scan, standard: Standard, grid: Array, limits: Pair) -> Trend:
    """Where a density or hazard rises and falls over `grid`, with its exact limits at the ends."""
    times = scan.times(grid)
    inside = scan.with_rounding(partial(scan.log_rate, standard), times)
    noise = inside.noise
    if scan.from_zero:
        noise = noise + _SAME_POWER * np.maximum(np.abs(times.log) - _FAR, 0.0)
    kept = np.isfinite(inside.value + noise)
    first, last = np.log(limits)
    readings = Evaluations(
        np.concatenate(([first], inside.value[kept], [last])),
        np.pad(noise[kept], 1, constant_values=_LIMIT_NOISE),
    )
    v = np.pad(grid[kept], 1, mode="edge") if kept.any() else np.zeros(2)
    found = stretches(readings)
    turns = []
    for direction, index in found[1:]:
        bracket = _bracket(v, Evaluations(-direction * readings.value, readings.noise), index)
        turns.append(_locate(scan, standard, -direction, bracket))
    return Trend(tuple(direction for direction, _ in found), turns)


def _bracket(v: Array, readings: Evaluations, peak: int) -> Pair:
    """The nearest points on either side that are certainly lower than the peak."""
    low, high = readings.bounds()
    lower = np.flatnonzero(high < low[peak])
    before, after = lower[lower < peak], lower[lower > peak]
    return float(v[before[-1] if before.size else 0]), float(v[after[0] if after.size else -1])


def _locate(scan: Scan, standard: Standard, sign: int, bracket: Pair) -> Turn:
    """The peak of `sign` times the log rate."""

    def read(v: Array) -> Evaluations:
        found = scan.log_rate(standard, scan.times(v))
        return Evaluations(sign * found.value, found.noise)

    for _ in range(_ZOOMS):
        v = np.sinh(np.linspace(np.arcsinh(bracket[0]), np.arcsinh(bracket[1]), 65))
        readings = read(v)
        peak = int(readings.bounds()[0].argmax())
        bracket = _bracket(v, readings, peak)
    first, last = scan.time_at(np.array(bracket))
    if jumps := [corner for corner in scan.corners if first <= corner <= last]:
        # A trough that is a gap in the support lasts until the rate rises again.
        return Turn(jumps[0 if sign > 0 else -1] + scan.location, sign > 0, 0.0)
    point, error = float(v[peak]), bracket[1] - bracket[0]
    # Heights alone give half the digits. The root of the slope gives the rest.
    for _ in range(_NEWTON_STEPS):
        widths = max(abs(point), 8.0) * _WIDTHS
        around = read((point + widths[:, None] * _STENCIL).ravel())
        values = around.value.reshape(widths.size, -1)
        values = values - values[:, _STENCIL == 0]
        bend = values @ _BEND
        moved = point - widths * (values @ _SLOPE) / bend
        change = np.abs(np.diff(moved, prepend=np.inf, append=np.inf))
        # The noise is a bound, and typical rounding a small part of it.
        noise = around.noise.reshape(values.shape).max(axis=1)
        rounding = 0.1 * noise * widths / np.abs(bend)
        errors = np.maximum(change[1:], change[:-1] / 100.0) + rounding
        # A stencil too narrow to see the bend moves little, and would pass for converged.
        usable = np.isfinite(errors) & (bend < -10.0 * noise)
        usable &= (moved >= bracket[0]) & (moved <= bracket[1])
        if not usable.any():
            break
        best = np.where(usable, errors, np.inf).argmin()
        point, error = float(moved[best]), float(errors[best])
    if abs(point) <= error < _POOR:
        point = 0.0
    time, beside = map(float, scan.time_at(np.array([point, point + error])))
    precise = math.isclose(time, beside, rel_tol=_POOR) or (not scan.from_zero and error < _POOR)
    # The error is itself an estimate, so the doubt leaves a margin.
    return Turn(time + scan.location, sign > 0, 0.0 if precise else 2.0 * abs(beside - time))

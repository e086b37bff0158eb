"""The search for the best optimum of each replicate."""

from dataclasses import dataclass

import numpy as np

from lifemath.arrays import Array, Indices, Mask
from lifemath.optimize.descents import Descents
from lifemath.optimize.explore import (
    CONTENDER,
    SAME_POINT,
    explore,
    leading_spikes,
    score,
    set_aside,
)
from lifemath.optimize.newton import FAR, descend
from lifemath.optimize.objective import Objective
from lifemath.optimize.verdict import Status, carry_over, judge, looks_stationary, polish

# The width of the objective on which the starts descend.
ROUGH_WIDTH = 300

_COSTLY_WIDTH = 5000
# A polish cannot make up this much, plus this share of the objective's rounding scale.
_REACH, _REACH_EACH = 50.0, 1e-3
_TIE = 1e-7
# This far past a wall, the objective is still falling by 0.0003 for each unit of a coordinate.
_PRESSED = 0.01
# A wall is moved if so many units more at the present slope would bring a descent to the lead.
_FURTHER = 100.0
_FIRST_POLISH, _EXTENSIONS = 3, 5
# How close to the lead a corner must be: at its start, after two steps, and to be set free.
_CORNER_GAPS = (12.0, 3.0, 1.5)
_PATIENT_BUDGET, _SUBMODEL_MARGIN = 30, 1e-5
# Within these, an estimate carried over from a stand-in is right to 1e-6 of a standard error.
_SAME_CURVATURE, _SLIGHT_GAIN, _NEGLIGIBLE = 5e-5, 1e-6, 1e-6


@dataclass
class Optima:
    """Where descents ended, with their `Verdicts`: by replicate, and then from best to worst."""

    descents: Descents
    status: Array
    drift: Array

    def __getitem__(self, index: Indices | Mask) -> "Optima":
        return Optima(self.descents[index], self.status[index], self.drift[index])

    @property
    def winners(self) -> "Optima":
        return self[np.flatnonzero(np.diff(self.descents.replicates, prepend=-1))]


def refine(objective: Objective, starts: Array, replicates: Indices) -> Optima:
    """The optimum reached from each of `starts`."""
    return conclude(objective, objective.descents(starts, replicates))


def conclude(objective: Objective, descents: Descents) -> Optima:
    """Take each of `descents` to its end, and judge it."""
    _finish(objective, descents, competing=False)
    return judged(objective, descents)


def judged(objective: Objective, descents: Descents) -> Optima:
    _arrange(objective, descents)
    verdicts = judge(objective, descents)
    verdicts.status[objective.is_spurious(descents.point, descents.replicates)] = Status.SPIKE
    return Optima(descents, verdicts.status, verdicts.drift)


def search(objective: Objective, replicates: Indices, hints: Array | None = None) -> Optima:
    """The best point for each of `replicates`, and its other optima. `hints` are extra starts."""
    if not objective.dimension:
        return refine(objective, np.empty((len(replicates), 1, 0)), replicates)
    stand_in = objective.stand_in()
    if objective.has_one_optimum:
        optima = _from_one_start(objective, stand_in, replicates)
        if (optima.status == Status.CONVERGED).all():
            return optima
    rough = objective.coarser(min(objective.rough_width or ROUGH_WIDTH, ROUGH_WIDTH))
    starts = rough.starts(replicates)
    starts = starts if hints is None else np.concatenate((starts, hints), axis=1)
    descents = explore(rough, rough.descents(starts, replicates), len(replicates))
    descents = _with_corners(rough, descents, replicates)
    if hints is not None:
        # A hint may be an optimum already, which the rough copy could lead away from.
        descents = Descents.joined(descents, rough.descents(hints, replicates))
    if stand_in:
        optima = _ranked_through(objective, stand_in, rough, descents)
    else:
        optima = _ranked(objective, rough, descents)
    submodels = rough.submodels(replicates)
    has_others = objective.dimension > 1 and not (objective.only_spikes or submodels)
    if has_others and len(replicates) == 1 and optima.status[0] == Status.SPIKE:
        # The other descents were dropped for trailing one that only later proved to be a spike.
        descents = rough.descents(starts, replicates)
        descend(rough, descents, _PATIENT_BUDGET)
        again = _ranked(objective, rough, Descents.joined(descents, optima.descents))
        optima = optima if again.status[0] == Status.SPIKE else again
    for start, moving in submodels:
        optima = _with_submodel(objective, rough, optima, rough.descents(start, replicates), moving)
    # With nothing sound to report, a spurious peak is no better than a spike.
    first = np.flatnonzero(np.diff(optima.descents.replicates, prepend=-1))
    ends = optima.descents[first]
    optima.status[first[objective.is_spurious(ends.point, ends.replicates)]] = Status.SPIKE
    return optima


def _from_one_start(
    objective: Objective, stand_in: Objective | None, replicates: Indices
) -> Optima:
    start = objective.central_start(replicates)
    if objective.width > 2 * ROUGH_WIDTH:
        near = refine(stand_in or objective.coarser(ROUGH_WIDTH), start, replicates)
        if stand_in and _holds_on(objective, stand_in, near):
            return near
        start = objective.off_the_ends(near.descents.point[:, None])
    return refine(objective, start, replicates)


def _holds_on(objective: Objective, stand_in: Objective, optima: Optima) -> bool:
    """Whether all are optima of `objective` too, after a slight move that this makes."""
    if not (optima.status == Status.CONVERGED).all():
        return False
    gain, mismatch = carry_over(objective, stand_in, optima.descents, _NEGLIGIBLE)
    return bool(mismatch.max() < _SAME_CURVATURE and gain.max() < _SLIGHT_GAIN)


def _ranked_through(
    objective: Objective, stand_in: Objective, rough: Objective, descents: Descents
) -> Optima:
    """As `_ranked`, with the walking done on `stand_in`."""
    optima = _ranked(stand_in, rough, descents, costly=objective.width > _COSTLY_WIDTH)
    if not _holds_on(objective, stand_in, optima):
        return _ranked(objective, stand_in, optima.descents)
    return optima[np.lexsort((score(optima.descents), optima.descents.replicates))]


def _ranked(
    objective: Objective, rough: Objective, descents: Descents, *, costly: bool = False
) -> Optima:
    """Polish and judge where the descents of `rough` ended."""
    if rough is not objective:
        descents.point = objective.off_the_ends(descents.point)
        descents.value = objective(descents.point[:, None], descents.replicates)[:, 0]
        if (costly or objective.width > _COSTLY_WIDTH) and len(descents.value) > 1:
            # A distant rival would cost most of the fit to polish.
            behind = descents.behind(
                rough.on_spike(descents.point, descents.replicates)
                | rough.is_spurious(descents.point, descents.replicates)
            )
            descents = descents[~(behind > _REACH + _REACH_EACH * objective.rounding_scale)]
    descents.wake()
    _finish(objective, descents, competing=True)
    # A descent that was given up on its way to somewhere else is neither an optimum nor a limit.
    if (astray := descents.moving & (descents.distance < FAR)).any():
        behind = descents.behind(set_aside(objective, descents))
        descents = descents[~(astray & (behind > CONTENDER))]
    # A peak is only listed if it is spurious, so the way to one is not worth judging.
    spurious = objective.is_spurious(descents.point, descents.replicates)
    if spurious.any():
        needless = spurious & ~looks_stationary(descents) & (descents.behind(spurious) > -np.inf)
        descents = descents[~needless]
    _arrange(objective, descents)
    verdicts = judge(objective, descents)
    # A spike never wins, and a verified optimum wins a tie.
    scores = score(descents) - _TIE * (verdicts.status == Status.CONVERGED)
    last = verdicts.status == (Status.BOUNDARY if objective.only_spikes else Status.SPIKE)
    spurious = objective.is_spurious(descents.point, descents.replicates)
    order = np.lexsort((scores, last | spurious, scores == np.inf, descents.replicates))
    return Optima(descents, verdicts.status, verdicts.drift)[order]


def _with_submodel(
    objective: Objective, rough: Objective, optima: Optima, start: Descents, moving: Mask
) -> Optima:
    """Put a submodel's fit first wherever it beats the winner, or that is a spike or spurious.

    Its other coordinates are held, since a free descent is easily drawn off to a spike.
    """
    winners = optima.winners
    spurious = objective.is_spurious(winners.descents.point, winners.descents.replicates)
    lead = np.where(spurious | (winners.status == Status.SPIKE), np.inf, winners.descents.value)
    held = Descents.at(start.point, start.value, start.replicates, start.axes[:, :, moving])
    descend(rough, held, _PATIENT_BUDGET)
    held.value = objective(held.point[:, None], held.replicates)[:, 0]
    lead = lead[np.searchsorted(winners.descents.replicates, held.replicates)]
    held.wake()
    held.stop(held.value > lead + 1.0)
    polish(objective, held)
    better = held.value < lead - _SUBMODEL_MARGIN
    better[better] = ~objective.on_spike(held.point[better], held.replicates[better])
    if not better.any():
        return optima
    found = Descents.at(held.point[better], held.value[better], held.replicates[better])
    full = objective.lift(found.point, found.replicates)
    size = np.abs(full)
    joined = Optima(
        Descents.joined(found, optima.descents),
        np.concatenate((np.full(len(full), float(Status.BOUNDARY)), optima.status)),
        np.vstack((np.sign(full) * (size == size.max(axis=1, keepdims=True)), optima.drift)),
    )
    return joined[np.argsort(joined.descents.replicates, kind="stable")]


def _arrange(objective: Objective, descents: Descents) -> None:
    point = objective.arranged(descents.point, descents.replicates)
    if point is not descents.point and (moved := (point != descents.point).any(axis=1)).any():
        again = objective.descents(point[moved, None], descents.replicates[moved])
        polish(objective, again)
        descents[moved] = again


def _with_corners(objective: Objective, found: Descents, replicates: Indices) -> Descents:
    """Add the optima on the objective's corners, where they can rival what was `found`.

    A descent sticks to the first corner that it reaches. So each start is held on its own while
    the smooth coordinates settle.
    """
    if not (corners := objective.corner_starts(found, replicates)):
        return found
    record = found.leaders(found.value, leading_spikes(objective, found)).value
    descents, lead = objective.descents(corners[0], replicates), record.repeat(corners[0].shape[1])
    smooth = descents.axes[:, :, corners[1]]
    held = Descents.at(descents.point, descents.value, descents.replicates, smooth)
    for gap in _CORNER_GAPS[:-1]:
        held.stop(held.value > lead + gap)
        descend(objective, held, 2)
    descents = Descents.at(held.point, held.value, held.replicates)
    descents.stop(descents.value > lead + _CORNER_GAPS[-1])
    if not descents.moving.any():
        return found
    return Descents.joined(found, explore(objective, descents, len(replicates), record))


def _finish(objective: Objective, descents: Descents, *, competing: bool) -> None:
    """Polish, and go on wherever a wall or the budget stopped a descent that was still gaining.

    If the descents of a replicate are `competing`, a limit is followed only while it may yet win.
    """
    before, walls_move = descents.value.copy(), True
    polish(objective, descents, _FIRST_POLISH)
    for extension in range(_EXTENSIONS):
        past = objective.past_walls(descents)
        pressed, gain = past > _PRESSED, before - descents.value
        going = descents.moving & (gain > CONTENDER * (extension > 0))
        if not (going.any() or pressed.any()):
            return
        spiked = (
            leading_spikes(objective, descents)
            if competing
            else objective.on_spike(descents.point, descents.replicates)
        )
        aside = spiked | objective.is_spurious(descents.point, descents.replicates)
        behind = descents.behind(aside) * (competing and descents.stride > SAME_POINT)
        # The wall's penalty is the cube of the overshoot, so its slope is the criterion's.
        pressed &= _FURTHER * 3.0 * past**2 > behind[:, None]
        going = ~spiked & (pressed.any(axis=1) | (going & (behind < 2.0 * gain + CONTENDER)))
        if objective.move_walls(np.logical_or.reduce(pressed[going])):
            descents.value = objective(descents.point[:, None], descents.replicates)[:, 0]
            descents.wake(going)
        elif walls_move and pressed[going].any():
            walls_move = False
            descents.wake(going)
        index, before = np.flatnonzero(going & descents.moving), descents.value.copy()
        if not index.size:
            return
        further = descents[index]
        # There is no use in settling against a wall that will then be moved.
        polish(objective, further, overshoot=_PRESSED if walls_move else np.inf)
        # A limit that narrows to a spike stays where it was, as the best curve that is not one.
        sound = ~objective.on_spike(further.point, further.replicates) | (
            not extension and not pressed.any()
        )
        descents[index[sound]] = further[sound]

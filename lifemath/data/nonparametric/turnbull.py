"""Turnbull's estimate, for any mixture of censoring with late entry."""

import numpy as np

from lifemath.arrays import Array, Indices
from lifemath.data.nonparametric.curve import Steps
from lifemath.data.nonparametric.information import rise_variance
from lifemath.data.nonparametric.rows import Rows, just_before
from lifemath.data.nonparametric.solver import maximise
from lifemath.data.nonparametric.spans import Spans


def turnbull(rows: Rows, origin: float) -> Steps:
    start, time = _cells(rows)
    failed = rows.upper < np.inf
    spans = Spans(_rank(time, rows.lower[failed]), _rank(time, rows.upper[failed]), time.size)
    weight, survivors = rows.count[failed], rows.survivors(time)
    possible = spans.rough_cover(np.ones(weight.size)) > 0
    # S falls to 0 in the first cell that no unit is known to survive. The failures that may lie
    # in it are then certain, and only those wholly before it are left to explain.
    final = int(np.append(possible & (survivors == 0), True).argmax())
    possible[final:] = False
    before = spans.stop <= final
    spans = Spans(spans.first[before], spans.stop[before], time.size)
    first, last = _best_of_alike(spans, survivors)
    start[last[possible[last]]] = start[first[possible[last]]]
    possible &= np.bincount(last, minlength=time.size) > 0
    spans, weight = spans.on(possible).merged(weight[before])

    found, converged = maximise(spans, weight, survivors[possible])
    # Where a slope of 0 meets a hazard of 0, the solver leaves a speck far below one failure.
    found[found * survivors[possible] < 1e-9] = 0
    hazard = np.zeros(time.size)
    hazard[possible] = found
    hazard[final : final + 1] = np.inf
    start = np.where(start == just_before(time), time, np.maximum(start, origin))
    return Steps(
        start=start[hazard > 0],
        time=time[hazard > 0],
        hazard=hazard[hazard > 0],
        variance=rise_variance(spans.on(found > 0), weight, found[found > 0]),
        converged=converged,
    )


def _cells(rows: Rows) -> tuple[Array, Array]:
    """Where probability can lie: from a lower end to an upper end or entry right after it.

    Moving hazard later past a lower end raises the likelihood; past the others, it lowers it.
    """
    starts = np.unique(rows.lower)
    ends = np.unique(np.append(rows.upper[rows.upper < np.inf], rows.entry[rows.entry > -np.inf]))
    started = np.searchsorted(starts, ends)
    innermost = np.diff(started, prepend=0) > 0
    return starts[started[innermost] - 1], ends[innermost]


def _best_of_alike(spans: Spans, survivors: Array) -> tuple[Indices, Indices]:
    """Of neighbours covered by the same spans, the first and last with the fewest survivors.

    The others hold no probability, and the data cannot say where between these two it lies.
    """
    edges = np.bincount(np.append(spans.first, spans.stop), minlength=spans.cells + 1)
    run = np.cumsum(edges[:-1] > 0)
    fewest = np.full(spans.cells + 1, np.inf)
    np.minimum.at(fewest, run, survivors)
    best = np.flatnonzero(survivors == fewest[run])
    return best[np.diff(run[best], prepend=-1) > 0], best[np.diff(run[best], append=-1) != 0]


def _rank(ends: Array, time: Array) -> Indices:
    """How many cells have ended by each time."""
    # Searching in order stays in the cache, which more than pays for the sort.
    order = np.argsort(time)
    rank = np.empty_like(order)
    rank[order] = np.searchsorted(ends, time[order], side="right")
    return rank

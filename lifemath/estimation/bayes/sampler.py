"""Adaptive importance sampling. The draws are independent, so there is no chain to converge."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifemath.arrays import Array
from lifemath.estimation.bayes.density import Density
from lifemath.estimation.bayes.peaks import Peak
from lifemath.estimation.bayes.proposal import Proposal
from lifemath.optimize.multistart import ROUGH_WIDTH

_ROUNDS, _PATIENCE, _MOST_COMPONENTS = 24, 4, 24
_EFFICIENT = 0.72
# The shares of the draws that come from heavy tails, and from the peaks as they were first seen.
_HEAVY, _AT_PEAKS = 0.1, 0.04
# The most draws in one attempt, for each effective one that is wanted.
_MOST_DRAWS_EACH, _ATTEMPTS = 12, 3
_MOST_FITTED = 6000


@dataclass(frozen=True)
class Draws:
    """Points, and the log of the posterior over the density that they were drawn from."""

    points: Array
    log_weights: Array

    @classmethod
    def joined(cls, parts: Sequence["Draws"]) -> "Draws":
        return cls(
            np.vstack([p.points for p in parts]), np.concatenate([p.log_weights for p in parts])
        )

    @cached_property
    def weights(self) -> Array:
        return _normalised(self.log_weights)

    @cached_property
    def effective_size(self) -> float:
        return _effective(self.weights)

    @property
    def log_mean_weight(self) -> float:
        top = self.log_weights.max()
        return float(top + np.log(np.exp(self.log_weights - top).mean()))

    def effective_size_for(self, values: Array) -> float:
        """How many independent draws would fix the mean rank of `values` as well."""
        weights = self.weights[np.argsort(values)]
        ranks = np.cumsum(weights) - 0.5 * weights - 0.5
        return min(float(weights @ ranks**2 / (weights**2 @ ranks**2)), self.effective_size)

    def resampled(self, count: int, generator: np.random.Generator) -> Array:
        """Points of equal weight, in random order."""
        order = np.argsort(self.points[:, 0])
        marks = (np.arange(count) + generator.random()) / count
        picks = np.searchsorted(np.cumsum(self.weights[order]), marks).clip(max=order.size - 1)
        return np.asarray(self.points[generator.permutation(order[picks])])


def _normalised(log_weights: Array) -> Array:
    weights = np.nan_to_num(np.exp(log_weights - log_weights.max()))
    return np.asarray(weights / max(weights.sum(), 1.0))


def _effective(weights: Array) -> float:
    return 1.0 / float(weights @ weights) if weights.any() else 0.0


def sample(
    density: Density,
    peaks: Sequence[Peak],
    wanted: int,
    least_size: Callable[[Draws], float],
    generator: np.random.Generator,
) -> Draws:
    """Draws whose effective size, by `least_size`, is `wanted`, or else the last attempt's."""
    masses = _normalised(np.array([peak.log_mass for peak in peaks])) + 0.02
    centres, factors = np.array([p.point for p in peaks]), np.array([p.factor for p in peaks])
    first = proposal = Proposal.of(masses, centres, factors)
    count = min(max(wanted // 8, 1000), 2500) + 150 * density.dimension
    for attempt in range(_ATTEMPTS):
        rough = density.coarser(ROUGH_WIDTH) if not attempt else density
        proposal, efficiency = _adapt(rough, proposal, first, count << attempt, generator)
        guarded, most = _guarded(proposal, first), _MOST_DRAWS_EACH * wanted
        found = _draw(density, guarded, min(int(1.08 * wanted / efficiency), most // 3), generator)
        while (size := least_size(found)) < wanted and len(found.points) < most:
            more = len(found.points) * (1.1 * wanted / max(size, 1.0) - 1.0)
            if len(found.points) + more > most and attempt < _ATTEMPTS - 1:
                break
            more = min(more, len(found.points), most - len(found.points))
            found = Draws.joined([found, _draw(density, guarded, int(more) + 100, generator)])
        if size >= wanted:
            break
        # Its heaviest draws show what the proposal missed.
        proposal = _improved(proposal, [found], 4, generator)
    return found


def _guarded(proposal: Proposal, first: Proposal) -> Proposal:
    """Mix in heavy tails, here and at the `first` peaks, so that no weight can be enormous."""
    guarded = proposal.joined(proposal.widened(1.5, 1.5), _HEAVY)
    return guarded.joined(first.widened(1.5, 2.0), _AT_PEAKS)


def _draw(
    density: Density, proposal: Proposal, count: int, generator: np.random.Generator
) -> Draws:
    points = proposal.draw(count, generator)
    return Draws(
        points, np.fmax(density.log_density(points) - proposal.log_density(points), -np.inf)
    )


def _adapt(
    density: Density,
    proposal: Proposal,
    first: Proposal,
    count: int,
    generator: np.random.Generator,
) -> tuple[Proposal, float]:
    """Refit and add components until the draws are efficient, or that stops helping."""
    recent: list[Draws] = []
    best, since = 0.0, 0
    for turn in range(_ROUNDS):
        recent = [*recent[-2:], _draw(density, _guarded(proposal, first), count, generator)]
        efficiency = max(recent[-1].effective_size, 1.0) / count
        best, since = (efficiency, 0) if efficiency > 1.1 * best else (best, since + 1)
        if efficiency > _EFFICIENT or (since >= _PATIENCE and efficiency > max(0.7 * best, 0.15)):
            break
        proposal = _improved(proposal, recent, 2 * bool(turn), generator)
    return proposal, efficiency


def _improved(
    proposal: Proposal, recent: Sequence[Draws], more: int, generator: np.random.Generator
) -> Proposal:
    size = recent[0].points.shape[1]
    each = [_tempered(draws.log_weights, 15.0 * (size + 1)) for draws in recent]
    points = np.vstack([draws.points for draws in recent])
    weights = np.concatenate([own * _effective(own) for own in each])
    if not weights.any():
        return Proposal.of(proposal.shares, proposal.centres, 0.1 * proposal.factors)
    # Light draws are kept by chance, with the weight that makes up for that.
    floor = weights.sum() / _MOST_FITTED
    kept = weights > floor * generator.random(weights.size)
    points, weights = points[kept], np.maximum(weights[kept], floor)
    weights /= weights.sum()
    room = math.floor(_effective(weights) / (4 * (size + 1))) - len(proposal.shares)
    if (more := min(more, room, _MOST_COMPONENTS - len(proposal.shares))) > 0:
        chances = weights**3 / (weights**3).sum()
        picks = generator.choice(len(points), more, replace=False, p=chances)
        proposal = proposal.grown(points[picks], 0.15)
    return proposal.refitted(points, weights)


def _tempered(log_weights: Array, least: float) -> Array:
    """Flattened until enough draws count, so that a poor proposal moves in steps."""
    for power in 0.7 ** np.arange(60):
        if _effective(weights := _normalised(power * log_weights)) >= least:
            break
    return weights

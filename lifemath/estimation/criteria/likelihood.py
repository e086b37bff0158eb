"""The likelihood, under every kind of censoring and truncation."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from lifemath.arrays import BLOCK, Array, Indices, Mask, Real
from lifemath.checkpoints import checkpoint
from lifemath.data.condensing import condensed, condensed_intervals
from lifemath.data.gauss_rules import gauss_rule
from lifemath.data.sample import ONE_SAMPLE, pick
from lifemath.distributions.axes import Times
from lifemath.distributions.chain import Chain
from lifemath.distributions.composite_axes import MixtureAxis
from lifemath.distributions.family import Family
from lifemath.distributions.laws import ODDS, Law
from lifemath.estimation.criteria.criterion import Criterion, weigh
from lifemath.logspace import exp, log_between

# Minus the log of the chance of being in the sample is subtracted again. Beyond this much for
# each failure, the rounding of that difference would pass for a better fit.
MOST_SPENT = 1e7


@dataclass(frozen=True)
class Likelihood(Criterion):
    """-log L. On a condensed sample, each replicate's `offset` brings it level with the whole's."""

    offset: Array | None = field(default=None, kw_only=True)

    covers = (True, True)
    # The kinds of observation that `at_best_power` takes.
    POWER_ACCEPTS = frozenset({"exact", "right", "entry"})

    def published(self, value: Real) -> float:
        return float(value) - self.sample.log_widths

    @property
    def has_densities(self) -> bool:
        return bool(self.sample.exact.width)

    def is_strained(self, chain: Chain) -> Mask:
        """Which points are near those that are refused for their rounding alone."""
        z = chain.variate(self.sample.times(ONE_SAMPLE))[0]
        spent = self._spent(chain.law, z, ONE_SAMPLE)[:, 0]
        return np.asarray(spent > 0.01 * MOST_SPENT * self.sample.failures[0])

    def _spent(self, law: Law, z: Array, replicates: Indices) -> Array:
        """Minus the log of the chance that the units would be in the sample at all."""
        sample, total = self.sample, np.zeros(z.shape[:2])
        entry, cutoff, opens, closes = (z[..., span] for span in sample.spans[5:])
        if sample.entry.width:
            total = total - weigh(law.logsf(entry), sample.entry.count, replicates)
        if sample.cutoff.width:
            total = total - weigh(law.logcdf(cutoff), sample.cutoff.count, replicates)
        if sample.opens.width:
            within = log_between(law.odds(opens)[0], law.odds(closes)[0])
            total = total - weigh(within, sample.opens.count, replicates)
        return total

    def has_one_optimum(self, family: Family) -> bool:
        if self.sample.is_truncated:
            return family.unimodal_if_late and self.sample.kinds <= self.POWER_ACCEPTS
        return family.unimodal

    def thinned(self, width: int) -> "Likelihood":
        # Windows stay whole: their sum nearly cancels the failures', so a rough one would mislead.
        sample = self.sample
        low, high, gained = condensed_intervals(sample.low, sample.high, width)
        thinner = replace(
            sample,
            exact=condensed(sample.exact, width),
            right=condensed(sample.right, width),
            left=condensed(sample.left, width),
            low=low,
            high=high,
            entry=condensed(sample.entry, width),
            cutoff=condensed(sample.cutoff, width),
        )
        if 1.5 * thinner.width >= sample.width:
            return self
        if not low.width:
            return Likelihood(thinner)
        return Likelihood(thinner, offset=gained if self.offset is None else gained + self.offset)

    @cached_property
    def _pieces(self) -> "list[Likelihood]":
        """A large sample in parts whose temporaries stay in the cache. A small one has none."""
        count = self.width // BLOCK
        return [Likelihood(piece) for piece in self.sample.pieces(count)] if count > 1 else []

    def likeness(self, nodes: int) -> Criterion:
        sample = self.sample
        if sample.is_truncated:
            return self
        exact, right, left = (gauss_rule(group, nodes)[0] for group in sample.groups[:3])
        few = replace(sample, exact=exact, right=right, left=left)
        return Likelihood(few, offset=self.offset) if 1.3 * few.width < sample.width else self

    def __call__(self, chain: Chain, replicates: Indices) -> Array:
        if self._pieces:
            total, spent = _added(piece._terms(chain, replicates) for piece in self._pieces)
        else:
            total, spent = self._terms(chain, replicates)
        if self.offset is not None:
            total = total + pick(self.offset, replicates)[:, None]
        if self.sample.is_truncated:
            most = MOST_SPENT * pick(self.sample.failures, replicates)[:, None]
            total = np.where(spent < most, total - spent, np.inf)
        return np.asarray(total)

    def _terms(self, chain: Chain, replicates: Indices) -> tuple[Real, Real]:
        """-log L as if nothing were truncated, and what the truncation takes from that."""
        sample, law = self.sample, chain.law
        exact, right, left, low, high = sample.spans[:5]
        bare = law is ODDS and not chain.links
        if bare and isinstance(chain.axis, MixtureAxis) and sample.kinds <= {"exact", "right"}:
            return self._of_mixture(chain.axis, replicates), 0.0
        z, log_slope = chain.variate(sample.times(replicates))
        total: Real = 0.0
        if sample.exact.width:
            log_density = law.logpdf(z[..., exact]) + np.asarray(log_slope())[..., exact]
            total = total - weigh(log_density, sample.exact.count, replicates)
        if sample.right.width:
            total = total - weigh(law.logsf(z[..., right]), sample.right.count, replicates)
        if sample.left.width:
            total = total - weigh(law.logcdf(z[..., left]), sample.left.count, replicates)
        if sample.low.width:
            between = log_between(law.odds(z[..., low])[0], law.odds(z[..., high])[0])
            total = total - weigh(between, sample.low.count, replicates)
        return total, self._spent(law, z, replicates) if sample.is_truncated else 0.0

    def _of_mixture(self, mixture: MixtureAxis, replicates: Indices) -> Array:
        """The parts' densities add, at a third of the cost of going through the log odds."""
        sample, x = self.sample, self.sample.times(replicates).x
        exact, right = (Times(x[..., span]) for span in sample.spans[:2])
        total = -weigh(mixture.log_density(exact), sample.exact.count, replicates)
        if sample.right.width:
            total = total - weigh(mixture.log_survival(right), sample.right.count, replicates)
        return total

    def at_best_power(self, chain: Chain, replicates: Indices) -> tuple[Array, Array]:
        """-log L with S raised to the best power, and the log of that power.

        The chain's variate is log H, and every failure is exact. The best power is the failures
        over the sum of H.
        """
        sample = self.sample
        if self._pieces:
            # H rises with time.
            top = chain.variate(Times(pick(sample.latest, replicates)[:, None, None]))[0]
            parts = (piece._hazards(chain, replicates, top)[1:] for piece in self._pieces)
            exposure, spent, log_hazards = _added(parts)
        else:
            top, exposure, spent, log_hazards = self._hazards(chain, replicates, None)
        if sample.entry.width:
            exposure = np.where(spent < MOST_SPENT * (exposure - spent), exposure - spent, np.nan)
        failures = pick(sample.failures, replicates)[:, None]
        log_power = np.log(failures / exposure)
        return failures * (1.0 - log_power) - log_hazards, log_power - top[..., 0]

    def _hazards(
        self, chain: Chain, replicates: Indices, top: Array | None
    ) -> tuple[Array, Real, Real, Real]:
        """The largest log H, and in that unit the sums of H at exit and entry, and of log h."""
        sample = self.sample
        exact, right, *_, entry = sample.spans[:6]
        z, log_slope = chain.variate(sample.times(replicates))
        if top is None:
            # H rises with time, so the last of a group is its largest.
            top = z[..., exact.stop - 1, None]
            if sample.right.width:
                top = np.maximum(top, z[..., right.stop - 1, None])
        z = z - top
        hazard = exp(z)
        exposure = weigh(hazard[..., exact], sample.exact.count, replicates)
        if sample.right.width:
            exposure = exposure + weigh(hazard[..., right], sample.right.count, replicates)
        spent = (
            weigh(hazard[..., entry], sample.entry.count, replicates) if sample.entry.width else 0.0
        )
        log_hazards = weigh((z + log_slope())[..., exact], sample.exact.count, replicates)
        return top, exposure, spent, log_hazards


def _added(parts: Iterator[tuple[Real, ...]]) -> tuple[Real, ...]:
    total = next(parts)
    for part in parts:
        checkpoint()
        total = tuple(a + b for a, b in zip(total, part, strict=True))
    return total

"""What a fit minimises, and the likelihood as its first example."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from lifemath.arrays import Array, Indices
from lifemath.distributions.chain import Chain
from lifemath.estimation.sample import Group, Sample, pick


@dataclass(frozen=True)
class Criterion(ABC):
    """A function of a chain whose parameters have shape (rows, points, 1).

    It is scaled like -log L: a rise of about 1 from the optimum is a poor fit.
    """

    sample: Sample

    # Whether it holds densities, and so can fall without bound on a spike.
    has_densities = False

    @abstractmethod
    def __call__(self, chain: Chain, rows: Indices) -> Array: ...

    @property
    def floor(self) -> float:
        """The size of its terms added up, which rounding follows even if their sum is 0."""
        return float(self.sample.failures.max())

    def thinned(self, width: int) -> "Criterion":
        """A cheaper criterion with nearly the same optima, for a large sample."""
        sample = self.sample.thinned(width)
        return self if sample is self.sample else type(self)(sample)


class Likelihood(Criterion):
    """-log L."""

    has_densities = True

    def __call__(self, chain: Chain, rows: Indices) -> Array:
        sample, law = self.sample, chain.law
        exact, right = sample.spans
        z, log_slope = chain.variate(sample.times(rows))
        log_density = law.logpdf(z[..., exact]) + np.asarray(log_slope())[..., exact]
        total = weigh(log_density, sample.exact, rows)
        if sample.right.width:
            total = total + weigh(law.logsf(z[..., right]), sample.right, rows)
        return -total

    def at_best_power(self, chain: Chain, rows: Indices) -> tuple[Array, Array]:
        """-log L with S raised to the best power, and the log of that power.

        The chain's variate is log H. The best power is the failures over the sum of H.
        """
        sample = self.sample
        exact, right = sample.spans
        z, log_slope = chain.variate(sample.times(rows))
        # H rises with time, so the last of a group is its largest.
        top = z[..., exact.stop - 1, None]
        if sample.right.width:
            top = np.maximum(top, z[..., right.stop - 1, None])
        z = z - top
        hazard = np.exp(z)
        exposure = weigh(hazard[..., exact], sample.exact, rows)
        if sample.right.width:
            exposure = exposure + weigh(hazard[..., right], sample.right, rows)
        failures = pick(sample.failures, rows)[:, None]
        log_power = np.log(failures / exposure)
        log_hazards = weigh((z + log_slope())[..., exact], sample.exact, rows)
        return failures * (1.0 - log_power) - log_hazards, log_power - top[..., 0]


def weigh(terms: Array, group: Group, rows: Indices) -> Array:
    """The sum over a group's times, each term as often as its count."""
    total: Array = np.matmul(terms, pick(group.count, rows)[:, :, None])[..., 0]
    return total

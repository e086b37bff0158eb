"""What a fit minimises."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from lifemath.arrays import Array, Indices, Real
from lifemath.data.sample import Sample, pick
from lifemath.distributions.chain import Chain
from lifemath.distributions.family import Family


@dataclass(frozen=True)
class Criterion(ABC):
    """A function of a chain whose parameters have shape (replicates, points, 1).

    It is scaled like -log L, where a rise of about 1 from the optimum is a poor fit, so that one
    set of tolerances serves every method. `published` undoes that.
    """

    sample: Sample

    # Whether it is infinite unless the support holds the first observation, and the last.
    covers = (False, False)

    @abstractmethod
    def __call__(self, chain: Chain, replicates: Indices) -> Array: ...

    def published(self, value: Real) -> float:
        """The criterion as published, from a value on a single sample."""
        return float(value)

    @property
    def has_densities(self) -> bool:
        """Whether it can fall without bound on a spike."""
        return False

    def has_one_optimum(self, family: Family) -> bool:
        return False

    @property
    def width(self) -> int:
        """How many times one point evaluates the model at."""
        return self.sample.width

    @property
    def rounding_scale(self) -> float:
        """The size of its terms added up, which rounding follows even if their sum is 0."""
        return float(self.sample.failures.max())

    def thinned(self, width: int) -> "Criterion":
        """A cheaper criterion with nearly the same optima, for a large sample."""
        if self.sample.width <= 2 * width:
            return self
        return type(self)(Sample(self.sample.exact.thinned(width)))

    def likeness(self, nodes: int) -> "Criterion":
        """The same but for a constant, on `nodes` times, wherever the model is smooth in time."""
        return self


def weigh(terms: Array, weights: Array, replicates: Indices) -> Array:
    """The sum over the times, with each replicate's own `weights`."""
    total: Array = np.matvec(terms, pick(weights, replicates))
    return total

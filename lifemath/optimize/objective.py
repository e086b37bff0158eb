"""All that the optimiser knows of a problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Self

import numpy as np

from lifemath.arrays import Array, Indices, Mask
from lifemath.kernel.loading import routine
from lifemath.optimize.descents import Descents

# Inside this, a coordinate still moves a parameter that is nearing a closed end of its domain.
NEAR_END = 5.0

# From values and the overshoot of each coordinate, to the values that `evaluate` gives.
with_walls: Callable[[Array, Array], Array] = routine("with_walls")


class Objective(ABC):
    """A function to minimise, scaled like -log L: a rise of about 1 from the optimum matters.

    It may stand for a batch of such functions, one for each replicate of a sample. Points have
    shape (len(replicates), points, `dimension`), and `replicates` numbers their first axis.
    The origin is a moderate point, and a step of 1 a fair change. Soft walls stand in for infinity.

    An objective may solve for some coordinates itself. Its *full* coordinates include those.
    """

    dimension: int
    # How many terms one point costs.
    width: int
    # The size of its terms added up, which rounding follows even if their sum is 0.
    rounding_scale: float
    has_one_optimum = False
    # Whether every descent that does not settle is on its way to an infinite spike.
    only_spikes = False
    # A width that is known to be enough for the copy on which the starts descend.
    rough_width: int | None = None

    @abstractmethod
    def evaluate(self, points: Array, replicates: Indices) -> tuple[Array, Array]:
        """The values, which are never NaN, and the full coordinates.

        Past a wall, a value has the cube of the overshoot added.
        """

    def __call__(self, points: Array, replicates: Indices) -> Array:
        return self.evaluate(points, replicates)[0]

    def derivatives(self, point: Array, replicates: Indices) -> tuple[Array, Array] | None:
        """The gradient and Hessian at one point for each replicate, if differences would be
        dearer.
        """
        return None

    @abstractmethod
    def starts(self, replicates: Indices) -> Array:
        """Points from which to look for the best optimum."""

    def central_start(self, replicates: Indices) -> Array:
        """The one start that is needed if there is one optimum."""
        return self.starts(replicates)[:, :1]

    def corner_starts(self, found: Descents, replicates: Indices) -> tuple[Array, Mask] | None:
        """More starts, where the function is not smooth, and the coordinates in which it is."""
        return None

    def submodels(self, replicates: Indices) -> list[tuple[Array, Mask]]:
        """Simpler models that lie at its edges: a start for each, and the coordinates that move."""
        return []

    def lift(self, point: Array, replicates: Indices) -> Array:
        """The full coordinates of one point for each of `replicates`."""
        return self.evaluate(point[:, None], replicates)[1][:, 0]

    @abstractmethod
    def overshoot(self, full: Array, replicates: Indices) -> Array:
        """How far each full coordinate of one point for each replicate is past its wall."""

    def past_walls(self, descents: Descents) -> Array:
        """The `overshoot` where each descent stands."""
        return self.overshoot(self.lift(descents.point, descents.replicates), descents.replicates)

    def at_limit(self, full: Array, replicates: Indices) -> Mask:
        """Which of those coordinates stand for an end of their range."""
        return self.overshoot(full, replicates) > -1.0

    def move_walls(self, pressed: Mask) -> bool:
        """Move the walls out. False if those that are `pressed` can go no further."""
        return False

    def off_the_ends(self, points: Array) -> Array:
        """The points, drawn back from any closed end of a domain, where the function is level."""
        return points

    def extrapolated(
        self, origin: Array, point: Array, shares: Array, replicates: Indices
    ) -> Array | None:
        """Guesses at where the ridge from `origin` through `point` leads, if it can make any."""
        return None

    def on_spike(self, point: Array, replicates: Indices) -> Mask:
        """Which points are falling without bound, toward a fit that describes nothing."""
        return np.zeros(len(point), dtype=np.bool_)

    def is_spurious(self, point: Array, replicates: Indices) -> Mask:
        """Which points owe their value to chance, and so never win over one that does not."""
        return np.zeros(len(point), dtype=np.bool_)

    def arranged(self, point: Array, replicates: Indices) -> Array:
        """Of the points that a symmetry makes equal to each of these, the one to report."""
        return point

    def is_strained(self, point: Array) -> Mask:
        """Which points of one sample are held back by rounding, and not by the function itself."""
        return np.zeros(len(point), dtype=np.bool_)

    def coarser(self, width: int) -> Self:
        """A cheaper function of the same coordinates, with nearly the same optima, or itself."""
        return self

    def stand_in(self) -> Self | None:
        """A far cheaper function whose curvature agrees with this one's to several digits."""
        return None

    def descents(self, starts: Array, replicates: Indices) -> Descents:
        """A descent from each of `starts`, replicate by replicate."""
        point = starts.reshape(starts.shape[0] * starts.shape[1], self.dimension).copy()
        values = self(starts, replicates).ravel()
        return Descents.at(point, values, np.repeat(replicates, starts.shape[1]))

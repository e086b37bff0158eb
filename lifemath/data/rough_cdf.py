"""A few points on a rough cdf of the data, which a search is centred on."""

from dataclasses import dataclass

import numpy as np

from lifemath.arrays import Array

# Where among the failures they lie: the first, the flanks, the middle and the last.
LANDMARKS = np.array([1e-300, 0.15, 0.5, 0.85, 1.0 - 1e-12])
FIRST, LOW, MIDDLE, HIGH, LAST = range(5)


@dataclass(frozen=True)
class RoughCdf:
    """Some failure times for each replicate, as a rule the `LANDMARKS`, and a rough cdf at them."""

    time: Array
    cdf: Array

    @classmethod
    def of(
        cls, time: Array, count: Array, failed: Array, shares: Array, *, in_order: bool
    ) -> "RoughCdf":
        """`count` units leave at each time, of which `failed` have failed.

        Each array has a row for each replicate, or one that they share.
        """
        if not in_order:
            time, count, failed = np.broadcast_arrays(time, count, failed)
            order = np.arange(len(time))[:, None], np.argsort(time, axis=1, kind="stable")
            time, count, failed = time[order], count[order], failed[order]
        at_risk = np.cumsum(count[:, ::-1], axis=1)[:, ::-1]
        # The extra half unit keeps the last step short of 1.
        steps = -np.log1p(-failed / (at_risk * (1.0 + 1e-15) + 0.5))
        hazard = np.cumsum(steps, axis=1)
        reached = np.cumsum(failed, axis=1)
        goals = reached[:, -1:] * shares
        index = np.argmax(reached[:, None, :] >= goals[:, :, None], axis=2)
        cdf = -np.expm1(np.take_along_axis(0.5 * steps - hazard, index, 1))
        time, cdf = np.broadcast_arrays(np.take_along_axis(time, index, 1), cdf)
        return cls(time, cdf)

    @classmethod
    def of_densest(cls, time: Array, count: Array, share: float) -> "RoughCdf":
        """The same within the narrowest run of sorted times that holds `share` of them."""
        length = max(2, round(share * time.shape[1]))
        first = (time[:, length - 1 :] - time[:, : 1 - length]).argmin(axis=1)
        index = first[:, None] + np.round((length - 1) * LANDMARKS).astype(np.intp)
        reached = np.cumsum(count, axis=1)
        cdf = np.broadcast_to((reached - 0.5 * count) / reached[:, -1:], time.shape)
        return cls(np.take_along_axis(time, index, 1), np.take_along_axis(cdf, index, 1))

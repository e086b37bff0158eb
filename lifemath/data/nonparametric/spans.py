"""Runs of consecutive cells, as a matrix of ones with a row for each run."""

from dataclasses import dataclass

import numpy as np

from lifemath.arrays import Array, Indices, Mask


@dataclass(frozen=True)
class Spans:
    """Span i covers the cells from `first[i]` up to, but not including, `stop[i]`."""

    first: Indices
    stop: Indices
    cells: int

    def on(self, kept: Mask) -> "Spans":
        """The same spans over only the `kept` cells."""
        before = np.append(0, np.cumsum(kept))
        return Spans(before[self.first], before[self.stop], int(before[-1]))

    def merged(self, weight: Array) -> tuple["Spans", Array]:
        """The distinct spans that are not empty, in order, with their total weights."""
        full = self.first < self.stop
        key, index = np.unique(self._keys()[full], return_inverse=True)
        first, stop = np.divmod(key, self.cells + 1)
        return Spans(first, stop, self.cells), np.bincount(index, weight[full]).astype(float)

    def rough_sums(self, values: Array) -> Array:
        running = np.append(0.0, np.cumsum(values))
        sums: Array = running.take(self.stop) - running.take(self.first)
        return sums

    def rough_cover(self, weight: Array) -> Array:
        size = self.cells + 1
        change = np.bincount(self.stop, weight, size) - np.bincount(self.first, weight, size)
        return np.cumsum(change[:0:-1], dtype=float)[::-1]

    def sums(self, values: Array) -> Array:
        """For each span, the total of its cells' values."""
        coarse, fine = _split(values)
        return self.rough_sums(coarse) + self.rough_sums(fine)

    def cover(self, weight: Array) -> Array:
        """For each cell, the total weight of the spans that cover it."""
        coarse, fine = _split(weight)
        return self.rough_cover(coarse) + self.rough_cover(fine)

    def gram(self, weight: Array) -> Array:
        """For each pair of cells, the total weight of the spans that cover both."""
        table = np.bincount(self._keys(), weight, (self.cells + 1) ** 2)
        ends = table.reshape(self.cells + 1, -1)[:-1, :0:-1]
        upper = np.triu(ends.cumsum(axis=1).cumsum(axis=0)[:, ::-1])
        return np.asarray(np.maximum(upper, upper.T), float)

    def _keys(self) -> Indices:
        return self.first * (self.cells + 1) + self.stop


def _split(values: Array) -> tuple[Array, Array]:
    """A part whose running sums are exact, and a tiny rest. Their differences lose nothing."""
    large = 4 * np.abs(values).sum()
    coarse = (values + large) - large
    return coarse, values - coarse

"""The state of many descents that advance together."""

from dataclasses import dataclass, fields
from operator import attrgetter

import numpy as np

from lifemath.arrays import Array, Indices, Mask

_FIRST_STEP = 2e-4
_FIRST_RADIUS = 2.0
_MOST_FAILURES = 5


@dataclass
class Descents:
    """Each array has an entry for each descent: its replicate, where it is, and the value there.

    `axes` holds, as columns, the directions in which it may move: the Hessian's own, flattest
    first. Each has a difference step and a curvature. `radius` bounds the next move.
    """

    replicates: Indices
    point: Array
    value: Array
    axes: Array
    steps: Array
    curvature: Array
    radius: Array
    # The length of the last undamped Newton step, and the fall that it predicted.
    stride: Array
    promise: Array
    failures: Array
    # Whether the last stencil found nothing more to gain.
    settled: Mask
    # Where the last step found the floor of its valley.
    floor: Array

    @classmethod
    def at(
        cls, point: Array, value: Array, replicates: Indices, axes: Array | None = None
    ) -> "Descents":
        count, dimension = point.shape
        if axes is None:
            axes = np.eye(dimension)[None].repeat(count, axis=0)
        free = axes.shape[2]
        return cls(
            replicates=replicates,
            point=point,
            value=value,
            axes=axes,
            steps=np.full((count, free), _FIRST_STEP),
            curvature=np.zeros((count, free)),
            radius=np.full(count, _FIRST_RADIUS),
            stride=np.full(count, np.inf if free else 0.0),
            promise=np.full(count, np.inf if free else 0.0),
            failures=np.zeros(count),
            settled=np.full(count, not free),
            floor=np.full((count, dimension), np.nan),
        )

    @classmethod
    def joined(cls, *parts: "Descents") -> "Descents":
        return cls(*map(np.concatenate, zip(*map(_columns, parts), strict=True)))

    def __getitem__(self, index: Indices | Mask) -> "Descents":
        chosen = index.nonzero()[0] if index.dtype.kind == "b" else index
        return Descents(*[column.take(chosen, 0) for column in _columns(self)])

    def __setitem__(self, index: Indices | Mask, other: "Descents") -> None:
        for column, new in zip(_columns(self), _columns(other), strict=True):
            column[index] = new

    @property
    def moving(self) -> Mask:
        return ~self.settled & (self.failures < _MOST_FAILURES) & (self.value < np.inf)

    def around(self, reach: Array) -> Array:
        """The points at `reach` along each axis, and then those as far back."""
        spokes = (self.axes * reach[:, None]).transpose(0, 2, 1)
        return self.point[:, None] + np.concatenate((spokes, -spokes), axis=1)

    def leaders(self, *keys: Array | Mask) -> "Descents":
        """The first of each replicate, sorted by the last of `keys`, then by the one before."""
        order = np.lexsort((np.arange(len(self.value)), *keys, self.replicates))
        return self[order[np.flatnonzero(np.diff(self.replicates[order], prepend=-1))]]

    def behind(self, excluded: Mask) -> Array:
        """How far each is above the best of its replicate that is not `excluded`."""
        lead = np.full(self.replicates.max() + 1, np.inf)
        np.minimum.at(lead, self.replicates, np.where(excluded, np.inf, self.value))
        return self.value - lead[self.replicates]

    @property
    def distance(self) -> Array:
        """The size of each point's largest coordinate."""
        distance: Array = np.abs(self.point).max(axis=1, initial=0.0)
        return distance

    def stop(self, which: Mask) -> None:
        self.failures[which] = _MOST_FAILURES

    def wake(self, which: Mask | slice = np.s_[:]) -> None:
        """Let descents move again, for a finer tolerance or a changed function."""
        if self.axes.shape[2]:
            self.settled[which] = False
            self.failures[which] = 0
            self.radius[which] = np.maximum(self.radius[which], 0.1)


_columns = attrgetter(*(field.name for field in fields(Descents)))

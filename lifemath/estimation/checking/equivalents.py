"""The catalogue's models that give the same family of curves as another, however it is written.

Cheap invariants rule out nearly all of them. Each of the rest must hold a spread of the family's
members, and the family must hold a spread of its members.
"""

import math
from dataclasses import replace
from functools import cache, cached_property, lru_cache

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.checkpoints import checkpoint
from lifemath.distributions.catalogue import distribution_names, find_family, generator_names
from lifemath.distributions.curve import Curve
from lifemath.distributions.family import Family
from lifemath.estimation.checking.curve_matching import (
    SAME,
    Curves,
    curves_of,
    descend,
    params_at,
    search,
)
from lifemath.estimation.models.redundancy import Redundancy, find_redundancy

_ODDS = np.sinh(np.linspace(-2.8, 2.8, 20))
# How far members lie from the centre, on the log or logit of a parameter: one alone, or all.
_ALONE, _TOGETHER = 3.0, 1.5
_STAGES = (0.15, 0.5, 1.0)
_FEW_STARTS, _MANY_STARTS = 8, 24
_SAMPLED = 4


def redundancy_of(family: Family) -> Redundancy:
    """The rank test, for a composite too. Its weights are kept small enough to add up below 1."""
    if family.innermost.parts:
        own = (replace(p, upper=p.upper / (1 + len(p.rivals))) for p in family.parameters)
        family = replace(family, parameters=tuple(own), kind="defined", inner=None, parts=())
    return find_redundancy(family, ())


class _Subject:
    """A family, with a spread of its members round the unconstrained point `centre`."""

    def __init__(self, family: Family, centre: Array, *, always_valid: bool = True) -> None:
        self.family, self.centre, self._always_valid = family, centre, always_valid

    @cached_property
    def dimension(self) -> int:
        return len(self.family.names) - len(redundancy_of(self.family).pins)

    @cached_property
    def moves(self) -> Array:
        """From the centre to each member. The first, in opposite pairs, move every parameter."""
        count = self.centre.size
        draws = np.random.default_rng(2).uniform(-1.0, 1.0, (_SAMPLED, count))
        spread = _TOGETHER * np.sign(draws) * (0.5 + 0.5 * np.abs(draws))
        spread[0] = np.abs(spread[0])
        spread[1] = np.abs(spread[1]) * (-1.0) ** np.arange(count)
        half = np.vstack((spread, _ALONE * np.eye(count)))
        moves = np.stack((half, -half), axis=1).reshape(-1, count)
        if self._always_valid:
            return moves
        return moves[[not self.family.fault(self._member(move)) for move in moves]]

    def _member(self, move: Array) -> dict[str, float]:
        params = params_at(self.family, self.centre + move)
        return {name: float(np.ravel(value)[0]) for name, value in params.items()}

    @cached_property
    def traits(self) -> list[list[float]]:
        """A row for each invariant of `_traits`, with its value in a few members."""
        members = [self._member(move) for move in (0.0 * self.centre, *self.moves[:_SAMPLED])]
        found = [_traits(Curve(self.family.chain_at(member))) for member in members]
        return [list(values) for values in zip(*found, strict=True)]

    def curves(self, params: dict[str, Real]) -> Curves:
        # Right beside an end that a parameter moves, nearly every trial would miss the point.
        moving = any(len(set(ends)) > 1 for ends in self.traits[:2])
        odds = _ODDS * (0.3 if moving else 1.0)
        found = curves_of(self.family, params, odds)
        # A very long or very short tail leaves the floats, so less of such a curve is taken.
        for share in (0.4, 0.1):
            if not (kept := found.usable[:, None]).all():
                less = curves_of(self.family, params, share * odds)
                found = Curves(
                    np.where(kept, found.x, less.x), np.where(kept, found.heights, less.heights)
                )
        return found

    @cached_property
    def first(self) -> Curves:
        return self.curves(params_at(self.family, self.centre[None]))

    @cached_property
    def stages(self) -> list[Curves]:
        """The members, on their way out from the centre."""
        return [self.curves(params_at(self.family, self.centre + s * self.moves)) for s in _STAGES]

    @cached_property
    def beyond(self) -> Curves | None:
        """The curves just past each end that was put on a parameter's range."""
        centre = self._member(0.0 * self.centre)
        members = [
            centre | {p.name: end + side * 0.05 * abs(end)}
            for p in self.family.parameters
            for side, end in ((-1.0, p.lower), (1.0, p.upper))
            if 0 < abs(end) < math.inf
        ]
        if not members:
            return None
        found = self.curves({n: np.array([[member[n]] for member in members]) for n in centre})
        return found[found.usable] if found.usable.any() else None


def _traits(curve: Curve) -> list[float]:
    """The support, the share that fails, and at each end the index of the tail and of its log."""
    found = [*curve.support, curve.ever_fails]
    for tail in curve.tails:
        index = tail.index
        found += [index, tail.log().index if index == math.inf else 0.0 * index]
    return found


def _may_agree(first: list[float], second: list[float]) -> bool:
    """Whether two samples of a trait can come from one family: both vary, or they share a value."""
    if any(map(math.isnan, first + second)):
        return True
    if any(math.isclose(a, b, rel_tol=1e-6) for a in first for b in second):
        return True
    return all(not math.isclose(min(s), max(s), rel_tol=1e-6) for s in (first, second))


def _holds(family: Family, subject: _Subject, start: Array) -> bool:
    """Whether `family` has every member of `subject`, given that it has the centre at `start`."""
    count = len(subject.moves)
    points, last, reached = np.tile(start, (count, 1)), np.tile(start, (count, 1)), [0.0, 0.0]
    for share, curves in zip(_STAGES, subject.stages, strict=True):
        if not (rows := np.flatnonzero(curves.usable)).size:
            return False
        # Each member is sought where the line through its last two stages leads.
        onward = (share - reached[-1]) / (reached[-1] - reached[-2]) if reached[-1] else 0.0
        guesses = np.vstack(((points + onward * (points - last))[rows], points[rows]))
        owners = np.tile(rows, 2)
        found, sizes = descend(family, guesses, curves[owners], owners)
        best = sizes.reshape(2, -1).argmin(axis=0) * rows.size + np.arange(rows.size)
        last, reached = points.copy(), [*reached, share]
        points[rows] = found[best]
        lost = rows[sizes[best] >= SAME]
    # A path may cross a fold of the parameters, so a member that it lost is sought afresh.
    return all(search(family, curves[row : row + 1], _MANY_STARTS)[1] < SAME for row in lost)


def _are_same(own: _Subject, other: _Subject) -> bool:
    there, size = search(other.family, own.first, _FEW_STARTS)
    if size[0] >= SAME:
        return False
    back, size = search(own.family, other.first, _MANY_STARTS)
    if size[0] >= SAME:
        return False
    if not (_holds(other.family, own, there[0]) and _holds(own.family, other, back[0])):
        return False
    if own.beyond is None:
        return True
    outside = own.beyond[search(other.family, own.beyond, _FEW_STARTS)[1] < SAME]
    return not len(outside.x) or bool((search(own.family, outside, _MANY_STARTS)[1] < SAME).all())


@cache
def _candidates() -> list[Family]:
    """The models, and then the compositions with the fewest parameters first."""
    models = distribution_names()
    composed = [find_family(f"{outer}:{name}") for name in models for outer in generator_names()]
    return [*map(find_family, models), *sorted(composed, key=lambda family: len(family.names))]


@lru_cache(maxsize=2048)
def _catalogued(family: Family) -> _Subject:
    return _Subject(family, np.random.default_rng(3).uniform(0.1, 0.5, len(family.names)))


@lru_cache(maxsize=256)
@np.errstate(all="ignore")
def find_equivalents(family: Family, *values: float, always_valid: bool) -> tuple[str, ...]:
    """The names of the catalogue's models that give the same curves as `family`.

    `values` are the parameters of an ordinary member. Unless the family is `always_valid`, the
    members around it are used only if they are distributions.
    """
    if not values:
        return ()
    member = dict(zip(family.names, values, strict=True))
    centre = np.array([p.unconstrain(member[p.name], member) for p in family.parameters])
    own, found = _Subject(family, centre, always_valid=always_valid), []
    if not own.first.usable.all():
        return ()
    for candidate in _candidates():
        checkpoint()
        if candidate.name == family.name or len(candidate.names) < own.dimension:
            continue
        other = _catalogued(candidate)
        alike = all(map(_may_agree, own.traits, other.traits))
        if alike and other.dimension == own.dimension and _are_same(own, other):
            found.append(candidate.name)
    return tuple(found)

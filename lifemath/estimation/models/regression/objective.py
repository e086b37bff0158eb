"""The likelihood of a regression, as a function of coordinates."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cache, cached_property, partial, reduce
from itertools import combinations, product
from typing import Any, Self

import numpy as np

from lifemath.arrays import Array, Indices, Mask, Real
from lifemath.checkpoints import checkpoint
from lifemath.data.sample import ONE_SAMPLE, pick
from lifemath.data.tangent import log_odds
from lifemath.distributions.chain import Chain
from lifemath.distributions.parameters import Role
from lifemath.estimation.criteria.criterion import weigh
from lifemath.estimation.models.composite.coordinates import CompositeCoordinates
from lifemath.estimation.models.composite.objective import is_few, log_shares
from lifemath.estimation.models.estimates import Estimates, Optimum
from lifemath.estimation.models.model import ModelToFit
from lifemath.estimation.models.objective import ModelObjective, as_point
from lifemath.estimation.models.plain import Plain
from lifemath.estimation.models.regression.effects import GENERAL, affected
from lifemath.estimation.models.regression.pooled import Pooled
from lifemath.estimation.models.regression.rows import EXACT, RIGHT, Block, Rows
from lifemath.estimation.models.regression.straight import solve_straight
from lifemath.estimation.models.regression.terms import Column
from lifemath.estimation.models.regression.untried import free_directions, heading, unfixed
from lifemath.estimation.records import Diagnosis, diagnosis
from lifemath.optimize.descents import Descents
from lifemath.optimize.objective import with_walls

# Elements in one array call. This bounds memory, and keeps temporaries in the cache.
_BLOCK = 15_000
_WALL = 300.0
_ROWS_PER_WIDTH, _ROWS_PER_COEFFICIENT = 4, 40
# A difference step changes a row's term by about the square of this.
_STEP = 3e-4
# A density this far above the usual, on the log scale, has a spike on its observation.
_SPIKE_HEIGHT = 7.0
_REMOTE = 4.0
# A survivor with less than this chance of having failed no longer holds the fit.
_SURE = 1e-4


class RegressionObjective(ModelObjective):
    """A point holds the family's coordinates, and then the free coefficients.

    In a point, each effect's columns are orthogonal. In the full coordinates they are only scaled,
    so that each stands for one coefficient.
    """

    def __init__(
        self, model: ModelToFit, base: Plain, columns: Sequence[Column], rows: Rows, pooled: Pooled
    ) -> None:
        self.model, self.family, self.columns, self.rows = model, base.family, columns, rows
        self.free, self.dimension, self._own = model.free, len(model.free), len(base.free)
        self.batch_size, self.width = len(rows.blocks[0].count), rows.width
        self.rounding_scale = rows.failures
        self.has_one_optimum = base.family.unimodal and not any(b.is_truncated for b in rows.blocks)
        self._moving = np.array([entry["name"] not in model.held for entry in columns], bool)
        effects = [entry["effect"] for entry in columns]
        # The columns of one effect stand together.
        self._spans = {
            e: slice(effects.index(e), len(effects) - effects[::-1].index(e)) for e in effects
        }
        self._fixed = np.array([model.held.get(c["name"], 0.0) for c in columns]) * rows.units
        self._pooled = pooled
        self._steps = np.full(self._own + len(self._spans), 0.3 * _STEP)

    @cached_property
    def _scales(self) -> Array:
        """The size of each free coefficient, in its column's unit, at a full coordinate of 1."""
        spread = np.sqrt(self.rows.moments.diagonal()[1:])
        sizes = [self._pooled.natural_size(entry["effect"]) for entry in self.columns]
        return np.asarray((sizes / np.where(spread > 0, spread, 1.0))[self._moving])

    @cached_property
    def _mixing(self) -> tuple[Array, Array]:
        """The matrix that turns a point into full coordinates, and its inverse."""
        products, inverse = self.rows.moments[1:, 1:], np.eye(self.dimension)
        places = self._own + np.cumsum(self._moving) - 1
        for span in self._spans.values():
            own = np.arange(span.start, span.stop)[self._moving[span]]
            spread = np.sqrt(products.diagonal()[own])
            cosines = products[np.ix_(own, own)] / spread / spread[:, None]
            inverse[np.ix_(places[own], places[own])] = np.linalg.cholesky(cosines).T
        return np.asarray(np.linalg.inv(inverse), float), inverse

    def lift(self, point: Array, replicates: Indices) -> Array:
        return point @ self._mixing[0].T

    def reduce(self, full: Array) -> Array:
        return np.where(
            np.isinf(full), full, np.nan_to_num(full, posinf=0, neginf=0) @ self._mixing[1].T
        )

    def _coefficients(self, full: Array) -> Array:
        """Those of all the columns, in their units."""
        found = np.tile(self._fixed, (*full.shape[:2], 1))
        found[..., self._moving] = full[..., self._own :] * self._scales
        return found

    def _base(self, full: Array) -> dict[str, Real]:
        return self._pooled.coordinates.values(full[..., : self._own], ONE_SAMPLE)

    def params(self, full: Array, replicates: Indices) -> dict[str, Real]:
        values = self._coefficients(full) / self.rows.units
        named = {c["name"]: values[..., j : j + 1] for j, c in enumerate(self.columns)}
        return self._base(full) | named | {n: v for n, v in self.model.held.items() if n in named}

    def locate(self, params: Mapping[str, Real], replicates: Indices = ONE_SAMPLE) -> Array:
        own = self._pooled.locate({n: v for n, v in params.items() if n in self.family.names})
        given = np.array([np.ravel(params.get(c["name"], 0.0))[0] for c in self.columns])
        full = np.append(own, (given * self.rows.units)[self._moving] / self._scales)
        return np.tile(self.reduce(full), (len(replicates), 1, 1))

    def evaluate(self, points: Array, replicates: Indices) -> tuple[Array, Array]:
        full = self.lift(points, replicates)
        base = self._base(full)
        result = self._total(base, self._coefficients(full), replicates)
        return with_walls(result, self._past(points, base)), full

    def value_at(self, params: Mapping[str, Real], replicates: Indices = ONE_SAMPLE) -> Array:
        base, coefficients = self._split(params)
        if len(coefficients) < len(replicates):
            coefficients = coefficients.repeat(len(replicates), axis=0)
        return np.fmin(self._total(base, coefficients, replicates), np.inf)

    def _split(self, params: Mapping[str, Real]) -> tuple[dict[str, Real], Array]:
        shape = np.broadcast_shapes(*map(np.shape, params.values()), (1,))
        columns = [np.broadcast_to(params[entry["name"]], shape) for entry in self.columns]
        coefficients = np.concatenate(columns, axis=-1) * self.rows.units
        return {name: params[name] for name in self.family.names}, coefficients

    def _predictors(self, coefficients: Array, block: Block) -> dict[str, Real]:
        return {e: coefficients[..., span] @ block.terms[span] for e, span in self._spans.items()}

    def _chains(
        self, base: Mapping[str, Real], coefficients: Array
    ) -> Iterator[tuple[Block, Any, Chain]]:
        """For each block of rows and each cache-sized part of the points, the rows' own chain."""
        lines, count = coefficients.shape[:2]
        for block in self.rows.blocks:
            across = max(1, _BLOCK // block.terms.shape[1])
            down = max(1, across // max(count, 1))
            for top, left in product(range(0, lines, down), range(0, count, across)):
                checkpoint()
                part = np.s_[top : top + down, left : left + across]
                own = {n: _part(v, part) for n, v in base.items()}
                yield (
                    block,
                    part,
                    affected(self.family, own, self._predictors(coefficients[part], block)),
                )

    def _total(self, base: Mapping[str, Real], coefficients: Array, replicates: Indices) -> Array:
        total = np.zeros(coefficients.shape[:2])
        for block, part, chain in self._chains(base, coefficients):
            whose = replicates[part[0]]
            total[part] -= weigh(block.log_likelihoods(chain, whose), block.count, whose)
        return total

    def derivatives(self, point: Array, replicates: Indices) -> tuple[Array, Array] | None:
        """A row's term depends on the coefficients only through a few predictors. So differences in
        those, times the columns, cost about the same however many coefficients there are.
        """
        own, size = self._own, len(self._steps)
        if self.dimension < size + 2:
            return None
        offsets, weights = _stencil(size)
        moves = np.vstack((np.zeros(size), offsets * self._steps))
        full = self.lift(point, replicates)[:, None]
        count = own + len(self.columns)
        slopes, bends = np.zeros((len(point), count)), np.zeros((len(point), count, count))
        bases = self._base(full[..., :own] + moves[:, :own])
        coefficients, strength = self._coefficients(full), np.zeros(size)
        slots = np.r_[
            np.arange(own), [own + list(self._spans).index(c["effect"]) for c in self.columns]
        ].astype(np.intp)
        for block, line in product(self.rows.blocks, range(len(point))):
            checkpoint()
            whose, base = (
                replicates[line : line + 1],
                {n: _part(v, np.s_[line : line + 1, :]) for n, v in bases.items()},
            )
            predictors = self._predictors(coefficients[line : line + 1], block)
            for slot, effect in enumerate(self._spans, start=own):
                predictors[effect] = predictors[effect] + moves[:, slot, None]
            terms = block.log_likelihoods(affected(self.family, base, predictors), whose)[0]
            rises = weights.T @ (terms[0] - terms[1:]) * pick(block.count, whose)
            first, second = rises[:size], rises[size:].reshape(size, size, -1)
            design = np.vstack((np.ones((own, terms.shape[1])), block.terms))
            slopes[line] += np.vecdot(first[slots], design)
            for slot in range(size):
                lines = slots == slot
                bends[line, lines] += design[lines] @ (second[slot, slots] * design).T
            strength += np.nan_to_num(np.abs(second.diagonal()).sum(axis=0), posinf=0.0)
        per_step = 1.0 / self._steps[slots]
        typical = np.sqrt(strength / len(point) / self.rounding_scale) / self._steps
        self._steps = np.clip(_STEP / typical, 0.01 * self._steps, 10.0 * _STEP)
        kept = np.r_[np.ones(own, bool), self._moving]
        chain_rule = (per_step[kept] * np.r_[np.ones(own), self._scales])[:, None] * self._mixing[0]
        gradient, hessian = (
            slopes[:, kept] @ chain_rule,
            chain_rule.T @ bends[:, kept][..., kept] @ chain_rule,
        )
        past = np.maximum(self._past(point[:, None], self._base(full))[:, 0], 0.0)
        return gradient + 3.0 * past**2 * np.sign(point), hessian + 6.0 * past[..., None] * np.eye(
            self.dimension
        )

    def _past(self, points: Array, base: Mapping[str, Real]) -> Array:
        own = self._pooled.coordinates.overshoot(points[..., : self._own], base)
        return np.concatenate((own, np.abs(points[..., self._own :]) - _WALL), axis=-1)

    def overshoot(self, full: Array, replicates: Indices) -> Array:
        return self._past(self.reduce(full)[:, None], self._base(full[:, None]))[:, 0]

    def move_walls(self, pressed: Mask) -> bool:
        return self._pooled.coordinates.move_walls(pressed[: self._own])

    def on_spike(self, point: Array, replicates: Indices) -> Mask:
        full, spiked = self.lift(point, replicates)[:, None], np.zeros(len(point), np.bool_)
        for block, part, chain in self._chains(self._base(full), self._coefficients(full)):
            if block.kind == EXACT:
                height = block.log_likelihoods(chain, ONE_SAMPLE) + self._pooled.log_spread(
                    block.ends[0]
                )
                spiked[part[0]] |= (height > _SPIKE_HEIGHT).any(axis=(1, 2))
        return spiked

    def is_spurious(self, point: Array, replicates: Indices) -> Mask:
        kinds, known = ({getattr(b, name) for b in self.rows.blocks} for name in ("kind", "part"))
        if not (self.family.innermost.parts and kinds <= {EXACT, RIGHT}):
            return super().is_spurious(point, replicates)
        full, members = (
            self.lift(point, replicates)[:, None],
            defaultdict[int, Array](lambda: np.zeros(len(point))),
        )
        for block, part, chain in self._chains(self._base(full), self._coefficients(full)):
            if block.kind == EXACT:
                shares = log_shares(self._pooled.coordinates, chain.axis, block.ends[0], known)
                for index, share in enumerate(shares):
                    members[index][part[0]] += np.exp(share)[:, 0].sum(axis=1)
        return reduce(np.logical_or, map(is_few, members.values()), np.zeros(len(point), np.bool_))

    def arranged(self, point: Array, replicates: Indices) -> Array:
        """Only an effect on the whole leaves equal parts interchangeable."""
        coordinates = self._pooled.coordinates if self.family.innermost.parts else None
        labelled = any(block.part >= 0 for block in self.rows.blocks)
        free = not labelled and self._spans.keys() <= GENERAL.keys()
        if not (free and isinstance(coordinates, CompositeCoordinates)):
            return point
        own = coordinates.arranged(point[:, : self._own], 0 * replicates, coordinates.twins())
        return np.hstack((own, point[:, self._own :]))

    def coarser(self, width: int) -> Self:
        rows = max(_ROWS_PER_WIDTH * width, _ROWS_PER_COEFFICIENT * self.dimension)
        if self.width <= 3 * rows:
            return self
        other = self._with_rows(self.rows.thinned(rows))
        # A rare level may have been left out, and its coefficient with it.
        return (
            other
            if np.linalg.eigvalsh(other.rows.moments + 0.0)[0]
            > 0.3 * np.linalg.eigvalsh(self.rows.moments)[0] - 1e-12
            else self
        )

    def _with_rows(self, rows: Rows) -> Self:
        other = copy(self)
        vars(other).update(_scales=self._scales, _mixing=self._mixing, rows=rows, width=rows.width)
        return other

    def moved(self, fitted: Mapping[str, Real], nudged: Mapping[str, Real]) -> Self:
        """The likelihood of the times that each of the `nudged` parameters would have given."""
        (base, own), (bases, others) = self._split(fitted), self._split(nudged)
        blocks = [
            block.moved(
                affected(self.family, base, self._predictors(own, block)),
                affected(self.family, bases, self._predictors(others, block)),
            )
            for block in self.rows.blocks
        ]
        return self._with_rows(replace(self.rows, blocks=blocks))

    def central_start(self, replicates: Indices) -> Array:
        return self.locate(self._pooled.central(), replicates)

    def starts(self, replicates: Indices) -> Array:
        return np.concatenate(
            [self.locate(params, replicates) for params in self._pooled.starts()], 1
        )

    def solve_exactly(
        self, start: Mapping[str, float] | None, precision: float
    ) -> Estimates | None:
        return solve_straight(self.model, self.family, self.columns, self.rows, precision)

    def covariance_factor(self, optima: Descents) -> Array:
        return np.asarray(self._mixing[0] @ (optima.axes / np.sqrt(optima.curvature)[:, None]))

    def reported(self, params: Mapping[str, Real]) -> Mapping[str, Real]:
        return self.model.reported(params)

    def published(self, value: Real) -> float:
        return float(value) - self.rows.log_widths

    def review(self, best: Optimum, found: list[Diagnosis]) -> list[Diagnosis]:
        chief, *others = found
        if chief.code == "converged":
            return found
        if chief.code == "spike":
            return [diagnosis("spike", running=self._narrowing(chief.facts["running"])), *others]
        if chief.code == "not_converged" and self._has_moving_end(best):
            chief = diagnosis("cornered")
        running = (
            self._as_reported(best, chief.facts["running"]) if chief.code == "boundary" else {}
        )
        directions, escaping = self._escapes(best)
        levels = self._pooled.levels_without_failures() if directions else []
        if chief.code == "boundary" or (directions and chief.code == "not_identifiable"):
            chief = diagnosis("boundary", running=running | escaping, untried=levels)
        units = dict(zip((c["name"] for c in self.columns), self.rows.units, strict=True))
        untried = diagnosis("untried", directions=directions, unfixed=unfixed(directions, units))
        return [chief, *others, *[untried] * bool(directions)]

    def _narrowing(self, running: Mapping[str, Any]) -> dict[str, Any]:
        """Coefficients of time only place a spike. If nothing else ran, they fit every time."""
        placing = {entry["name"] for entry in self.columns if entry["effect"] == "time"}
        return {name: end for name, end in running.items() if name not in placing} or {
            p.name: p.upper if p.role is Role.SHARPNESS else p.lower
            for p in self.free
            if p.role in (Role.SHARPNESS, Role.SPREAD)
        }

    def _has_moving_end(self, best: Optimum) -> bool:
        """Whether the support has a finite upper end, which the terms can move."""
        own = {name: best.params[name] for name in self.family.names}
        ends = {p.name for p in self.family.parameters if p.role is Role.UPPER_END}
        moved = not self._spans.keys().isdisjoint({"time", *ends})
        return moved and bool(np.isfinite(self.family.chain_at(own).axis.support[1]).all())

    def _as_reported(self, best: Optimum, running: Mapping[str, Any]) -> dict[str, Any]:
        """A runaway coefficient drags the centred parameters along, but not the reported ones."""
        if running.keys() <= set(self.family.names):
            return dict(running)
        own = {n: v for n, v in self.model.reported(best.params).items() if n in self.family.names}
        places = dict(zip(self._pooled.coordinates.names, self._pooled.locate(own), strict=True))
        return {n: end for n, end in running.items() if abs(places.get(n, np.inf)) > _REMOTE}

    def _escapes(self, best: Optimum) -> tuple[list[dict[str, list[float]]], dict[str, float]]:
        """The directions that move only survivors who are sure to survive, and where they lead."""
        base, coefficients = self._split(as_point(best.params))
        blocks, origins = self.rows.blocks, self._pooled.origins

        def chain(block: Block, effect: str = "", by: float = 0.0) -> Chain:
            own = self._predictors(coefficients, block)
            return affected(self.family, base, {e: v + by * (e == effect) for e, v in own.items()})

        def risk(effect: str, sense: float) -> float:
            step = 0.1 * sense * self._pooled.natural_size(effect)
            return sum(
                float(log_odds(chain(block, effect, step), block.ends[0].x)[0, 0, gone].sum())
                for block, gone in zip(blocks, escaped, strict=True)
            )

        escaped = [
            (block.kind == RIGHT) & (block.log_likelihoods(chain(block), ONE_SAMPLE)[0, 0] > -_SURE)
            for block in blocks
        ]
        directions: list[dict[str, list[float]]] = []
        running: dict[str, float] = {}
        parameters = {p.name: p for p in self.family.parameters}
        shapes = {n for n, p in parameters.items() if not (p.unit or p.role is Role.LOCATION)}
        # Of a group's own parameters, it is the length of life that runs away.
        for effect in sorted(self._spans, key=shapes.__contains__):
            span = self._spans[effect]
            basis, way = free_directions(self.rows, escaped, span)
            names = ["", *(entry["name"] for entry in self.columns[span])]
            slopes, zeros = np.r_[1.0, 1.0 / self.rows.units[span]], np.r_[0.0, origins[span]]
            directions += [
                dict(zip(names, np.column_stack((axis * slopes, zeros)).tolist(), strict=True))
                for axis in basis.T
            ]
            if basis.size and not running:
                way[0] -= (way * slopes) @ zeros
                running = heading(way, names, partial(risk, effect))
                if (end := running.pop("", None)) and (p := parameters.get(effect)):
                    running = {effect: p.upper if end > 0 else p.lower, **running}
        return directions, {n: end for n, end in running.items() if n not in self.model.held}


def _part(value: Real, part: Any) -> Real:
    """The entries for some of the points, of a parameter that may be shared."""
    if isinstance(value, float):
        return value
    return value[
        part[0] if len(value) > 1 else np.s_[:], part[1] if value.shape[1] > 1 else np.s_[:]
    ]


@cache
def _stencil(free: int) -> tuple[Array, Array]:
    """Offsets in steps, and the weights that turn their rises into a gradient and a Hessian."""
    unit = np.eye(free)
    pairs = list(combinations(range(free), 2))
    half = np.array([*unit, *(unit[i] + unit[j] for i, j in pairs)])
    bend = np.zeros((len(half), free, free))
    bend[range(free), range(free), range(free)] = 1.0
    for index, (i, j) in enumerate(pairs, start=free):
        bend[[index, i, j], i, j] = bend[[index, i, j], j, i] = 0.5, -0.5, -0.5
    slope, flat = 0.5 * np.eye(len(half), free), bend.reshape(len(half), -1)
    return np.vstack((half, -half)), np.block([[slope, flat], [-slope, flat]])

"""The peaks of a posterior, from the likelihood's own starts and from the priors."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from lifemath.arrays import Array
from lifemath.data.sample import ONE_SAMPLE
from lifemath.distributions.parameters import Parameter, Role
from lifemath.errors import LifemathError
from lifemath.estimation.bayes.density import Density, Named
from lifemath.estimation.models.model import ModelToFit
from lifemath.optimize.descents import Descents
from lifemath.optimize.multistart import ROUGH_WIDTH
from lifemath.optimize.newton import descend

_TRIED, _KEPT_EACH, _FIRST_ORDERS = 256, 3, 6
_BUDGET = 40
# A peak this far below the highest holds no mass to speak of.
_DEEPEST = 25.0
# Five alike parts have 120 orders. Points on a plateau are all much the same, so few will do.
_MOST_PEAKS, _MOST_LOOSE = 128, 8
_WIDEST = 3.0


@dataclass(frozen=True)
class Peak:
    """A local maximum of the posterior, where minus its log density is `value`.

    `factor` times its transpose is the covariance that the curvature there suggests. A peak
    `is_firm` if the climb settled and the density falls every way, unlike on a plateau.
    """

    point: Array
    value: float
    factor: Array
    is_firm: bool

    @classmethod
    def of(cls, descents: Descents, at: int) -> "Peak":
        bends = descents.curvature[at]
        widths = np.fmin(np.abs(bends) ** -0.5, _WIDEST if bends.any() else 0.1)
        firm = bool(descents.settled[at] and (bends > _WIDEST**-2).all())
        return cls(
            descents.point[at].copy(), float(descents.value[at]), descents.axes[at] * widths, firm
        )

    def covers(self, point: Array, errors: float) -> bool:
        return bool(np.linalg.norm(np.linalg.solve(self.factor, point - self.point)) <= errors)

    @property
    def log_mass(self) -> float:
        return float(np.linalg.slogdet(self.factor)[1]) - self.value


def find_peaks(density: Density, generator: np.random.Generator) -> list[Peak]:
    """The peaks, highest first. This also sets the origin and the units of `density`."""
    starts = _starts(density, generator)
    values = -density.log_density(starts)
    if not np.isfinite(values).any():
        raise LifemathError(
            f"No {density.model.name} that the priors allow could have given these data. "
            "Check the priors, the fixed parameters and the unit of the times."
        )
    starts, origin = starts[np.isfinite(values)], starts[values.argmin()]
    units = natural_units(density.coarser(ROUGH_WIDTH), origin)
    density.origin, density.units = origin, units
    rough = density.coarser(ROUGH_WIDTH)
    descents = rough.descents((starts[None] - origin) / units, ONE_SAMPLE)
    descend(rough, descents, _BUDGET, 1e-3)
    points = np.array([peak.point for peak in _distinct(descents)] or [0.0 * origin])
    return climb(density, np.vstack((points, _reordered(density, points[:1]))))


def _reordered(density: Density, point: Array) -> Array:
    orders = _orders(density.model, {n: np.ravel(v) for n, v in density.params(point).items()})
    free = {
        p.name: p.unconstrain(np.concatenate([o[p.name] for o in orders])) for p in density.free
    }
    found = density.locate(free)[1:]
    return found[np.isfinite(found).all(axis=1)]


def climb(density: Density, starts: Array) -> list[Peak]:
    descents = density.descents(starts[None], ONE_SAMPLE)
    descend(density, descents, _BUDGET)
    return _distinct(descents)


def _distinct(descents: Descents) -> list[Peak]:
    found: list[Peak] = []
    for at in np.argsort(descents.value)[: np.isfinite(descents.value).sum()]:
        peak = Peak.of(descents, at)
        if len(found) == _MOST_PEAKS or (found and peak.value > found[0].value + _DEEPEST):
            break
        has_room = peak.is_firm or sum(not other.is_firm for other in found) < _MOST_LOOSE
        if has_room and not any(other.covers(peak.point, 1.5) for other in found):
            found.append(peak)
    return found


def natural_units(density: Density, origin: Array) -> Array:
    """A unit for each coordinate: 1 if it is a log or logit, else the error from one failure."""
    sizes, height = 10.0 ** np.arange(-40.0, 40.0, 0.5), density.log_density(origin[None])
    units = np.ones(density.dimension)
    for column, scale in enumerate(density.scales):
        if np.isinf([scale.lower, scale.upper]).all():
            moves = np.multiply.outer([sizes, -sizes], np.eye(density.dimension)[column])
            falls = 2.0 * height - density.log_density(origin + moves).sum(axis=0)
            if (far := np.flatnonzero(~(falls < 1.0 + 0.3 * density.failures))).size:
                units[column] = sizes[max(far[0] - 1, 0)]
    return units


def _starts(density: Density, generator: np.random.Generator) -> Array:
    """Those of the likelihood, the best of many drawn from the priors, and blends of the two."""
    free, size = density.free, density.dimension
    fitted = _from_data(density)
    picks = generator.integers(len(fitted[free[0].name]), size=_TRIED)
    drawn = density.reported({name: values[picks] for name, values in fitted.items()})
    for name, prior in density.priors.items():
        blended = (np.arange(_TRIED) % 2 == 1) & (generator.random(_TRIED) < 0.5)
        drawn[name] = np.where(blended, drawn[name], prior.quantile(generator.random(_TRIED)))
    own, others = (np.nan_to_num(density.locate(f)) for f in (fitted, density.reported(drawn, -1)))
    own = np.vstack((own, _at_times(density)))
    if density.priors:
        best = np.argsort(-density.coarser(ROUGH_WIDTH).log_density(others))
        own = np.vstack((own, others[best[: _KEPT_EACH * size]], others[: 2 * size : 2]))
        # Chance alone might leave a small peak of a prior without a start.
        for name, prior in density.priors.items():
            if 1 < (peaks := prior.peaks()).size <= _MOST_LOOSE:
                at = {n: np.full(peaks.size, v[best[0]]) for n, v in drawn.items()} | {name: peaks}
                own = np.vstack((own, np.nan_to_num(density.locate(density.reported(at, -1)))))
    return own


def _at_times(density: Density) -> Array:
    """A lone location under heavy tails has a peak at each cluster of the data."""
    (first, *rest), times = density.free, density.times
    if rest or density.model.family.support[0] > -np.inf or first.lower > -np.inf:
        return np.empty((0, density.dimension))
    return density.locate({first.name: times[:: 1 + times.size // _TRIED]})


def _from_data(density: Density) -> Named:
    likelihood, free = density.likelihood.coarser(ROUGH_WIDTH), density.free
    if not density.failures:
        return {p.name: np.array([_guess(p, density.log_time)]) for p in free}
    if not likelihood.dimension:
        points = np.empty((1, 1, 0))
    elif likelihood.has_one_optimum:
        points = likelihood.central_start(ONE_SAMPLE)
    else:
        points = likelihood.starts(ONE_SAMPLE)
    params = likelihood.params(likelihood.evaluate(points, ONE_SAMPLE)[1], ONE_SAMPLE)
    flat = {n: np.ravel(v + np.zeros((*points.shape[:2], 1))) for n, v in params.items()}
    orders = _orders(density.model, flat)[:_FIRST_ORDERS]
    return {
        p.name: p.unconstrain(np.concatenate([order[p.name] for order in orders])).clip(*_range(p))
        for p in free
    }


def _range(parameter: Parameter) -> tuple[float, float]:
    """A start at the very end of a finite range would never leave it."""
    return (-6.0, 6.0) if parameter.upper - parameter.lower < np.inf else (-np.inf, np.inf)


def _guess(parameter: Parameter, log_time: float) -> float:
    if parameter.role is Role.LOCATION:
        return log_time + 1.0
    return 0.0 if isinstance(parameter.unit, str) else parameter.unit * (log_time + 1.0)


def _orders(model: ModelToFit, params: Named) -> list[Named]:
    """The same curves with equal parts in other orders, which the priors may tell apart."""
    parts = [part.name for part in model.family.innermost.parts]
    if "1.weight" in params:
        shares = (params[f"{number}.weight"] for number in range(1, len(parts)))
        params = params | {f"{len(parts)}.weight": 1.0 - sum(shares, np.zeros(1))}
    same = (o for o in permutations(range(len(parts))) if [parts[i] for i in o] == parts)

    def source(name: str, order: tuple[int, ...]) -> str:
        number, dot, rest = name.partition(".")
        other = f"{order[int(number) - 1] + 1}.{rest}" if dot and number.isdigit() else name
        return other if other in params else name

    return [{n: params[source(n, order)] for n in params} for order in same]

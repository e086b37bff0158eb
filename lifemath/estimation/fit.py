"""Fitting one distribution to one sample."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifemath.arrays import Array, as_number, reject
from lifemath.data.observations import Data
from lifemath.distributions.catalogue import find_family
from lifemath.distributions.family import Family
from lifemath.distributions.parameters import Role
from lifemath.errors import InputError, LifemathError, quote, suggest
from lifemath.estimation import wald
from lifemath.estimation.coordinates import Coordinates
from lifemath.estimation.likelihood import Likelihood
from lifemath.estimation.messages import explain, explain_redundancy
from lifemath.estimation.redundancy import find_redundancy
from lifemath.estimation.result import Alternative, Criteria, FitResult, Interval
from lifemath.estimation.sample import Sample
from lifemath.estimation.search import Optima, search
from lifemath.estimation.starts import central_start
from lifemath.estimation.surface import Surface
from lifemath.estimation.verdict import Kind
from lifemath.tasks import Runner, run_here

METHODS = ("mle",)

_ONLY_ROW = np.zeros(1, dtype=np.intp)


def fit(
    distribution: str,
    data: Data | ArrayLike,
    *,
    method: str = "mle",
    fixed: Mapping[str, float] | None = None,
    start: Mapping[str, float] | None = None,
    level: float = 0.95,
) -> FitResult:
    """Fit `distribution` to `data`, or to a plain list of failure times.

    `fixed` holds parameters constant. `start` adds a point to the search, and is never needed.
    `level` is the confidence level of the intervals.
    """
    observed = data if isinstance(data, Data) else Data(data)
    plan = plan_fit(distribution, observed, method=method, fixed=fixed, start=start, level=level)
    return plan.run(run_here)


def plan_fit(
    distribution: str,
    data: Data,
    *,
    method: str = "mle",
    fixed: Mapping[str, float] | None = None,
    start: Mapping[str, float] | None = None,
    level: float = 0.95,
) -> "FitPlan":
    """Check a fit's arguments quickly, without fitting."""
    family = find_family(distribution)
    if method not in METHODS:
        raise InputError(
            f"There is no method {quote(method)}. {suggest(method, METHODS)}", ("method",)
        )
    held = family.check({} if fixed is None else fixed, "fixed")
    begin = family.check({} if start is None else start, "start")
    for name in begin.keys() & held.keys():
        raise InputError(f"{name} is fixed, so it takes no start: remove one.", ("start", name))
    level = as_number(level, ("level",))
    if not 0 < level < 1:
        raise InputError(f"level is {level!r}, but must lie in (0, 1), as 0.95 does.", ("level",))
    _check_data(family, data, held)
    return FitPlan(distribution, data, method, held, begin, level)


def _check_data(family: Family, data: Data, fixed: Mapping[str, float]) -> None:
    loc, name = ("data", "time"), family.name
    present = data.count > 0
    lower, upper = family.support
    shifts = [p.name for p in family.parameters if p.role is Role.LOWER_END]
    if lower == 0:
        reject(data.lower < 0, data.lower, loc, f"{name} has no negative times. Correct it.")
    elif shifts and fixed.keys() >= set(shifts):
        lower, upper = (end + sum(fixed[n] for n in shifts) for end in family.innermost.support)
    for parameter in family.parameters:
        if parameter.role is Role.UPPER_END and lower > -np.inf:
            upper = lower + fixed.get(parameter.name, np.inf)
    reject(
        (data.upper <= lower) & present,
        data.lower,
        loc,
        f"{name} has no failures at or before {lower:g}. If the unit failed before the first "
        "reading, give it as left-censored at that reading.",
    )
    reject(
        (data.lower >= upper) & present,
        data.lower,
        loc,
        f"every unit of {name} fails before {upper:g}. Rescale the times, or use another model.",
    )
    if not data.failures:
        raise InputError(
            "There are no failures, so no model can be fitted. Mark each failure with event 1.",
            ("data", "event"),
        )


@dataclass(frozen=True)
class FitPlan:
    distribution: str
    data: Data
    method: str
    fixed: dict[str, float]
    start: dict[str, float]
    level: float

    @property
    def work(self) -> int:
        return self.data.rows

    def run(self, runner: Runner) -> FitResult:
        return next(runner([self._solve], 1.0))

    @np.errstate(all="ignore")
    def _solve(self) -> FitResult:
        family = find_family(self.distribution)
        redundancy = find_redundancy(self.distribution, tuple(self.fixed.items()))
        sample = Sample.of(self.data)
        coordinates = Coordinates(family, self.fixed | redundancy.pins, sample)
        surface = Surface(Likelihood(sample), coordinates)
        optima = search(surface, _ONLY_ROW, self._hints(coordinates))
        if optima.walkers.value[0] == np.inf:
            raise LifemathError(
                f"No {self.distribution} that was tried gives these data a likelihood above 0. "
                "Check the fixed parameters and the unit of the times."
            )
        rows = optima.walkers.rows
        full = surface.lift(optima.walkers.point, rows)
        values = coordinates.values(full[:, None], rows)
        found = [
            {name: float(np.ravel(v)[row if np.ndim(v) else 0]) for name, v in values.items()}
            for row in range(len(rows))
        ]
        kind = Kind(int(optima.kind[0]))
        objective = float(surface.criterion(surface.chain(full[:1], _ONLY_ROW), _ONLY_ROW)[0, 0])
        status, message = kind.status, explain(kind, coordinates.free, optima.drift[0], found[0])
        warnings = []
        if redundancy.pins and kind is not Kind.SPIKE:
            warnings += [] if kind is Kind.CONVERGED else [message]
            status = Kind.NOT_IDENTIFIABLE.status
            message = explain_redundancy(redundancy.involved, redundancy.pins)
        if kind is not Kind.SPIKE and (optima.kind == Kind.SPIKE).any():
            warnings.append(
                "The likelihood is unbounded elsewhere, on a spike at one observed time. "
                "That describes no population, so it was set aside."
            )
        errors, intervals, covariance = None, None, None
        if status == Kind.CONVERGED.status:
            errors, intervals, covariance = self._wald(surface, optima, full[:1], found[0])
        units = self.data.units
        return FitResult(
            distribution=self.distribution,
            method=self.method,
            status=status,
            message=message,
            params=found[0],
            standard_errors=errors,
            intervals=intervals,
            level=self.level,
            covariance=covariance,
            objective=objective,
            loglik=-objective,
            criteria=Criteria.of(-objective, len(family.names) - len(self.fixed), units),
            units=units,
            failures=self.data.failures,
            alternatives=[
                Alternative("converged", found[row], float(optima.walkers.value[row]))
                for row in _other_optima(optima)
            ],
            warnings=warnings,
        )

    def _hints(self, coordinates: Coordinates) -> Array | None:
        if not self.start or not coordinates.free:
            return None
        values = coordinates.values(central_start(coordinates, _ONLY_ROW), _ONLY_ROW)
        return np.clip(coordinates.points(values | self.start, _ONLY_ROW), -1e3, 1e3)

    def _wald(
        self, surface: Surface, optima: Optima, full: Array, params: dict[str, float]
    ) -> tuple[dict[str, float], dict[str, Interval], dict[str, dict[str, float]]]:
        free, names = surface.coordinates.free, surface.coordinates.names
        if not free:
            return {}, {}, {}
        factor = wald.unconstrained_factor(surface, optima.walkers[_ONLY_ROW], full)
        estimates = np.array([[params[name] for name in names]])
        ends = wald.wald_intervals(free, estimates, factor, self.level)[0].tolist()
        slopes = wald.slopes(free, estimates)[0]
        unconstrained = factor[0] @ factor[0].T
        errors = (slopes * np.sqrt(unconstrained.diagonal())).tolist()
        covariance = (slopes[:, None] * unconstrained * slopes).tolist()
        return (
            dict(zip(names, errors, strict=True)),
            {name: Interval(*pair) for name, pair in zip(names, ends, strict=True)},
            {
                n: dict(zip(names, row, strict=True))
                for n, row in zip(names, covariance, strict=True)
            },
        )


def _other_optima(optima: Optima) -> list[int]:
    """The verified optima after the best, each once."""
    value = optima.walkers.value
    rows = [0]
    for row in np.flatnonzero(optima.kind == Kind.CONVERGED).tolist():
        if value[row] - value[rows[-1]] > 1e-7 + 1e-11 * abs(value[row]):
            rows.append(row)
    return rows[1:]

"""The posterior density, as a function of points that may lie anywhere."""

import math
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from lifemath.arrays import Array, Indices, Mask, Real
from lifemath.checkpoints import checkpoint
from lifemath.data.observations import Data
from lifemath.data.sample import ONE_SAMPLE
from lifemath.distributions.parameters import Parameter
from lifemath.estimation.bayes.priors import read_prior
from lifemath.estimation.models.model import ModelToFit
from lifemath.estimation.models.objective import CALL_SIZE
from lifemath.estimation.models.regression.model import Regression
from lifemath.optimize.objective import Objective

Named = dict[str, Array]


class Density(Objective):
    """Minus the log of the prior times the likelihood, with no walls and nothing solved for.

    A point's coordinates are the free parameters on their unconstrained scales, less an `origin`
    and over `units`. Where the data or a prior narrow a range, that range gives the scale.
    """

    def __init__(self, model: ModelToFit, data: Data) -> None:
        self.model, self.free, self.likelihood = model, model.free, model.objective(data)
        self.priors = {
            p.name: read_prior(p, checked, model.define)
            for p in self.free
            if (checked := (model.priors or {}).get(p.name))
        }
        self.dimension, self.width = len(self.free), self.likelihood.width
        self.failures, self.rounding_scale = data.failures, self.likelihood.rounding_scale + 1.0
        self.scales = [self._narrowed(p) for p in self.free]
        self.origin, self.units = np.zeros(self.dimension), np.ones(self.dimension)
        self.with_prior = True
        ends = np.concatenate((data.lower, data.upper))
        self.times = np.unique(ends[np.isfinite(ends)])
        ends = ends[(ends > 0) & (ends < np.inf)]
        self.log_time = float(np.log(np.median(ends))) if ends.size else 0.0

    @property
    def family_free(self) -> list[Parameter]:
        """All that are free but a regression's coefficients, which come after them."""
        return self.model.base.free if isinstance(self.model, Regression) else self.free

    def is_shifted(self, parameter: Parameter) -> bool:
        """Whether it is fitted at the mean of the covariates, and so differs from its report."""
        probe = {p.name: np.array(0.3 + 0.1 * at**0.5) for at, p in enumerate(self.free)}
        return bool(self.reported(probe)[parameter.name] != probe[parameter.name])

    def _narrowed(self, parameter: Parameter) -> Parameter:
        own = self.likelihood.domain(parameter) if self.failures else parameter
        if (prior := self.priors.get(parameter.name)) and not self.is_shifted(parameter):
            lower, upper = max(own.lower, prior.support[0]), min(own.upper, prior.support[1])
            own = replace(own, lower=lower, upper=upper) if lower < upper else own
        return parameter if own == parameter else own

    def _sheared(self, free: Named, sign: float) -> Named:
        """Measure a parameter such as k in k x^b in the data's unit of time. `sign` 1 undoes that.

        Otherwise its log would move with the power b, along a narrow ridge.
        """
        for parameter, scale in zip(self.free, self.scales, strict=True):
            if isinstance(parameter.unit, str) and scale is parameter:
                power = parameter.time_power(self._constrained(free))
                free = free | {parameter.name: free[parameter.name] + sign * power * self.log_time}
        return free

    def _constrained(self, free: Mapping[str, Array]) -> dict[str, Real]:
        found: dict[str, Real] = {p.name: p.constrain(free[p.name]) for p in self.free}
        found |= self.model.fixed
        return {name: found[name] for name in self.model.names}

    def unconstrained(self, points: Array) -> tuple[Named, Real]:
        """The free parameters as they are fitted, and the log of their Jacobian."""
        moved, free = self.origin + self.units * points, {}
        log_jacobian: Real = float(np.log(self.units).sum())
        for column, (parameter, scale) in enumerate(zip(self.free, self.scales, strict=True)):
            own = free[parameter.name] = moved[..., column]
            if scale is not parameter:
                free[parameter.name] = parameter.unconstrain(scale.constrain(own))
                log_jacobian += scale.log_slope(own) - parameter.log_slope(free[parameter.name])
        return self._sheared(free, 1.0), log_jacobian

    def locate(self, free: Named) -> Array:
        """The inverse of `unconstrained`. NaN marks a value outside a narrowed range."""
        free = self._sheared(free, -1.0)
        columns = [
            free[p.name] if scale is p else scale.unconstrain(p.constrain(free[p.name]))
            for p, scale in zip(self.free, self.scales, strict=True)
        ]
        return np.asarray((np.stack(columns, axis=-1) - self.origin) / self.units)

    def params(self, points: Array) -> dict[str, Real]:
        return self._constrained(self.unconstrained(points)[0])

    def reported(self, free: Named, sign: float = 1.0) -> Named:
        """Convert a regression's centred parameters to the reported ones, which the priors are for.

        A `sign` of -1 converts back.
        """
        if not isinstance(self.model, Regression):
            return free
        fixed = {
            p.name: p.unconstrain(self.model.fixed.get(p.name, 0.0)) for p in self.model.parameters
        }
        found = self.model.uncentred(fixed | free, sign)
        return {name: np.asarray(found[name]) for name in free}

    def is_possible(self, params: Mapping[str, Real]) -> Mask:
        """Whether the parameters also keep the limits that they set for each other."""
        found = np.array(True)
        for parameter in self.model.parameters:
            value = params[parameter.name]
            if parameter.rivals:
                found = found & (sum((params[name] for name in parameter.rivals), value) < 1)
            if parameter.cap:
                found = found & (value <= parameter.ends(params)[1])
        return found

    def evaluate(self, points: Array, replicates: Indices = ONE_SAMPLE) -> tuple[Array, Array]:
        free, log_prior = self.unconstrained(points.reshape(-1, self.dimension))
        reported, params = self.reported(free), self._constrained(free)
        for name, prior in self.priors.items():
            log_prior = log_prior + prior.log_density(reported[name])
        value = self.cost(params) - (log_prior if self.with_prior else 0.0)
        value = np.where(np.isfinite(value) & self.is_possible(params), value, np.inf)
        return value.reshape(points.shape[:-1]), points

    def cost(self, params: Mapping[str, Real]) -> Array:
        """-log L at a flat list of parameters, less a constant that `published` restores."""
        count, step = max(map(np.size, params.values())), max(1, 2 * CALL_SIZE // self.width)
        found = np.empty(count)
        for part in (np.s_[first : first + step] for first in range(0, count, step)):
            checkpoint()
            some = {
                name: np.asarray(value)[None, part, None] if np.ndim(value) else value
                for name, value in params.items()
            }
            found[part] = self.likelihood.value_at(some)[0]
        return found

    def log_density(self, points: Array) -> Array:
        return -self.evaluate(points)[0]

    def coarser(self, width: int) -> Self:
        other = copy(self)
        other.likelihood = self.likelihood.coarser(width)
        other.width = other.likelihood.width
        return self if other.likelihood is self.likelihood else other

    def without_prior(self) -> Self:
        """The likelihood alone, in new coordinates that reach beyond the priors' supports."""
        other = copy(self)
        other.with_prior, other.priors = False, {}
        other.scales = [other._narrowed(p) for p in self.free]
        other.origin, other.units = np.zeros(self.dimension), np.ones(self.dimension)
        return other

    def starts(self, replicates: Indices) -> Array:
        return np.zeros((1, 1, self.dimension))

    def overshoot(self, full: Array, replicates: Indices) -> Array:
        return np.full_like(full, -math.inf)

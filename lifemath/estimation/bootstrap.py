"""Intervals and p-values from refitting the model to resampled data."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from lifemath.arrays import Array
from lifemath.data.observations import Data
from lifemath.errors import InputError
from lifemath.estimation import wald
from lifemath.estimation.fits import Fits
from lifemath.estimation.goodness import bootstrap_goodness, statistics
from lifemath.estimation.methods import MOST_EXPANDED
from lifemath.estimation.problem import Problem
from lifemath.estimation.replicates import Chunk, Source, chunks, complete
from lifemath.estimation.result import FitResult
from lifemath.estimation.uncertainty import Uncertainty
from lifemath.estimation.verdict import Kind
from lifemath.tasks import Runner

# With more units than this to a row, the likelihood is bootstrapped without writing them out.
_HEAVY_COUNTS = 100
_NOTABLE_SHARE = 0.05
_LEAST_CONVERGED = 10


@dataclass(frozen=True)
class Bootstrap:
    """A complete sample is redrawn from the fitted model. Any other has its rows reweighted."""

    problem: Problem
    data: Data
    replicates: int
    seed: int
    for_intervals: bool
    for_p_values: bool
    parametric: bool

    @classmethod
    def plan(
        cls, problem: Problem, data: Data, replicates: int, seed: int, intervals: bool, tests: bool
    ) -> "Bootstrap":
        heavy = data.units > min(_HEAVY_COUNTS * data.rows, MOST_EXPANDED)
        parametric = not data.censoring and (tests or problem.method != "mle" or not heavy)
        if parametric and data.units > MOST_EXPANDED:
            raise InputError(
                f"This bootstrap draws every unit, and takes {MOST_EXPANDED:,} at most. These data "
                f"have {data.units:,}: use mle with nominal p-values.",
                ("p_values" if tests else "intervals",),
            )
        return cls(problem, data, replicates, seed, intervals, tests, parametric)

    @property
    def work(self) -> int:
        return self.replicates * self._width

    @property
    def _width(self) -> int:
        if self.parametric:
            return self.data.units
        return self.data.rows + self.data.failures * (self.problem.method != "mle")

    def applied_to(self, result: FitResult, runner: Runner, share: float) -> FitResult:
        warnings = list(result.warnings)
        observed = result.goodness_of_fit if self.for_p_values else None
        if self.for_p_values and self.data.censoring:
            warnings.append("Goodness of fit needs a complete sample, so there are no p-values.")
        intervals = self.for_intervals and result.status == "converged" and bool(self.problem.free)
        if not (intervals or observed):
            return replace(result, warnings=warnings)
        effort = len(result.params) ** 2
        tasks = [
            partial(self._refit, result.params, chunk)
            for chunk in chunks(self.replicates, self._width, effort)
        ]
        parts = list(runner(tasks, share))
        fits = Fits.joined(part[0] for part in parts)
        usable = (fits.kind != Kind.SPIKE) & (fits.value < np.inf)
        if observed:
            found = np.concatenate([part[1] for part in parts])[usable]
            result = replace(result, goodness_of_fit=bootstrap_goodness(observed, found))
        missed = self.replicates - int(fits.converged.sum())
        if missed > _NOTABLE_SHARE * self.replicates and result.status == "converged":
            warnings.append(
                f"{missed} of {self.replicates} bootstrap fits had no interior optimum, so the "
                "data barely fix this model. The standard errors leave those fits out."
            )
        if intervals:
            with np.errstate(all="ignore"):
                spread = self._uncertainty(result, fits.params[usable], fits.converged[usable])
            result = replace(result, **vars(spread))
        return replace(result, seed=self.seed, warnings=warnings)

    @np.errstate(all="ignore")
    def _refit(self, params: dict[str, float], chunk: Chunk) -> tuple[Fits, Array]:
        problem, rows = self.problem, np.arange(chunk.replicates)
        if not self.parametric:
            return self._refit_reweighted(params, chunk), np.empty(0)
        source = Source(problem.distribution, params, self.data.units, self.seed)
        time = source.draw(chunk)
        rows = rows[np.isfinite(time[:, -1]) & (time[:, 0] > problem.family.support[0])]
        fits, found = self._blank(chunk), np.full((chunk.replicates, 5), np.nan)
        if rows.size:
            sample = complete(time[rows])
            fits[rows] = solved = problem.solve_batch(sample, params)
            if self.for_p_values:
                found[rows] = statistics(problem.chain(solved.params), sample, np.arange(rows.size))
        return fits, found

    def _refit_reweighted(self, params: dict[str, float], chunk: Chunk) -> Fits:
        data = self.data
        generator = np.random.default_rng([self.seed, chunk.first])
        if self.problem.method == "mle":
            # Fractional weights keep every failure in every replicate, however few there are.
            counts = generator.standard_gamma(data.count, (chunk.replicates, data.rows))
        else:
            shares = data.count / data.count.sum()
            counts = generator.multinomial(data.units, shares, chunk.replicates).astype(float)
        rows = np.flatnonzero(counts @ (data.upper < np.inf))
        fits = self._blank(chunk)
        if rows.size:
            fits[rows] = self.problem.solve_batch(self.problem.sample(data, counts[rows]), params)
        return fits

    def _blank(self, chunk: Chunk) -> Fits:
        sizes = len(self.problem.family.names), len(self.problem.free)
        return Fits.blank(Kind.NOT_CONVERGED, chunk.replicates, *sizes)

    def _uncertainty(self, result: FitResult, params: Array, converged: np.ndarray) -> Uncertainty:
        """Bias-corrected percentile intervals. Fits that ran to an edge count toward their ends."""
        if converged.sum() < _LEAST_CONVERGED:
            return Uncertainty()
        free = self.problem.free
        estimates = np.array([result.params[p.name] for p in free])
        columns = [params[:, self.problem.family.names.index(p.name)] for p in free]
        reach = wald.normal_reach(result.level) * np.array([-1.0, 1.0])
        ends = []
        for estimate, column in zip(estimates, columns, strict=True):
            bias = special.ndtri(((column < estimate).sum() + 0.5) / (column.size + 1))
            ends.append(np.quantile(column, special.ndtr(2.0 * bias + reach), method="weibull"))
        spread = [wald.unconstrain(p, c[converged]) for p, c in zip(free, columns, strict=True)]
        covariance = np.atleast_2d(np.cov(spread))
        return Uncertainty.of(free, estimates, covariance, np.array(ends), "bootstrap")

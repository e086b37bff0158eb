"""Fitting many models to one sample."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from lifemath.arrays import read_level
from lifemath.data.covariates import Missing, Where, named_in
from lifemath.data.inputs import DataLike, as_data
from lifemath.data.observations import Data
from lifemath.distributions.catalogue import (
    MOST_GENERATORS,
    Definitions,
    check_definitions,
    distribution_names,
    find_family,
    find_generator,
    generator_names,
)
from lifemath.distributions.family import Family
from lifemath.distributions.names import split_outside
from lifemath.errors import InputError, LifemathError, as_names, relocated
from lifemath.estimation.criteria.methods import find_method
from lifemath.estimation.inference import coefficients
from lifemath.estimation.inference.nesting import is_nested, start_from
from lifemath.estimation.models.admissible import check_failures, check_formulas, check_support
from lifemath.estimation.models.model import ModelToFit
from lifemath.estimation.models.regression.model import Regression
from lifemath.estimation.models.regression.planning import Covariates, Effects
from lifemath.estimation.models.special_cases import COMPOSITES, special_cases
from lifemath.estimation.point_fit import fit_point
from lifemath.estimation.ranking import STATISTICS, Comparison, RankBy, Skipped, check_rank_by, rank
from lifemath.estimation.records import Method, diagnosis
from lifemath.estimation.result import FitResult
from lifemath.estimation.wording import english
from lifemath.tasks import Runner, run_locally

MOST_MODELS = 2_000

# Two change what a model claims about the population, and most families have a scale already.
_ONLY_BY_NAME = ("shifted", "limited", "scaled")
# It too can claim that some units never fail.
_BASELINES_BY_NAME = ("signed_gompertz",)
_SAME_LIMIT = 0.05
# A model with a redundant parameter has the second status even where it runs to a limit.
_AT_LIMITS = {"boundary", "not_identifiable"}
_REPAIRS = 4
_OUTDONE = "No finite fit was found that is as good as its special case {}."
_SPIKE = "Its likelihood has only an infinite spike on these data, and no finite optimum."


def compare(
    data: DataLike,
    distributions: Sequence[str] | None = None,
    *,
    generators: Sequence[str] = (),
    composites: bool = False,
    method: Method = "mle",
    rank_by: RankBy = "aicc",
    level: float = 0.95,
    effects: Effects = None,
    by: str | None = None,
    reference: Mapping[str, str | float] | None = None,
    where: Where | None = None,
    missing: Missing = "error",
    define: Definitions | None = None,
    progress: bool = False,
) -> Comparison:
    """Fit many distributions to one sample, and rank them.

    Every model ignores the failure modes, so that all the likelihoods are of the same data.

    Args:
        data: A `Data`, a list or Series of failure times, a DataFrame, or SciPy's `CensoredData`.
        distributions: Their names. By default, every baseline and named model that can hold the
            data, apart from "signed_gompertz", and every baseline in `define`.
        generators: Each is also applied to each distribution. ["*"] is all but "shifted",
            "scaled" and "limited".
        composites: Whether to add the two-part mixtures and series of the Weibull and lognormal.
        method: The estimator, as in `fit`.
        rank_by: "aic", "aicc", "bic" or "hqic", or for a complete sample "ks", "cvm", "ad",
            "a_star" or "w_star".
        level: The confidence level of the intervals.
        effects: As in `fit`. A model that lacks a parameter named here is skipped.
        by: A covariate whose groups each get their own value of every parameter.
        reference: The level that a covariate's others are measured from. By default the first.
        where: Keep only the rows that have these values of covariates.
        missing: "drop" leaves out the rows in which a covariate that is used is null.
        define: Your own families and generators, as in `{"mine": {"cdf": "1 - exp(-k*x)"}}`.
        progress: Whether to show a progress bar.

    Returns:
        The `Comparison`.

    Example:
        >>> found = lifemath.compare([5, 8, 13, 17, 20], ["exponential", "weibull"], rank_by="aic")
        >>> [entry.fit.distribution for entry in found.ranking]
        ['weibull', 'exponential']
    """
    observed = as_data(data, named_in(where, by, effects))
    plan = plan_comparison(
        observed,
        distributions,
        generators=generators,
        composites=composites,
        method=method,
        rank_by=rank_by,
        level=level,
        effects=effects,
        by=by,
        reference=reference,
        where=where,
        missing=missing,
        define=define,
    )
    return run_locally(plan, "Comparing", progress)._holding(plan.data)


def plan_comparison(
    data: Data,
    distributions: Sequence[str] | None = None,
    *,
    generators: Sequence[str] = (),
    composites: bool = False,
    method: str = "mle",
    rank_by: str = "aicc",
    level: float = 0.95,
    effects: Effects = None,
    by: str | None = None,
    reference: Mapping[str, str | float] | None = None,
    where: Where | None = None,
    missing: str = "error",
    define: Definitions | None = None,
) -> "ComparisonPlan":
    """Check a comparison's arguments quickly, without fitting."""
    estimator, level = find_method(method), read_level(level)
    if composites not in (True, False):
        raise InputError("composites must be True or False.", ("composites",))
    covariates = Covariates.read(_without_modes(data), effects, by, reference, where, missing)
    covariates.check_method(method)
    data = covariates.data
    if covariates and rank_by in STATISTICS:
        raise InputError(f"{rank_by} cannot take covariates. Rank by aicc.", ("rank_by",))
    check_failures(data)
    estimator.check_data(data.censoring, data.failures, ("method",))
    check_rank_by(rank_by, data)
    defined = check_definitions(define)
    own_generators = [name for name in defined if "generator" in defined[name]]
    refusals: dict[object, InputError | None] = {}

    def refusal(name: str) -> InputError | None:
        family = find_family(name, defined)
        check_formulas(family, {})
        # The check of the data is long, and the same for every model with this support.
        if family.support not in refusals or refusals[family.support]:
            refusals[family.support] = None
            try:
                check_support(family, data, {})
            except InputError as error:
                refusals[family.support] = error
        try:
            estimator.check_family(family, ("method",))
        except InputError as error:
            return refusals[family.support] or error
        return refusals[family.support]

    dropped = covariates.dropped
    warnings = [english(diagnosis("dropped_rows", count=dropped))] if dropped else []
    if distributions is None:
        usual = (name for name in distribution_names() if name not in _BASELINES_BY_NAME)
        bases = [name for name in usual if not refusal(name)]
        bases += [name for name in defined if name not in own_generators]
        if error := refusal("weibull"):
            warnings.append(f"Models of positive lifetimes were left out, because {error.message}")
    else:
        bases = _read_distributions(distributions, defined)
    names = _compose(bases, _read_generators(generators, own_generators, defined))
    names += [name for name in COMPOSITES if composites and name not in names]
    refused = {
        name: error
        for name in names
        if (error := refusal(name) or _lacks(find_family(name, defined), covariates))
    }
    if len(refused) == len(names):
        raise refused[names[0]]
    skipped = [Skipped(name, error.message) for name, error in refused.items()]
    models = [name for name in names if name not in refused]
    warnings += _unused(defined, names)
    plan = ComparisonPlan(covariates, models, method, rank_by, level, skipped, warnings, defined)
    # Terms that even this cannot take, such as collinear ones, are at fault for all.
    plan.simplest_model()
    return plan


def _unused(define: Definitions, names: list[str]) -> list[str]:
    unused = define.keys() - {own for name in names for own in find_family(name, define).define}
    warning = (
        f"No model here uses the definition of {', '.join(sorted(unused))}. Name a baseline in "
        "distributions, and a generator in generators."
    )
    return [warning] if unused else []


def _without_modes(data: Data) -> Data:
    """A likelihood that also explains the modes cannot be ranked beside one that does not."""
    if data.mode is not None:
        data = copy.copy(data)
        data.mode = None
    return data


def _lacks(family: Family, covariates: Covariates) -> InputError | None:
    try:
        covariates.check_effects(family)
    except InputError as error:
        return error
    return None


def _read_distributions(distributions: Sequence[str], define: Definitions) -> list[str]:
    names = as_names(distributions, "distributions", MOST_MODELS)
    if not names:
        raise InputError(
            "distributions is empty: name some, or leave it out to try them all.",
            ("distributions",),
        )
    for index, name in enumerate(names):
        with relocated("distributions", index):
            find_family(name, define)
    return names


def _read_generators(generators: Sequence[str], own: list[str], define: Definitions) -> list[str]:
    names = []
    for index, name in enumerate(as_names(generators, "generators", MOST_MODELS)):
        if name == "*":
            names += [name for name in generator_names() if name not in _ONLY_BY_NAME] + own
            continue
        with relocated("generators", index):
            names.append(find_generator(name, define).name)
    return list(dict.fromkeys(names))


def _compose(bases: list[str], generators: list[str]) -> list[str]:
    count = len(bases) * (1 + len(generators))
    if count > MOST_MODELS:
        raise InputError(
            f"That makes {count:,} models, and the limit is {MOST_MODELS:,}. "
            "Name fewer distributions or generators.",
            ("generators",),
        )
    for index, name in enumerate(bases):
        if generators and len(split_outside(name, ":")) > MOST_GENERATORS:
            raise InputError(
                f"{name} has {MOST_GENERATORS} generators, and can take no more. "
                "Leave it out, or leave out generators.",
                ("distributions", index),
            )
    return list(dict.fromkeys([*bases, *(f"{g}:{name}" for name in bases for g in generators)]))


@dataclass(frozen=True)
class ComparisonPlan:
    covariates: Covariates
    models: list[str]
    method: str
    rank_by: str
    level: float
    skipped: list[Skipped]
    warnings: list[str]
    define: Definitions = field(default_factory=dict)

    @property
    def data(self) -> Data:
        return self.covariates.data

    @property
    def work(self) -> int:
        return self.data.rows * len(self.models)

    def simplest_model(self) -> ModelToFit:
        families = (find_family(name, self.define) for name in self.models)
        simplest = min(families, key=lambda family: len(family.names))
        return self.covariates.model(simplest, self.method, {})

    def run(self, runner: Runner) -> Comparison:
        tasks = [self._task(name, None) for name in self.models]
        outcomes = dict(zip(self.models, runner(tasks, 0.95), strict=True))
        tried: set[tuple[str, float]] = set()
        for _ in range(_REPAIRS):
            # A model that lost to one of its own special cases starts again from there.
            tasks, names = [], []
            for name, rival in _outdone(outcomes, self.define).items():
                if (name, rival.objective) not in tried:
                    tried.add((name, rival.objective))
                    tasks.append(self._task(name, rival))
                    names.append(name)
            for name, again in zip(names, runner(tasks, 0.05 / _REPAIRS), strict=True):
                outcomes[name] = min(outcomes[name], again, key=_objective)
        for name, rival in _outdone(outcomes, self.define, slack=1e3).items():
            if is_nested(rival, name, self.define) and not _share_a_limit(outcomes[name], rival):
                outcomes[name] = _OUTDONE.format(rival.distribution)
        fits = [found for found in outcomes.values() if isinstance(found, FitResult)]
        failed = [Skipped(name, why) for name, why in outcomes.items() if isinstance(why, str)]
        return rank(fits, self.method, self.rank_by, self.skipped + failed, self.warnings)

    def _task(self, name: str, rival: FitResult | None) -> "partial[FitResult | str]":
        define = find_family(name, self.define).define
        return partial(_try_fit, name, self.method, self.covariates, self.level, rival, define)


def _try_fit(
    name: str,
    method: str,
    covariates: Covariates,
    level: float,
    rival: FitResult | None,
    define: Definitions,
) -> FitResult | str:
    """A fit, or why there is none. It also starts from `rival`, the fit of a special case."""
    try:
        model, data = covariates.model(find_family(name, define), method, {}), covariates.data
        result = fit_point(model, data, level, [start_from(rival, model)] if rival else [])
        if isinstance(model, Regression):
            result = coefficients.reported(result, model, data)
    except LifemathError as error:
        return str(error)
    except (ArithmeticError, ValueError) as error:
        return f"The search failed on a numerical error: {error}"
    return _SPIKE if result.unbounded else replace(result, selection=covariates.selection)


def _objective(outcome: FitResult | str) -> float:
    return outcome.objective if isinstance(outcome, FitResult) else float("inf")


def _share_a_limit(own: FitResult | str, case: FitResult) -> bool:
    """Of two forms of one curve, one may follow a limit a little further before it overflows."""
    if not (isinstance(own, FitResult) and {own.status, case.status} <= _AT_LIMITS):
        return False
    size = 1.0 if case.method in ("mle", "mps") else 0.2 * abs(case.objective)
    return own.objective < case.objective + _SAME_LIMIT * size


def _outdone(
    outcomes: Mapping[str, FitResult | str], define: Definitions, slack: float = 1.0
) -> dict[str, FitResult]:
    """Each model that fits worse than a special case of itself, with the best such case."""
    found = {}
    for name, own in outcomes.items():
        cases = [outcomes[case] for case in special_cases(name, define) if case in outcomes]
        best = min(cases, key=_objective, default="")
        if isinstance(best, FitResult) and (slack == 1 or isinstance(own, FitResult)):
            size = 1.0 if best.method in ("mle", "mps") else abs(best.objective)
            margin = slack * 1e-7 * size + 1e-12 * abs(best.objective)
            if _objective(own) > best.objective + margin:
                found[name] = best
    return found

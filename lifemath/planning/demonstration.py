"""Demonstration tests: how many units, for how long, show a reliability with a given confidence."""

import math
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, betaincc

from lifemath.arrays import Array, Mask, as_count, as_number, read_level
from lifemath.distributions.catalogue import Definitions, check_definitions, find_family
from lifemath.distributions.curve import Curve
from lifemath.errors import InputError
from lifemath.planning.borderline import borderline, check_weight
from lifemath.roots import least_reaching
from lifemath.tables import printed, table

MOST_UNITS = 2**53 - 1
MOST_FAILURES = 10**6
# A plan that meets its level exactly, as 2 units do at 0.9 and 0.19, must not fail by rounding.
_TIE = 2e-14
_NOTABLE_SHARE = 1e-3


@dataclass(frozen=True, repr=False)
class Demonstration:
    """Run `units` for `duration` each. The test is passed with at most `failures` failures.

    `params` are those of the product that just meets the reliability, and `pass_probability` is
    its chance of passing.
    """

    units: int
    duration: float
    failures: int
    pass_probability: float
    params: dict[str, float]
    message: str
    warnings: list[str]

    def __repr__(self) -> str:
        names = ["units", "duration", "failures", "pass_probability"]
        figures = table(names, [[getattr(self, name) for name in names]])
        return printed([self.message, figures], self.warnings)


@dataclass(frozen=True)
class _Trial:
    """The test of a product for which S(`life`) is `reliability`."""

    curve: Curve
    life: float
    reliability: float
    level: float
    failures: int

    def shares(self, duration: float) -> tuple[float, float]:
        """F and S, each with its own digits."""
        if duration == self.life:
            return 1.0 - self.reliability, self.reliability
        at = np.array([duration])
        return float(self.curve.cdf(at)[0]), float(self.curve.sf(at)[0])

    def chances(self, units: int, failed: float, working: float) -> tuple[float, float]:
        """Of passing and of failing the test: the two tails of the binomial count."""
        a, b = self.failures + 1.0, float(units - self.failures)
        if failed < working:
            return float(betaincc(a, b, failed)), float(betainc(a, b, failed))
        return float(betainc(b, a, working)), float(betaincc(b, a, working))

    def suffices(self, units: int, shares: tuple[float, float], tie: float = 0.0) -> bool:
        passes, fails = self.chances(units, *shares)
        if self.level < 0.5:
            return fails >= self.level * (1.0 - tie)
        return passes <= (1.0 - self.level) * (1.0 + tie)

    def least_units(self, duration: float) -> int:
        shares, counts = self.shares(duration), range(self.failures + 1, MOST_UNITS + 1)
        place = bisect_left(counts, True, key=lambda units: self.suffices(units, shares, _TIE))
        if place == len(counts):
            raise InputError(
                f"A product that just meets the reliability fails by {duration:g} with probability "
                f"{shares[0]:.3g}, so no number of units is enough. Test for longer.",
                ("duration",),
            )
        return counts[place]

    def least_duration(self, units: int) -> float:
        def is_enough(durations: Array) -> Mask:
            return np.array([self.suffices(units, self.shares(float(durations[0])))])

        duration = float(least_reaching(is_enough, np.zeros(1), np.array([np.inf]))[0])
        if duration == math.inf:
            ever = self.curve.ever_fails
            cause = f"only {100 * ever:.3g}% ever fail" if ever < 1 else "the tail is so heavy"
            raise InputError(
                f"No duration is enough for so few units, since {cause} in a product that just "
                "meets the reliability. Test more units.",
                ("units",),
            )
        if not duration:
            raise InputError(
                "With so many units, the lives that this model puts below 0 would decide the test "
                "before it began. Use fewer units, or a model of positive lives.",
                ("units",),
            )
        return duration


@np.errstate(all="ignore")
def test_plan(
    distribution: str,
    *,
    life: float,
    reliability: float,
    fixed: Mapping[str, float] | None = None,
    level: float = 0.95,
    failures: int = 0,
    units: int | None = None,
    duration: float | None = None,
    define: Definitions | None = None,
) -> Demonstration:
    """Plan a test that demonstrates a reliability. Give `units` or `duration`, and get the other.

    It is the least for which a product with S(life) = reliability passes with probability at most
    1 - level. Units that fail are not replaced.

    Args:
        distribution: The name of the model.
        life: The age at which the reliability is required.
        reliability: The share that must survive to that age.
        fixed: Every parameter but one, which must order the lives, as a scale or a rate does.
        level: The confidence with which a pass shows the reliability.
        failures: How many units may fail in a test that is passed.
        units: How many units are tested.
        duration: How long each is tested.
        define: Your own families and generators, as in `{"mine": {"cdf": "1 - exp(-k*x)"}}`.

    Returns:
        A record of `units`, `duration` and `failures`, with the `params` of the product that just
        meets the reliability, and its `pass_probability`.

    Example:
        >>> lifemath.test_plan(
        ...     "weibull", fixed={"shape": 2}, life=1000, reliability=0.9, level=0.9, duration=1500
        ... ).units
        10
    """
    family = find_family(distribution, check_definitions(define))
    held = family.check({} if fixed is None else fixed, "fixed")
    life, level = _positive(life, "life"), read_level(level)
    reliability = as_number(reliability, ("reliability",))
    if not 0 < reliability < 1:
        raise InputError(
            f"reliability is {reliability!r}, but must lie in (0, 1), as 0.9 does.",
            ("reliability",),
        )
    failures = _count(failures, "failures", 0, MOST_FAILURES)
    if (units is None) == (duration is None):
        raise InputError("Give either units or duration: the plan finds the other.", ("units",))
    if units is not None and (units := _count(units, "units", 1, MOST_UNITS)) <= failures:
        raise InputError(
            f"units is {units}, so a test that allows {failures} to fail could never be failed. "
            "Test more units than that.",
            ("units",),
        )
    duration = 0.0 if duration is None else _positive(duration, "duration")
    params = borderline(family, held, life, reliability)
    if fault := family.fault(params):
        raise InputError(fault, ("define",))
    trial = _Trial(Curve(family.chain_at(params)), life, reliability, level, failures)
    units = units or trial.least_units(duration)
    duration = duration or trial.least_duration(units)
    check_weight(family, held, life, duration)
    passes = trial.chances(units, *trial.shares(duration))[0]
    message = (
        f"Test {units:,} unit{'s' * (units > 1)} for {duration:.6g} each. If "
        f"{f'at most {failures:,}' if failures else 'none'} fail{'s' * (failures < 2)}, the "
        f"reliability at {life:.6g} is at least {reliability!r}, with {100 * level:.12g}% "
        "confidence."
    )
    return Demonstration(
        units, duration, failures, passes, params, message, _doubts(trial, duration)
    )


# Or pytest would collect it from any test module that imports it.
test_plan.__test__ = False  # type: ignore[attr-defined]


def _doubts(trial: _Trial, duration: float) -> list[str]:
    early, failed = trial.shares(0.0)[0], trial.shares(duration)[0]
    if early <= _NOTABLE_SHARE * failed:
        return []
    share = f"{100 * early / failed:.3g}%"
    return [f"Of the failures that this plan counts on, {share} are lives below 0 in the model."]


def _positive(value: object, name: str) -> float:
    if (number := as_number(value, (name,))) <= 0:
        raise InputError(f"{name} is {number:g}, but must be above 0.", (name,))
    return number


def _count(value: object, name: str, least: int, most: int) -> int:
    if (count := as_count(value, (name,), least)) > most:
        raise InputError(f"{name} must be at most {most:,}.", (name,))
    return count

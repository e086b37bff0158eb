"""What a fit found, as plain records that can be stored."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

Method = Literal[
    "mle",
    "mps",
    "ols",
    "wls",
    "cvm",
    "ad",
    "rtad",
    "percentile",
    "rank_regression",
    "ltad",
    "rank_regression_y",
]
FitMethod = Literal[Method, "bayes"]
IntervalKind = Literal["wald", "profile", "bootstrap", "calibrated"]
IntervalChoice = Literal[IntervalKind, "auto"]
Side = Literal["both", "lower", "upper"]
PValueKind = Literal["nominal", "bootstrap"]

LOSSES = ("linex", "general_entropy")


@dataclass(frozen=True)
class Diagnosis:
    """A finding about a fit, for programs to act on. `wording` has a sentence for each `code`."""

    code: str
    facts: dict[str, Any]


def diagnosis(code: str, **facts: Any) -> Diagnosis:
    return Diagnosis(code, facts)


@dataclass(frozen=True)
class Interval:
    """The two ends of an interval. It unpacks: `lower, upper = interval`."""

    lower: float
    upper: float

    def __iter__(self) -> Iterator[float]:
        return iter((self.lower, self.upper))


@dataclass(frozen=True)
class Criteria:
    """`aicc` and `hqic` are None where there are too few units to define them."""

    aic: float
    aicc: float | None
    bic: float
    hqic: float | None

    @classmethod
    def of(cls, loglik: float, parameters: int, units: int) -> "Criteria":
        k, deviance = parameters, -2.0 * loglik
        aic = 2 * k + deviance
        return cls(
            aic=aic,
            aicc=aic + 2 * k * (k + 1) / (units - k - 1) if units > k + 1 else None,
            bic=k * math.log(units) + deviance,
            hqic=2 * k * math.log(math.log(units)) + deviance if units > 1 else None,
        )


@dataclass(frozen=True)
class Alternative:
    """Another local optimum, or a limit at an edge."""

    status: str
    params: dict[str, float]
    objective: float


@dataclass(frozen=True)
class Ambiguity:
    """The parameters of some equally good fits whose curves differ from the one reported.

    They all have no unit fail by the age `none_by`, and every unit by `all_by`, where the data
    show such ages.
    """

    fits: list[dict[str, float]]
    none_by: float | None
    all_by: float | None


@dataclass(frozen=True)
class Statistic:
    """A "nominal" p-value treats the parameters as known. A "bootstrap" one refits them."""

    statistic: float | None
    p_value: float | None
    p_value_kind: str


@dataclass(frozen=True)
class GoodnessOfFit:
    ks: Statistic
    cvm: Statistic
    ad: Statistic
    a_star: Statistic
    w_star: Statistic


@dataclass(frozen=True)
class Coefficient:
    """`ratio` is e to the coefficient, between `lower` and `upper`. `p_value` is Wald's.

    `ratio` is None where it compares with units of which none failed, and so is arbitrary.
    """

    ratio: float | None
    lower: float | None
    upper: float | None
    p_value: float | None


@dataclass(frozen=True)
class TermTest:
    """The likelihood-ratio test of dropping a term. None where either fit is only a spike."""

    df: int
    statistic: float | None
    p_value: float | None


# A regression's parameter is None where it is beyond a float, or is that of a group with no
# failures. The engine never sees those.
if TYPE_CHECKING:
    Reported = float
    ReportedInterval = Interval
else:
    Reported, ReportedInterval = float | None, Interval | None


@dataclass(frozen=True)
class GroupFit:
    params: dict[str, Reported]
    units: int
    failures: int


@dataclass(frozen=True)
class Centred:
    """A regression's fields, with the family's parameters for a unit whose terms are average."""

    params: dict[str, float]
    standard_errors: dict[str, float] | None
    covariance: dict[str, dict[str, float]] | None
    correlation: dict[str, dict[str, float]] | None
    alternatives: list[Alternative]


@dataclass(frozen=True)
class Posterior:
    """Of one parameter. A figure is None where the posterior's tails are too heavy for it.

    `hpd` is the shortest interval. `linex` and `general_entropy` are the estimates under a loss.
    """

    mean: float | None
    median: float
    sd: float | None
    hpd: Interval
    effective_size: float
    linex: float | None = None
    general_entropy: float | None = None


def losses_in(posterior: dict[str, Posterior]) -> list[str]:
    """The losses under which some parameter has an estimate."""
    return [k for k in LOSSES if any(getattr(own, k) is not None for own in posterior.values())]


@dataclass(frozen=True, repr=False)
class Estimate:
    """The fields of a `FitResult`, which is all that inference needs of one."""

    distribution: str
    method: str
    status: str
    message: str
    unbounded: bool
    params: dict[str, Reported]
    fixed: list[str]
    standard_errors: dict[str, Reported] | None
    intervals: dict[str, ReportedInterval] | None
    interval_kind: str | None
    level: float
    covariance: dict[str, dict[str, Reported]] | None
    correlation: dict[str, dict[str, float]] | None
    objective: float
    loglik: float
    criteria: Criteria
    goodness_of_fit: GoodnessOfFit | None
    units: int
    failures: int
    alternatives: list[Alternative]
    seed: int | None
    warnings: list[str]
    ambiguity: Ambiguity | None = None
    diagnoses: tuple[Diagnosis, ...] = ()
    description: dict[str, Any] | None = None
    bias_corrected: dict[str, Reported] | None = None
    coefficients: dict[str, Coefficient] | None = None
    tests: dict[str, TermTest] | None = None
    groups: dict[str, GroupFit] | None = None
    centred: Centred | None = None
    selection: dict[str, Any] | None = None
    posterior: dict[str, Posterior] | None = None
    log_evidence: float | None = None
    draws: dict[str, list[float]] | None = None

"""The result of a fit."""

import math
from dataclasses import dataclass

from lifemath.tables import table


@dataclass(frozen=True)
class Interval:
    lower: float
    upper: float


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
    """Another local optimum."""

    status: str
    params: dict[str, float]
    objective: float


@dataclass(frozen=True, repr=False)
class FitResult:
    """Read `status` first: only `converged` is a verified optimum with standard errors.

    `params` includes the fixed parameters. `standard_errors`, `intervals` and `covariance` cover
    the free ones.
    """

    distribution: str
    method: str
    status: str
    message: str
    params: dict[str, float]
    standard_errors: dict[str, float] | None
    intervals: dict[str, Interval] | None
    level: float
    covariance: dict[str, dict[str, float]] | None
    objective: float
    loglik: float
    criteria: Criteria
    units: int
    failures: int
    alternatives: list[Alternative]
    warnings: list[str]

    def __repr__(self) -> str:
        errors, intervals = self.standard_errors or {}, self.intervals or {}
        share = f"{100 * self.level:g}%"
        rows = []
        for name, value in self.params.items():
            ends = intervals.get(name)
            rows.append([name, value, errors.get(name), ends and ends.lower, ends and ends.upper])
        criteria, size = self.criteria, f"{self.failures} failures among {self.units} units"
        return "\n".join(
            [
                f"{self.distribution} by {self.method} on {size}: {self.status}",
                self.message,
                "",
                table(["parameter", "estimate", "std error", f"{share} from", "to"], rows),
                "",
                table(
                    ["loglik", "aic", "aicc", "bic", "hqic"],
                    [[self.loglik, criteria.aic, criteria.aicc, criteria.bic, criteria.hqic]],
                ),
                *(f"Warning: {warning}" for warning in self.warnings),
            ]
        )

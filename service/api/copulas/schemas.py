"""Copulas and their fits on the wire."""

from typing import Annotated, Literal, Self

from fastapi import Path
from pydantic import BaseModel, Field, ModelWrapValidatorHandler, model_validator

from lifemath.estimation.fit_copula import MOST_MARGINS
from lifemath.estimation.records import IntervalKind
from service.api.distributions.definitions import Defining, Definitions, define_field
from service.api.distributions.pairs import Model
from service.api.distributions.schemas import ParameterDescription
from service.api.fits.schemas import (
    Criteria,
    Diagnosis,
    DistributionName,
    FitResult,
    FitStatus,
    Interval,
    Level,
    Replicates,
)
from service.api.jobs.schemas import JobSeed, JobSummary
from service.http.wire import (
    FIRST_ERROR_ONLY,
    MAX_SAFE_INTEGER,
    WHOLE,
    ExtendedFloat,
    ExtendedNumbers,
    Numbers,
    Parameters,
    RequestBody,
    Seed,
    example,
)

_MOST_MODELS = 1000
_WEIBULL = {"distribution": "weibull", "params": {"shape": 2, "scale": 100}}

CopulaName = Annotated[str, Path(description="A name from /v1/copulas.", examples=["clayton"])]
_Count = Annotated[int, Field(ge=1, le=MAX_SAFE_INTEGER), WHOLE]


class CopulaDescription(BaseModel):
    name: str
    title: str
    parameters: list[ParameterDescription]
    formula: str
    valid_for: str = Field(description="Where it is a distribution.")
    any_dimension: bool = Field(description="Whether it joins more than two lifetimes.")
    needs_margins: bool
    can_be_fitted: bool


class CopulaList(BaseModel):
    copulas: list[CopulaDescription]


class CopulaRequest(Defining):
    model_config = example(params={"rho": 2})

    params: Parameters = Field(default_factory=dict)
    margins: Annotated[list[Model], Field(max_length=_MOST_MODELS), FIRST_ERROR_ONLY] | None = None


class CopulaPointsRequest(CopulaRequest):
    model_config = example(params={"rho": 2}, margins=[_WEIBULL] * 2, points=[[50, 80], [120, 90]])

    points: Annotated[list[ExtendedNumbers], FIRST_ERROR_ONLY] = Field(
        description="Rows of probabilities, or of times if there are margins."
    )


class CopulaDrawsRequest(CopulaRequest):
    model_config = example(params={"rho": 2}, n=5, dimension=3, seed=1)

    n: _Count
    dimension: _Count | None = Field(None, description="By default that of the margins, or 2.")
    seed: Seed | None = Field(None, description="Chosen at random if absent.")


class Judged(BaseModel):
    proper: bool = Field(description="If false, these are a formula's values, not probabilities.")
    warnings: list[str] = Field(description="Why it is not a distribution, if it is not.")


class CopulaValues(Judged):
    values: list[ExtendedFloat | None]


class CopulaDraws(BaseModel):
    values: list[list[ExtendedFloat]] = Field(description="A row for each draw.")
    seed: int = Field(description="Send it back to get the same values.")


class Dependence(Judged):
    kendall_tau: ExtendedFloat | None
    spearman_rho: ExtendedFloat | None
    lower_tail: ExtendedFloat | None
    upper_tail: ExtendedFloat | None


class CopulaFitRequest(RequestBody):
    model_config = example(
        copula="frank",
        margins=["weibull", "lognormal"],
        points=[[12, 20], [31, 25], [45, 61], [52, 33], [68, 90], [74, 48], [96, 77], [120, 150]],
    )

    copula: str = Field(max_length=200)
    margins: Annotated[list[DistributionName], Field(max_length=MOST_MARGINS), FIRST_ERROR_ONLY]
    points: Annotated[list[Numbers], FIRST_ERROR_ONLY] = Field(
        description="A row for each unit, with one time for each margin."
    )
    fixed: Parameters = Field(
        default_factory=dict, description="To hold: a and b of `lai_xie`, or `margins[0].shape`."
    )
    level: Level = 0.95
    events: Annotated[list[Numbers], FIRST_ERROR_ONLY] | None = Field(
        None, description="Shaped like `points`: 1 for a failure, 0 for a right-censored time."
    )
    intervals: Literal["wald", "profile", "bootstrap"] = "wald"
    replicates: Replicates = Field(1000, description="How many samples a bootstrap draws.")
    seed: JobSeed = None
    define: Definitions | None = define_field()

    @model_validator(mode="wrap")
    @classmethod
    def _not_bayes(cls, body: object, handler: ModelWrapValidatorHandler[Self]) -> Self:
        if isinstance(body, dict) and body.get("method") == "bayes":
            raise ValueError(
                "A copula is fitted by maximum likelihood alone, never by bayes. Leave method out."
            )
        return handler(body)


class JointAlternative(BaseModel):
    """Another verified optimum: the copula's parameters, and each margin's."""

    params: dict[str, ExtendedFloat]
    margins: list[dict[str, ExtendedFloat]]
    loglik: ExtendedFloat


class CopulaFitResult(BaseModel):
    """Standard errors and Wald intervals are null unless the status is `converged`."""

    copula: str
    status: FitStatus
    message: str = Field(description="What the status means here, and what to try.")
    unbounded: bool = Field(description="The likelihood is infinite: the fit describes nothing.")
    params: dict[str, ExtendedFloat] = Field(description="The copula's, fixed ones included.")
    fixed: list[str]
    standard_errors: dict[str, ExtendedFloat] | None
    intervals: dict[str, Interval] | None
    level: float
    margins: list[FitResult] = Field(description="At the joint estimate, with its errors.")
    loglik: ExtendedFloat
    criteria: Criteria
    kendall_tau: float = Field(description="That of the fitted copula.")
    sample_tau: float | None = Field(
        description="Tau-b of the points, averaged over the pairs. Null if any are censored."
    )
    units: int
    alternatives: list[JointAlternative]
    warnings: list[str]
    interval_kind: IntervalKind | None = None
    seed: int | None = Field(None, description="The seed of the bootstrap, if there was one.")
    diagnoses: list[Diagnosis] = Field([], description="The first explains the status.")


class CopulaFitJob(JobSummary):
    result: CopulaFitResult | None = Field(description="Present once the job has succeeded.")

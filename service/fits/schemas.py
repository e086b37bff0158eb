"""Fits on the wire."""

from typing import Literal

from pydantic import BaseModel, Field

from service.datasets.schemas import Sample
from service.jobs.schemas import JobSummary
from service.wire import ExtendedFloat, Parameters, RequestBody, example

FitStatus = Literal["converged", "boundary", "not_identifiable", "not_converged"]


class FitRequest(RequestBody):
    model_config = example(distribution="tiitlifw", data={"dataset": "bladder_cancer"})

    distribution: str = Field(max_length=200)
    data: Sample
    method: Literal["mle"] = "mle"
    fixed: Parameters = Field(default_factory=dict, description="Parameters to hold constant.")
    start: Parameters = Field(
        default_factory=dict, description="A point to add to the search. It is never needed."
    )
    intervals: Literal["wald"] = "wald"
    level: float = Field(0.95, gt=0, lt=1, description="The confidence level of the intervals.")


class Interval(BaseModel):
    lower: ExtendedFloat
    upper: ExtendedFloat


class Criteria(BaseModel):
    """Information criteria. One is null where the sample is too small to define it."""

    aic: ExtendedFloat
    aicc: ExtendedFloat | None
    bic: ExtendedFloat
    hqic: ExtendedFloat | None


class Alternative(BaseModel):
    """Another local optimum."""

    status: FitStatus
    params: dict[str, ExtendedFloat]
    objective: ExtendedFloat


class FitResult(BaseModel):
    """Standard errors, intervals and covariance are null unless the status is `converged`."""

    distribution: str
    method: str
    status: FitStatus
    message: str = Field(description="What the status means here, and what to try.")
    params: dict[str, ExtendedFloat] = Field(description="The fixed ones included.")
    standard_errors: dict[str, ExtendedFloat] | None
    intervals: dict[str, Interval] | None
    level: float
    covariance: dict[str, dict[str, ExtendedFloat]] | None
    objective: ExtendedFloat = Field(description="What was minimised: −log L for `mle`.")
    loglik: ExtendedFloat
    criteria: Criteria
    units: int
    failures: int
    alternatives: list[Alternative]
    warnings: list[str]


class FitJob(JobSummary):
    result: FitResult | None = Field(description="Present once the job has succeeded.")

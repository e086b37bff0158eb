"""What a finished fit predicts."""

from typing import Annotated

from fastapi import Request, Response
from pydantic import BaseModel, Field

from lifemath import FitResult
from lifemath.estimation.records import IntervalChoice, Side
from service.api.computing import compute
from service.api.datasets.selection import Condition
from service.api.fits.routes import FIT
from service.api.fits.schemas import BoundKind, Level, ModeLabel
from service.api.jobs.answers import read_body, read_result
from service.api.jobs.schemas import JobId
from service.api.routing import feature_router
from service.api.state import check_points
from service.http.problems import documented
from service.http.wire import (
    FIRST_ERROR_ONLY,
    ExtendedFloat,
    ExtendedNumbers,
    Numbers,
    RequestBody,
    example,
    json_response,
)

router = feature_router("fits", FIT.path)


class PredictionQuestion(RequestBody):
    model_config = example(x=[5, 10], p=[0.1])

    x: ExtendedNumbers = Field(default_factory=list, description="Ages, counted from new.")
    p: Numbers = Field(default_factory=list, description="Shares that fail: 0.1 is the B10 life.")
    given_age: float | None = Field(None, description="Predict for a unit that has reached this.")
    level: Level | None = Field(None, description="That of the fit by default.")
    intervals: IntervalChoice = Field("wald", description="With few failures, use `calibrated`.")
    side: Side = Field("both", description="The other end is null.")
    horizon: float | None = Field(None, gt=0, description="Adds the mean life up to this age.")
    at: Condition | None = Field(None, description="For a fit with covariates, the value of each.")
    versus: Condition | None = Field(None, description="Other values. Adds `time_ratio`.")


class PredictionRequest(PredictionQuestion):
    without: Annotated[list[ModeLabel], FIRST_ERROR_ONLY] = Field(
        default_factory=list, max_length=100, description="For a series, modes to treat as cured."
    )


class Band(BaseModel):
    """The ends are null if the fit has no standard errors, and so is any value left unfixed."""

    values: list[ExtendedFloat | None]
    lower: list[ExtendedFloat | None] | None
    upper: list[ExtendedFloat | None] | None


class MeanLife(BaseModel):
    value: ExtendedFloat | None
    lower: ExtendedFloat | None
    upper: ExtendedFloat | None


class ModeBands(BaseModel):
    incidence: Band = Field(description="The share of units that this mode takes by each `x`.")
    cdf: Band = Field(description="If this were the only mode.")
    quantile: Band = Field(description="If this were the only mode.")


class Prediction(BaseModel):
    x: list[ExtendedFloat]
    p: list[float]
    given_age: float | None
    level: float
    sf: Band
    cdf: Band
    hazard: Band
    quantile: Band
    mean: MeanLife = Field(description="The mean age at failure.")
    residual_life: MeanLife | None = Field(description="`mean` less `given_age`, if there is one.")
    warnings: list[str]
    interval_kind: BoundKind | None = Field(None, description="That of the bands, if any.")
    side: Side = "both"
    horizon: float | None = None
    restricted_mean: MeanLife | None = Field(None, description="The integral of S up to `horizon`.")
    time_ratio: MeanLife | None = Field(
        None, description="The median `at` over the median at `versus`: the acceleration factor."
    )
    modes: dict[str, ModeBands] | None = Field(None, description="Of a series, by label.")
    without: list[str] | None = Field(None, description="The modes that were treated as cured.")
    membership: dict[str, list[ExtendedFloat | None]] | None = Field(
        None, description="Of a mixture: by part, its probability for a failure at each `x`."
    )
    predictive_sf: list[ExtendedFloat | None] | None = Field(
        None, description="Of a posterior: the chance that a new unit survives each `x`."
    )


@router.post(
    "/{id}/predictions",
    response_model=Prediction,
    responses=documented(404, 409, 413, 422),
    summary="Survival, hazard, B-lives and mean life, with bands",
)
async def predict(request: Request, job_id: JobId, body: PredictionRequest) -> Response:
    check_points(request, len(body.x), "x")
    check_points(request, len(body.p), "p")
    fit = await read_result(request, FIT, job_id, FitResult)
    needs_sample = body.intervals != "wald" or not fit.failures
    sample = (await read_body(request, FIT, job_id)).data if needs_sample else None

    def answer() -> Response:
        return json_response(fit.predict(**dict(body), data=sample.to_data() if sample else None))

    return await compute(request, answer)

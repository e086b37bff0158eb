"""How many of the units in service will fail, by a finished fit."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from fastapi import Request, Response
from pydantic import BaseModel, Field

import lifemath.planning.forecast as planning
from lifemath import FitResult
from service.api.computing import compute
from service.api.datasets.schemas import Cells, Count
from service.api.fits.routes import FIT
from service.api.fits.schemas import BoundKind, Level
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


class Fleet(RequestBody):
    """Units that are working now."""

    age: Numbers = Field(description="How old each row's units are. New ones have 0.")
    count: Annotated[list[Count], FIRST_ERROR_ONLY] | None = Field(
        None, description="How many units each row stands for. 1 by default."
    )
    covariates: Annotated[dict[str, Cells], FIRST_ERROR_ONLY] | None = Field(
        None, description="For a fit with covariates, a column for each."
    )


class ForecastRequest(RequestBody):
    model_config = example(horizons=[5, 10], fleet={"age": [0, 4], "count": [100, 40]})

    horizons: ExtendedNumbers = Field(
        min_length=1,
        max_length=planning.MOST_HORIZONS,
        description="Times from now, in the unit of the data. Each unit ages by that much.",
    )
    level: Level | None = Field(None, description="That of the fit by default.")
    fleet: Fleet | None = Field(None, description="The sample's survivors by default.")
    until: float | None = Field(None, description="The age at which cover ends.")


class Forecast(BaseModel):
    """The failures from now to each horizon, with no unit replaced."""

    horizons: list[ExtendedFloat]
    expected: list[float | None] = Field(description="Null where the data give no estimate.")
    lower: list[int] | None = Field(description="Null if the fit allows no interval.")
    upper: list[int] | None = Field(
        description="With `lower`, a prediction interval for the count. It allows for chance and "
        "for the error of the estimates."
    )
    level: float
    interval_kind: Literal[BoundKind, "known"] | None = Field(
        description="How that error was measured. `known` if every parameter is fixed."
    )
    units: int = Field(description="How many are in service and have not reached `until`.")
    until: float | None
    distribution: str
    unit: str | None = Field(description="That of the data's times.")
    warnings: list[str]


async def prepare(
    request: Request, job_id: str, body: ForecastRequest
) -> Callable[[], planning.Forecast]:
    """The work that gives the forecast."""
    check_points(request, len(body.horizons), "horizons")
    check_points(request, len(body.fleet.age) if body.fleet else 0, "fleet", "age")
    fit = await read_result(request, FIT, job_id, FitResult)
    sample = (await read_body(request, FIT, job_id)).data
    options: dict[str, Any] = dict(body) | {"fleet": body.fleet and dict(body.fleet)}

    def work() -> planning.Forecast:
        data = sample.to_data()
        data.unit = sample.labels()[1]
        return fit.forecast(**options, data=data)

    return work


@router.post(
    "/{id}/forecast",
    response_model=Forecast,
    responses=documented(404, 409, 413, 422),
    summary="The failures to come among units in service",
)
async def forecast(request: Request, job_id: JobId, body: ForecastRequest) -> Response:
    work = await prepare(request, job_id, body)
    return await compute(request, lambda: json_response(work()))

"""When to replace a unit, and how much to test a product."""

from fastapi import Request, Response

import lifemath
from service.api.computing import compute
from service.api.distributions.operation import PREFIX, Operation
from service.api.fits.routes import FIT
from service.api.jobs.answers import read_body, read_result
from service.api.jobs.schemas import JobId
from service.api.plans import schemas as wire
from service.api.routing import feature_router
from service.http.problems import documented
from service.http.wire import json_response

router = feature_router("plans")

_of_distributions = feature_router("plans", PREFIX)
Operation(
    "replacement",
    "The replacement age with the least cost per unit of time",
    wire.ReplacementRequest,
    wire.Replacement,
    lambda model, body: model.replacement(body.planned_cost, body.failure_cost),
).add_to(_of_distributions)
router.routes += _of_distributions.routes


@router.post(
    f"{FIT.path}/{{id}}/replacement",
    response_model=wire.Replacement,
    responses=documented(404, 409, 413, 422),
    summary="The replacement age with the least cost, under a fit",
)
async def fit_replacement(
    request: Request, job_id: JobId, body: wire.FitReplacementRequest
) -> Response:
    fit = await read_result(request, FIT, job_id, lifemath.FitResult)
    sample = (await read_body(request, FIT, job_id)).data
    return await compute(
        request, lambda: json_response(fit.replacement(**dict(body), data=sample.to_data()))
    )


@router.post(
    "/v1/test-plans",
    response_model=wire.Demonstration,
    responses=documented(413, 422),
    summary="The units or the duration of a test that demonstrates a reliability",
)
async def plan_test(request: Request, body: wire.DemonstrationRequest) -> Response:
    return await compute(request, lambda: json_response(lifemath.test_plan(**dict(body))))

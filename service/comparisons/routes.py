"""Starting a comparison and reading it."""

from fastapi import Request, Response

from lifemath.estimation.compare import ComparisonPlan, plan_comparison
from service.comparisons.schemas import ComparisonJob, ComparisonRequest
from service.datasets.resolve import resolve
from service.jobs.answers import read_job, start_job, start_responses
from service.jobs.job import JobKind
from service.jobs.schemas import JobId, Wait
from service.problems import documented
from service.routing import feature_router


def _plan(body: ComparisonRequest) -> ComparisonPlan:
    return plan_comparison(**{**dict(body), "data": body.data.to_data()})


COMPARISON = JobKind("comparison", "/v1/comparisons", ComparisonRequest, _plan)

router = feature_router("comparisons", COMPARISON.path)


@router.post(
    "",
    status_code=202,
    response_model=ComparisonJob,
    responses=start_responses(ComparisonJob),
    summary="Rank many distributions on one sample",
)
async def create_comparison(request: Request, body: ComparisonRequest, wait: Wait = 0) -> Response:
    body.data = await resolve(request, body.data)
    return await start_job(request, COMPARISON, body, wait)


@router.get(
    "/{id}",
    response_model=ComparisonJob,
    responses=documented(404, 422),
    summary="Read a comparison",
)
async def get_comparison(request: Request, job_id: JobId, wait: Wait = 0) -> Response:
    return await read_job(request, COMPARISON, job_id, wait)

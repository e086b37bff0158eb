"""Starting a fit and reading it."""

from fastapi import Request, Response

from lifemath.estimation.fit import FitPlan, plan_fit
from service.datasets.resolve import resolve
from service.fits.schemas import FitJob, FitRequest
from service.jobs.answers import read_job, start_job, start_responses
from service.jobs.job import JobKind
from service.jobs.schemas import JobId, Wait
from service.problems import documented
from service.routing import feature_router


def _plan(body: FitRequest) -> FitPlan:
    return plan_fit(**{**dict(body), "data": body.data.to_data()})


FIT = JobKind("fit", "/v1/fits", FitRequest, _plan)

router = feature_router("fits", FIT.path)


@router.post(
    "",
    status_code=202,
    response_model=FitJob,
    responses=start_responses(FitJob),
    summary="Fit a distribution to a sample",
)
async def create_fit(request: Request, body: FitRequest, wait: Wait = 0) -> Response:
    """Searches for the best fit, with no starting values. Read `status` before `params`."""
    body.data = await resolve(request, body.data)
    return await start_job(request, FIT, body, wait)


@router.get("/{id}", response_model=FitJob, responses=documented(404, 422), summary="Read a fit")
async def get_fit(request: Request, job_id: JobId, wait: Wait = 0) -> Response:
    return await read_job(request, FIT, job_id, wait)

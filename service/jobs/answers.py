"""What the routes of every kind of job share: starting one and reading one."""

from typing import Any

from fastapi import Request, Response

from service.jobs.job import Body, Job, JobKind
from service.jobs.schemas import JobSummary, with_result
from service.problems import documented, not_found
from service.state import state_of
from service.wire import json_response

_RETRY_SOON = {"Retry-After": "1"}


def start_responses(job_type: type[JobSummary]) -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route that calls `start_job`."""
    headers = {
        "Location": {"description": "Where to read the job.", "schema": {"type": "string"}},
        "Retry-After": {"description": "Seconds to wait first.", "schema": {"type": "integer"}},
    }
    return {
        200: {"model": job_type, "description": "The job ended within `wait`"},
        202: {"model": job_type, "description": "The job is stored", "headers": headers},
        **documented(413, 422, 429, 503),
    }


async def start_job(request: Request, kind: JobKind[Body], body: Body, wait: float) -> Response:
    job = await state_of(request)["jobs"].submit(kind, body, wait)
    location = f"{request.scope.get('root_path', '')}{kind.path}/{job.id}"
    return _answer(job, 200 if job.finished else 202, {"Location": location})


async def read_job(request: Request, kind: JobKind[Any], job_id: str, wait: float) -> Response:
    job = await state_of(request)["jobs"].get(job_id, wait)
    if job.kind != kind.name:
        raise not_found("id", f"This job is a {job.kind}, not a {kind.name}.")
    return _answer(job, 200, {})


def _answer(job: Job, status: int, headers: dict[str, str]) -> Response:
    return json_response(
        with_result(job), status, headers if job.finished else headers | _RETRY_SOON
    )

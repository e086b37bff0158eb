"""What the routes of every kind of job share: starting one and reading one."""

from collections.abc import Awaitable, Callable
from functools import cache, partial
from typing import Any, TypeVar

from fastapi import APIRouter, Request, Response
from pydantic import TypeAdapter

from service.api.computing import compute
from service.api.files.uploads import FILE_BODY, FILE_PROBLEMS
from service.api.jobs.schemas import JobId, JobSummary, Wait, with_result
from service.api.state import owner_of, state_of
from service.db.job import Body, Job, JobKind
from service.http.idempotency import request_key_of
from service.http.paths import public_path
from service.http.problems import ProblemError, documented, not_found
from service.http.wire import json_response

Result = TypeVar("Result")

_reader: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)
_RETRY_SOON = {"Retry-After": "1"}


def starts_job(job_type: type[JobSummary], *, from_file: bool = False) -> dict[str, Any]:
    """The options of a route that starts a job."""
    headers = {
        "Location": {"description": "Where to read the job.", "schema": {"type": "string"}},
        "Retry-After": {"description": "Seconds to wait first.", "schema": {"type": "integer"}},
    }
    responses = {
        200: {"model": job_type, "description": "The job ended within `wait`"},
        202: {"model": job_type, "description": "The job is stored", "headers": headers},
        **documented(413, 422, 429, 503),
    }
    options = {"status_code": 202, "response_model": job_type, "responses": responses}
    with_file = {"responses": responses | FILE_PROBLEMS, "openapi_extra": FILE_BODY}
    return options | with_file if from_file else options


def add_read_route(
    router: APIRouter, kind: JobKind[Any], job_type: type[JobSummary], summary: str
) -> None:
    """Add `GET /{id}`, which reads a job of this kind and can wait for it."""

    async def read(request: Request, job_id: JobId, wait: Wait = 0) -> Response:
        return _answer(await _find(request, kind, job_id, wait), 200, {})

    options: dict[str, Any] = {"response_model": job_type, "responses": documented(404, 422)}
    router.get("/{id}", name=f"get_{kind.name}", summary=summary, **options)(read)


async def start_job(request: Request, kind: JobKind[Body], body: Body, wait: float) -> Response:
    async def ready() -> tuple[Body, None]:
        return body, None

    return await prepare_and_start_job(request, kind, ready, wait)


async def prepare_and_start_job(
    request: Request,
    kind: JobKind[Body],
    prepare: Callable[[], Awaitable[tuple[Body, str | None]]],
    wait: float,
) -> Response:
    """Start a job. `prepare` gives its request, and how its file was read if it has one.

    A repeat is not prepared, so it gets its job even if the request could not be accepted now.
    """
    jobs, owner = state_of(request)["jobs"], owner_of(request)
    request_key = await request_key_of(request)
    job = await jobs.repeat(owner, request_key, wait) if request_key else None
    if job is None:
        body, reading = await prepare()
        if getattr(body, "define", None):
            # Formulas are compiled and checked under the deadline, and found again in caches.
            await compute(request, partial(kind.plan, body))
        job = await jobs.submit(owner, kind, body, wait, request_key=request_key, reading=reading)
    request.scope["job_id"] = job.id  # for the log
    location = public_path(request.scope, f"{kind.path}/{job.id}")
    return _answer(job, 200 if job.finished else 202, {"Location": location})


async def read_result(
    request: Request, kind: JobKind[Any], job_id: str, result_type: type[Result]
) -> Result:
    """A job's result, as the library's own object."""
    job = await _find(request, kind, job_id, 0.0)
    if job.result is None:
        remedy = "" if job.finished else f" Wait for it with GET {kind.path}/{{id}}?wait=30."
        raise ProblemError(
            409, f"This {kind.name} has no result: its state is {job.state}.{remedy}"
        )
    result: Result = await compute(request, partial(_reader(result_type).validate_json, job.result))
    return result


async def read_body(request: Request, kind: JobKind[Body], job_id: str) -> Body:
    """The request that started a job."""
    job = await _find(request, kind, job_id, 0.0)
    text = await state_of(request)["jobs"].request_of(job)
    return await compute(request, partial(kind.request_type.model_validate_json, text))


async def _find(request: Request, kind: JobKind[Any], job_id: str, wait: float) -> Job:
    job = await state_of(request)["jobs"].get(owner_of(request), job_id, wait)
    if job.kind != kind.name:
        raise not_found("id", f"This job is a {job.kind}, not a {kind.name}.")
    return job


def _answer(job: Job, status: int, headers: dict[str, str]) -> Response:
    return json_response(
        with_result(job), status, headers if job.finished else headers | _RETRY_SOON
    )

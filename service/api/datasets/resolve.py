"""Turns the `data` of a request into a sample that stands on its own."""

from typing import Any

from fastapi import Request, Response

from service.api.datasets.schemas import Sample
from service.api.jobs.answers import prepare_and_start_job
from service.api.state import check_points, owner_of, state_of
from service.db.datasets import Document, is_uploaded
from service.db.job import JobKind
from service.db.storage import in_db_thread
from service.http.problems import invalid, not_found

NO_SUCH_DATASET = "There is no data set with this id. GET /v1/datasets lists them."


async def resolve(request: Request, sample: Sample, *, in_path: bool = False) -> Sample:
    """Check the size, and swap an uploaded id for its columns, so that a job outlives them.

    An unknown id is a 404 if it came `in_path`, and otherwise a fault of the body.
    """
    if sample.dataset is not None and is_uploaded(sample.dataset):
        found = await find_uploaded(request, sample.dataset)
        if found is None and in_path:
            raise not_found("id", NO_SUCH_DATASET)
        if found is None:
            raise invalid(("body", "data", "dataset"), NO_SUCH_DATASET)
        summary, fields = found
        labels: Document = {
            "title": sample.title or summary["title"],
            "unit": sample.unit or summary["unit"],
        }
        sample = Sample.model_construct(**fields | labels)
    for name, column in sample.columns().items():
        check_points(request, len(column), "data", name)
    return sample


async def start_sample_job(
    request: Request, kind: JobKind[Any], body: Any, wait: float
) -> Response:
    """Start a job whose request has a `data`."""

    async def prepare() -> tuple[Any, None]:
        body.data = await resolve(request, body.data)
        return body, None

    return await prepare_and_start_job(request, kind, prepare, wait)


async def find_uploaded(request: Request, dataset_id: str) -> tuple[Document, Document] | None:
    return await in_db_thread(state_of(request)["datasets"].get, owner_of(request), dataset_id)

"""Turns the `data` of a request into a sample that stands on its own."""

from fastapi import Request
from fastapi.concurrency import run_in_threadpool

from service.datasets.schemas import Sample
from service.datasets.store import Document, is_uploaded
from service.problems import invalid
from service.state import check_points, owner_of, state_of

NO_SUCH_DATASET = "There is no data set with this id. GET /v1/datasets lists them."


async def resolve(request: Request, sample: Sample) -> Sample:
    """Check the size, and swap an uploaded id for its columns, so that a job outlives them."""
    if sample.dataset is not None and is_uploaded(sample.dataset):
        found = await find_uploaded(request, sample.dataset)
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


async def find_uploaded(request: Request, dataset_id: str) -> tuple[Document, Document] | None:
    return await run_in_threadpool(state_of(request)["datasets"].get, owner_of(request), dataset_id)

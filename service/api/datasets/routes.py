"""Storing, listing, reading and removing data sets."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Annotated

from fastapi import Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from lifemath import Data
from lifemath.arrays import Array
from lifemath.data.covariates import list_covariates
from lifemath.data.examples import Example, example, example_names
from lifemath.data.labels import levels
from lifemath.errors import InputError
from lifemath.reading.options import ROLES
from lifemath.reading.record import Columns, Reading
from service.api.datasets.resolve import NO_SUCH_DATASET, find_uploaded, resolve
from service.api.datasets.schemas import (
    Dataset,
    DatasetList,
    DatasetRequest,
    DatasetSummary,
    Sample,
)
from service.api.files.query import FileQuery
from service.api.files.uploads import FILE_BODY, FILE_PROBLEMS, receive_file
from service.api.jobs.schemas import Cursor
from service.api.routing import feature_router
from service.api.state import owner_of, state_of
from service.db.datasets import Document, is_uploaded
from service.db.packing import labels_of
from service.db.storage import in_db_thread
from service.http.idempotency import request_key_of
from service.http.paths import public_path
from service.http.problems import ProblemError, documented, invalid, named_in_path, not_found
from service.http.wire import json_response

_LISTED_MODES = 30

router = feature_router("datasets", "/v1/datasets")


@router.get("", response_model=DatasetList, responses=documented(422), summary="List the data sets")
async def list_datasets(
    request: Request,
    limit: Annotated[int, Query(ge=1, le=1000, description="Of uploaded data sets.")] = 100,
    cursor: Cursor = None,
) -> Response:
    """The first page begins with the built-in ones. The uploaded ones follow, newest first."""
    store = state_of(request)["datasets"]
    uploaded = await in_db_thread(store.page, owner_of(request), limit + 1, cursor)
    built_in = [] if cursor else [_built_in(example(name)) for name in example_names()]
    next_cursor = uploaded[limit - 1]["id"] if len(uploaded) > limit else None
    return json_response({"datasets": built_in + uploaded[:limit], "next_cursor": next_cursor})


@router.post(
    "",
    status_code=201,
    response_model=DatasetSummary,
    responses=documented(413, 422),
    summary="Store a data set",
)
async def create_dataset(request: Request, body: DatasetRequest) -> Response:
    if first := await _repeat(request):
        return first
    sample = await resolve(request, body.sample())
    try:
        fields, data, summary = await run_in_threadpool(_contents, sample)
    except InputError as error:
        loc = error.loc[1:] if body.data is None else error.loc
        raise invalid(("body", *loc), error.message) from None
    return await _store(request, fields, data, summary)


@router.post(
    "/file",
    status_code=201,
    response_model=DatasetSummary,
    responses=FILE_PROBLEMS,
    openapi_extra=FILE_BODY,
    summary="Store a data set from a file",
)
async def upload_dataset(request: Request, query: Annotated[FileQuery, Query()]) -> Response:
    """Check `columns` and `warnings`. A 422 offers `choices` where the file is ambiguous."""
    if first := await _repeat(request):
        return first
    file = await receive_file(request, query)
    how = file.reading
    summary = await run_in_threadpool(_summary, file.data, how.title, how.unit, how.columns, how)
    return await _store(request, file.fields, file.data, summary)


@router.get("/{id}", response_model=Dataset, responses=documented(404), summary="Read a data set")
async def get_dataset(
    request: Request, name: Annotated[str, Path(alias="id", examples=["bladder_cancer"])]
) -> Response:
    if not is_uploaded(name):
        known = _example(name)
        return json_response({**_built_in(known), "data": known.data})
    found = await find_uploaded(request, name)
    if found is None:
        raise not_found("id", NO_SUCH_DATASET)
    return await run_in_threadpool(json_response, {**found[0], "data": found[1]})


@router.delete(
    "/{id}", status_code=204, responses=documented(403, 404), summary="Delete a data set"
)
async def delete_dataset(request: Request, name: Annotated[str, Path(alias="id")]) -> None:
    """Jobs that were started on it keep their own copy."""
    if not is_uploaded(name):
        raise ProblemError(403, f"{_example(name).name} is built in, and cannot be deleted.")
    if not await in_db_thread(state_of(request)["datasets"].delete, owner_of(request), name):
        raise not_found("id", NO_SUCH_DATASET)


def _example(name: str) -> Example:
    with named_in_path("id"):
        return example(name)


def _contents(sample: Sample) -> tuple[Mapping[str, Array], Data, Document]:
    data, fields = sample.to_data(), sample.arrays()
    named = [*fields, *["mode"] * (data.mode is not None)]
    return fields, data, _summary(data, *sample.labels(), _columns(named))


def _columns(fields: Iterable[str]) -> Columns:
    return Columns(**{name: name for name in fields if name in ROLES})


async def _repeat(request: Request) -> Response | None:
    """The answer to an earlier request with the same Idempotency-Key, if there was one."""
    if (request_key := await request_key_of(request)) is None:
        return None
    first = await in_db_thread(state_of(request)["datasets"].find, owner_of(request), request_key)
    return None if first is None else _created(request, first)


async def _store(
    request: Request, fields: Mapping[str, Array], data: Data, summary: Document
) -> Response:
    store, request_key = state_of(request)["datasets"], await request_key_of(request)
    labels = await run_in_threadpool(labels_of, data)
    return _created(
        request,
        await in_db_thread(store.add, owner_of(request), summary, fields, labels, request_key),
    )


def _created(request: Request, stored: Document) -> Response:
    location = public_path(request.scope, f"{router.prefix}/{stored['id']}")
    return json_response(stored, 201, {"Location": location})


def _built_in(known: Example) -> Document:
    summary = _summary(Data(dataset=known.name), known.title, known.unit, _columns(known.data))
    return {"id": known.name, **summary, "source": known.source, "created_at": None}


def _summary(
    data: Data, title: str | None, unit: str | None, columns: Columns, file: Reading | None = None
) -> Document:
    return {
        "title": title,
        "unit": unit,
        "source": None,
        "rows": data.rows,
        "units": data.units,
        "failures": data.failures,
        "columns": asdict(columns),
        "covariates": [*map(asdict, file.covariates if file else list_covariates(data))],
        "modes": [] if data.mode is None else levels(data.mode)[0][:_LISTED_MODES],
        "warnings": file.warnings if file else [],
        "file": file and asdict(file),
    }

"""The built-in data sets."""

from typing import Annotated, Any

from fastapi import Path, Response

from lifemath import Data
from lifemath.data.examples import Example, example, example_names
from lifemath.errors import UnknownNameError
from service.datasets.schemas import Dataset, DatasetList
from service.problems import documented, not_found
from service.routing import feature_router
from service.wire import json_response

router = feature_router("datasets", "/v1/datasets")


@router.get("", response_model=DatasetList, summary="List the data sets")
async def list_datasets() -> Response:
    return json_response({"datasets": [_summary(example(name)) for name in example_names()]})


@router.get("/{id}", response_model=Dataset, responses=documented(404), summary="Read a data set")
async def get_dataset(
    name: Annotated[str, Path(alias="id", examples=["bladder_cancer"])],
) -> Response:
    try:
        found = example(name)
    except UnknownNameError as error:
        raise not_found("id", error.message) from None
    return json_response({**_summary(found), "data": {"time": found.time}})


def _summary(found: Example) -> dict[str, Any]:
    data = Data(time=found.time)
    return {
        "id": found.name,
        "title": found.title,
        "unit": found.unit,
        "source": found.source,
        "rows": data.rows,
        "units": data.units,
        "failures": data.failures,
    }

"""The limit on the size of a sample in a request."""

from fastapi import Request

from service.datasets.schemas import Sample
from service.state import check_points


def check_rows(request: Request, data: Sample) -> None:
    for name, column in data.columns().items():
        check_points(request, len(column), "data", name)

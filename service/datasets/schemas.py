"""Samples on the wire."""

from typing import Annotated, Self

from pydantic import BaseModel, Field, WithJsonSchema, model_validator
from pydantic_core import PydanticCustomError, core_schema

from lifemath import Data
from lifemath.data.examples import example
from service.wire import FINITE_NUMBER, FIRST_ERROR_ONLY, Numbers, RequestBody, either

# `Data` checks the values of a whole column at once, and names the row.
_Event = Annotated[
    float | bool,
    either(
        "Input should be 1 or true for a failure, and 0 or false for a censored time",
        FINITE_NUMBER,
        core_schema.bool_schema(strict=True),
    ),
    WithJsonSchema({"anyOf": [{"type": "integer", "enum": [0, 1]}, {"type": "boolean"}]}),
]
_Count = Annotated[float, WithJsonSchema({"type": "integer", "minimum": 0})]


class Sample(RequestBody):
    """Either `time`, with `event` and `count` if needed, or `dataset` alone."""

    time: Numbers | None = None
    event: Annotated[list[_Event], FIRST_ERROR_ONLY] | None = Field(
        None, description="1 for a failure, 0 for a right-censored time. All failures by default."
    )
    count: Annotated[list[_Count], FIRST_ERROR_ONLY] | None = Field(
        None, description="How many units each row stands for. 1 by default."
    )
    dataset: str | None = Field(None, max_length=200, description="A built-in data set's id.")

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if self.dataset is None and self.time is None:
            message = 'Give the observations as "time": [...], or name a "dataset"'
            raise PydanticCustomError("no_data", message)
        if self.dataset is not None and (columns := self.columns()):
            message = 'Give either "dataset" or "{column}", not both'
            raise PydanticCustomError("two_forms", message, {"column": next(iter(columns))})
        return self

    def columns(self) -> dict[str, list[float]]:
        return {name: value for name, value in self if isinstance(value, list)}

    def to_data(self) -> Data:
        if self.dataset is not None:
            return Data(time=example(self.dataset).time)
        return Data(**self.columns())


class DatasetSummary(BaseModel):
    id: str = Field(description='Use it in a request as `"data": {"dataset": id}`.')
    title: str
    unit: str | None
    source: str
    rows: int
    units: int
    failures: int


class Dataset(DatasetSummary):
    data: Sample


class DatasetList(BaseModel):
    datasets: list[DatasetSummary]

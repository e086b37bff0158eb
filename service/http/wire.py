"""JSON on the wire: strict request types, and responses that carry infinities."""

import dataclasses
import math
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Annotated, Any, Literal, Self

import numpy as np
import orjson
from fastapi import Response
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetPydanticSchema,
    ModelWrapValidatorHandler,
    model_validator,
)
from pydantic_core import PydanticCustomError, core_schema
from typing_extensions import TypeAliasType

from lifemath.errors import InputError, suggest

MAX_SAFE_INTEGER = 2**53 - 1
_MAX_PARAMETERS = 100


def either(message: str, *choices: core_schema.CoreSchema) -> GetPydanticSchema:
    """Validate a union at native speed, with one error rather than one for each choice."""
    return GetPydanticSchema(
        lambda _type, _handler: core_schema.union_schema(
            list(choices),
            mode="left_to_right",
            custom_error_type="wrong_type",
            custom_error_message=message,
            # A stored data set's whole numbers are ints, which no choice would own without warning.
            serialization=core_schema.simple_ser_schema("any"),
        )
    )


FINITE_NUMBER = core_schema.float_schema(strict=True, allow_inf_nan=False)

ExtendedFloat = TypeAliasType(
    "ExtendedFloat",
    Annotated[
        float | Literal["Infinity", "-Infinity"],
        either(
            'Input should be a number, "Infinity" or "-Infinity"',
            FINITE_NUMBER,
            core_schema.literal_schema(["Infinity", "-Infinity"]),
        ),
    ],
)


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


# JSON has one kind of number, so 1e6 and 5.0 are integers.
WHOLE = BeforeValidator(_whole)
# Without this, a million bad values would make a million errors.
FIRST_ERROR_ONLY = Field(fail_fast=True)

Seed = Annotated[int, Field(ge=0, le=MAX_SAFE_INTEGER), WHOLE]
Numbers = Annotated[list[float], FIRST_ERROR_ONLY]
ExtendedNumbers = Annotated[list[ExtendedFloat], FIRST_ERROR_ONLY]
# Named, so that a generated client has one class for it and not one for each request.
Parameters = TypeAliasType(
    "Parameters", Annotated[dict[str, float], Field(max_length=_MAX_PARAMETERS), FIRST_ERROR_ONLY]
)


class RequestBody(BaseModel):
    """The base of every request: no coercion between types, and no unknown fields."""

    model_config = ConfigDict(strict=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="wrap")
    @classmethod
    def _refuse_unknown_fields(cls, value: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        if isinstance(value, dict):
            fields = cls.__pydantic_fields__
            for name in value:
                if name not in fields:
                    context = {"remedy": suggest(name, fields), "field": name}
                    raise PydanticCustomError("unknown_field", "Unknown field. {remedy}", context)
        return handler(value)


def example(**body: Any) -> ConfigDict:
    """The model configuration that shows `body` as the example of a request."""
    return ConfigDict(json_schema_extra={"examples": [body]})


def computed_draws(values: np.ndarray, seed: int) -> dict[str, Any]:
    """The answer for random draws. If any failed, the rest would be biased, so refuse them all."""
    if np.isnan(values).any():
        message = (
            "These parameters are too extreme to draw from in floating point. Use milder ones."
        )
        raise InputError(message, ("params",))
    return {"values": values, "seed": seed}


def timestamp(seconds: float | None) -> str | None:
    if seconds is None:
        return None
    moment = datetime.fromtimestamp(seconds, UTC)
    return moment.isoformat(timespec="microseconds").replace("+00:00", "Z")


def to_wire(value: Any) -> Any:
    """Replace infinities by their names and NaN by None, throughout a result."""
    if isinstance(value, float):
        if math.isfinite(value):
            return value
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    if isinstance(value, np.ndarray):
        return _array_to_wire(value)
    if isinstance(value, dict):
        return {key: to_wire(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_wire(item) for item in value]
    if dataclasses.is_dataclass(value):
        return {f.name: to_wire(getattr(value, f.name)) for f in dataclasses.fields(value)}
    return value


def _array_to_wire(array: np.ndarray) -> Any:
    if array.ndim == 0:
        return to_wire(array.item())
    if np.count_nonzero(np.isfinite(array)) == array.size:
        return np.ascontiguousarray(array)
    items = array.astype(object)
    items[np.isnan(array)] = None
    items[array == np.inf] = "Infinity"
    items[array == -np.inf] = "-Infinity"
    return items.tolist()


def encode(value: Any) -> bytes:
    return orjson.dumps(to_wire(value), option=orjson.OPT_SERIALIZE_NUMPY)


def json_response(
    value: Any, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    """Answer with `value` as it is: a route's response model only documents it."""
    return Response(encode(value), status, headers, "application/json")

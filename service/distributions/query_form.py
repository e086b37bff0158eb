"""The GET form of the functions, for shell scripts: /itl/cdf?theta=2&x=1,2,3."""

import math
from typing import Any, get_origin

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from pydantic import ValidationError

from lifemath.errors import InputError
from service.distributions.operation import Operation
from service.distributions.schemas import ModelRequest
from service.handlers import as_problem, validation_problem
from service.problems import ProblemError, all_invalid, invalid
from service.wire import encode, json_response


def add_query_form(router: APIRouter, operation: Operation[Any]) -> None:
    # The names of its parameters depend on the distribution, which OpenAPI cannot express.
    @router.get(f"/{operation.route}", include_in_schema=False)
    async def endpoint(request: Request, name: str) -> Response:
        render = _as_lines if _prefers_text(request.headers.get("accept", "")) else json_response
        try:
            body = _read_query(request, operation.request_type)
            response = await operation.answer(request, name, body, render)
        except (InputError, ProblemError) as error:
            raise _located_in_query(as_problem(error)) from None
        response.headers["Vary"] = "Accept"
        return response


def _read_query(request: Request, request_type: type[ModelRequest]) -> ModelRequest:
    """The body that the query stands for. What is not a field of it is a model's parameter."""
    fields = request_type.model_fields
    body: dict[str, Any] = {"params": {}}
    for name, text in request.query_params.multi_items():
        is_field = name in fields and name != "params"
        target = body if is_field else body["params"]
        if is_field and get_origin(fields[name].annotation) is list:
            target.setdefault(name, []).extend(_number(name, item) for item in text.split(","))
        elif name in target:
            raise invalid(("query", name), "Given more than once. Keep one value.")
        else:
            target[name] = _number(name, text)
    try:
        return request_type.model_validate(body)
    except ValidationError as error:
        raise validation_problem(error.errors(), ("body",)) from None


def _number(name: str, text: str) -> float | str:
    text = text.strip()
    if text in {"Infinity", "-Infinity"}:
        return text
    try:
        # A query string turns the plus of 1e+5 into a space.
        number = float(text.lower().replace("e ", "e+"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise invalid(("query", name), f"{text!r} is not a finite number, such as 1.5 or 2e-3.")
    return number


def _located_in_query(problem: ProblemError) -> ProblemError:
    if problem.status_code != 422:
        return problem
    return all_invalid(
        [
            (("query", *loc[2 if loc[1:2] == ("params",) else 1 :]), message)
            for loc, message in problem.faults
        ]
    )


def _prefers_text(accept: str) -> bool:
    """Whether text/plain is named, and ahead of JSON."""
    return "text/plain" in accept.lower().partition("application/json")[0]


def _as_lines(answer: dict[str, Any]) -> Response:
    lines = encode(answer["values"])[1:-1].replace(b'"', b"").replace(b",", b"\n")
    headers = {"Lifemath-Seed": str(answer["seed"])} if "seed" in answer else None
    return PlainTextResponse(lines + b"\n" if lines else b"", headers=headers)

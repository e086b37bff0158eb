"""Turns every exception that reaches the application into a problem."""

import difflib
import errno
from collections.abc import Callable, Coroutine, Mapping, Sequence
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from sqlalchemy.exc import SQLAlchemyError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import Route

from lifemath.errors import InputError, LifemathError
from service.http.paths import own_path
from service.http.problems import (
    MAX_FAULTS,
    Location,
    ProblemError,
    all_invalid,
    refused,
    unavailable,
)
from service.telemetry.outage import is_outage

_OBJECT_EXPECTED = "Input should be a JSON object"
_PLAINER_MESSAGES = {
    "missing": "This field is required. Add it",
    "model_type": _OBJECT_EXPECTED,
    "model_attributes_type": _OBJECT_EXPECTED,
    "dict_type": _OBJECT_EXPECTED,
    "extra_forbidden": "Unknown field. /docs lists those that belong here",
    "list_type": "Input should be an array, such as [1, 2]",
}


def as_problem(error: Exception) -> ProblemError:
    """The problem that a client should see for an exception."""
    match error:
        case ProblemError():
            return error
        case InputError():
            return refused(error, "body")
        case LifemathError():  # valid input that has no answer
            return ProblemError(422, str(error))
        case RequestValidationError():
            return validation_problem(error.errors())
        case HTTPException():
            return ProblemError(error.status_code, error.detail, headers=error.headers)
        case ClientDisconnect():
            return ProblemError(400, "The connection closed before the whole body arrived.")
        case SQLAlchemyError() if is_outage(error):
            return unavailable()
        case OSError(errno=errno.ENOSPC | errno.EDQUOT | errno.EFBIG):
            return unavailable("The service's disk is full.")
    return ProblemError(500, "The service failed unexpectedly. Its log has the cause.")


def validation_problem(errors: Sequence[Mapping[str, Any]], prefix: Location = ()) -> ProblemError:
    faults = []
    for error in errors[:MAX_FAULTS]:
        loc = (*prefix, *error["loc"])
        if field := error.get("ctx", {}).get("field"):
            loc = (*loc, field)
        faults.append((loc, _PLAINER_MESSAGES.get(error["type"], error["msg"])))
    return all_invalid(faults)


def _routing_problem(request: Request) -> ProblemError:
    """Say which methods the path takes or, if it has none, which path was probably meant."""
    path = own_path(request.scope)
    routes = [route for route in request.app.routes if isinstance(route, Route)]
    # In /v1/datasets/file, "file" is not an id.
    exact = [route for route in routes if route.path == path]
    matching = exact or [route for route in routes if route.path_regex.match(path)]
    methods = {method for route in matching for method in route.methods or ()}
    if "GET" in methods:
        methods.add("HEAD")
    if methods:
        allowed = ", ".join(sorted(methods))
        detail = f"This path does not take {request.method}. Use {allowed}."
        return ProblemError(405, detail, headers={"Allow": allowed})
    path = path[:200]
    candidates = {_fill(route.path, path) for route in routes}
    nearest = difflib.get_close_matches(path, candidates, n=1, cutoff=0.7)
    guess = f"Did you mean {nearest[0]}? " if nearest else ""
    return ProblemError(404, f"There is no route {path}. {guess}/docs lists them all.")


def _fill(template: str, path: str) -> str:
    """Put the segments of `path` in the placeholders of `template`."""
    given = dict(enumerate(path.split("/")))
    return "/".join(
        (given.get(index) or segment) if segment.startswith("{") else segment
        for index, segment in enumerate(template.split("/"))
    )


async def _handle(request: Request, error: Exception) -> Response:
    if isinstance(error, SQLAlchemyError) and not is_outage(error):
        raise error  # a fault of ours, which the observer logs
    if not isinstance(error, ProblemError) and getattr(error, "status_code", 0) in {404, 405}:
        error = _routing_problem(request)
    response = as_problem(error).response()
    _release_frames(error)
    return response


def _release_frames(error: BaseException | None) -> None:
    """Drop the tracebacks, whose reference cycles would keep the request's body in memory."""
    while error is not None:
        error.__traceback__ = None
        error = error.__context__


EXCEPTION_HANDLERS: dict[type[Exception], Callable[..., Coroutine[Any, Any, Response]]] = (
    dict.fromkeys(
        (
            HTTPException,
            RequestValidationError,
            LifemathError,
            ClientDisconnect,
            SQLAlchemyError,
        ),
        _handle,
    )
)

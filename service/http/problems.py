"""Errors as RFC 9457 problems."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import orjson
from fastapi import HTTPException, Response
from pydantic import BaseModel, Field

from lifemath.errors import InputError, UnknownNameError

PROBLEM_MEDIA_TYPE = "application/problem+json"
MAX_FAULTS = 20
_MAX_NAME_LENGTH = 100
_MAX_MESSAGE_LENGTH = 2000

# Python's own phrases for 413 and 422 depend on its version.
_TITLES = {
    400: "Bad Request",
    401: "Unauthorized",
    403: "Forbidden",
    404: "Not Found",
    405: "Method Not Allowed",
    409: "Conflict",
    413: "Content Too Large",
    422: "Unprocessable Content",
    429: "Too Many Requests",
    499: "Client Closed Request",  # nginx's, for the log and the metrics
    500: "Internal Server Error",
    503: "Service Unavailable",
    504: "Gateway Timeout",
}

Location = Sequence[str | int]


class Fault(BaseModel):
    """One thing wrong with the input."""

    loc: list[str | int] = Field(
        description="`body`, `query`, `path` or `header`, then the way to the value, from 0."
    )
    message: str
    position: int | None = Field(
        None, description="For a mistake in a formula, its character, counted from 1."
    )


class Problem(BaseModel):
    """An error, as RFC 9457 defines it."""

    type: str
    title: str
    status: int
    detail: str = Field(description="What is wrong, where, and what to do.")
    errors: list[Fault] = Field(default_factory=list, description="Present for invalid input.")


class ProblemError(HTTPException):
    """Raised anywhere under a route to answer with a problem."""

    def __init__(
        self,
        status: int,
        detail: str,
        faults: Sequence[tuple[Location, str]] = (),
        headers: Mapping[str, str] | None = None,
        position: int | None = None,
    ) -> None:
        super().__init__(status, detail, headers)
        self.faults = faults
        self.position = position

    def document(self) -> dict[str, Any]:
        document: dict[str, Any] = {
            "type": "about:blank",
            "title": _TITLES.get(self.status_code, "Error"),
            "status": self.status_code,
            "detail": _clip(self.detail, _MAX_MESSAGE_LENGTH),
        }
        if self.faults:
            document["errors"] = [
                {"loc": _clip_location(loc), "message": _clip(message, _MAX_MESSAGE_LENGTH)}
                for loc, message in self.faults
            ]
            if self.position is not None:
                document["errors"][0]["position"] = self.position
        return document

    def response(self) -> Response:
        body = orjson.dumps(self.document())
        return Response(body, self.status_code, self.headers, PROBLEM_MEDIA_TYPE)


def invalid(loc: Location, message: str) -> ProblemError:
    return all_invalid([(loc, message)])


def refused(error: InputError, part: str) -> ProblemError:
    """The library's refusal of what came in this `part` of a request."""
    return all_invalid([((part, *error.loc), error.message)], getattr(error, "position", None))


def all_invalid(
    faults: Sequence[tuple[Location, str]], position: int | None = None
) -> ProblemError:
    shown = faults[:MAX_FAULTS]
    detail = " ".join(_sentence(*fault) for fault in shown)
    return ProblemError(422, detail, shown, position=position)


def not_found(parameter: str, message: str) -> ProblemError:
    return ProblemError(404, message, [(("path", parameter), message)])


@contextmanager
def named_in_path(parameter: str) -> Iterator[None]:
    """Turn the library's refusal of an unknown name into a 404 for this part of the path."""
    try:
        yield
    except UnknownNameError as error:
        raise not_found(parameter, error.message) from None


def unavailable(cause: str = "The database is unavailable, or its disk is full.") -> ProblemError:
    return ProblemError(503, f"{cause} Try again shortly.", headers={"Retry-After": "2"})


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route that can answer with these problems."""
    return {status: {"model": Problem, "description": _TITLES[status]} for status in statuses}


def _sentence(loc: Location, message: str) -> str:
    """The message, led by the place unless it begins by naming it."""
    place = _spell(loc)
    subject, _, rest = message.partition(" ")
    text = f"{place} {rest}" if f".{place}".endswith(f".{subject}") else f"{place}: {message}"
    return text if text.endswith((".", "?")) else f"{text}."


def _spell(loc: Location) -> str:
    """Write ("body", "data", "time", 4) as data.time[4]."""
    parts = _clip_location(loc[1:] or loc)
    return "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in parts).removeprefix(".")


def _clip_location(loc: Location) -> list[str | int]:
    return [_clip(p, _MAX_NAME_LENGTH) if isinstance(p, str) else int(p) for p in loc[:10]]


def _clip(text: str, length: int) -> str:
    """Make text that quotes the input short, and valid as UTF-8."""
    if len(text) > length:
        text = f"{text[: length // 2]}…{text[-length // 2 :]}"
    return text.encode(errors="replace").decode()

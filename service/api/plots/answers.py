"""Making a plot or a report off the event loop, and sending it as a document."""

from collections.abc import Callable
from typing import TypeVar

from fastapi import Request, Response

from lifemath.errors import InputError
from lifemath.plots.charts.of_fits import NothingRankedError
from lifemath.plots.drawing.images import POLICY, take_turn
from service.api.computing import compute
from service.api.sharing import in_turn
from service.http.problems import ProblemError, invalid

Answer = TypeVar("Answer")

_IN_QUERY = ("time_axis", "distribution", "table", "at", "by")


async def compute_drawing(request: Request, work: Callable[[], Answer]) -> Answer:
    """Do `work` in a drawing thread, and report a bad option as a fault of the query."""
    take_turn.set(in_turn)
    try:
        return await compute(request, work, draws=True)
    except InputError as error:
        if error.loc == ("kind",):
            raise invalid(("path", "kind"), error.message) from None
        if error.loc and error.loc[0] in _IN_QUERY:
            raise invalid(("query", *error.loc), error.message) from None
        raise
    except NothingRankedError as error:
        raise ProblemError(409, str(error)) from None


def document(content: str | bytes, media_type: str, file_name: str) -> Response:
    """`file_name` is made of the catalogue's names, never of a user's text."""
    disposition = "attachment" if media_type == "text/csv" else "inline"
    headers = {
        "Content-Disposition": f'{disposition}; filename="{file_name.replace(":", "-")}"',
        "Content-Security-Policy": POLICY,
        "X-Content-Type-Options": "nosniff",
    }
    return Response(content, headers=headers, media_type=media_type)

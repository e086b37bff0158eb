"""What the routes for plots and reports share: reading a job, and working off the event loop."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from fastapi import Request, Response

from lifemath import Comparison, FitResult
from lifemath.errors import InputError, quote, suggest
from service.comparisons.routes import COMPARISON
from service.datasets.schemas import Sample
from service.fits.routes import FIT
from service.jobs.answers import read_body, read_result
from service.plots.drawing import POLICY
from service.problems import ProblemError, invalid

Answer = TypeVar("Answer")

# Drawing takes turns on one lock. In the shared pool, its queue would hold up every other route.
_THREADS = ThreadPoolExecutor(3, "plots")


async def drawn(work: Callable[[], Answer]) -> Answer:
    try:
        return await asyncio.get_running_loop().run_in_executor(_THREADS, work)
    except InputError as error:
        if error.loc == ("time_axis",):
            raise invalid(("query", *error.loc), error.message) from None
        raise


def document(content: str | bytes, media_type: str, file_name: str) -> Response:
    """`file_name` is made of the catalogue's names, never of a user's text."""
    disposition = "attachment" if media_type == "text/csv" else "inline"
    headers = {
        "Content-Disposition": f'{disposition}; filename="{file_name.replace(":", "-")}"',
        "Content-Security-Policy": POLICY,
        "X-Content-Type-Options": "nosniff",
    }
    return Response(content, headers=headers, media_type=media_type)


async def read_fit(request: Request, job_id: str) -> tuple[FitResult, Sample]:
    result = await read_result(request, FIT, job_id, FitResult)
    return result, (await read_body(request, FIT, job_id)).data


async def read_comparison(request: Request, job_id: str) -> tuple[Comparison, Sample]:
    result = await read_result(request, COMPARISON, job_id, Comparison)
    return result, (await read_body(request, COMPARISON, job_id)).data


def ranked(result: Comparison, name: str | None) -> list[FitResult]:
    """The fits, best first, or only the one with this name."""
    fits = {entry.fit.distribution: entry.fit for entry in result.ranking}
    if not fits:
        raise ProblemError(409, "This comparison ranked no model. Its `skipped` says why.")
    if name is None:
        return list(fits.values())
    if name not in fits:
        skipped = [f"It was skipped: {s.reason}" for s in result.skipped if s.distribution == name]
        reason = skipped[0] if skipped else suggest(name, fits)
        raise invalid(("query", "distribution"), f"{quote(name)} is not in the ranking. {reason}")
    return [fits[name]]

"""Listing copulas, evaluating them and drawing from them."""

from collections.abc import Callable
from typing import Any

from fastapi import Request, Response

import lifemath
from lifemath.copulas.catalogue import describe_copulas, find_copula
from lifemath.copulas.model import Function, evaluate
from lifemath.seeds import choose_seed
from service.api.computing import compute
from service.api.copulas.limits import check_size
from service.api.copulas.schemas import (
    CopulaDraws,
    CopulaDrawsRequest,
    CopulaList,
    CopulaName,
    CopulaPointsRequest,
    CopulaRequest,
    CopulaValues,
    Dependence,
)
from service.api.routing import feature_router
from service.http.problems import documented, named_in_path
from service.http.wire import computed_draws, json_response

_FUNCTIONS: dict[Function, str] = {
    "cdf": "The probability that every unit has failed",
    "sf": "The probability that every unit survives",
    "pdf": "The joint density",
}
_ERRORS = documented(404, 413, 422)
# Up to here the work takes about as long as handing it to a thread.
_INLINE_VALUES = 200

router = feature_router("copulas", "/v1/copulas")


async def _answer(
    request: Request,
    name: str,
    body: CopulaRequest,
    ask: Callable[[lifemath.Copula], Any],
    *,
    quick: bool,
) -> Response:
    with named_in_path("name"):
        find_copula(name)

    def work() -> Response:
        margins = None
        if body.margins is not None:
            margins = [
                model.build(body.define, "margins", i) for i, model in enumerate(body.margins)
            ]
        return json_response(ask(lifemath.copula(name, body.params, margins)))

    return await compute(request, work, quick=quick and body.margins is None)


@router.get("", response_model=CopulaList, summary="List the copulas")
async def list_copulas() -> Response:
    return json_response({"copulas": describe_copulas()})


def _add_function(function: Function, summary: str) -> None:
    @router.post(
        f"/{{name}}/{function}",
        name=f"copula_{function}",
        summary=summary,
        response_model=CopulaValues,
        responses=_ERRORS,
    )
    async def endpoint(request: Request, name: CopulaName, body: CopulaPointsRequest) -> Response:
        size = sum(map(len, body.points))
        check_size(request, len(body.points), size, "points")

        def ask(copula: lifemath.Copula) -> dict[str, Any]:
            values = evaluate(copula, function, body.points)
            return {"values": values, "proper": copula.proper, "warnings": copula.warnings}

        return await _answer(request, name, body, ask, quick=size <= _INLINE_VALUES)


for _function in _FUNCTIONS.items():
    _add_function(*_function)


@router.post(
    "/{name}/sample", response_model=CopulaDraws, responses=_ERRORS, summary="Joint random draws"
)
async def copula_sample(request: Request, name: CopulaName, body: CopulaDrawsRequest) -> Response:
    size = body.n * (len(body.margins or ()) or body.dimension or 2)
    check_size(request, body.n, size, "n")
    seed = choose_seed(body.seed)

    def ask(copula: lifemath.Copula) -> dict[str, Any]:
        return computed_draws(copula.sample(body.n, seed, dimension=body.dimension), seed)

    return await _answer(request, name, body, ask, quick=size <= _INLINE_VALUES)


@router.post(
    "/{name}/dependence",
    response_model=Dependence,
    responses=_ERRORS,
    summary="Kendall's tau, Spearman's rho and tail dependence",
)
async def copula_dependence(request: Request, name: CopulaName, body: CopulaRequest) -> Response:
    return await _answer(request, name, body, lifemath.Copula.dependence, quick=False)

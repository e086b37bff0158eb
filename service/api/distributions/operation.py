"""One route under /v1/distributions/{name}: a request type, one library call and an answer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Generic, TypeVar

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel

import lifemath
from service.api.computing import compute
from service.api.distributions.definitions import Definitions
from service.api.distributions.schemas import ModelRequest, Name
from service.api.state import check_points
from service.http.problems import documented, named_in_path
from service.http.wire import json_response

Body = TypeVar("Body", bound=ModelRequest)

PREFIX = "/v1/distributions/{name}"
# Up to here the work takes about as long as handing it to a thread.
_INLINE_POINTS = 1000


@dataclass(frozen=True)
class Operation(Generic[Body]):
    route: str
    summary: str
    request_type: type[Body]
    response_type: type[BaseModel]
    compute: Callable[[lifemath.Distribution, Body], Any]
    quick: bool = False
    """Whether a few points take too little time to be worth leaving the event loop."""

    def add_to(self, router: APIRouter) -> None:
        async def endpoint(request: Request, name: Name, body: Body) -> Response:
            return await self.answer(request, name, body)

        endpoint.__annotations__["body"] = self.request_type
        router.post(
            f"/{self.route}",
            name=self.route.replace("-", "_"),
            summary=self.summary,
            response_model=self.response_type,
            responses=documented(404, 413, 422),
        )(endpoint)

    async def answer(
        self,
        request: Request,
        name: str,
        body: Body,
        render: Callable[[Any], Response] = json_response,
    ) -> Response:
        if body.define:
            model = await compute(request, lambda: _build(name, body.params, body.define))
        else:
            model = _model(name, *body.params.items())
        points = body.points()
        for field, count in points.items():
            check_points(request, count, field)
        quick = self.quick and not body.define and sum(points.values()) <= _INLINE_POINTS
        return await compute(request, lambda: render(self.compute(model, body)), quick=quick)


@lru_cache(maxsize=128)  # clients tend to ask many questions of one model
def _model(name: str, *params: tuple[str, float]) -> lifemath.Distribution:
    return _build(name, dict(params), None)


def _build(
    name: str, params: dict[str, float], define: Definitions | None
) -> lifemath.Distribution:
    with named_in_path("name"):
        return lifemath.distribution(name, params, define=define)

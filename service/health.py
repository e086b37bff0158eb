"""Liveness and readiness."""

from typing import Literal

from fastapi import Request, Response
from pydantic import BaseModel

from service.problems import ProblemError, documented
from service.routing import feature_router
from service.state import state_of
from service.wire import json_response

router = feature_router("operations")


class Health(BaseModel):
    status: Literal["ok"]


@router.get("/healthz", response_model=Health, summary="Whether the service is alive")
async def health() -> Response:
    return json_response({"status": "ok"})


@router.get(
    "/readyz",
    response_model=Health,
    responses=documented(503),
    summary="Whether the workers are warm and the database answers",
)
async def readiness(request: Request) -> Response:
    if not await state_of(request)["jobs"].is_ready():
        detail = "The workers are starting. Try again shortly."
        raise ProblemError(503, detail, headers={"Retry-After": "1"})
    return await health()

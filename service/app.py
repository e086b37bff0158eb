"""Puts the features together into one ASGI application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from service import health
from service.comparisons import routes as comparisons
from service.datasets import routes as datasets
from service.distributions import catalogue, functions, measures, pairs
from service.fits import predictions
from service.fits import routes as fits
from service.guard import Guard
from service.handlers import EXCEPTION_HANDLERS
from service.jobs import routes as jobs
from service.jobs.database import open_sqlite
from service.jobs.manager import JobManager
from service.jobs.pool import WorkerPool
from service.jobs.store import JobStore
from service.openapi import METADATA, describe_problems
from service.settings import Settings
from service.simulations import routes as simulations
from service.state import State
from service.summaries import routes as summaries

# Paths are tried in order, so the cheapest and most frequent requests come first.
_FEATURES = (
    functions,
    fits,
    health,
    measures,
    pairs,
    catalogue,
    datasets,
    summaries,
    predictions,
    comparisons,
    simulations,
    jobs,
)
_JOB_KINDS = (fits.FIT, comparisons.COMPARISON, simulations.SIMULATION)


def create_app(settings: Settings | None = None) -> FastAPI:
    settings = settings or Settings()

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[State]:
        with (
            closing(JobStore(open_sqlite(settings.database_file))) as store,
            WorkerPool(settings.workers) as pool,
            closing(JobManager(store, pool, _JOB_KINDS, settings)) as manager,
        ):
            yield State(settings=settings, jobs=manager)

    app = FastAPIOffline(
        **METADATA,
        lifespan=lifespan,
        exception_handlers=EXCEPTION_HANDLERS,
        redoc_url=None,  # ReDoc fetches from other hosts
        swagger_ui_parameters={"validatorUrl": None, "tryItOutEnabled": True},
        telemetry={"tracing": False, "metrics": False, "logs": False},  # checked at each request
        redirect_slashes=False,
        separate_input_output_schemas=False,
    )
    # `include_router` would match every request against each router's paths twice.
    app.router.routes[:0] = [route for feature in _FEATURES for route in feature.router.routes]
    app.add_middleware(Guard, max_body_bytes=settings.max_body_bytes)
    describe_problems(app)
    return app

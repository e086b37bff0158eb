"""The yardsticks of the `http` section: a FastAPI route that does nothing, in two settings."""

import sys

from fastapi import FastAPI

from service import server
from service.app import create_app
from service.settings import Settings

bare = FastAPI(openapi_url=None, telemetry={"tracing": False, "metrics": False, "logs": False})


@bare.get("/readyz")  # the path by which a server is known to have started
async def empty() -> dict[str, str]:
    return {}


def service_with_empty_route(settings: Settings) -> FastAPI:
    app = create_app(settings)
    app.router.routes[:0] = bare.router.routes  # first, so that it pays for no other route
    return app


if __name__ == "__main__":
    server.create_app = service_with_empty_route
    server.run_server(Settings(), "127.0.0.1", int(sys.argv[-1]))

"""Serves the application with uvicorn."""

import socket
import sys
from contextlib import suppress

import uvicorn

from service.app import create_app
from service.settings import Settings

_GRACE_SECONDS = 10


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # uvicorn lets open requests finish first, and one may be waiting minutes for a job.
        self.lifespan.state["jobs"].dismiss_waiters()
        await super().shutdown(sockets)


def run_server(settings: Settings, host: str, port: int) -> None:
    config = uvicorn.Config(
        create_app(settings),
        host=host,
        port=port,
        lifespan="on",
        ws="none",
        access_log=False,  # query strings hold users' data
        timeout_graceful_shutdown=_GRACE_SECONDS,
    )
    server = _Server(config)
    with suppress(KeyboardInterrupt):
        server.run()
    if not server.started:
        sys.exit(1)

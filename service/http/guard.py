"""Refuses cross-site requests, unknown keys and oversized bodies before any route sees them."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.http.hosts import check_host
from service.http.idempotency import recording
from service.http.keys import KeyRing, is_open
from service.http.paths import own_path
from service.http.problems import ProblemError
from service.settings import Settings


class Guard:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._max_body_bytes = settings.max_body_bytes
        self._keys = KeyRing(settings.api_keys) if settings.api_keys else None
        self._allowed_hosts = frozenset(settings.allowed_hosts)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if scope["type"] == "http":
            try:
                receive = self._admit(scope, receive)
            except ProblemError as refusal:
                app = refusal.response()
        await app(scope, receive, send)

    def _admit(self, scope: Scope, receive: Receive) -> Receive:
        headers = dict(scope["headers"])
        if _is_cross_site(scope["method"], headers):
            detail = "Requests made by pages of other sites are refused. Call from a server."
            raise ProblemError(403, detail)
        if self._keys is None:
            check_host(scope, headers, self._allowed_hosts)
        elif not is_open(own_path(scope)):
            scope["owner"] = self._keys.owner(headers.get(b"authorization", b""))
        length = headers.get(b"content-length", b"")
        if not length.isdigit() or b"transfer-encoding" in headers:
            receive = self._counting(receive)
        elif int(length) > self._max_body_bytes:
            raise self._too_large()
        return recording(scope, headers, receive)

    def _counting(self, receive: Receive) -> Receive:
        """Apply the limit to a body whose length was not declared."""
        received = 0

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > self._max_body_bytes:
                raise self._too_large()
            return message

        return counted

    def _too_large(self) -> ProblemError:
        return ProblemError(
            413,
            f"The body is larger than the limit of {self._max_body_bytes:,} bytes. "
            "Send less, or raise LIFEMATH_MAX_BODY_BYTES.",
        )


def _is_cross_site(method: str, headers: dict[bytes, bytes]) -> bool:
    # Bodies need no content type, so any web page could post one without a CORS preflight.
    site = headers.get(b"sec-fetch-site")
    if site is not None:
        follows_link = method == "GET" and headers.get(b"sec-fetch-dest") == b"document"
        return site not in {b"same-origin", b"none"} and not follows_link
    origin = headers.get(b"origin")
    if origin is None:
        return False
    return origin.partition(b"://")[2].lower() != headers.get(b"host", b"?").lower()

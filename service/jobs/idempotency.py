"""Tells a repeat of a request from a new one, by what the client sent.

The validated request will not do: it has been given a fresh seed, and a data set's rows.
"""

import codecs
import hashlib
import re
from contextlib import suppress
from dataclasses import dataclass, field
from urllib.parse import parse_qsl

import orjson
from starlette.types import Message, Receive, Scope

from service.problems import ProblemError, invalid

HEADER = "Idempotency-Key"
KEY_PATTERN = "^[!-~]{1,255}$"

_BOUNDARY = re.compile(rb'multipart/.*boundary="?([^";]+)', re.IGNORECASE)


@dataclass(frozen=True)
class Ticket:
    key: str
    digest: str


@dataclass
class Recording:
    key: str
    path: str
    query: bytes
    content_type: bytes
    chunks: list[bytes] = field(default_factory=list)

    def ticket(self) -> Ticket:
        """Call this once the route has read the body."""
        if not re.match(KEY_PATTERN, self.key):
            message = "Use 1 to 255 ASCII characters without spaces, such as a UUID"
            raise invalid(("header", HEADER), message)
        pairs = parse_qsl(self.query.decode("latin-1"), keep_blank_values=True)
        options = sorted((pair for pair in pairs if pair[0] != "wait"), key=lambda pair: pair[0])
        digest = hashlib.sha256(orjson.dumps([self.path, options]))
        digest.update(self._canonical_body())
        return Ticket(self.key, digest.hexdigest())

    def _canonical_body(self) -> bytes:
        body = b"".join(self.chunks)
        self.chunks.clear()
        if not self.path.endswith("/file"):
            with suppress(orjson.JSONDecodeError, orjson.JSONEncodeError):
                document = orjson.loads(body.removeprefix(codecs.BOM_UTF8))
                return orjson.dumps(document, option=orjson.OPT_SORT_KEYS)
        # A client draws a new boundary each time that it sends a form.
        if boundary := _BOUNDARY.match(self.content_type):
            return body.replace(b"--" + boundary[1].strip(), b"--")
        return body


def recording(scope: Scope, headers: dict[bytes, bytes], receive: Receive) -> Receive:
    """If the request has a key, keep its body in `scope["recording"]` as the route reads it."""
    key = headers.get(b"idempotency-key")
    if key is None:
        return receive
    path = scope["path"].removeprefix(scope.get("root_path", ""))
    record = scope["recording"] = Recording(
        key.decode("latin-1"), path, scope["query_string"], headers.get(b"content-type", b"")
    )

    async def recorded() -> Message:
        message = await receive()
        record.chunks.append(message.get("body", b""))
        return message

    return recorded


def reused_key() -> ProblemError:
    return invalid(
        ("header", HEADER),
        "This key was used for a different request. Send the same request again, or use a new key",
    )

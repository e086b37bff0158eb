"""Tells a repeat of a request from a new one, by what the client sent.

The validated request will not do: it has been given a fresh seed, and a data set's rows.
"""

import codecs
import hashlib
import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl

import orjson
import sqlalchemy as sa
from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from starlette.types import Message, Receive, Scope

from service.http.paths import own_path
from service.http.problems import invalid

HEADER = "Idempotency-Key"
KEY_PATTERN = "^[!-~]{1,255}$"

_BOUNDARY = re.compile(rb'multipart/.*boundary="?([^";]+)', re.IGNORECASE)


@dataclass(frozen=True)
class RequestKey:
    """An Idempotency-Key, and a digest of the request that it came with."""

    key: str
    digest: str

    def columns(self) -> dict[str, str]:
        return {"idempotency_key": self.key, "request_digest": self.digest}

    def find(self, connection: sa.Connection, query: sa.Executable, owner: str) -> Any:
        """The row that has this key, or None. The query comes from `select_by_key`."""
        row = connection.execute(query, {"asker": owner, "key": self.key}).first()
        if row is not None and row[0] != self.digest:
            raise invalid(
                ("header", HEADER),
                "This key was used for a different request. "
                "Send the same request again, or use a new key",
            )
        return row and row[1:]


def select_by_key(table: sa.Table, *columns: sa.ColumnElement[Any]) -> sa.Executable:
    return sa.select(table.c.request_digest, *columns).where(
        table.c.owner == sa.bindparam("asker"), table.c.idempotency_key == sa.bindparam("key")
    )


@dataclass
class Recording:
    key: str
    path: str
    query: bytes
    content_type: bytes
    chunks: list[bytes] = field(default_factory=list)

    def request_key(self) -> RequestKey:
        """Digest the request. Call this once, when the whole body has been read."""
        if not re.match(KEY_PATTERN, self.key):
            message = "Use 1 to 255 ASCII characters without spaces, such as a UUID"
            raise invalid(("header", HEADER), message)
        pairs = parse_qsl(self.query.decode("latin-1"), keep_blank_values=True)
        options = sorted((pair for pair in pairs if pair[0] != "wait"), key=lambda pair: pair[0])
        digest = hashlib.sha256(orjson.dumps([self.path, options]))
        digest.update(self._canonical_body())
        return RequestKey(self.key, digest.hexdigest())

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
    path = own_path(scope)
    record = scope["recording"] = Recording(
        key.decode("latin-1"), path, scope["query_string"], headers.get(b"content-type", b"")
    )

    async def recorded() -> Message:
        message = await receive()
        record.chunks.append(message.get("body", b""))
        return message

    return recorded


async def request_key_of(request: Request) -> RequestKey | None:
    """The request's Idempotency-Key with its digest, or None if it sent none."""
    scope = request.scope
    if record := scope.pop("recording", None):
        await request.body()
        scope["request_key"] = await run_in_threadpool(record.request_key)
    request_key: RequestKey | None = scope.get("request_key")
    return request_key

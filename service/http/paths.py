"""Paths with and without the prefix under which the service is mounted."""

from starlette.types import Scope


def own_path(scope: Scope) -> str:
    """The request's path as the routes spell it."""
    path: str = scope["path"].removeprefix(scope.get("root_path", ""))
    return path


def public_path(scope: Scope, path: str) -> str:
    """A route's path as a client must spell it."""
    return f"{scope.get('root_path', '')}{path}"

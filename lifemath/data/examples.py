"""The published samples that ship with lifemath."""

import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from lifemath.errors import UnknownNameError, quote, suggest


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    unit: str | None
    source: str
    time: tuple[float, ...]


@cache
def _examples() -> dict[str, Example]:
    rows = json.loads(files("lifemath.data").joinpath("examples.json").read_text("utf-8"))
    return {row["name"]: Example(**row | {"time": tuple(row["time"])}) for row in rows}


def example_names() -> list[str]:
    return list(_examples())


def example(name: str) -> Example:
    if name not in _examples():
        raise UnknownNameError(
            f"There is no data set {quote(name)}. {suggest(name, _examples())}",
            ("data", "dataset"),
        )
    return _examples()[name]

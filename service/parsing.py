"""Reads a body as JSON, and says where it is wrong when it is not."""

import codecs
import json
import math
from contextlib import suppress
from typing import Any

import orjson

from service.problems import Location, ProblemError, invalid

# A body may hold this many arrays of the greatest length, and a few other fields.
_MAX_COLUMNS = 5
_OTHER_VALUES = 10_000


def parse_json(body: bytes, max_points: int) -> Any:
    # Counting is far cheaper than parsing, which takes up to 30 times the body's size in memory.
    most = _MAX_COLUMNS * max_points + _OTHER_VALUES
    if len(body) > most and body.count(b",") > most:
        raise invalid(
            ("body",),
            f"Too many values: an array may hold at most {max_points:,}. "
            "Use fewer, or raise LIFEMATH_MAX_POINTS.",
        )
    body = body.removeprefix(codecs.BOM_UTF8)
    try:
        return orjson.loads(body)
    except orjson.JSONDecodeError as error:
        raise _explain(body, error) from None


def _explain(body: bytes, error: orjson.JSONDecodeError) -> ProblemError:
    # The standard parser reads NaN and 1e999, so it can tell which field holds them.
    with suppress(ValueError, RecursionError):
        loc = _find_non_finite(json.loads(body, parse_int=float))
        if loc is not None:
            return invalid(
                ("body", *loc),
                "Input should be a finite number: JSON has no NaN, and nothing beyond 1.8e308. "
                'Where an infinite value is allowed, write the string "Infinity".',
            )
    return invalid(
        ("body",),
        f"Not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}. "
        "Send one JSON object in UTF-8, with names in double quotes.",
    )


def _find_non_finite(value: Any) -> Location | None:
    if isinstance(value, float):
        return None if math.isfinite(value) else ()
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if (loc := _find_non_finite(item)) is not None:
                return (key, *loc)
    return None

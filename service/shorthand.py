"""Lists and parameters as they are written in a query or on the command line."""

import re
from collections.abc import Iterable

from lifemath.errors import InputError, quote


def read_names(texts: Iterable[str]) -> list[str]:
    """From any number of comma-separated lists."""
    return [name.strip() for text in texts for name in text.split(",")]


def read_parameters(texts: Iterable[str], field: str) -> dict[str, float]:
    """From pairs such as shape=2 or shape:2."""
    parameters = {}
    for pair in read_names(texts):
        try:
            name, number = re.split(r"\s*[=:]", pair)
            value = float(number)
        except ValueError:
            message = f"{field} takes a name and a number, such as shape=2, and not {quote(pair)}."
            raise InputError(message, (field,)) from None
        if name in parameters:
            raise InputError(f"{field} has {quote(name)} twice: remove one.", (field,))
        parameters[name] = value
    return parameters

"""The OpenAPI document. `python -m service.openapi FILE` writes it."""

import json
import sys
from pathlib import Path
from typing import Any

from fastapi import FastAPI

from service.problems import PROBLEM_MEDIA_TYPE

METADATA: dict[str, Any] = {
    "title": "lifemath",
    "version": "1",  # of the interface, as in /v1
    "summary": "Evaluate, sample and fit lifetime distributions.",
    "description": (
        'Infinite values are the strings `"Infinity"` and `"-Infinity"`, and an undefined value '
        "is `null`. Unknown fields are refused. Errors are RFC 9457 problems."
    ),
}


def describe_problems(app: FastAPI) -> None:
    """Give error responses their true media type: FastAPI lists every model as plain JSON."""
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        document = generate()
        for operations in document["paths"].values():
            for operation in operations.values():
                for status, response in operation["responses"].items():
                    if status[0] not in "23" and "application/json" in response["content"]:
                        response["content"] = {
                            PROBLEM_MEDIA_TYPE: response["content"]["application/json"]
                        }
        return document

    app.openapi = openapi  # type: ignore[method-assign]


if __name__ == "__main__":
    from service.app import create_app

    Path(sys.argv[1]).write_text(json.dumps(create_app().openapi(), indent=2) + "\n")

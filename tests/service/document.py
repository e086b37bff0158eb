"""The committed OpenAPI document: its operations, their examples and their schemas."""

import json

import jsonschema_rs

from tests.service.support import ROOT, answer

DOCUMENT = json.loads((ROOT / "openapi/openapi.json").read_text())
OPERATIONS = [
    (method, path, operation)
    for path, operations in DOCUMENT["paths"].items()
    for method, operation in operations.items()
]


def example_body(operation):
    if "application/json" not in operation.get("requestBody", {}).get("content", {}):
        return None
    name = operation["requestBody"]["content"]["application/json"]["schema"]["$ref"].split("/")[-1]
    return DOCUMENT["components"]["schemas"][name]["examples"][0]


def example_file(operation):
    content = operation.get("requestBody", {}).get("content", {})
    return content.get("application/octet-stream", {}).get("example")


def example_parameters(client, path, operation):
    values = {"path": {}, "query": {}}
    for parameter in operation.get("parameters", []):
        if examples := parameter["schema"].get("examples"):
            values[parameter["in"]][parameter["name"]] = examples[0]
        elif parameter["required"]:  # a job's id, which only a job can give
            start = path.split("/{")[0].replace("/v1/jobs", "/v1/fits")
            body = example_body(DOCUMENT["paths"][start]["post"])
            query, status = ("", 201) if start == "/v1/datasets" else ("?wait=60", 200)
            values["path"]["id"] = answer(client.post(start + query, json=body), status)["id"]
    return values


def check_against_schema(operation, response):
    declared = operation["responses"][str(response.status_code)]
    if response.content:
        media_type = response.headers["content-type"].partition(";")[0]
        schema = declared["content"][media_type]["schema"]
        body = response.json() if media_type.endswith("json") else response.text
        jsonschema_rs.validate({**schema, "components": closed_components()}, body)


def closed_components():
    """The schemas with no other fields allowed, so that an undocumented one is noticed."""
    schemas = DOCUMENT["components"]["schemas"]
    return {"schemas": {k: {"additionalProperties": False, **v} for k, v in schemas.items()}}

import json
import re

import jsonschema_rs
import pytest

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


def test_the_committed_document_is_current(client):
    assert answer(client.get("/openapi.json")) == DOCUMENT, "run `make openapi`"


def test_operations_are_named_and_errors_are_problems():
    names = [operation["operationId"] for _, _, operation in OPERATIONS]
    assert len(set(names)) == len(names)
    assert all(re.fullmatch("[a-z][A-Za-z]{1,24}", name) for name in names)
    for _, _, operation in OPERATIONS:
        for status, response in operation["responses"].items():
            if not status.startswith("2"):
                assert list(response["content"]) == ["application/problem+json"]


def test_infinity_is_one_named_type():
    schemas = DOCUMENT["components"]["schemas"]
    assert [name for name in schemas if "-Infinity" in str(schemas[name])] == ["ExtendedFloat"]


@pytest.mark.parametrize(
    ("method", "path", "operation"), OPERATIONS, ids=[op["operationId"] for *_, op in OPERATIONS]
)
def test_each_example_runs_and_answers_as_documented(client, method, path, operation):
    values = example_parameters(client, path, operation)
    url = path.format(**values["path"])
    file = example_file(operation)
    body = {"content": file} if file else {"json": example_body(operation)}
    response = client.request(method, url, params=values["query"], **body)
    assert response.is_success, response.text
    check_against_schema(operation, response)


def test_an_error_answers_as_documented(client):
    response = client.post("/v1/fits", json={})
    assert response.status_code == 422
    check_against_schema(DOCUMENT["paths"]["/v1/fits"]["post"], response)


def test_the_docs_page_works_offline(client):
    page = client.get("/docs").text
    assets = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert len(assets) >= 2
    assert "://" not in page
    assert all(client.get(asset).status_code == 200 for asset in assets)

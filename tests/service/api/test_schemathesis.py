"""Generated requests on every route: none may give a 500 or an answer off the schema.

For a longer or another search, set FUZZ_EXAMPLES (for each operation and test) and FUZZ_SEED.
"""

import os
from urllib.parse import quote

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.service.document import DOCUMENT, OPERATIONS, check_against_schema, closed_components
from tests.service.fuzzing import Steering
from tests.service.support import answer, problem, serving

SEED = int(os.environ.get("FUZZ_SEED", "1"))
EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "4"))
# These take up to seconds a request, so `make test` sends them half as many.
COSTLY = ("plot", "report", "compareFile", "createCopulaFit", "predictAverage", "checkDefinition")
SEARCH = settings(
    phases=[Phase.generate],
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
]
SCHEMA = schemathesis.openapi.from_dict(
    DOCUMENT | {"components": DOCUMENT["components"] | closed_components()}
)


def _searches():
    for method, path, described in OPERATIONS:
        operation, name = SCHEMA[path][method], described["operationId"]
        costly = name.startswith(COSTLY)
        if costly:
            yield pytest.param(operation, (EXAMPLES + 1) // 2, id=f"{name}-half")
        yield pytest.param(operation, EXAMPLES, id=name, marks=[pytest.mark.slow] * costly)


every_operation = pytest.mark.parametrize(("operation", "examples"), list(_searches()))


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    # Small limits, so that a huge request is refused or stopped, and holds up no other.
    limits = {"max_points": 2000, "max_job_work": 1_000_000, "max_job_seconds": 20}
    with serving(tmp_path_factory.mktemp("data"), **limits) as client:
        yield client


@pytest.fixture(scope="module")
def steering(client):
    return Steering(client)


def call(client, case):
    """Check the answer and, if it starts a job, how that ends. Return the answer."""
    options = {"base_url": str(client.base_url), "timeout": 130, "proxies": {"all": ""}}
    response = case.call_and_validate(checks=CHECKS, **options)
    if "location" in response.headers and response.status_code != 201:
        id_ = response.json()["id"]
        location = response.headers["location"][0]
        job = answer(client.get(location, params={"wait": 60}))
        assert job["state"] == "succeeded" or job["error"]["status"] < 500, (case.body, job)
        reading = SCHEMA[location.replace(id_, "{id}")]["get"].Case(path_parameters={"id": id_})
        reading.call_and_validate(checks=CHECKS, **options)
    return response


def call_by_query(client, case):
    """A function's GET form is in no schema, but must answer as its POST is documented to."""
    fields = {name: value for name, value in case.body.items() if name in ("x", "p", "n", "seed")}
    query = case.body["params"] | fields
    response = client.get(case.path.format(name=quote(case.path_parameters["name"])), params=query)
    check_against_schema(DOCUMENT["paths"][case.path]["post"], response)
    assert response.status_code < 500


@every_operation
def test_requests_that_keep_or_break_the_schema(client, operation, examples):
    @seed(SEED)
    @settings(SEARCH, max_examples=examples)
    @given(st.one_of([operation.as_strategy(generation_mode=mode) for mode in GenerationMode]))
    def check(case):
        call(client, case)

    check()


@every_operation
def test_requests_about_real_models_and_jobs(client, steering, operation, examples):
    statuses = []

    @seed(SEED)
    @settings(SEARCH, max_examples=examples)
    @given(operation.as_strategy(), st.data())
    def check(case, data):
        steering.steer(case, data.draw)
        response = call(client, case)
        statuses.append(response.status_code)
        if "location" in response.headers:
            steering.remember(operation.path, response.json()["id"])
        if "functions" in operation.tags:
            call_by_query(client, case)

    check()
    assert min(statuses) < 300, "Every request was refused, so steer this operation further."


def test_data_that_no_model_could_give_fail_the_job_with_the_reason(client):
    body = {"distribution": "weibull", "data": {"time": [1, 2]}}
    body["fixed"] = {"shape": 1e300, "scale": 1e-300}
    error = answer(client.post("/v1/fits?wait=60", json=body))["error"]
    assert error["status"] == 422
    assert "could have given these data" in error["detail"]


def test_draws_that_cannot_be_computed_are_refused(client):
    params = {"mcdonald.a": 1e210, "mcdonald.b": 1e234, "mcdonald.c": 1e-309, "shape": 1, "rate": 1}
    body = {"params": params, "n": 4, "seed": 1}
    refusal = problem(client.post("/v1/distributions/mcdonald:gompertz/sample", json=body), 422)
    assert "too extreme" in refusal["detail"]


def test_a_shape_beyond_floating_point_keeps_to_the_schema(client):
    body = {"params": {"alpha": 6e16, "beta": 1e-323}}
    operation = SCHEMA["/v1/distributions/{name}/shape"]["post"]
    call(client, operation.Case(path_parameters={"name": "power_lindley"}, body=body))

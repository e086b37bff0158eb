"""Covariates over HTTP: in bodies, files and stored data sets."""

import math
from xml.etree import ElementTree as ET

import pytest

from tests.service.document import DOCUMENT, check_against_schema
from tests.service.support import answer, problem

ODD = "<b>$x^2$ & y</b>"
DATA = {
    "time": [3, 5, 6, 9, 14, 20],
    "event": [1, 1, 0, 1, 1, 1],
    "covariates": {"kv": [20, 20, None, 30, 30.5, 30], ODD: ["_a", ODD, "_a", ODD, None, "_a"]},
    "mode": ["wear", None, None, "leak", "wear", "wear"],
}


@pytest.mark.parametrize("data", [DATA, {"time": [3, 5], "units": 9, "covariates": {"x": [1, 2]}}])
def test_a_stored_data_set_keeps_its_other_columns(client, data):
    stored = client.post("/v1/datasets", json=data)
    found = answer(client.get(stored.headers["location"]))
    assert found["data"] == data
    assert [column["name"] for column in found["covariates"]] == list(data["covariates"])


@pytest.mark.parametrize("name", ["motorettes", "shock_absorbers"])
def test_a_built_in_data_set_is_copied_whole(client, name):
    copy = client.post("/v1/datasets", json={"dataset": name})
    first, second = (
        answer(client.get(url)) for url in (f"/v1/datasets/{name}", copy.headers["location"])
    )
    assert (first["data"], first["covariates"]) == (second["data"], second["covariates"])


def test_a_stored_file_keeps_its_modes(client):
    content = "hours,how\n3,leak\n5,\n6,?\n9,wear\n"
    stored = answer(client.post("/v1/datasets/file?mode=how", content=content), 201)
    assert (stored["columns"]["mode"], stored["failures"]) == ("how", 3)
    assert stored["modes"] == ["leak", "wear"]
    data = answer(client.get(f"/v1/datasets/{stored['id']}"))["data"]
    assert (data["event"], data["mode"]) == ([1, 0, 1, 1], ["leak", None, None, "wear"])


def test_a_file_is_summarised_by_group(client):
    content = "hours,lot\n3,A\n5,B\n6,A\n9,B\n14,C\n"
    stored = answer(client.post("/v1/datasets/file", content=content), 201)
    assert stored["covariates"] == stored["file"]["covariates"]
    assert stored["covariates"][0]["levels"] == ["A", "B", "C"]
    body = {"data": {"dataset": stored["id"]}, "by": "lot", "where": {"lot": ["A", "B"]}}
    summary = answer(response := client.post("/v1/summaries", json=body))
    check_against_schema(DOCUMENT["paths"]["/v1/summaries"]["post"], response)
    assert [group["statistics"]["mean"] for group in summary["groups"].values()] == [4.5, 7]
    # A expects 1/2 + 1/3 + 1/2 failures, with variance 1/4 + 2/9 + 1/4.
    assert summary["log_rank"]["statistic"] == pytest.approx((2 / 3) ** 2 / (13 / 18))


@pytest.mark.parametrize(
    ("body", "loc"),
    [
        ({"by": "kV"}, ["by"]),
        ({"by": "kv"}, ["data", "covariates", "kv", 2]),
        ({"where": {"kv": 25}}, ["where", "kv"]),
        ({"where": {"kv": None}}, ["where", "kv"]),
        ({"data": {"time": [1], "covariates": {"x": [[1]]}}}, ["data", "covariates", "x", 0]),
        ({"data": {"dataset": "aarset", "covariates": {"x": [1]}}}, ["data"]),
    ],
)
def test_a_fault_is_located(client, body, loc):
    refused = problem(client.post("/v1/summaries", json={"data": DATA, **body}), 422)
    assert refused["errors"][0]["loc"] == ["body", *loc]


def test_survival_is_plotted_by_group_and_the_levels_stay_text(client):
    url = client.post("/v1/datasets", json=DATA).headers["location"]
    picture = client.get(f"{url}/plots/survival", params={"by": ODD})
    text = " ".join(ET.fromstring(picture.text).itertext())
    for shown in (f"{ODD} = {ODD}", f"{ODD} = _a", "Log-rank", "Left out 1"):
        assert shown in text
    refused = problem(client.get(f"{url}/plots/box?by=kv"), 422)
    assert "Only the survival" in refused["detail"]
    assert refused["errors"][0]["loc"] == ["query", "by"]


LOTS = "hours,lot,load\n10,A,20001\n30,A,20002\n40,B,20003\n80,B,20004\n70,,20003\n0,C,20001\n"


def post_file(client, route, query):
    return client.post(f"/v1/{route}/file?wait=60&{query}", content=LOTS)


def test_a_file_is_fitted_with_effects_and_predicts_between_its_groups(client):
    query = "distribution=exponential&effects=time~lot&reference=lot:B&tests=true"
    response = post_file(client, "fits", f"{query}&where=lot:A&where=lot:B")
    check_against_schema(DOCUMENT["paths"]["/v1/fits/file"]["post"], response)
    job = answer(response)
    # The groups' mean lives are 20 and 60.
    assert job["result"]["coefficients"]["time~lot[A]"]["ratio"] == pytest.approx(1 / 3, rel=1e-6)
    assert job["result"]["tests"]["all"]["statistic"] == pytest.approx(4 * math.log(4 / 3))
    body = {"at": {"lot": "B"}, "versus": {"lot": "A"}, "intervals": "profile"}
    response = client.post(f"/v1/fits/{job['id']}/predictions", json=body)
    check_against_schema(DOCUMENT["paths"]["/v1/fits/{id}/predictions"]["post"], response)
    assert answer(response)["time_ratio"]["value"] == pytest.approx(3, rel=1e-6)


def test_a_parameter_beyond_a_float_is_null_as_the_schema_allows(client):
    response = post_file(
        client, "fits", "distribution=weibull&effects=load&where=lot:A&where=lot:B"
    )
    check_against_schema(DOCUMENT["paths"]["/v1/fits/file"]["post"], response)
    assert answer(response)["result"]["params"]["scale"] is None


@pytest.mark.parametrize(
    ("route", "model"), [("fits", "distribution"), ("comparisons", "distributions")]
)
def test_plots_and_reports_show_only_the_rows_that_were_fitted(client, route, model):
    job = answer(post_file(client, route, f"{model}=exponential&where=lot:B&where=lot:A"))
    for page in ("plots/survival", "report"):
        text = client.get(f"/v1/{route}/{job['id']}/{page}").text
        assert "4 failures" in text
        assert "6 failures" not in text


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("by=lot", "column 2 ('lot') in row 6. Add missing=drop"),
        ("where=lot:B&where=lot:C", "Row 7, column 1 ('hours') holds '0'"),
        ("where=Load:1&by=lot", "Did you mean 'load'"),
        ("where=lot", "such as supplier:B"),
    ],
)
def test_a_fault_in_a_file_is_located_in_the_file(client, query, said):
    assert (
        said in problem(post_file(client, "fits", f"distribution=weibull&{query}"), 422)["detail"]
    )

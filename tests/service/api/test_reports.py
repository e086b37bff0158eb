import csv
import io
import math
import re
import subprocess
import sys

import pytest
from markdown_it import MarkdownIt

import lifemath
from lifemath.data.examples import example
from lifemath.plots.charts.subject import Subject
from lifemath.plots.formatting import number, percent
from lifemath.reports import comparison_findings, fit_findings
from lifemath.reports.formats import Column, Table, as_csv, as_latex
from lifemath.reports.pages.of_comparisons import comparison_page
from lifemath.reports.pages.of_fits import fit_page
from tests.service.drawings import CENSORED, TITLE, UNIT, finished_path, plot, words
from tests.service.support import ROOT, answer, problem

DATA = CENSORED | {"title": TITLE, "unit": UNIT}


@pytest.fixture(scope="module")
def jobs(client):
    study = {"params": {"theta": 2}, "sizes": [10, 30], "replicates": 50, "seed": 1}
    return {
        "fit": finished_path(client, "fits", distribution="exponential", data=DATA),
        "comparison": finished_path(
            client, "comparisons", data=DATA, distributions=["weibull", "gamma", "power"]
        ),
        "study": finished_path(
            client, "simulations", distribution="itl", methods=["mle", "ad"], **study
        ),
    }


def rows(client, path, **query):
    response = client.get(f"{path}/report", params={"format": "csv", **query})
    assert response.headers["content-type"] == "text/csv; charset=utf-8"
    return list(csv.DictReader(io.StringIO(response.text)))


@pytest.mark.parametrize(
    ("kind", "says"),
    [
        # The mean is the time on test over the failures: 596 / 8.
        ("fit", ["The mean life is 74.5 &lt;i&gt;", "B10 life", "is constant", "only 8 failures"]),
        ("comparison", ["Of 2 models", "within 2", "Skipped", "All of them may be wrong"]),
        ("study", ["50 samples of size 10 and 30", "began at the true parameters"]),
    ],
)
def test_a_page_explains_itself_and_stands_alone(client, jobs, kind, says):
    response = client.get(f"{jobs[kind]}/report")
    page = response.text
    assert response.headers["content-type"] == "text/html; charset=utf-8"
    assert "default-src 'none'" in response.headers["content-security-policy"]
    assert "alert" not in str(response.headers)
    for text in ("What it means", "What to distrust", *says):
        assert text in page
    assert not re.search("<script|<i>|\x00|@import| src=", page)
    ids = re.findall(r' id="([^"]+)"', page)
    targets = re.findall(r'href="([^"]*)"', page) + re.findall(r"url\(([^)]*)\)", page)
    assert len(set(ids)) == len(ids)
    assert set(targets) <= {"data:,", *(f"#{name}" for name in ids)}
    images = re.findall("<svg.*?</svg>", page, re.DOTALL)
    assert len(images) >= 3
    assert all(words(image.replace("xlink:", "")) for image in images)


def test_csv_has_every_digit_of_the_result(client, jobs):
    fit, comparison, study = (answer(client.get(path))["result"] for path in jobs.values())
    (row,) = rows(client, jobs["fit"])
    assert float(row["estimate"]) == fit["params"]["rate"] == pytest.approx(8 / 596)
    assert (float(row["lower"]), row["status"]) == (fit["intervals"]["rate"]["lower"], "converged")
    median = rows(client, jobs["fit"], table="lives")[3]
    assert float(median["value"]) == pytest.approx(74.5 * math.log(2))
    assert [(r["distribution"], float(r["aicc"])) for r in rows(client, jobs["comparison"])] == [
        (entry["fit"]["distribution"], entry["score"]) for entry in comparison["ranking"]
    ]
    assert [float(r["mse"]) for r in rows(client, jobs["study"])] == [
        cell["parameters"]["theta"]["mse"] for cell in study["cells"]
    ]


def test_one_model_of_a_comparison_is_reported_as_a_fit(client, jobs):
    found = rows(client, jobs["comparison"], distribution="gamma")
    assert [row["parameter"] for row in found] == ["shape", "scale"]
    url = f"{jobs['comparison']}/report"
    assert "skipped" in problem(client.get(url, params={"distribution": "power"}), 422)["detail"]
    problem(client.get(url, params={"format": "csv", "table": "lives"}), 422)
    problem(client.get(url, params={"format": "pdf"}), 422)


def test_a_studys_plot_has_a_line_for_each_method(client, jobs):
    assert plot(client.get(f"{jobs['study']}/plots/rmse")).endswith("mle ad")


def test_markdown_renders_as_one_table_with_the_users_text_as_text(client, jobs):
    text = client.get(f"{jobs['fit']}/report?format=markdown&table=lives").text
    html = MarkdownIt().enable("table").render(text)
    assert set(re.findall(r"<(\w+)", html)) == {"p", "table", "thead", "tbody", "tr", "th", "td"}
    assert "[a](http://b)" in html
    assert "Time (&lt;i&gt;$h$&lt;/i&gt;|_)" in html


def test_latex_holds_no_command_of_the_users(client, jobs):
    text = client.get(f"{jobs['fit']}/report?format=latex&table=lives").text
    own = "begin end centering small caption hline textbackslash textless textgreater textbar"
    assert set(re.findall(r"\\([a-zA-Z]+)", text)) <= set(own.split())
    assert r'\$\textbackslash{}bad\{x\}\$ \& "50\%"' in text
    assert {len(re.findall(r"(?<!\\)&", line)) for line in text.splitlines()} == {0, 4}


def test_numbers_stay_numbers_and_text_is_never_a_formula():
    columns = [Column("name", "W²", None), Column("value", "Δ")]
    table = Table("", columns, [["=1+1", -2.5e-12], ["\t@a", math.inf], ["b_c", math.nan]])
    assert as_csv(table).split() == ["name,value", "'=1+1,-2.5e-12", "'@a,Infinity", "b_c,"]
    assert as_latex(table).isascii()
    assert r"$-$2.5${}\times10^{-12}$" in as_latex(table)


def test_numbers_are_written_for_readers():
    shown = [number(v) for v in (1234567.8, 0.00012346, 9.99996, -0.0, 1e14, -1.5e-9)]
    assert shown == ["1,234,568", "0.0001235", "10", "0", "10¹⁴", "−1.5×10⁻⁹"]
    assert percent(0.99996) == "99.996%"


AARSET = example("aarset").time


@pytest.mark.parametrize(
    ("name", "data", "says"),
    [
        ("weibull", lifemath.Data(AARSET), "does not fit well"),
        ("weibull", lifemath.Data(AARSET), "bathtub-shaped"),
        ("rayleigh", lifemath.Data(AARSET, units=51), "misses"),
        ("itl", lifemath.Data(AARSET), "another unit of time"),
        ("normal", lifemath.Data(AARSET), "before time 0"),
        ("weibull", lifemath.Data([3, 5, 9], units=20), "B50 and B90 lie after the data end at 9"),
        ("uniform", lifemath.Data(AARSET), "no interior optimum"),
        ("uniform", lifemath.Data(AARSET), "no unit live much past 86"),
    ],
)
def test_a_weakness_is_named(name, data, says):
    assert says in " ".join(fit_findings.doubts(lifemath.fit(name, data), Subject(data)))


@pytest.mark.parametrize(
    ("name", "fixed", "says"),
    [
        # The log-logistic's hazard peaks at scale * (shape - 1)^(1/shape), where F = 1 - 1/shape.
        ("loglogistic", {"shape": 2, "scale": 30}, "^The .* rises to a peak at about 30 "),
        ("loglogistic", {"shape": 1.001, "scale": 30}, "^Over .* falls with age"),
        ("loglogistic", {"shape": 500, "scale": 30}, "^Over .* rises with age"),
    ],
)
def test_a_turn_of_the_hazard_far_out_in_a_tail_does_not_name_its_shape(name, fixed, says):
    subject = Subject(lifemath.Data([29, 30, 31]))
    fit = lifemath.fit(name, subject.observed.data, fixed=fixed)
    assert re.search(says, list(fit_findings.meaning(fit, subject))[-1])


def test_a_winner_at_a_limit_is_followed_by_the_best_model_that_converged():
    subject = Subject(lifemath.Data(AARSET))
    result = lifemath.compare(AARSET, distributions=["uniform", "exponential"])
    said = " ".join(comparison_findings.meaning(result, subject))
    assert "The best model that converged is exponential" in said


def test_a_spike_and_an_empty_ranking_still_have_a_page():
    data = lifemath.Data([5])
    page = fit_page(lifemath.fit("weibull", data), data, None, None)
    assert "no usable fit" in page
    assert "B10" not in page
    nothing = lifemath.compare(data, distributions=["weibull"])
    assert "No model could be ranked" in comparison_page(nothing, data, None, None)


def test_pages_load_without_fastapi_or_matplotlib():
    heavy = "{'fastapi', 'matplotlib'} & set(sys.modules)"
    code = f"import sys, lifemath.reports.writing; sys.exit({heavy} or 0)"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)

"""`lifemath fit` and `lifemath compare`."""

import json
import math
import os
import re
import subprocess
import sys
from contextlib import suppress

import pytest
from typer.testing import CliRunner

from service.cli import app
from service.commands.running import LocalRunner
from tests.library.reading.support import PUMPS_CSV
from tests.service.support import ROOT, answer


def lifemath(*arguments, **more):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False, **more)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "pumps.csv").write_bytes(PUMPS_CSV)
    return tmp_path / "pumps.csv"


def test_a_fit_gives_the_lives(file):
    run = lifemath("fit", file, "--distribution", "exponential", "--intervals", "wald")
    assert "95% wald from" in run.stdout
    assert run.stdout.count("Wald bounds hold the truth less often") == 1
    assert run.exit_code == 0
    assert "pumps: 4 rows, 4 units, 3 failures, in hours" in run.stdout
    assert "Warning: Kept as covariates: column 4 ('Batch')" in run.stdout
    mean = 2147.5 / 3
    for life, expected in {
        "B10": -mean * math.log(0.9),
        "median": mean * math.log(2),
        "mean": mean,
    }.items():
        row = re.search(rf"^{life} +(.*)", run.stdout, re.MULTILINE)[1]
        spread = math.exp(1.959964 / math.sqrt(3))
        ends = [expected, expected / spread, expected * spread]
        assert list(map(float, row.split())) == pytest.approx(ends, rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "url"),
    [
        (
            "fit -d weibull --fixed shape=2 --intervals profile",
            "fits/file?distribution=weibull&fixed=shape=2&intervals=profile",
        ),
        (
            "compare -d weibull,gamma --rank-by bic",
            "comparisons/file?distributions=weibull,gamma&rank_by=bic",
        ),
    ],
)
def test_json_is_the_services_result(client, arguments, url):
    run = lifemath(*arguments.split(), "-", "--json", input=PUMPS_CSV)
    assert (
        json.loads(run.stdout)
        == answer(client.post(f"/v1/{url}&wait=60", content=PUMPS_CSV))["result"]
    )
    assert "time from 'Time to failure (h)'" in run.stderr


@pytest.mark.parametrize("command", ["fit", "compare"])
def test_a_report_on_a_built_in_data_set(command, tmp_path):
    run = lifemath(command, "bladder_cancer", "-d", "weibull", "--report", tmp_path / "a.html")
    assert "-414.087" in run.stdout
    assert "<svg" in (tmp_path / "a.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "content", "said"),
    [
        ("- -d weibull", "Run hours,Cycles\n1,5", "--time='Run hours' or --time=Cycles"),
        ("- -d weibull", "Hours\n5\n-8", "Row 3, column 1 ('Hours') holds '-8'"),
        ("- -d weibul", "5 8 9", "Did you mean 'weibull'"),
        ("- -d weibull --method mel", "5 8 9", "Did you mean 'mle'"),
        ("- -d weibull --report missing/a.html", "5 8 9", "not a writable directory"),
        ("bladder -d weibull", "", "Did you mean bladder_cancer"),
        ("bladder_cancer -d weibull --time 1", "", "built-in"),
        (". -d weibull", "", "Cannot read"),
    ],
)
def test_an_error_goes_to_stderr(arguments, content, said):
    run = lifemath("fit", *arguments.split(), input=content)
    assert (run.exit_code, run.stdout) == (2, "")
    assert said in run.stderr


def test_a_misnamed_report_says_what_it_is(tmp_path):
    run = lifemath("fit", "-", "-d", "exponential", "--report", tmp_path / "a.pdf", input="5+ 8+")
    assert "It is a web page" in run.stderr


def test_one_failure_is_singular():
    assert "2 units, 1 failure\n" in lifemath("fit", "-", "-d", "exponential", input="5 8+").stdout


def test_the_report_does_not_replace_the_data(file):
    assert lifemath("fit", file, "-d", "weibull", "--report", file).exit_code == 2
    assert file.read_bytes() == PUMPS_CSV


def test_a_users_text_stays_text():
    content = "[bold]Hours\x1b[2J\x9b,Cycles\n5,1\n8,7"
    for more in ([], ["--time", "1", "--title", "[red]\x1b]0;x\x07"]):
        run = lifemath("fit", "-", "-d", "exponential", *more, input=content)
        assert "[bold]Hours" in run.output
        assert not set(run.output) & set("\x1b\x9b\x07")


def test_progress_shows_on_a_terminal():
    ours, theirs = pytest.importorskip("pty").openpty()
    command = [sys.executable, "-m", "service", "compare", "bladder_cancer", "-d", "weibull,gamma"]
    environment, shown = os.environ | {"TERM": "xterm"}, b""
    with subprocess.Popen(
        command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, stderr=theirs
    ) as run:
        os.close(theirs)
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
        assert b"\x1b" not in run.stdout.read()
    os.close(ours)
    assert b"Fitting 2 models" in shown


def test_long_work_moves_to_other_processes():
    shares = []
    first, *others = LocalRunner(2, shares.append, worth=0)([os.getpid] * 5, 0.5)
    assert first == os.getpid() not in others
    assert shares == [0.1] * 5
    assert set(LocalRunner(2, shares.append)([os.getpid] * 5, 1)) == {first}


@pytest.mark.parametrize(
    ("text", "options", "rate"),
    [
        ("in,out\n2020-01-01,2020-01-15\n2020-01-01,", "--as-of 2020-01-22 --unit weeks", 1 / 5),
        ("Month,Sold,Jul,Aug\nJun,10,1,2\nJul,5,,1", "--returns exact", 4 / 24),
        ("hours,inspected,failed\n10,8,2", "--layout inspected_once", -math.log(0.75) / 10),
    ],
)
def test_the_options_of_other_layouts(text, options, rate):
    done = lifemath("fit", "-", "-d", "exponential", "--json", *options.split(), input=text)
    assert json.loads(done.stdout)["params"]["rate"] == pytest.approx(rate, rel=1e-6)


def test_a_built_in_data_set_may_be_censored():
    run = lifemath("fit", "bearing_cages", "--distribution", "weibull")
    assert "25 rows, 1,703 units, 6 failures, in hours" in run.stdout


def test_no_failures_give_only_bounds(tmp_path):
    report = tmp_path / "bound.html"
    run = lifemath("fit", "-", "-d", "exponential", "--report", report, input="5+ 8+")
    row = re.search(r"^mean +- +(\S+) +inf", run.stdout, re.MULTILINE)
    assert float(row[1]) == pytest.approx(13 / math.log(20), rel=1e-5)
    assert "B10 life is at least" in report.read_text("utf-8")

"""Plots and reports of mixtures, series and parallel systems."""

import csv
import html
import io
from functools import cache
from typing import get_args

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import lifemath
from lifemath import Data
from lifemath.data.nonparametric.aalen_johansen import aalen_johansen
from lifemath.data.nonparametric.estimate import survival_curve
from lifemath.errors import InputError
from lifemath.plots import kinds
from lifemath.plots.charts.chart import Line
from lifemath.plots.charts.of_fits import fit_chart
from lifemath.plots.charts.subject import Subject
from lifemath.plots.drawing.images import svg
from lifemath.reports.pages.of_fits import fit_page
from tests.library.plots.test_covariates import said
from tests.service.drawings import words

SERIES, SHOCKS = "series(weibull,weibull)", Data(dataset="shock_absorbers")
RNG = np.random.default_rng(5)
TWO = np.append(3 * RNG.weibull(3, 30), 20 * RNG.weibull(5, 45))
X = np.resize([0.0, 1.0], 75)
MARKUP = "=<b>$x_1$ & _y"


def shocks(**changes):
    given = {"event": SHOCKS.upper < np.inf, "mode": SHOCKS.mode} | changes
    return Data(SHOCKS.lower, **given)


CASES = {
    "modes": (SERIES, SHOCKS, {"modes": ["mode2", "mode1"]}),
    "late": (SERIES, shocks(entry=np.full(38, 6000)), {}),
    "masked": (SERIES, shocks(mode=np.where(SHOCKS.lower == 14300, None, SHOCKS.mode)), {}),
    "markup": (SERIES, shocks(mode=np.where(SHOCKS.mode == "mode1", MARKUP, SHOCKS.mode)), {}),
    "intervals": (SERIES, Data(lower=SHOCKS.lower - 500, upper=SHOCKS.upper, mode=SHOCKS.mode), {}),
    "unseen": (
        SERIES,
        shocks(mode=np.where(SHOCKS.upper < np.inf, "a", None)),
        {"modes": ["a", "b"]},
    ),
    "odds": (SERIES, Data(TWO * 2**X, covariates={"x": X}), {"effects": {"odds": "x"}}),
    "mixture": ("mixture(weibull,weibull)", Data(TWO), {}),
    "covariates": (
        "mixture(weibull,weibull)",
        Data(TWO * 2**X, covariates={"x": X}),
        {"effects": "x"},
    ),
    "parallel": ("parallel(exponential,weibull)", Data(TWO), {"fixed": {"2.shape": 3}}),
    "inseparable": ("series(exponential,exponential)", Data(TWO), {}),
}


@cache
def fitted(case):
    name, data, options = CASES[case]
    return lifemath.fit(name, data, **options)


def chart(fit, kind, at=None):
    """With Wald bands, which are the quickest."""
    return fit_chart(kind, Subject(fit._data, wald=True, at=at), [fit])


def layers(fit, kind, form, at=None):
    return [layer for layer in chart(fit, kind, at).panels[0].layers if isinstance(layer, form)]


def page_of(fit):
    return fit_page(fit, fit._data, None, fit._data.unit, wald=True)


def weibulls(fit):
    return [
        stats.weibull_min(fit.params[f"{n}.shape"], scale=fit.params[f"{n}.scale"]) for n in (1, 2)
    ]


def named(fit, kind, at=None):
    return {line.label: line for line in layers(fit, kind, Line, at)}


def rows(fit):
    return list(csv.DictReader(io.StringIO(fit.report(format="csv", table="parts"))))


def test_aalen_johansen_agrees_with_lifelines():
    curve = survival_curve(SHOCKS)
    found, at = aalen_johansen(SHOCKS, curve), np.searchsorted(curve.steps.time, [13150, 20900])
    at = [*at, -1]
    assert found["mode1"][at] == pytest.approx([0.0626637294594, 0.149747335675, 0.491006217533])
    assert found["mode2"][at] == pytest.approx([0.0665002083829, 0.221617881955, 0.221617881955])


def test_aalen_johansen_takes_counts_ties_late_entry_and_unknown_modes():
    # At risk: 8 at time 1; at time 2, 4 of those and 2 that entered; at time 3, the last 3.
    data = Data(
        [1, 1, 1, 2, 2, 2, 3, 3, 9],
        [1, 1, 0, 1, 1, 1, 1, 1, 1],
        [2, 1, 1, 1, 2, 0, 1, 2, 1],
        entry=[0, 0, 0, 0, 0, 0, 0, 1.5, 5],
        mode=["a", "b", None, "b", None, "c", "a", "b", "a"],
    )
    found = aalen_johansen(data, survival_curve(data))
    assert list(found) == ["a", "b", None]
    assert found["a"] == pytest.approx(np.cumsum([2 / 8, 0, 5 / 16 / 3]))
    assert found["b"] == pytest.approx(np.cumsum([1 / 8, 5 / 8 / 6, 5 / 16 * 2 / 3]))
    assert found[None] == pytest.approx(np.cumsum([0, 5 / 8 * 2 / 6, 0]))


@pytest.mark.parametrize(
    ("kind", "function"),
    [("probability", "cdf"), ("survival", "sf"), ("cdf", "cdf"), ("density", "pdf")],
)
def test_each_mode_is_drawn_alone(kind, function):
    lines = named(fitted("modes"), kind)
    for label, part in zip(("mode2", "mode1"), weibulls(fitted("modes")), strict=True):
        line = lines[f"{label} alone"]
        assert line.y == pytest.approx(getattr(part, function)(line.x))


def test_the_modes_make_up_the_whole_after_late_entry():
    hazard, survival = (named(fitted("late"), kind) for kind in ("hazard", "survival"))
    assert hazard["mode1 alone"].y + hazard["mode2 alone"].y == pytest.approx(hazard["Fit"].y)
    assert survival["mode1 alone"].y * survival["mode2 alone"].y == pytest.approx(survival["Fit"].y)


@pytest.mark.parametrize(("case", "at"), [("mixture", None), ("covariates", {"x": 1})])
def test_a_mixtures_densities_are_weighted(case, at):
    fit = fitted(case)
    factor = np.exp([*fit.params.values()][-1]) if at else 1.0
    lines = [line for label, line in named(fit, "density", at).items() if "weighted" in label]
    weights = fit.params["1.weight"], 1 - fit.params["1.weight"]
    for line, weight, part in zip(lines, weights, weibulls(fit), strict=True):
        assert line.y[1:] == pytest.approx(weight * part.pdf(line.x[1:] / factor) / factor)


@pytest.mark.parametrize("case", ["modes", "late"])
def test_the_incidence_is_drawn_beside_its_estimate(case):
    fit, age = fitted(case), 6000 * (case == "late")
    one, other = weibulls(fit)
    line, steps, *_ = layers(fit, "incidence", Line)
    taken = integrate.quad(lambda t: one.pdf(t) * other.sf(t), age, line.x[-1])[0]
    assert line.y[-1] == pytest.approx(taken / one.sf(age) / other.sf(age), rel=1e-6)
    assert steps.y[-1] == pytest.approx({"mode1": 0.491006217, "mode2": 0.221617882}[line.label])


def test_the_incidence_says_what_it_lacks():
    assert named(fitted("masked"), "incidence")["Failures of unknown mode"].y[-1] > 0
    assert len(layers(fitted("intervals"), "incidence", Line)) == 2
    assert "needs exact failure times" in " ".join(chart(fitted("intervals"), "incidence").notes)


@pytest.mark.parametrize(
    ("case", "reason"), [("mixture", "series"), ("inseparable", "tell apart"), ("odds", "a sum")]
)
def test_the_incidence_is_refused_with_the_reason(case, reason):
    with pytest.raises(InputError, match=reason):
        chart(fitted(case), "incidence")


@pytest.mark.usefixtures("undrawn")
def test_parts_that_the_data_do_not_fix_are_not_shown():
    fit = fitted("inseparable")
    assert not [label for label in named(fit, "hazard") if "Part" in label]
    assert "do not fix every part" in said(page_of(fit))


@pytest.mark.parametrize("case", ["masked", "covariates", "parallel"])
def test_the_other_kinds_are_drawn(case):
    for kind in set(get_args(kinds.FitKind)) - {"incidence", "life-stress", "profile", "posterior"}:
        lines = layers(fitted(case), kind, Line)
        assert any(np.isfinite(line.y).any() for line in lines), kind


def test_the_report_says_which_mode_takes_most_and_what_a_cure_gains():
    fit = fitted("modes")
    second, first = weibulls(fit)
    share = integrate.quad(lambda t: first.pdf(t) * second.sf(t), 0, 2e5)[0]
    median = optimize.brentq(lambda t: first.sf(t) * second.sf(t) - 0.5, 1, 1e5)
    page = page_of(fit)
    assert f"mode “mode1” takes most units: {100 * share:.1f}%" in said(page)
    assert f"median life from {median:,.0f} km to {second.median():,.0f} km" in said(page)
    assert "only 4 failures known to be of that mode" in said(page)
    assert "Cumulative incidence" in page
    row = rows(fit)[1]
    assert (row["part"], row["failures"]) == ("mode1", "7")
    found = [float(row[key]) for key in ("incidence", "b10_alone", "b10_cured")]
    assert found == pytest.approx([share, first.ppf(0.1), second.ppf(0.1)])


@pytest.mark.usefixtures("undrawn")
def test_no_gain_rests_on_a_mode_that_never_failed():
    text = said(page_of(fitted("unseen")))
    assert "'b' has no known failure" in text
    assert "would raise" not in text


def test_a_mixtures_report_gives_each_weight_and_median():
    fit = fitted("mixture")
    weight, parts = fit.params["1.weight"], weibulls(fit)
    assert [float(row["weight"]) for row in rows(fit)] == pytest.approx([weight, 1 - weight])
    medians = [float(row["median_alone"]) for row in rows(fit)]
    assert medians == pytest.approx([part.median() for part in parts])
    assert f"Part 1 holds {100 * weight:.3g}% of the units" in said(page_of(fit))
    with pytest.raises(InputError, match="has parts"):
        rows(lifemath.fit("weibull", TWO))


def test_a_label_stays_text():
    fit = fitted("markup")
    for kind in ("survival", "incidence"):
        assert MARKUP in words(svg(chart(fit, kind)))
    page = page_of(fit)
    assert "<b>" not in page
    assert MARKUP in html.unescape(page)
    assert rows(fit)[0]["part"] == f"'{MARKUP}"
    assert r"=\<b\>\$x_1\$ \& \_y" in fit.report(format="markdown", table="parts")
    assert r"\$x\_1\$ \& \_y" in fit.report(format="latex", table="parts")

"""Where a tail cannot be derived, what needs it is undefined, and the rest still works."""

import math

import mpmath
import numpy as np
import pytest

import lifemath
from lifemath.api import curve_of
from lifemath.distributions.catalogue import find_family
from lifemath.measures import conditional, entropy, generating, weighted_moments
from lifemath.measures.report import UNKNOWN_TAIL
from lifemath.reports.fit_findings import about_the_mean

# exp(sqrt(log t)) is slower than any power of t, and faster than any power of log t.
DEFINE = {
    "late": {"sf": "(1 + x)^-a*exp(1 - sqrt(1 + log(1 + x)))"},
    "early": {"cdf": "(1 - exp(-x))^a*exp(1 - sqrt(1 - log(1 - exp(-x))))"},
}
LATE, EARLY = (lifemath.distribution(name, a=3, define=DEFINE) for name in DEFINE)


@pytest.mark.parametrize(
    ("model", "measure"),
    [
        (LATE, lambda c: weighted_moments.pwm(c, 1, 1)),
        (LATE, lambda c: entropy.entropy(c, 1)),
        (LATE, lambda c: entropy.entropy(c, 0.5)),
        (LATE, lambda c: entropy.entropy(c, 0.5, "tsallis")),
        (LATE, lambda c: entropy.entropy(c, kind="cumulative_residual")),
        (EARLY, lambda c: entropy.entropy(c, kind="extropy")),
        (LATE, lambda c: generating.mgf(c, 0.1)),
        (LATE, lambda c: conditional.residual_life(c, [1, 2])),
        (LATE, lambda c: conditional.incomplete_moments(c, 1, [1, 2], "upper")),
        (EARLY, lambda c: weighted_moments.pwm(c, -1, 0)),
        (EARLY, lambda c: weighted_moments.pwm(c, 5, -2)),
        (EARLY, lambda c: entropy.entropy(c, 1)),
        (EARLY, lambda c: entropy.entropy(c, 2)),
    ],
)
def test_a_measure_that_needs_the_unknown_end_is_undefined(model, measure):
    value, warnings = vars(measure(curve_of(model))).values()
    assert np.isnan(np.array(value, dtype=float)).all()
    assert warnings == [UNKNOWN_TAIL]


@pytest.mark.parametrize("name", ["late", "topp_leone:late", "mixture(late,weibull)"])
def test_summaries_are_undefined(name):
    names = [p.name for p in find_family(name, DEFINE).parameters]
    model = lifemath.distribution(name, dict.fromkeys(names, 0.6), define=DEFINE)
    moments, deviation, lorenz = model.moments([2]), model.mean_deviation(), model.lorenz([0.5])
    assert {moments.mean, moments.sd, moments.kurtosis, *moments.raw, *moments.cumulants} == {None}
    assert {deviation.about_mean, deviation.about_median, lorenz.gini} == {None}
    assert np.isnan(lorenz.lorenz).all()
    assert moments.warnings == deviation.warnings == lorenz.warnings == [UNKNOWN_TAIL]


def test_the_other_end_still_serves():
    def early_sf(x):
        u = -mpmath.expm1(-x)
        return 1 - u**3 * mpmath.exp(1 - mpmath.sqrt(1 - mpmath.log(u)))

    def late_cdf(x):
        return 1 - (1 + x) ** -3 * mpmath.exp(1 - mpmath.sqrt(1 + mpmath.log1p(x)))

    assert EARLY.mean() == pytest.approx(float(mpmath.quad(early_sf, [0, 1, 5, 50])), rel=1e-9)
    idle = mpmath.quad(late_cdf, [0, 1]) / late_cdf(1)
    assert LATE.inactivity_time(1) == pytest.approx(float(idle), rel=1e-9)
    assert LATE.moment(-1) == math.inf


def test_the_shape_leaves_out_only_the_unknown_end():
    late, early = LATE.shape(), EARLY.shape()
    assert (late.tail_index, late.maximum_law, late.hazard_limits.upper) == (None, None, None)
    assert (late.origin_index, late.hazard_limits.lower) == pytest.approx((1, 3.5))
    assert (early.origin_index, early.minimum_law, early.density_limits.lower) == (None, None, None)
    assert (early.tail_index, early.hazard_limits.upper) == pytest.approx((math.inf, 1))
    assert ["upper end" in said for said in late.warnings + early.warnings] == [True, False]


def test_tail_risk_keeps_its_quantile():
    late, early = LATE.tail_risk(0.9), EARLY.tail_risk(0.9)
    assert late.value_at_risk == LATE.quantile(0.9)
    assert np.isnan([late.tail_value_at_risk, late.tail_variance]).all()
    assert (late.warnings, early.warnings) == ([UNKNOWN_TAIL], [])
    assert early.value_at_risk < early.tail_value_at_risk < math.inf


def test_an_order_rests_on_the_scan_and_says_so():
    with pytest.warns(lifemath.AccuracyWarning, match="scan alone"):
        found = lifemath.stochastic_order(LATE, lifemath.distribution("late", a=2, define=DEFINE))
    assert found.usual == "first_smaller"


def test_a_replacement_is_refused():
    with pytest.raises(lifemath.InputError, match="could not be derived"):
        LATE.replacement(1, 5)


def test_a_predicted_mean_has_no_value_and_no_bounds():
    x = LATE.sample(20, seed=1)
    fit = lifemath.fit("late", x, define=DEFINE)
    for intervals in ("wald", "bootstrap"):
        found = fit.predict(x=[1], intervals=intervals, data=x)
        assert set(vars(found.mean).values()) == {None}
        assert UNKNOWN_TAIL in found.warnings
        assert found.sf.lower < found.sf.values < found.sf.upper


@pytest.mark.parametrize("name", DEFINE)
def test_a_posterior_has_a_mean_only_if_the_upper_end_is_known(name):
    priors = {"a": {"between": [2.999, 3.001]}}
    fit = lifemath.fit(
        name, [0.2, 0.9], define=DEFINE, method="bayes", priors=priors, draws=100, seed=1
    )
    new, used = fit.predict(x=[1]), fit.predict(given_age=1)
    assert new.sf.lower < new.sf.values < new.sf.upper
    if name == "early":
        assert new.mean.value == pytest.approx(EARLY.mean(), rel=1e-3)
        return
    assert {*vars(new.mean).values(), *vars(used.residual_life).values()} == {None}
    assert UNKNOWN_TAIL in new.warnings
    assert about_the_mean(new, None) == "The mean life is undefined. Use the median."
    with pytest.raises(lifemath.InputError, match="could not be derived"):
        fit.replacement(1, 5)

"""Limits at the end of a ridge that bends: the search must reach them, and not pass into noise."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import lifemath
from lifemath.data.examples import example
from tests.library.exact import functions

BLADDER = np.array(example("bladder_cancer").time)


def exact_loglik(result):
    model = lifemath.distribution(result.distribution, result.params)
    return float(sum(functions(model, x)["logpdf"] for x in BLADDER))


@pytest.mark.parametrize("name", ["logistic:inverse_weibull", "odd_log_logistic:inverse_weibull"])
def test_a_ridge_is_followed_to_its_limit_and_no_further(name):
    # As beta falls to 0, either generator's variate becomes a straight line in log x.
    limit = stats.fisk.logpdf(BLADDER, *stats.fisk.fit(BLADDER, floc=0)).sum()
    result = lifemath.fit(name, BLADDER)
    assert result.status == "boundary"
    assert result.loglik == pytest.approx(limit, abs=1e-4)
    assert result.loglik == pytest.approx(exact_loglik(result), abs=1e-5)


def test_a_ridge_that_bends_is_followed_until_a_parameter_is_vast():
    result = lifemath.fit("beta:frechet", BLADDER)
    # With b = 1e13 the best is -410.8696.
    assert result.loglik > -410.865
    assert result.loglik == pytest.approx(exact_loglik(result), abs=1e-8)


def test_a_fit_is_never_worse_than_its_start():
    # The rough copy of the sample leads away from this optimum.
    shape, scale, huge = 0.356, 0.159, 1e12
    values = 6.34, 25.9, -0.86, shape, huge, scale * huge ** (1 / shape)
    names = [*(f"generalized_transmuted.{n}" for n in ("a", "b", "lambda")), "c", "k", "scale"]
    start = dict(zip(names, values, strict=True))
    there = lifemath.distribution("generalized_transmuted:burr12", start).logpdf(BLADDER).sum()
    assert lifemath.fit("generalized_transmuted:burr12", BLADDER, start=start).loglik >= there


def test_a_generator_whose_parameter_is_fixed_adds_no_starts_of_its_own():
    held = lifemath.fit("exponentiated:generalized_gamma", BLADDER, fixed={"exponentiated.a": 1})
    shape, power, _, scale = stats.gengamma.fit(BLADDER, 3, 0.5, floc=0)
    peer = stats.gengamma.logpdf(BLADDER, shape, power, 0, scale).sum()
    assert math.isclose(held.loglik, peer, abs_tol=1e-4)


def test_a_profile_that_levels_off_far_out_is_open_on_that_side():
    # With a and b both vast, the beta-Weibull tends to a lognormal, which these data allow.
    data = lifemath.Data(BLADDER, np.arange(BLADDER.size) % 5 > 0)
    result = lifemath.fit("beta:weibull", data, intervals="profile")
    assert result.loglik - lifemath.fit("lognormal", data).loglik < stats.chi2.ppf(0.95, 1) / 2
    assert result.intervals["beta.a"].upper == result.intervals["beta.b"].upper == math.inf
    assert result.intervals["shape"].lower == 0


def test_a_spike_that_rounding_makes_look_settled_does_not_hide_a_limit():
    x = np.array([0.4800202091041071, 0.40535677790027896, 0.13772063808308393, 1.2333722987576317])
    x = np.r_[x, 0.040321386135828856, 2.557634076001628, 0.12961401740080195, 0.09948570256752616]
    x = np.r_[x, 0.4678597763594819, 0.10649384465752705, 0.06050513844859466, 1.5324950445729677]
    x = np.r_[x, 1.394742634064461, 0.09642455285525037, 0.18790055923179716]

    def limit(logs):
        """As beta and upper grow together, S tends to (e (2 - e))^alpha with e = exp(-rate x)."""
        alpha, rate = np.exp(logs)
        e = np.exp(-rate * x)
        log_hazard = np.log(2 * alpha * rate * (1 - e) / (2 - e))
        return -np.sum(log_hazard + alpha * (np.log(2 - e) - rate * x))

    result = lifemath.fit("tiiptl:uniform", x)
    assert not result.unbounded
    assert -result.loglik == pytest.approx(optimize.minimize(limit, [-3, 4]).fun, abs=1e-5)

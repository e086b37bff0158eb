"""Limits at the end of a ridge that bends: the search must reach them, and not pass into noise."""

import math

import numpy as np
import pytest
from scipy import stats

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

"""Test plans, against the binomial sum in mpmath."""

import mpmath as mp
import pytest

import lifemath


def _probit(p):
    return mp.sqrt(2) * mp.erfinv(2 * p - 1)


def _root(r, power):
    return 1 - (1 - r) ** power


def _weak_share(r, times):
    """Weak units, with S = exp(-t/5), among others that wear out near the age of 40,000."""
    (weak, strong), (weak_then, strong_then) = (
        (mp.exp(-t / 5), mp.exp(-((t / 40_000) ** 4))) for t in (mp.mpf(10), 10 * times)
    )
    return strong_then + (weak_then - strong_then) * (strong - r) / (strong - weak)


def _scaled_series(r, times):
    """The lesser of two logistic lives, some of which are negative."""
    at_life = 30 + mp.log(1 / mp.sqrt(r) - 1)
    return (1 + mp.exp(at_life * times - 30)) ** -2


# S at `times` the life, for the member that has S(life) = r. The life is 10.
_FAMILIES = {
    "a scale": ("weibull", {"shape": 2.5}, lambda r, times: r ** (times**2.5)),
    "a rate": ("exponential", {}, lambda r, times: r**times),
    "mu": (
        "lognormal",
        {"sigma": 0.5},
        lambda r, times: mp.ncdf(_probit(r) - 2 * mp.log(times)),
    ),
    "a real mu": (
        "logistic",
        {"sigma": 0.1},
        lambda r, times: 1 / (1 + (1 - r) / r * mp.exp(100 * (times - 1))),
    ),
    "a power of S": (
        "lomax",
        {"scale": 10},
        lambda r, times: r ** (mp.log(1 + times) / mp.log(2)),
    ),
    "a power of F": ("inverse_exponential", {}, lambda r, times: _root(r, 1 / times)),
    "a share": (
        "limited:exponential",
        {"rate": 0.05},
        lambda r, times: 1 - (1 - r) * mp.expm1(-times / 2) / mp.expm1(-0.5),
    ),
    "a weight of parts that cross later": (
        "mixture(exponential,weibull)",
        {"1.rate": 0.2, "2.shape": 4, "2.scale": 40_000},
        _weak_share,
    ),
    "a scale on lives that can be negative": (
        "scaled:series(logistic,logistic)",
        {"1.mu": 30, "1.sigma": 1, "2.mu": 30, "2.sigma": 1},
        _scaled_series,
    ),
}


def passing(units, failures, alive):
    terms = (
        mp.binomial(units, k) * (1 - alive) ** k * alive ** (units - k) for k in range(failures + 1)
    )
    return mp.fsum(terms)


@pytest.mark.parametrize(("reliability", "failures"), [(0.9, 0), (1 - 1e-9, 3)])
@pytest.mark.parametrize(("name", "fixed", "sf"), _FAMILIES.values(), ids=_FAMILIES)
def test_the_plan_is_the_least_that_is_enough(name, fixed, sf, reliability, failures):
    asked = {"fixed": fixed, "life": 10, "reliability": reliability, "failures": failures}
    units = lifemath.test_plan(name, **asked, duration=10.25).units
    plan = lifemath.test_plan(name, **asked, units=units)
    with mp.workdps(50):
        r, risk = mp.mpf(reliability), 1 - mp.mpf(0.95)
        alive = sf(r, mp.mpf(10.25) / 10)
        assert passing(units, failures, alive) <= risk < passing(units - 1, failures, alive)
        chance = float(passing(units, failures, sf(r, mp.mpf(plan.duration) / 10)))
    assert (chance, plan.pass_probability) == pytest.approx((0.05, 0.05), 1e-11)
    assert plan.duration <= 10.25


@pytest.mark.parametrize(
    ("reliability", "level", "units"),
    [(0.9, 0.9, 22), (0.5, 0.75, 2), (0.9, 0.19, 2), (0.1, 0.99, 2)],
)
def test_a_success_run_even_where_it_meets_the_level_exactly(reliability, level, units):
    asked = {"life": 1e-200, "duration": 1e-200, "reliability": reliability, "level": level}
    assert lifemath.test_plan("gamma", fixed={"shape": 3}, **asked).units == units


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("weibull", {}, "shape and scale are free. Fix shape"),
        ("exponential", {"fixed": {"rate": 1}}, "none is free. Leave out rate"),
        ("weibull", {"fixed": {"scale": 100}}, "shape does not order the lives"),
        ("weibull", {"fixed": {"scale": 1}}, "shape does not order the lives"),
        ("normal", {"fixed": {"mu": 11}, "reliability": 0.50001}, "sigma does not order the lives"),
        ("lognormal", {"fixed": {"mu": 5}}, "Fix sigma and leave mu free"),
        (
            "mixture(exponential,weibull)",  # the parts cross at the age of 20
            {"fixed": {"1.rate": 0.05, "2.shape": 4, "2.scale": 20}, "units": None, "duration": 21},
            "survival to 10 likelier makes survival to 21 less likely",
        ),
        ("limited:exponential", {"fixed": {"limited.p": 0.01}}, "No value of rate"),
        ("limited:exponential", {"fixed": {"limited.p": 0.2}}, "only 20% ever fail"),
        ("normal", {"fixed": {"sigma": 100}, "units": 1000}, "below 0"),
        (
            "shifted:exponential",
            {"fixed": {"shifted.location": 8}, "units": None, "duration": 5},
            "no number of units",
        ),
        ("exponential", {"duration": 5}, "either units or duration"),
        ("exponential", {"units": None}, "either units or duration"),
        ("exponential", {"failures": 3}, "could never be failed"),
        ("exponential", {"reliability": 90}, "reliability is 90"),
        ("exponential", {"life": 0}, "life is 0"),
    ],
)
def test_refusals(name, changes, cause):
    with pytest.raises(lifemath.InputError, match=cause):
        lifemath.test_plan(name, **{"life": 10, "reliability": 0.9, "units": 3} | changes)

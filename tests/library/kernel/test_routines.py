"""The kernel's routines against mpmath and LAPACK, in every library that this processor can run."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lifemath.kernel import loading
from lifemath.special.beta import IncompleteBeta
from tests.library.exact_laws import exact_beta, exact_gamma, mp

RANDOM = np.random.default_rng(0)
SIZES = np.r_[np.geomspace(1e-320, 1e308, 150), RANDOM.uniform(0, 3, 150)]
SIGNED = np.r_[np.geomspace(1e-300, 700, 100), RANDOM.uniform(0, 45, 100), RANDOM.random(100)]
SIGNED = np.r_[SIGNED, -SIGNED, -744.0, -730.0]


@pytest.fixture(params=sorted({"plain", loading.FASTEST}))
def routine(request):
    return lambda name: loading.routine(name, request.param)


def mills_ratio(s):
    return mp.ncdf(-s) / mp.npdf(s)


def log1mexp(x):
    return mp.log(-mp.expm1(-x)) if x < 1 else mp.log1p(-mp.exp(-x))


@pytest.mark.parametrize(
    ("name", "exact", "points", "units"),
    [
        ("Exp", mp.exp, SIGNED, 1),
        ("Expm1", mp.expm1, SIGNED, 2),
        ("Log", mp.log, SIZES, 1),
        ("Log1p", mp.log1p, np.r_[SIZES, -SIZES[SIZES < 1]], 1),
        ("log1mexp", log1mexp, np.abs(SIGNED), 2),
        ("softplus", lambda x: mp.log1p(mp.exp(x)), SIGNED, 2),
        ("expit", lambda x: 1 / (1 + mp.exp(-x)), SIGNED, 2),
        ("mills_ratio", mills_ratio, np.r_[np.linspace(-1, 9, 200), np.geomspace(9, 1e8, 40)], 6),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_function_is_right_to_its_last_places(routine, name, exact, points, units):
    for x, found in zip(points, routine(name)(points), strict=True):
        right = exact(mp.mpf(x))
        assert abs(found - right) <= units * math.ulp(float(right)), x


@pytest.mark.parametrize("name", ["Exp", "Expm1", "Log", "Log1p"])
def test_special_values_are_those_of_numpy_and_raise_no_warning(routine, name):
    x = np.array([0.0, -1.0, -2.0, np.inf, -np.inf, np.nan, 710.0, -750.0, 1e308, -1e308])
    with np.errstate(all="raise"):
        found = routine(name)(x)
    with np.errstate(all="ignore"):
        assert_allclose(found, getattr(np, name.lower())(x), rtol=3e-16)


@pytest.mark.parametrize(
    ("name", "exact"),
    [
        ("flip", lambda w: mp.log(-log1mexp(mp.exp(w)))),
        ("odds_from_loglog", lambda w: mp.exp(w) + log1mexp(mp.exp(w))),
        ("loglog_from_odds", lambda odds: mp.log(mp.log1p(mp.exp(odds)))),
        ("normal_odds", lambda z: mp.log(mp.ncdf(z) / mp.ncdf(-z))),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_change_of_form_and_its_slope(routine, name, exact):
    points = np.r_[np.linspace(-45, 6, 52), -700.0, 30.0]
    for x, value, log_slope in zip(points, *routine(name)(points), strict=True):
        assert value == pytest.approx(float(exact(mp.mpf(x))), rel=2e-15, abs=1e-15), x
        slope = float(mp.log(abs(mp.diff(exact, mp.mpf(x)))))
        assert log_slope == pytest.approx(slope, rel=1e-14, abs=1e-14), x


def test_the_incomplete_functions_at_random_parameters(routine):
    random = np.random.default_rng(1)
    a, b = np.exp(random.uniform(-6, 7, (2, 60)))
    t = np.clip(random.normal(0, 2, 60) / np.sqrt(np.minimum(a, b)), -300, 5)
    error, log_factorial = routine("stirling_error"), routine("log_rising")(1.0, a)
    gamma = routine("gamma_odds")(t, t * np.sqrt(a), a, np.log(a), error(a), log_factorial)[0]
    scales = [
        [float(mp.log(mp.mpf(own) * mp.beta(p, q))) for own, p, q in zip(c, a, b, strict=True)]
        for c in (a, b)
    ]
    mode = np.log(a / b)
    beta = routine("beta_odds")(t + mode, a, b, mode, error(a) + error(b) - error(a + b), *scales)
    for i in range(60):
        first, second = mp.mpf(a[i]), mp.mpf(b[i])
        below, above = exact_gamma(mp.mpf(t[i]) + mp.log(first), first)[:2]
        assert gamma[i] == pytest.approx(float(below - above), rel=1e-13, abs=1e-13)
        below, above = exact_beta(mp.mpf(t[i] + mode[i]), first, second)[:2]
        assert beta[0][i] == pytest.approx(float(below - above), rel=1e-13, abs=1e-13)


def test_a_value_is_the_same_wherever_it_lies_and_whatever_lies_beside_it(routine):
    random = np.random.default_rng(2)
    t, a = random.normal(size=(7, 101)), np.exp(random.uniform(-3, 6, (7, 1)))

    def odds(t, a):
        return routine("gamma_odds")(t, t, a, routine("Log")(a), 0.0, 0.0)[0]

    whole = odds(t, a)
    assert_array_equal(odds(t[:, ::-3], a), whole[:, ::-3])
    assert_array_equal(odds(t.T, a.T), whole.T)
    assert [odds(t[3, i], a[3, 0]) for i in range(101)] == whole[3].tolist()
    assert odds(t[:0], a[:0]).shape == (0, 101)


@pytest.mark.parametrize("size", [1, 2, 5, 8])
def test_eigenvalues_agree_with_lapack_in_any_layout(routine, size):
    roots = np.random.default_rng(size).normal(size=(size, size, 6))
    matrices = (roots + roots.transpose(1, 0, 2)).T
    values, vectors = routine("symmetric_eigen")(matrices)
    assert_allclose(values, np.linalg.eigvalsh(matrices), atol=1e-13)
    assert_allclose(vectors * values[:, None] @ vectors.mT, matrices, atol=1e-13)


def test_a_small_eigenvalue_keeps_its_digits_beside_a_large_one(routine):
    matrix = np.array([[1e16, 3e3, 1e7], [3e3, 2e-8, 1e-5], [1e7, 1e-5, 1.0]])
    exact = [float(value) for value in mp.eigsy(mp.matrix(matrix.tolist()))[0]]
    assert_allclose(routine("symmetric_eigen")(matrix)[0], exact, rtol=1e-14)


def test_operands_of_the_wrong_shape_are_refused(routine):
    with pytest.raises(ValueError, match="core dimension"):
        routine("symmetric_eigen")(np.ones((2, 3)))


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(("a", "b"), [(1e-200, 1e150), (1e-30, 1e290), (1.5, 1.7e308)])
def test_beta_shapes_whose_quotient_is_out_of_range(a, b, side):
    """There b times the odds is a gamma variable, to far more digits than a float has."""
    z = np.log([1e-9, 0.5, 4.0, 300.0]) - math.log(b)
    with np.errstate(all="ignore"):
        function = IncompleteBeta(*(a, b)[::side])
        odds, density = function.odds(side * z)[0], function.log_density(side * z)
    for i, point in enumerate(z):
        x, shape = b * mp.exp(point), mp.mpf(a)
        upper = mp.gammainc(shape, x, regularized=True) if a > 1 else shape * mp.e1(x)
        assert side * odds[i] == pytest.approx(float(mp.log((1 - upper) / upper)), rel=1e-12)
        exact = shape * mp.log(x) - x - mp.loggamma(shape)
        assert density[i] == pytest.approx(float(exact), rel=1e-12)

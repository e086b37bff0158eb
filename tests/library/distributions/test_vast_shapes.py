"""Generated models whose shapes lie hundreds of log units from 1."""

import mpmath as mp
import numpy as np
import pytest

import lifemath


def _gamma_sf(x, shape, scale):
    return mp.gammainc(shape, x / scale, mp.inf, regularized=True)


def _inverse_gaussian_sf(x, mean, shape):
    root = mp.sqrt(shape / x)
    second = mp.exp(2 * shape / mean) * mp.ncdf(-root * (x / mean + 1))
    return mp.ncdf(-root * (x / mean - 1)) - second


@pytest.mark.parametrize(
    ("base", "sf", "a", "params"),
    [
        ("gamma", _gamma_sf, 7e130, {"shape": 2.7e-131, "scale": 0.25}),
        ("gamma", _gamma_sf, 1e200, {"shape": 1e-200, "scale": 4.0}),
        ("inverse_gaussian", _inverse_gaussian_sf, 1e140, {"mean": 1e-140, "shape": 1e-280}),
    ],
)
@pytest.mark.parametrize("x", [0.5, 3.0, 40.0])
def test_a_vast_power_of_a_sliver_matches_mpmath(base, sf, a, params, x):
    with mp.workdps(400):
        logcdf = a * mp.log1p(-sf(mp.mpf(x), *map(mp.mpf, params.values())))
        logsf = mp.log(-mp.expm1(logcdf))
    model = lifemath.distribution(f"exponentiated:{base}", {"exponentiated.a": a, **params})
    assert model.logcdf(x) == pytest.approx(float(logcdf), rel=1e-10, abs=0)
    assert model.logsf(x) == pytest.approx(float(logsf), rel=1e-10, abs=0)


@pytest.mark.parametrize(("a", "c"), [(1e210, 1e-200), (1e-200, 1e200)])
def test_a_ratio_of_shapes_beyond_the_floats_gives_no_number(a, c):
    shapes = {"mcdonald.a": a, "mcdonald.b": 2.0, "mcdonald.c": c}
    model = lifemath.distribution("mcdonald:exponential", {**shapes, "rate": 1.0})
    assert np.isnan([model.cdf(1.0), model.hazard(1.0), model.quantile(0.3)]).all()

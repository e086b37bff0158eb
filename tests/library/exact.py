"""Functions and moments in mpmath: right answers that owe nothing to the library."""

from tests.library.formulas import hazard, mp, probabilities


def functions(model, x):
    """Every function of `model` at x, by the name of its method."""
    values, x = [mp.mpf(value) for value in model.params.values()], mp.mpf(float(x))
    pair = cdf, sf = probabilities(model.name, values, x)
    step = (abs(x) or 1) * mp.mpf(10) ** -40
    moved = probabilities(model.name, values, x + step)
    pdf = (moved[0] - cdf if cdf < sf else sf - moved[1]) / step
    return {
        "pdf": pdf,
        "logpdf": mp.log(pdf),
        "cdf": cdf,
        "sf": sf,
        "logcdf": -hazard(pair[::-1]),
        "logsf": -hazard(pair),
        "cumulative_hazard": hazard(pair),
        "hazard": pdf / sf,
        "reversed_hazard": pdf / cdf,
    }


def _power_lomax_moment(r, alpha, beta, lam):
    return lam ** (r / beta) * alpha * mp.beta(1 + r / beta, alpha - r / beta)


def _itl_moment(r, theta):
    return 2 * theta * mp.beta(r + 2, theta - r) * mp.hyp2f1(1 - theta, r + 2, theta + 2, -1)


RAW_MOMENTS = {
    "exponential": lambda r, rate: mp.gamma(1 + r) / rate**r,
    "weibull": lambda r, shape, scale: scale**r * mp.gamma(1 + r / shape),
    "lognormal": lambda r, mu, sigma: mp.exp(r * mu + (r * sigma) ** 2 / 2),
    "lomax": lambda r, shape, scale: _power_lomax_moment(r, shape, 1, scale),
    "power_lomax": _power_lomax_moment,
    "inverse_weibull": lambda r, alpha, beta: alpha ** (r / beta) * mp.gamma(1 - r / beta),
    "inverse_exponential": lambda r, theta: theta**r * mp.gamma(1 - r),
    "itl": _itl_moment,
}


def raw_moment(model, order):
    """From its closed form, which holds only where the moment exists."""
    return RAW_MOMENTS[model.name](mp.mpf(order), *map(mp.mpf, model.params.values()))


def central_moment(model, order):
    mean = raw_moment(model, 1)
    return mp.fsum(
        mp.binomial(order, k) * raw_moment(model, k) * (-mean) ** (order - k)
        for k in range(order + 1)
    )


def cumulant(model, order):
    raw = [raw_moment(model, k) for k in range(order + 1)]
    found = [0]
    for n in range(1, order + 1):
        lower = (mp.binomial(n - 1, k - 1) * found[k] * raw[n - k] for k in range(1, n))
        found.append(raw[n] - mp.fsum(lower))
    return found[order]

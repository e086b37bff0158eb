"""Each family's formula in mpmath: right answers that owe nothing to the library."""

import mpmath

mp = mpmath.mp.clone()
mp.dps = 90


# A probability is the pair (F, S), so that both keep their digits.
def _from_hazard(cumulative):
    return -mp.expm1(-cumulative), mp.exp(-cumulative)


def _hazard(pair):
    return -mp.log1p(-pair[0]) if pair[0] < 0.5 else -mp.log(pair[1])


def _lomax(y, shape):
    return _from_hazard(shape * mp.log1p(y))


def _inverse(minus_log_cdf):
    return _from_hazard(minus_log_cdf)[::-1]


def _tiitl(pair, theta):
    return _from_hazard(theta * _hazard((pair[0] ** 2, pair[1] * (1 + pair[0]))))


def _tiiptl(pair, alpha, beta):
    return _tiitl(_from_hazard(beta * _hazard(pair)), alpha)


def _lindley(pair, theta):
    scaled = theta * _hazard(pair)
    return _from_hazard(scaled - mp.log1p(scaled / (1 + theta)))


def _normal(z):
    return mp.ncdf(z), mp.ncdf(-z)


def _inverse_flexible_weibull(x, alpha, theta):
    return _inverse(mp.exp(alpha / x - theta * x))


GENERATORS = {"tiitl": (_tiitl, 1), "tiiptl": (_tiiptl, 2), "lindley": (_lindley, 1)}
FAMILIES = {
    "exponential": lambda x, rate: _from_hazard(rate * x),
    "weibull": lambda x, shape, scale: _from_hazard((x / scale) ** shape),
    "lognormal": lambda x, mu, sigma: _normal((mp.log(x) - mu) / sigma),
    "lomax": lambda x, shape, scale: _lomax(x / scale, shape),
    "power_lomax": lambda x, alpha, beta, lam: _lomax(x**beta / lam, alpha),
    "inverse_weibull": lambda x, alpha, beta: _inverse(alpha * x**-beta),
    "inverse_exponential": lambda x, theta: _inverse(theta / x),
    "inverse_flexible_weibull": _inverse_flexible_weibull,
    "tiitlifw": lambda x, a, theta, lam: _tiitl(_inverse_flexible_weibull(x, a, theta), lam),
    "itl": lambda x, theta: _from_hazard(theta * mp.log1p(x * x / (1 + 2 * x))),
    "liw": lambda x, alpha, beta, theta: _lindley(_inverse(alpha * x**-beta), theta),
    "tiitlpl": lambda x, theta, alpha, beta, lam: _tiitl(_lomax(x**beta / lam, alpha), theta),
    "tiiptliex": lambda x, alpha, beta, theta: _tiiptl(_inverse(theta / x), alpha, beta),
}


def probabilities(name, values, x):
    """(F, S), with the parameters in the catalogue's order."""
    outer, _, inner = name.partition(":")
    if not inner:
        return FAMILIES[name](x, *values)
    generator, count = GENERATORS[outer]
    return generator(probabilities(inner, values[count:], x), *values[:count])


def functions(model, x):
    """Every function of `model` at x, by the name of its method."""
    values, x = [mp.mpf(value) for value in model.params.values()], mp.mpf(float(x))
    pair = cdf, sf = probabilities(model.name, values, x)
    step = x * mp.mpf(10) ** -40
    moved = probabilities(model.name, values, x + step)
    pdf = (moved[0] - cdf if cdf < sf else sf - moved[1]) / step
    return {
        "pdf": pdf,
        "logpdf": mp.log(pdf),
        "cdf": cdf,
        "sf": sf,
        "logcdf": -_hazard(pair[::-1]),
        "logsf": -_hazard(pair),
        "cumulative_hazard": _hazard(pair),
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

"""Copulas as they are printed, in as many digits as their cancellation needs."""

from itertools import combinations

import mpmath as mp


def _bumps(name, params):
    if name == "fgm_log":
        return [lambda u: u * u * mp.log(2 - u)] * 2
    exponents = [(mp.mpf(params.get("a", 1)), mp.mpf(params.get("b", 1)))] * 2
    if name == "fgm_power":
        exponents = [(1 + mp.mpf(params[k]), 1 - mp.mpf(params[k])) for k in ("rho1", "rho2")]
    return [lambda u, a=a, b=b: u**a * (1 - u) ** b for a, b in exponents]


def cdf(name, params, point):
    rho = mp.mpf(params["rho"])
    if name == "clayton":
        return (sum(u**-rho for u in point) - len(point) + 1) ** (-1 / rho)
    u, v = point
    if name == "gumbel":
        return mp.exp(-(((-mp.log(u)) ** rho + (-mp.log(v)) ** rho) ** (1 / rho)))
    if name == "frank":
        return -mp.log1p(mp.expm1(-rho * u) * mp.expm1(-rho * v) / mp.expm1(-rho)) / rho
    phi, psi = _bumps(name, params)
    return u * v + rho * phi(u) * psi(v)


def sf(name, params, point):
    total = 1 - sum(point)
    for size in range(2, len(point) + 1):
        total += (-1) ** size * sum(cdf(name, params, part) for part in combinations(point, size))
    return total


def pdf(name, params, point):
    """The mixed derivative of a pair, as a difference far finer than the point's own digits."""
    u, v = point
    du, dv = (min(p, 1 - p) * mp.mpf(10) ** -30 for p in point)
    corners = ((u + du, v + dv), (u, v), (u + du, v), (u, v + dv))
    a, b, c, d = (cdf(name, params, corner) for corner in corners)
    return (a + b - c - d) / (du * dv)


def normal_quantile(p):
    if p > 0.5:
        return -normal_quantile(1 - p)
    start = -mp.sqrt(-2 * mp.log(2 * p))
    return mp.findroot(lambda z: mp.log(mp.ncdf(z) / p), (start, start - 0.1))


def gaussian_cdf(rho, h, k):
    """The first variable's density times the second's conditional cdf, integrated up to h."""
    rho, (h, k) = mp.mpf(rho), sorted((h, k))
    spread = mp.sqrt(1 - rho * rho)

    def integrand(x):
        return mp.npdf(x) * mp.ncdf((k - rho * x) / spread)

    steps = [mp.mpf(4) ** power for power in range(int(mp.log(spread, 4)) - 4, 4)]
    step = k / rho
    cuts = {h, step, mp.mpf(0), *(h - s for s in steps)}
    cuts |= {step + side * s for s in steps for side in (-1, 1) if spread / 4 < s < 20 * spread}
    cuts = sorted(cut for cut in cuts if h - 64 <= cut <= h)
    top = max(map(integrand, cuts))
    return top * mp.quad(lambda x: integrand(x) / top, cuts, method="gauss-legendre")

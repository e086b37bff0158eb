"""Log densities of the named models in plain NumPy, as a researcher would write them."""

from collections.abc import Callable

import numpy as np

from lifemath.arrays import Array


def tiitlifw(x: Array, alpha: float, theta: float, lam: float) -> Array:
    w = alpha / x - theta * x
    e = 2 * np.exp(w)
    return np.log(2 * lam * (alpha / x**2 + theta)) + w - e + (lam - 1) * np.log(-np.expm1(-e))


def itl(x: Array, theta: float) -> Array:
    return np.log(2 * theta * x) + (theta - 1) * np.log1p(2 * x) - (2 * theta + 1) * np.log1p(x)


def liw(x: Array, alpha: float, beta: float, theta: float) -> Array:
    e = alpha * x**-beta
    log_s = np.log(-np.expm1(-e))
    constant = np.log(alpha * beta * theta**2 / (1 + theta))
    return constant - (beta + 1) * np.log(x) - e + (theta - 1) * log_s + np.log1p(-log_s)


def tiitlpl(x: Array, theta: float, alpha: float, beta: float, lam: float) -> Array:
    log_base = np.log1p(x**beta / lam)
    g = -np.expm1(-alpha * log_base)
    constant = np.log(2 * theta * alpha * beta / lam)
    rest = np.log(g) + (theta - 1) * np.log1p(-g * g)
    return constant + (beta - 1) * np.log(x) - (alpha + 1) * log_base + rest


def tiiptliex(x: Array, alpha: float, beta: float, theta: float) -> Array:
    log_s = np.log(-np.expm1(-theta / x))
    rest = -np.expm1(beta * log_s)
    start = np.log(2 * alpha * beta * theta / x**2) - theta / x
    return start + (alpha * beta - 1) * log_s + np.log(rest) + (alpha - 1) * np.log1p(rest)


LOG_DENSITIES: dict[str, Callable[..., Array]] = {
    function.__name__: function for function in (tiitlifw, itl, liw, tiitlpl, tiiptliex)
}


def neg_loglik(log_params: Array, name: str, x: Array) -> float:
    total = -LOG_DENSITIES[name](x, *np.exp(log_params)).sum()
    return float(total) if np.isfinite(total) else 1e300

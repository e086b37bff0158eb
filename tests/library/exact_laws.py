"""The special laws in mpmath, at any distance into their tails."""

import mpmath

mp = mpmath.mp.clone()
mp.dps = 90


def fraction(term):
    """1 / (1 + term(1) / (1 + term(2) / ...)), by Lentz's method."""
    value, upper, lower = mp.one, mp.one, mp.zero
    for n in range(1, 10**6):
        upper, lower = 1 + term(n) / upper, 1 / (1 + term(n) * lower)
        value *= upper * lower
        if n > 2 and abs(upper * lower - 1) < 1e-70:
            return 1 / value
    raise AssertionError("the continued fraction did not converge")


def from_small_tail(log_density, ratio, lower):
    """log F, log S and log f, then the logs of f / F and f / S."""
    log_tail = log_density + mp.log(ratio)
    log_rest = mp.log1p(-mp.exp(log_tail)) if log_tail > -1e4 else mp.zero
    logs, rates = (log_tail, log_rest), (-mp.log(ratio), log_density - log_rest)
    order = 1 if lower else -1
    return *logs[::order], log_density, *rates[::order]


def exact_gamma(z, a):
    x = mp.exp(z)
    log_density = a * z - x - mp.loggamma(a)
    if x < a + 10:
        return from_small_tail(log_density, mp.hyp1f1(1, a + 1, x, maxterms=10**6) / a, True)
    ratio = fraction(lambda n: n * (a - n) / ((x + 2 * n - 1 - a) * (x + 2 * n + 1 - a)))
    return from_small_tail(log_density, ratio / (x + 1 - a), False)


def exact_beta(z, a, b):
    lower = z < mp.log((a + 1) / (b + 1))
    if not lower:
        z, a, b = -z, b, a
    u = 1 / (1 + mp.exp(-z))

    def term(n):
        m = n // 2
        return u * (-(a + m) * (a + b + m) if n % 2 else m * (b - m)) / ((a + n - 1) * (a + n))

    log_density = a * z - (a + b) * mp.log1p(mp.exp(z)) - mp.log(mp.beta(a, b))
    return from_small_tail(log_density, fraction(term) / a, lower)


def exact_inverse_gaussian(z, root):
    with mp.workdps(350):
        c, h = root * mp.exp(z / 2), root * mp.exp(-z / 2)
        log_density = mp.log(h) - (c - h) ** 2 / 2 - mp.log(2 * mp.pi) / 2
        second = mp.exp(2 * root**2) * mp.ncdf(-c - h)
        tail = mp.ncdf(c - h) + second if z < 0 else mp.ncdf(h - c) - second
        return from_small_tail(log_density, tail / mp.exp(log_density), z < 0)

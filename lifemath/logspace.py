"""Primitives that keep every digit of a probability, however close it is to 0 or 1.

A probability p is held as w = log(-log p), or as its log odds. The formulas are in the kernel's
`logspace.h` and `logspace.c`.
"""

from collections.abc import Callable

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.kernel.loading import OUTRUNS_NUMPY, routine

# A map's value, and a function giving the log of its slope, which a cdf never calls.
Mapped = tuple[Array, Callable[[], Real]]

LOG_2 = float(np.log(2.0))


def compiled_map(name: str) -> Callable[..., Mapped]:
    """The kernel's routine that gives a value and the log of its slope."""
    ufunc = routine(name)

    def forward(*arguments: Real) -> Mapped:
        value, log_slope = ufunc(*arguments)
        return value, lambda: log_slope

    return forward


def _quicker(name: str) -> Callable[[Real], Array]:
    """NumPy's function of that name, or the kernel's where only that uses the vector registers."""
    function: Callable[[Real], Array] = (
        routine(name.capitalize()) if OUTRUNS_NUMPY else getattr(np, name)
    )
    return function


exp, expm1, log, log1p = map(_quicker, ("exp", "expm1", "log", "log1p"))
# log(1 - exp(-x)) for x >= 0.
log1mexp: Callable[[Real], Array] = routine("log1mexp")
# log(1 + exp(x)).
softplus: Callable[[Real], Array] = routine("softplus")
# log(exp(a) + exp(b)).
logaddexp: Callable[[Real, Real], Array] = routine("logaddexp")
# From the log odds at two times, the log of the probability between them.
log_between: Callable[[Array, Array], Array] = routine("log_between")
# 1 / (1 + exp(-x)), down through the subnormal numbers.
expit: Callable[[Real], Array] = routine("expit")
# 1 - log(1 + y) / y for y > -1, with its relative accuracy kept near 0.
log1p_shortfall: Callable[[Array], Array] = routine("log1p_shortfall")
# From log(-log p) to log(-log(1 - p)). It is its own inverse, and decreasing.
flip = compiled_map("flip")
# From log(-log p) to log((1 - p) / p), and back.
odds_from_loglog = compiled_map("odds_from_loglog")
loglog_from_odds = compiled_map("loglog_from_odds")


def logit(p: Real) -> Array:
    return log(p / (1.0 - p))

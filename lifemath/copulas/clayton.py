"""Clayton's copula, in any dimension: lifetimes that share a gamma frailty."""

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.copulas.form import NEGLIGIBLE, Attracting, CopulaFamily, rho_between
from lifemath.copulas.frailty import survival
from lifemath.copulas.shares import Shares
from lifemath.distributions.model import open_uniforms
from lifemath.logspace import logaddexp

# Below this rho, the chance that a frailty underflows is under 1e-30.
_PLAIN_FRAILTY = 10.0


class Clayton(Attracting):
    """With x = -log u, every formula is taken relative to the largest x, so none overflows."""

    def __init__(self, rho: Real) -> None:
        self.rho = rho
        self._rho = np.maximum(rho, NEGLIGIBLE)

    def _parts(self, at: Shares) -> tuple[Array, Array, Array]:
        """The largest x, the others, and log(sum of u^-rho - M + 1) less rho times the largest."""
        x = -at.log_cdf
        if len(x) == 2:
            top, others = np.maximum(x[0], x[1]), np.minimum(x[:1], x[1:])
        else:
            x.sort(axis=0)
            top, others = x[-1], x[:-1]
        terms = np.exp(self._rho * (others - top)) * -np.expm1(-self._rho * others)
        return top, others, np.log1p(terms.sum(axis=0))

    def cdf(self, at: Shares) -> Array:
        top, _, rest = self._parts(at)
        result: Array = np.exp(-top - rest / self._rho)
        return result

    def sf(self, at: Shares) -> Array:
        if self.rho <= NEGLIGIBLE:
            return np.asarray(at.sf.prod(axis=0))
        return super().sf(at) if len(at.odds) == 2 else survival(float(self.rho), at)

    def excess(self, at: Shares) -> Array:
        rho = self._rho
        top, (low,), rest = self._parts(at)
        first, second = -np.expm1(-rho * top), -np.expm1(-rho * low)
        both = np.maximum(first * second, NEGLIGIBLE)
        weak = first / rho * second * (-np.log1p(-both) / both)
        log_ratio = np.where(both < 0.5, weak, low - rest / rho)
        result: Array = np.exp(-top - rest / rho) * -np.expm1(-log_ratio)
        return result * (self.rho / rho)

    def log_pdf(self, at: Shares) -> Array:
        rho, dimension = self._rho, len(at.odds)
        top, others, rest = self._parts(at)
        constant = logaddexp(0.0, np.add.outer(np.log(np.arange(1, dimension)), np.log(rho)))
        spread = others.sum(axis=0) + rho * (others - top).sum(axis=0)
        result = constant.sum(axis=0) + spread - (1.0 / rho + dimension) * rest
        return np.where(rho > NEGLIGIBLE, result, 0.0)

    def draw(self, generator: np.random.Generator, dimension: int, n: int) -> Array:
        rho = float(self._rho)
        shocks = generator.standard_exponential((dimension, n))
        if rho < _PLAIN_FRAILTY:
            shocks /= generator.standard_gamma(1.0 / rho, n)
            return np.log1p(shocks) / -rho
        # A gamma of shape k is one of shape k + 1 times a uniform to the power 1/k.
        common = np.log(open_uniforms(generator, n))
        own = np.log(shocks / generator.standard_gamma(1.0 + 1.0 / rho, n))
        ratio = own / rho - common
        result: Array = -np.maximum(ratio, 0.0) - np.log1p(np.exp(-rho * np.abs(ratio))) / rho
        return result

    def kendall_tau(self) -> float:
        return float(self.rho / (self.rho + 2.0))

    def tails(self) -> tuple[float, float]:
        return float(np.exp2(-1.0 / self._rho)), 0.0


CLAYTON = CopulaFamily(
    name="clayton",
    title="Clayton",
    formula="C = (sum of u_i^-rho - M + 1)^(-1/rho), in M dimensions",
    valid_for="rho >= 0, where 0 is independence",
    parameters=(rho_between(0.0),),
    build=Clayton,
    any_dimension=True,
)

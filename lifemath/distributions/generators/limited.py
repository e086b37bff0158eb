"""A population of which only a share ever fails."""

from dataclasses import dataclass, replace

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.distributions.chain import Chain
from lifemath.distributions.family import Generator
from lifemath.distributions.growth import Ends
from lifemath.distributions.laws import LOGLOG
from lifemath.distributions.links import Link
from lifemath.distributions.parameters import Parameter
from lifemath.logspace import Mapped, log1mexp, logaddexp, softplus


@dataclass(frozen=True, eq=False)
class _Ceiling(Link):
    """On -log(-log F), which never passes `top`, its value at F = p."""

    top: Real

    def forward(self, v: Array) -> Mapped:
        return -logaddexp(-v, -self.top), lambda: -softplus(v - self.top)

    def inverse(self, y: Array) -> Array:
        return np.where(y < self.top, y - log1mexp(self.top - y), np.inf)

    def growth(self, variate: Ends) -> Ends:
        log_p = -float(np.exp(-self.top))
        return variate[0].exp().scaled(-log_p).log(), variate[1]


def _limited(base: Chain, p: Real) -> Chain:
    if np.all(p == 1):
        return base.shift(0.0 * p)
    return replace(base.on(LOGLOG).then(_Ceiling(-np.log(-np.log(p)))), defective=True)


LIMITED = Generator(
    name="limited",
    title="Limited failure population",
    formula="F = p u",
    source="Meeker (1987), Limited Failure Population Life Tests",
    parameters=(Parameter("p", upper=1.0, upper_closed=True),),
    build=_limited,
)

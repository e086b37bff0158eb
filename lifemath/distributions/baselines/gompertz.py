"""The Gompertz: its cumulative hazard is a multiple of an exponential's odds."""

import numpy as np

from lifemath.arrays import Real
from lifemath.distributions.axes import LogAxis
from lifemath.distributions.chain import Chain
from lifemath.distributions.family import Family
from lifemath.distributions.laws import CLOGLOG, ODDS
from lifemath.distributions.parameters import RATE, Parameter


def _gompertz(rate: Real, shape: Real) -> Chain:
    exponential = Chain(LogAxis(-np.log(shape)), CLOGLOG)
    return exponential.on(ODDS).read_as(CLOGLOG).shift(np.log(rate) - np.log(shape))


GOMPERTZ = Family(
    name="gompertz",
    title="Gompertz",
    formula="F = 1 - exp(-(rate/shape)(exp(shape x) - 1))",
    source="Gompertz (1825), On the Nature of the Function Expressive of the Law of Human "
    "Mortality",
    parameters=(RATE, Parameter("shape", unit=-1)),
    build=_gompertz,
    sf_power="rate",
    unimodal=True,
)

"""The Weibull and its special cases: log H is a straight line in log x."""

import numpy as np

from lifemath.distributions.axes import LogAxis
from lifemath.distributions.chain import Chain
from lifemath.distributions.family import Family
from lifemath.distributions.laws import CLOGLOG
from lifemath.distributions.parameters import RATE, SCALE, SHAPE

EXPONENTIAL = Family(
    name="exponential",
    title="Exponential",
    formula="F = 1 - exp(-rate x)",
    source="Johnson, Kotz and Balakrishnan (1994), Continuous Univariate Distributions, vol. 1",
    parameters=(RATE,),
    build=lambda rate: Chain(LogAxis(-np.log(rate)), CLOGLOG),
    sf_power="rate",
    unimodal=True,
)

WEIBULL = Family(
    name="weibull",
    title="Weibull",
    formula="F = 1 - exp(-(x/scale)^shape)",
    source="Weibull (1951), A Statistical Distribution Function of Wide Applicability",
    parameters=(SHAPE, SCALE),
    build=lambda shape, scale: Chain(LogAxis.of(scale, shape), CLOGLOG),
    unimodal=True,
)

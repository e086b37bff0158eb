"""The log-logistic and its powers: the log odds are a straight line in log x."""

import numpy as np

from lifemath.arrays import Real
from lifemath.distributions.axes import LogAxis
from lifemath.distributions.chain import Chain
from lifemath.distributions.family import Family
from lifemath.distributions.laws import ODDS
from lifemath.distributions.parameters import SCALE, Parameter, sharpness

LOMAX = Family(
    name="lomax",
    title="Lomax",
    formula="F = 1 - (1 + x/scale)^-shape",
    source="Lomax (1954), Business Failures: Another Example of the Analysis of Failure Data",
    parameters=(Parameter("shape"), SCALE),
    build=lambda shape, scale: Chain(LogAxis.of(scale), ODDS).sf_power(shape),
    sf_power="shape",
)


def _power_lomax(alpha: Real, beta: Real, lambda_: Real) -> Chain:
    return Chain(LogAxis(np.log(lambda_) / beta, beta), ODDS).sf_power(alpha)


POWER_LOMAX = Family(
    name="power_lomax",
    title="Power Lomax",
    formula="F = 1 - (1 + x^beta/lambda)^-alpha",
    source="Rady, Hassanein and Elhaddad (2016), The Power Lomax Distribution",
    parameters=(Parameter("alpha"), sharpness("beta"), Parameter("lambda", unit="beta")),
    build=_power_lomax,
    sf_power="alpha",
)

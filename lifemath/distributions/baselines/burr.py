"""The log-logistic and its powers: the log odds are a straight line in log x."""

import numpy as np

from lifemath.arrays import Real
from lifemath.distributions.axes import LogAxis
from lifemath.distributions.chain import Chain
from lifemath.distributions.family import Family
from lifemath.distributions.laws import ODDS
from lifemath.distributions.parameters import SCALE, SHAPE, Parameter, sharpness

_BURR = "Burr (1942), Cumulative Frequency Functions"

LOGLOGISTIC = Family(
    name="loglogistic",
    title="Log-logistic",
    formula="F = 1/(1 + (scale/x)^shape)",
    source="Fisk (1961), The Graduation of Income Distributions",
    parameters=(SHAPE, SCALE),
    build=lambda shape, scale: Chain(LogAxis.of(scale, shape), ODDS),
    unimodal=True,
)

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

BURR12 = Family(
    name="burr12",
    title="Burr type XII",
    formula="F = 1 - (1 + (x/scale)^c)^-k",
    source=_BURR,
    parameters=(sharpness("c"), Parameter("k"), SCALE),
    build=lambda c, k, scale: Chain(LogAxis.of(scale, c), ODDS).sf_power(k),
    sf_power="k",
)

DAGUM = Family(
    name="dagum",
    title="Dagum (Burr type III)",
    formula="F = (1 + (scale/x)^c)^-k",
    source=_BURR,
    parameters=BURR12.parameters,
    build=lambda c, k, scale: Chain(LogAxis.of(scale, c), ODDS).cdf_power(k),
)

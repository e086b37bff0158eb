"""A threshold before which nothing fails."""

import math
from dataclasses import replace

from lifemath.distributions.axes import ShiftedAxis
from lifemath.distributions.family import Generator
from lifemath.distributions.parameters import Parameter, Role

SHIFTED = Generator(
    name="shifted",
    title="Shifted",
    formula="F = u taken at x - location",
    source="Meeker and Escobar (1998), Statistical Methods for Reliability Data",
    parameters=(Parameter("location", lower=-math.inf, role=Role.LOWER_END),),
    build=lambda base, location: replace(base, axis=ShiftedAxis(base.axis, location)),
)

"""Parameters and their domains, as data that drives validation, fitting, docs and tests."""

import math
from dataclasses import dataclass
from enum import Enum, auto


class Role(Enum):
    """What a parameter does to the distribution, where a search can make use of that."""

    OTHER = auto()
    # Doubling it halves the spread of log X.
    SHARPNESS = auto()
    # Doubling it doubles the spread of log X, or of X on the real line.
    SPREAD = auto()
    # It is added to log X.
    LOG_LOCATION = auto()


@dataclass(frozen=True)
class Parameter:
    """`unit` is the power of time that it carries, or the name of the parameter that is."""

    name: str
    lower: float = 0.0
    upper: float = math.inf
    lower_closed: bool = False
    upper_closed: bool = False
    unit: float | str = 0
    role: Role = Role.OTHER

    @property
    def domain(self) -> str:
        opening, closing = "[" if self.lower_closed else "(", "]" if self.upper_closed else ")"
        return f"{opening}{self.lower:g}, {self.upper:g}{closing}"

    def holds(self, value: float) -> bool:
        above = value >= self.lower if self.lower_closed else value > self.lower
        return above and (value <= self.upper if self.upper_closed else value < self.upper)


def positive(*names: str) -> tuple[Parameter, ...]:
    return tuple(Parameter(name) for name in names)


def sharpness(name: str) -> Parameter:
    return Parameter(name, role=Role.SHARPNESS)


SHAPE = sharpness("shape")
SCALE = Parameter("scale", unit=1)
RATE = Parameter("rate", unit=-1)
LOG_MU = Parameter("mu", lower=-math.inf, role=Role.LOG_LOCATION)
LOG_SIGMA = Parameter("sigma", role=Role.SPREAD)

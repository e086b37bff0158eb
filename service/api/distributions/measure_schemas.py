"""The integral measures on the wire. One that diverges is infinite, and an undefined one null."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from lifemath.measures.entropy import EntropyKind
from lifemath.measures.order_statistics import LARGEST_SIZE
from lifemath.measures.report import MOST_POINTS
from service.api.distributions.schemas import MOST_ORDERS, ModelRequest
from service.http.wire import (
    WHOLE,
    ExtendedFloat,
    ExtendedNumbers,
    Numbers,
    example,
)

Points = Annotated[Numbers, Field(max_length=MOST_POINTS)]
Count = Annotated[int, Field(ge=1, le=LARGEST_SIZE), WHOLE]


class MgfRequest(ModelRequest):
    model_config = example(params={"theta": 5}, t=[-1, 0, 1])

    t: Points


class PwmRequest(ModelRequest):
    model_config = example(params={"theta": 5}, r=1, s=2)

    r: float = Field(description="The power of X.")
    s: float = Field(description="The power of F(X).")


class IncompleteMomentsRequest(ModelRequest):
    model_config = example(params={"theta": 5}, order=1, t=[0.5, 1], side="lower")

    order: float
    t: Points
    side: Literal["lower", "upper"] = Field(description="X ≤ t, or X > t.")
    conditional: bool = Field(False, description="Divide by the probability of that side.")


class ResidualLifeRequest(ModelRequest):
    model_config = example(params={"theta": 5}, t=[0, 1, 10])

    t: Points
    order: float = Field(1.0, description="1 gives the mean residual life.")


class InactivityTimeRequest(ModelRequest):
    model_config = example(params={"theta": 5}, t=[0.5, 1])

    t: Points
    strong: bool = Field(False, description="Average t² − X² in place of t − X.")


class MeanDeviationRequest(ModelRequest):
    model_config = example(params={"theta": 5})


class LorenzRequest(ModelRequest):
    model_config = example(params={"theta": 5}, p=[0.25, 0.5, 0.75])

    p: Points = Field(default_factory=list, description="Probabilities, from 0 to 1.")


class TailRiskRequest(ModelRequest):
    model_config = example(params={"theta": 5}, p=[0.9, 0.99])

    p: Points = Field(description="Probabilities, from 0 to 1.")


class EntropyRequest(ModelRequest):
    model_config = example(params={"theta": 5}, order=2)

    order: float = Field(1.0, description="From 0. Order 1 is Shannon's entropy.")
    kind: EntropyKind = Field(
        "renyi",
        description="`renyi` is log(∫f^order)/(1 − order), and `tsallis` (1 − ∫f^order)/"
        "(order − 1). `extropy`, −∫f²/2, and `cumulative_residual`, −∫S log S, have no order.",
    )


class OrderStatisticRequest(ModelRequest):
    model_config = example(params={"theta": 5}, rank=2, size=5, x=[0.5, 1], orders=[1, 2])

    rank: Count = Field(description="1 is the smallest of the sample, and `size` the largest.")
    size: Count
    x: ExtendedNumbers = Field(default_factory=list)
    orders: Numbers = Field(default_factory=list, max_length=MOST_ORDERS)


class Measure(BaseModel):
    value: ExtendedFloat | None
    warnings: list[str]


class Measures(BaseModel):
    values: list[ExtendedFloat | None]
    warnings: list[str]


class MeanDeviation(BaseModel):
    about_mean: ExtendedFloat | None
    about_median: ExtendedFloat | None
    warnings: list[str]


class Lorenz(BaseModel):
    p: list[float]
    lorenz: list[float | None]
    bonferroni: list[float | None]
    gini: float | None
    warnings: list[str]


class TailRisk(BaseModel):
    p: list[float]
    value_at_risk: list[ExtendedFloat | None] = Field(description="Q(p).")
    tail_value_at_risk: list[ExtendedFloat | None] = Field(description="E[X given X > Q(p)].")
    tail_variance: list[ExtendedFloat | None] = Field(description="Var[X given X > Q(p)].")
    warnings: list[str]


class OrderStatistic(BaseModel):
    x: list[ExtendedFloat]
    pdf: list[ExtendedFloat | None]
    cdf: list[float | None]
    orders: list[float]
    moments: list[ExtendedFloat | None] = Field(description="A raw moment for each order.")
    warnings: list[str]

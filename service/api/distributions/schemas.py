"""Distributions, their functions and their measures on the wire."""

from typing import Annotated, Literal

from fastapi import Path
from pydantic import BaseModel, Field

from service.api.distributions.definitions import Defining
from service.http.wire import (
    MAX_SAFE_INTEGER,
    WHOLE,
    ExtendedFloat,
    ExtendedNumbers,
    Numbers,
    Parameters,
    Seed,
    example,
)

MOST_ORDERS = 100

Name = Annotated[
    str,
    Path(
        description="A name from the catalogue, or a composed one: `generator:distribution`.",
        examples=["itl"],
    ),
]


class ParameterDescription(BaseModel):
    name: str
    domain: str
    lower: ExtendedFloat
    upper: ExtendedFloat
    lower_closed: bool
    upper_closed: bool


class Description(BaseModel):
    name: str
    title: str
    kind: Literal["baseline", "named", "composed", "generator", "defined"]
    parameters: list[ParameterDescription]
    support: str
    formula: str
    source: str
    composition: str | None = Field(description="The generators and baseline it is made of.")


class DistributionList(BaseModel):
    distributions: list[Description]


class GeneratorList(BaseModel):
    generators: list[Description]


class ModelRequest(Defining):
    """What every request to one distribution holds."""

    params: Parameters

    def points(self) -> dict[str, int]:
        """How many values each field holds or asks for."""
        return {name: len(value) for name, value in vars(self).items() if isinstance(value, list)}


class TimesRequest(ModelRequest):
    model_config = example(params={"theta": 2}, x=[0.5, 1, 2])

    x: ExtendedNumbers = Field(description="Any points, inside the support or not.")


class ProbabilitiesRequest(ModelRequest):
    model_config = example(params={"theta": 2}, p=[0.1, 0.5, 0.9])

    p: Numbers = Field(description="Probabilities, from 0 to 1.")


class DrawsRequest(ModelRequest):
    model_config = example(params={"theta": 2}, n=5, seed=1)

    n: Annotated[int, Field(ge=0, le=MAX_SAFE_INTEGER), WHOLE]
    seed: Seed | None = Field(None, description="Chosen at random if absent.")

    def points(self) -> dict[str, int]:
        return {"n": self.n}


class MomentsRequest(ModelRequest):
    model_config = example(params={"theta": 5}, orders=[1, 2, 3])

    orders: Numbers = Field(default_factory=list, max_length=MOST_ORDERS)


class Values(BaseModel):
    values: list[ExtendedFloat | None]
    warnings: list[str] = Field(
        default_factory=list, description="Only where a formula's limit could not be derived."
    )


class Draws(BaseModel):
    values: list[ExtendedFloat]
    seed: int = Field(description="Send it back to get the same values.")


class Moments(BaseModel):
    """A moment that diverges is infinite, and one that is undefined is null."""

    mean: ExtendedFloat | None
    variance: ExtendedFloat | None
    sd: ExtendedFloat | None
    skewness: ExtendedFloat | None
    kurtosis: ExtendedFloat | None = Field(description="Not the excess: 3 for a normal law.")
    orders: list[float] = Field(description="Those of `raw`, `central` and `cumulants`.")
    raw: list[ExtendedFloat | None]
    central: list[ExtendedFloat | None]
    cumulants: list[ExtendedFloat | None]
    warnings: list[str]

"""Routes that take two models."""

from pydantic import Field

import lifemath
from lifemath.errors import InputError
from service.routing import feature_router
from service.wire import Parameters, RequestBody

router = feature_router("pairs", "/v1")


class Model(RequestBody):
    """A distribution with its parameters."""

    distribution: str = Field(description="A name from the catalogue, or a composed one.")
    params: Parameters

    def build(self, *loc: str | int) -> lifemath.Distribution:
        """The library's model. `loc` is where this one stands in the body, for errors."""
        try:
            return lifemath.distribution(self.distribution, self.params)
        except InputError as error:
            raise type(error)(error.message, (*loc, *error.loc)) from None

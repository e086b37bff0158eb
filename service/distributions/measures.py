"""Numbers that summarise a whole distribution."""

from service.distributions.operation import PREFIX, Operation
from service.distributions.schemas import Moments, MomentsRequest
from service.routing import feature_router

router = feature_router("measures", PREFIX)

Operation(
    "moments",
    "The mean, variance, skewness and kurtosis, and moments of any order",
    MomentsRequest,
    Moments,
    lambda model, body: model.moments(body.orders),
).add_to(router)

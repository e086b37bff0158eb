"""Checking what a Bayesian fit is asked for, before any work."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from lifemath.arrays import as_count, as_number
from lifemath.distributions.catalogue import Definitions, check_definitions
from lifemath.errors import InputError, quote, suggest
from lifemath.estimation.bayes.priors import check_priors
from lifemath.estimation.models.model import ModelToFit
from lifemath.estimation.records import LOSSES
from lifemath.seeds import Seed, choose_seed

METHOD = "bayes"
DRAWS, LEAST_DRAWS, MOST_DRAWS = 20_000, 100, 200_000
ENOUGH_DRAWS, STUDY_DRAWS = 4000, 1000

_Model = TypeVar("_Model", bound=ModelToFit)


@dataclass(frozen=True)
class Sampling:
    """How to sample: aim for `draws` effective draws of each parameter, and accept `enough`."""

    loss: Mapping[str, float]
    draws: int
    seed: int
    enough: int = ENOUGH_DRAWS


def read_sampling(
    method: str, priors: object, loss: object, draws: object, seed: Seed, others: Mapping[str, bool]
) -> Sampling | None:
    """None for any other method. `others` says which options of those methods were asked for."""
    if method != METHOD:
        refuse_options(priors=priors, loss=loss, draws=draws)
        return None
    for name in (name for name, asked in others.items() if asked):
        raise InputError(
            f"bayes takes no {name}: its intervals and evidence come from the posterior.", (name,)
        )
    size = DRAWS if draws is None else read_draws(draws)
    return Sampling(_check_loss({} if loss is None else loss), size, choose_seed(seed))


def refuse_options(**options: object) -> None:
    """Refuse any of these options that is set, since only a posterior takes them."""
    for name in (name for name, value in options.items() if value is not None):
        raise InputError(f'{name} needs the method "bayes". Add that, or remove it.', (name,))


def read_draws(draws: object) -> int:
    size = as_count(draws, ("draws",), least=LEAST_DRAWS)
    if size > MOST_DRAWS:
        raise InputError(f"draws is {size:,}: ask for {MOST_DRAWS:,} at most.", ("draws",))
    return size


def _check_loss(given: object) -> dict[str, float]:
    if not isinstance(given, Mapping):
        raise InputError('loss must be an object, such as {"linex": 0.5}.', ("loss",))
    found = {}
    for name, value in given.items():
        if name not in LOSSES:
            raise InputError(f"There is no loss {quote(name)}. {suggest(name, LOSSES)}", ("loss",))
        if value is not None:
            found[name] = as_number(value, ("loss", name))
            if not found[name]:
                raise InputError(f"{name} cannot be 0. Give another number.", ("loss", name))
    return found


def with_priors(model: _Model, priors: object, define: Definitions | None) -> _Model:
    if len(model.fixed) == len(model.names):
        raise InputError("Every parameter is fixed, so there is no posterior.", ("fixed",))
    known = {**model.define, **check_definitions(define)}
    checked = check_priors(priors, model.parameters, model.fixed, known)
    return replace(model, priors=checked, define=known)

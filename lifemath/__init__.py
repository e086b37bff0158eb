"""Lifetime distributions: evaluate, sample, describe and fit them."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lifemath.api import Distribution, distribution, stochastic_order, stress_strength
    from lifemath.data.observations import Data
    from lifemath.data.summary import Summary, summarize
    from lifemath.errors import AccuracyWarning, InputError, LifemathError
    from lifemath.estimation.fit import fit
    from lifemath.estimation.result import FitResult

__all__ = [
    "AccuracyWarning",
    "Data",
    "Distribution",
    "FitResult",
    "InputError",
    "LifemathError",
    "Summary",
    "distribution",
    "fit",
    "stochastic_order",
    "stress_strength",
    "summarize",
]

# Names load on first use, so that a command's --help does not wait for SciPy.
_HOMES = {
    "AccuracyWarning": "errors",
    "Data": "data.observations",
    "Distribution": "api",
    "FitResult": "estimation.result",
    "InputError": "errors",
    "LifemathError": "errors",
    "Summary": "data.summary",
    "distribution": "api",
    "fit": "estimation.fit",
    "stochastic_order": "api",
    "stress_strength": "api",
    "summarize": "data.summary",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'lifemath' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"lifemath.{_HOMES[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return __all__

"""Every copula by name."""

from dataclasses import dataclass

from lifemath.copulas.clayton import CLAYTON
from lifemath.copulas.form import CopulaFamily
from lifemath.copulas.frank import FRANK
from lifemath.copulas.gaussian import GAUSSIAN
from lifemath.copulas.gumbel import GUMBEL
from lifemath.copulas.products import FGM, FGM_LOG, FGM_POWER, LAI_XIE
from lifemath.copulas.renyi import RENYI
from lifemath.distributions.catalogue import ParameterDescription, describe_parameters
from lifemath.errors import InputError, UnknownNameError, quote, suggest

_FAMILIES = {
    family.name: family
    for family in (FGM, FGM_POWER, LAI_XIE, FGM_LOG, CLAYTON, RENYI, GUMBEL, FRANK, GAUSSIAN)
}


@dataclass(frozen=True)
class CopulaDescription:
    name: str
    title: str
    parameters: list[ParameterDescription]
    formula: str
    valid_for: str
    any_dimension: bool
    needs_margins: bool
    can_be_fitted: bool


def find_copula(name: object) -> CopulaFamily:
    if not isinstance(name, str):
        raise InputError(f"copula must be a name, not {quote(name)}.", ("copula",))
    if name not in _FAMILIES:
        raise UnknownNameError(
            f"There is no copula {quote(name)}. {suggest(name, _FAMILIES)}", ("copula",)
        )
    return _FAMILIES[name]


def describe_copulas() -> list[CopulaDescription]:
    return [
        CopulaDescription(
            family.name,
            family.title,
            describe_parameters(family.parameters),
            family.formula,
            family.valid_for,
            family.any_dimension,
            needs_margins=family.build is None,
            can_be_fitted=family.unfit is None,
        )
        for family in _FAMILIES.values()
    ]

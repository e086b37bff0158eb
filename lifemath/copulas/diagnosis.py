"""What a joint fit's status means, and how the data's dependence compares with the family's."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from lifemath.arrays import Array
from lifemath.copulas.form import CopulaFamily
from lifemath.copulas.surface import JointSurface
from lifemath.estimation import messages
from lifemath.estimation.verdict import Kind

CLOSE_RIVAL = (
    "Another optimum fits almost as well: see `alternatives`. The standard errors describe only "
    "this one, so they understate the doubt about the parameters in which the two differ."
)

_NO_ERRORS = "There are no standard errors."
# Ties are worth a warning once this share of a margin's times repeat another.
_MANY_TIES = 0.2


@dataclass(frozen=True)
class Concordance:
    """The sample's Kendall tau, averaged over the pairs of margins, and the family's range."""

    family: CopulaFamily
    sample: float | None
    lowest: float
    highest: float
    margins: int

    @classmethod
    def of(cls, family: CopulaFamily, params: Mapping[str, float], times: Array) -> "Concordance":
        from scipy.stats import kendalltau

        varied = [row for row in times if row.min() < row.max()]
        taus = [
            kendalltau(*pair, method="asymptotic" if len(times[0]) > 2 else "auto").statistic
            for pair in combinations(varied, 2)
        ]
        lowest, highest = (
            family.form({**params, "rho": end}).kendall_tau()
            if math.isfinite(end)
            else math.copysign(1.0, end)
            for end in family.rho_range(params)
        )
        sample = round(float(np.mean(taus)), 15) if taus else None
        return cls(family, sample, lowest, highest, len(times))

    @property
    def is_perfect(self) -> bool:
        """Whether the ranks agree exactly, in a direction that the family approaches."""
        return self.sample is not None and any(
            abs(self.sample - end) < 1e-14 and abs(end) == 1 for end in (self.lowest, self.highest)
        )

    def shortfall(self) -> str | None:
        """The complaint, if the sample's tau is outside the family's range."""
        if self.sample is None or self.lowest <= self.sample <= self.highest:
            return None
        way = "negatively " if self.sample < self.lowest else ""
        return (
            f"The data are more {way}dependent than {self.family.name} can express: "
            f"{self._comparison()}. {self._advice(self.sample > 0)}"
        )

    def at_end(self, rho: float, upper: bool) -> str:
        opening = f"rho is at the {'upper' if upper else 'lower'} end of its range, {rho:.6g}"
        if not upper and self.lowest == 0:
            opening += ", which is independence"
        reason = self.shortfall() or (
            f"The data are more {'' if upper else 'negatively '}dependent than "
            f"{self.family.name} can express, or too few to tell: {self._comparison()}. "
            f"{self._advice(upper)}"
        )
        return f"{opening}. {reason} {_NO_ERRORS}"

    def perfect(self) -> str:
        return (
            f"The data are more dependent than {self.family.name} can express with a density: "
            f"{self._comparison()}. One time is a function of the other, or nearly so. Check for "
            "a repeated column, or fit one margin alone."
        )

    def _comparison(self) -> str:
        sample = "undefined" if self.sample is None else f"{self.sample:.3g}"
        shape = " with these a and b" if self.family.limits else ""
        return (
            f"their Kendall's tau is {sample}, and its range{shape} is "
            f"{self.lowest:.3g} to {self.highest:.3g}"
        )

    def _advice(self, positive: bool) -> str:
        if self.margins > 2:
            return "Fit the margins alone, or each pair with frank or gaussian."
        return f"Try {'clayton, gumbel, ' * positive}frank or gaussian."


def explain(surface: JointSurface, kind: Kind, drift: Array, params: list[dict[str, float]]) -> str:
    """As for one distribution, with each margin's parameters named by its place."""
    prefixes = ["", *(f"margins[{index}]." for index in range(len(surface.margins)))]
    groups = [surface.copula.free, *(margin.coordinates.free for margin in surface.margins)]
    parameters = [
        replace(p, name=prefix + p.name)
        for prefix, group in zip(prefixes, groups, strict=True)
        for p in group
    ]
    named = {
        prefix + name: value
        for prefix, values in zip(prefixes, params, strict=True)
        for name, value in values.items()
    }
    # The advice for one distribution offers options that a joint fit does not have.
    sentences = messages.explain(kind, parameters, drift, named).removesuffix(".").split(". ")
    if kind is Kind.CONVERGED:
        return f"{sentences[0]}."
    advice = "Try simpler margins or another copula."
    if drift[1 : surface.own.stop].any():
        advice = "Hold a and b with `fixed`, or try another copula."
    return ". ".join([*sentences[:-1], advice])


def ties(times: Array) -> list[str]:
    shares = (1.0 - np.unique(row).size / row.size for row in times)
    return [
        f"{share:.0%} of the times of margins[{index}] repeat another. Ties are taken as exact "
        "times, so coarse rounding biases the fit."
        for index, share in enumerate(shares)
        if share >= _MANY_TIES
    ]

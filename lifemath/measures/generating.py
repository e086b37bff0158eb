"""The moment generating function, and probability-weighted moments."""

import math

import numpy as np
from numpy.typing import ArrayLike

from lifemath.arrays import Array, as_number
from lifemath.distributions.axes import LogAxis
from lifemath.distributions.curve import Curve
from lifemath.distributions.growth import compare_powers
from lifemath.distributions.laws import CLOGLOG, LOGLOG, ODDS
from lifemath.distributions.links import Multiply, Shift
from lifemath.errors import InputError
from lifemath.estimates import Estimate
from lifemath.logspace import softplus
from lifemath.measures.divergence import (
    SLOW_REACH,
    Convergence,
    Singularity,
    singularities,
)
from lifemath.measures.moments import read_order
from lifemath.measures.parts import Part
from lifemath.measures.report import Outcome, Report, Value, Values, read_points
from lifemath.measures.variable import Signed, Variable, power

LARGEST_WEIGHT = 1e9

_LARGEST_LOG = 1e300
# Log odds far enough out to show the power of x that is left when the exponentials cancel.
_FAR_ODDS = np.array([1e7, 1e8])
_CLEARLY_SUMMABLE = -1.01


def mgf(curve: Curve, t: ArrayLike) -> Values:
    rates, report = read_points(t, "t"), Report()
    with np.errstate(all="ignore"):
        variable = Variable(curve)

    def measure(rate: float) -> Outcome:
        if not rate:
            return 1.0
        sign, log_rate = math.copysign(1.0, rate), math.log(abs(rate)) + variable.log_unit

        def integrand(odds: Array) -> Signed:
            size, side = variable.y(variable.at(odds))
            exponent = sign * side * np.exp(size + log_rate)
            return np.minimum(exponent, _LARGEST_LOG), np.ones_like(size)

        reach = math.inf
        if math.isinf(curve.support[rate > 0]):
            excess = compare_powers((abs(rate),), (curve.tails[rate > 0].rate,))
            if excess > 0 or (excess == 0 and _is_plainly_exponential(curve, variable)):
                return math.inf
            if excess == 0:
                near, far = integrand(sign * _FAR_ODDS)[0] - _FAR_ODDS
                finite = (far - near) / math.log(_FAR_ODDS[1] / _FAR_ODDS[0]) < _CLEARLY_SUMMABLE
                report.warn(
                    f"t = {rate:g} is exactly the rate at which the tail decays. The far tail "
                    f"suggests that the mgf is {'finite' if finite else 'infinite'} there, but "
                    "that is not proved."
                )
                if not finite:
                    return math.inf
                reach = SLOW_REACH
        return Part(variable).total(integrand, reach).scaled(rate * variable.location)

    return report.values("mgf", rates, measure)


def _is_plainly_exponential(curve: Curve, variable: Variable) -> bool:
    """Whether a tail with a rate is a constant times an exponential, with no power of x beside."""
    chain = curve.chain
    linear = all(isinstance(link, Shift | Multiply) for link in chain.links)
    known = isinstance(variable.axis, LogAxis) or curve.support[0] == -math.inf
    return linear and known and chain.law in (CLOGLOG, LOGLOG, ODDS)


def pwm(curve: Curve, r: float, s: float) -> Value:
    order, weight, report = read_order(r, "r", curve.support[0]), as_number(s, ("s",)), Report()
    if abs(weight) > LARGEST_WEIGHT:
        raise InputError(f"s is {weight!r}: its size must be {LARGEST_WEIGHT:g} at most.", ("s",))
    if not order and weight > -1 and not curve.chain.defective:
        return report.value("moment", 1.0 / (1.0 + weight))
    with np.errstate(all="ignore"):
        if weight > -1 and order:
            # F^s dF is the distribution F^(s + 1), up to a constant.
            raised = Curve(curve.chain.cdf_power(1.0 + weight))
            moment = raw_moment(raised, order, report)
            if isinstance(moment, Estimate):
                moment = moment.scaled(-math.log1p(weight))
        elif weight > -1:
            # F is 1 for the units that never fail.
            share = curve.ever_fails
            moment = share ** (1.0 + weight) / (1.0 + weight) + (1.0 - share)
        else:
            moment = _steeply_weighted(curve, order, weight, report)
        return report.value("moment", moment)


def raw_moment(curve: Curve, order: float, report: Report) -> Outcome:
    verdict = report.judge(singularities(curve, order), order)
    if not verdict.finite:
        return verdict.value
    if not order:
        return 1.0
    variable = Variable(curve)
    moment = Part(variable).total(
        lambda odds: power(variable.x(variable.at(odds)), order), verdict.reach
    )
    return moment.scaled(order * variable.log_unit)


def _steeply_weighted(curve: Curve, order: float, weight: float, report: Report) -> Outcome:
    """For s <= -1, where F^s has no integral, and only X^r can tame it, at an origin of 0."""
    lower, origin = curve.support[0], curve.tails[0]
    growth = origin.log() if weight == -1 else origin ** (-1.0 - weight)
    found: list[Singularity] = singularities(curve, order)
    excess = compare_powers((order,), (growth.index,)) if lower == 0 and order > 0 else -1
    if excess <= 0:
        plain = excess < 0 or not (growth.level or any(growth.powers[1:]))
        sign = -1.0 if lower < 0 and order % 2 else 1.0
        found.append((Convergence.INFINITE if plain else Convergence.UNDECIDED, sign))
    verdict = report.judge(found, order)
    if not verdict.finite:
        return verdict.value
    variable = Variable(curve)

    def integrand(odds: Array) -> Signed:
        size, sign = power(variable.x(variable.at(odds)), order)
        return size - weight * softplus(-odds), sign

    # At s = -1 the weight cancels the density, as X^r does at an index.
    reach = SLOW_REACH if weight == -1 else verdict.reach
    return Part(variable).total(integrand, reach).scaled(order * variable.log_unit)

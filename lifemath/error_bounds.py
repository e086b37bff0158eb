"""Numbers that carry an error bound, and a range far beyond that of a float."""

import math
import sys
from dataclasses import dataclass, replace

ROUNDING = sys.float_info.epsilon
_LOG_LARGEST = math.log(sys.float_info.max)


@dataclass(slots=True)
class Estimate:
    """(digits ± error) * exp(log_scale).

    Where terms of both signs were integrated, `gross` is the sum of their sizes, on the same scale.
    A total that cancels to 0 is judged against that.
    """

    digits: float
    error: float = 0.0
    log_scale: float = 0.0
    gross: float = 0.0

    def __float__(self) -> float:
        if abs(self.log_scale) < 700.0:
            return self.digits * math.exp(self.log_scale)
        return math.copysign(_exp(self.log_size), self.digits)

    def __add__(self, other: "Estimate") -> "Estimate":
        if not (other.digits or other.error):
            return self
        if other.log_scale > self.log_scale or not (self.digits or self.error):
            return other + self
        factor = math.exp(other.log_scale - self.log_scale)
        return Estimate(
            self.digits + factor * other.digits, self.error + factor * other.error, self.log_scale
        )

    def blurred(self, share: float) -> "Estimate":
        """With a further error, given as a share of the size."""
        return replace(self, error=self.error + share * abs(self.digits))

    def times(self, other: "Estimate", factor: float = 1.0) -> "Estimate":
        digits = self.digits * other.digits
        error = self.error * (abs(other.digits) + other.error) + other.error * abs(self.digits)
        log_scale = self.log_scale + other.log_scale
        product = Estimate(factor * digits, abs(factor) * error, log_scale)
        size = abs(product.digits) + product.error
        if size > 1e100 or 0 < size < 1e-100:
            return Estimate(product.digits / size, product.error / size, log_scale + math.log(size))
        return product

    def __pow__(self, exponent: float) -> "Estimate":
        """Of a positive number."""
        if not self.digits > 0:
            return Estimate(math.nan, math.inf)
        return Estimate(1.0, abs(exponent) * self.error / self.digits, exponent * self.log_size)

    def scaled(self, log_factor: float) -> "Estimate":
        return Estimate(self.digits, self.error, self.log_scale + log_factor, self.gross)

    @property
    def log_size(self) -> float:
        return _log(abs(self.digits)) + self.log_scale

    def relative_error(self, log_least_size: float = -math.inf) -> float:
        """The error as a share of the size. A number that may well be 0 needs a least size."""
        if not self.error:
            return 0.0
        log_size = _log(max(abs(self.digits), self.gross)) + self.log_scale
        return _exp(_log(self.error) + self.log_scale - max(log_size, log_least_size))


def _exp(value: float) -> float:
    return math.inf if value > _LOG_LARGEST else math.exp(value)


def _log(value: float) -> float:
    return math.log(value) if value else -math.inf

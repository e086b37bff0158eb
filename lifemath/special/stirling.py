"""Small remainders of large terms, computed without forming those terms."""

import math
from collections.abc import Callable

from lifemath.arrays import Array, Real
from lifemath.kernel.loading import routine

LOG_ROOT_2PI = 0.5 * math.log(2.0 * math.pi)

# log Gamma(a) less Stirling's formula. It is 0 at infinity.
stirling_error: Callable[[Real], Array] = routine("stirling_error")
# log Gamma(start + length) - log Gamma(start), however small the length or large the start.
log_rising: Callable[[Real, Real], Array] = routine("log_rising")

/* Small remainders of the log gamma function, computed without forming its large terms. */

#include "elementary.h"

/* Stirling's series in 1/a, 1/a^3..., which is exact to rounding from `SERIES_FROM` on. */
#define SERIES_FROM 10
static const double SERIES[] = {
    1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188, -691.0 / 360360, 1.0 / 156, 0,
};

static double stirling_error(double a) {
    if (a < SERIES_FROM) return lgamma(a) - (a - 0.5) * log(a) + a - LOG_ROOT_2PI;
    return polynomial(SERIES, COUNT(SERIES), 1 / (a * a)) / a;
}

ROUTINE(stirling_error, "()->()") {
    for (intptr_t i = 0; i < size[0]; i++) operand[1][i] = stirling_error(operand[0][i]);
}

/* Step up to where the series holds, and take the difference of its two values term by term. */
INLINE double log_rising(double start, double length) {
    double skipped = 0, far = start + SERIES_FROM, growth = Log1p(length / far);
#pragma GCC unroll 10
    for (int step = 0; step < SERIES_FROM; step++) skipped += Log1p(length / (start + step));
    /* `shrink` is (far / (far + length))^order - 1, for each odd order in turn. */
    double shrink = -length / (far + length), twice = shrink * (2 + shrink);
    double errors = 0, power = 1 / far;
#pragma GCC unroll 8
    for (int term = 0; term < COUNT(SERIES); term++) {
        errors += SERIES[term] * power * shrink;
        shrink += twice * (1 + shrink);
        power /= far * far;
    }
    /* The growth may have underflowed, though its product with `far` is as large as the length. */
    double grown = growth < 1e-300 ? length * (1 - 0.5 / far) : (far - 0.5) * growth;
    return grown + length * (Log(far + length) - 1) + errors - skipped;
}
FUNCTION(log_rising, 2)

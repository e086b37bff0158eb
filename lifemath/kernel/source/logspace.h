/* The primitives that `logspace.py` describes. */
#pragma once

#include "elementary.h"

/* exp(-40) is below half a unit in the last place of 1. */
#define SATURATED 40.0

INLINE double log1mexp(double x) {
    double tail = Exp(-x), rest = x < LOG_2 ? -Expm1(-x) : 1 - tail;
    return log_plus(rest, x < LOG_2 ? 0 : ((1 - rest) - tail) / rest);
}

INLINE double softplus(double x) { return at_least(x, 0) + positive_log1p(Exp(-fabs(x))); }

INLINE double logaddexp(double a, double b) {
    /* Equal infinities differ by NaN. */
    double gap = a == b ? 0 : fabs(a - b);
    return at_least(a, b) + positive_log1p(Exp(-gap));
}

INLINE double expit(double x) {
    double odds = Exp(at_most(x, SATURATED));
    return odds / (1 + odds);
}

INLINE double log1p_shortfall(double y) {
    static const double taylor[] = {
        1.0 / 2, -1.0 / 3, 1.0 / 4, -1.0 / 5, 1.0 / 6, -1.0 / 7, 1.0 / 8, -1.0 / 9, 1.0 / 10, 0,
    };
    return fabs(y) < 0.02 ? y * polynomial(taylor, COUNT(taylor), y) : 1 - Log1p(y) / y;
}

/* The normal tail above s over the density at s, for s from -1 on. The polynomial interpolates
 * (s + 2) times that at Chebyshev's points in 1 - 10 / (s + 6), as mpmath's `chebyfit` gives it. */
INLINE double mills_ratio(double s) {
    static const double fitted[] = {
        1.419914297481364,       -0.8369042716098323,    0.7512017529738217,
        -0.5343360265658021,     0.26482055921995695,    -0.035882452087685736,
        -0.09400396170962438,    0.1232223425089184,     -0.09153069796835449,
        0.0456893186579485,      -0.013642333400311735,  0.0002719958857266158,
        0.0018525952047585663,   -0.0007025816958703373, -7.456172171535697e-05,
        0.0001333187551491677,   -1.641636683141729e-05, -2.0164708428199816e-05,
        5.715177012428339e-06,   3.027511601575893e-06,  -1.218124990756906e-06,
        -4.7452967525681895e-07, 1.920361493928272e-07,  6.79843845093129e-08,
        -1.694938789576952e-08,  -5.958282016686628e-09,
    };
    return polynomial(fitted, COUNT(fitted), 1 - 10 / (s + 6)) / (s + 2);
}

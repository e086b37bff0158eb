/* Changes between a probability's forms: w = log(-log p), and its log odds. Each clamps its
 * argument to where the plain formula is exact, and goes on along the asymptote. */

#include "logspace.h"

FUNCTION(Exp, 1)
FUNCTION(Expm1, 1)
FUNCTION(Log, 1)
FUNCTION(Log1p, 1)
FUNCTION(log1mexp, 1)
FUNCTION(softplus, 1)
FUNCTION(logaddexp, 2)
FUNCTION(expit, 1)
FUNCTION(log1p_shortfall, 1)
FUNCTION(mills_ratio, 1)

/* log(a / b), even where that quotient is out of range. */
INLINE double log_quotient(double a, double b) {
    double direct = Log(a / b);
    return fabs(direct) < 700 ? direct : Log(a) - Log(b);
}
FUNCTION(log_quotient, 2)

/* How far x lies below the range in which the plain formulas hold. */
INLINE double below_range(double x) { return x < -SATURATED ? -SATURATED - x : 0; }

/* In stages, since the processor can overlap many short passes, but only one or two long ones. */
ROUTINE(flip, "()->(),()") {
    double *w = operand[0], *value = operand[1], *log_slope = operand[2];
    double minus_log[BLOCK], other[BLOCK];
    EACH(i, size[0]) minus_log[i] = Exp(at_least(w[i], -SATURATED));
    EACH(i, size[0]) other[i] = 1 / ordinary_exp(at_most(minus_log[i], SATURATED)).less_one;
    EACH(i, size[0]) other[i] = positive_log1p(other[i]);
    EACH(i, size[0]) {
        double log_other = positive_log(other[i] + below_range(w[i]));
        double capped = at_most(minus_log[i], SATURATED);
        log_slope[i] = at_least(w[i], -SATURATED) - capped + other[i] - log_other;
        value[i] = log_other - (minus_log[i] - capped);
    }
}

ROUTINE(odds_from_loglog, "()->(),()") {
    double *w = operand[0], *value = operand[1], *log_slope = operand[2];
    double minus_log[BLOCK], odds[BLOCK];
    EACH(i, size[0]) minus_log[i] = Exp(at_least(w[i], -SATURATED));
    EACH(i, size[0]) odds[i] = ordinary_exp(at_most(minus_log[i], SATURATED)).less_one;
    EACH(i, size[0]) {
        double log_odds = positive_log(odds[i]), capped = at_most(minus_log[i], SATURATED);
        double beyond = below_range(w[i]);
        log_slope[i] = at_least(w[i], -SATURATED) + capped - log_odds;
        value[i] = log_odds + (minus_log[i] - capped) - beyond;
    }
}

ROUTINE(loglog_from_odds, "()->(),()") {
    double *odds = operand[0], *value = operand[1], *log_slope = operand[2], minus_log[BLOCK];
    EACH(i, size[0]) minus_log[i] = ordinary_exp(within(odds[i], SATURATED)).whole;
    EACH(i, size[0]) minus_log[i] = positive_log1p(minus_log[i]);
    EACH(i, size[0]) {
        double capped = within(odds[i], SATURATED), beyond = below_range(odds[i]);
        double w = positive_log(minus_log[i] + (at_least(odds[i], -SATURATED) - capped));
        log_slope[i] = capped - minus_log[i] - w;
        value[i] = w - beyond;
    }
}

ROUTINE(log_between, "(),()->()") {
    double *lower = operand[0], *upper = operand[1], factor[BLOCK];
    /* The probability is (1 - exp(-gap)) expit(upper) expit(-lower). */
    EACH(i, size[0]) {
        double early = Exp(-fabs(lower[i])), late = Exp(-fabs(upper[i]));
        factor[i] = early + late + early * late;
    }
    EACH(i, size[0]) factor[i] = Log1p(factor[i]) + at_least(-upper[i], 0) + at_least(lower[i], 0);
    EACH(i, size[0]) operand[2][i] = log1mexp(at_least(upper[i] - lower[i], 0)) - factor[i];
}

/* The forward maps of those links and laws that take many steps. Each is described, and has its
 * inverse, in the Python module of its family. */

#include "logspace.h"

/* Beyond this, a link that says so is a straight line. */
#define STRAIGHT 200.0

/* `offset` is log(1 + 1 / theta). */
ROUTINE(lindley, "(),(),()->(),()") {
    NAMED(const double *v, *theta, *offset; double *value, *log_slope;);
    double y[BLOCK], factor[BLOCK];
    EACH(i, size[0]) y[i] = ordinary_exp(within(op.v[i] - op.offset[i], 690)).whole;
    EACH(i, size[0]) factor[i] = op.theta[i] + log1p_shortfall(y[i]);
    EACH(i, size[0]) op.value[i] = op.v[i] - op.offset[i] + Log(factor[i]);
    EACH(i, size[0]) op.log_slope[i] = Log((op.theta[i] + y[i] / (1 + y[i])) / factor[i]);
}

INLINE Mapped transmuted(double v, double weight) {
    double more = 1 + weight, less = 1 - weight, near = within(v, STRAIGHT), odds = Exp(near);
    double above = more + odds, below = 1 + less * odds;
    double slope = (more + less * odds) * (1 + odds) / (above * below);
    return (Mapped){near + Log(above / below) + slope * (v - near), Log(slope)};
}
MAP(transmuted, 2)

/* `ratio` is a / b, and `slack` is that less the weight. */
INLINE Mapped generalized_transmuted(double log_s, double ratio, double weight, double slack) {
    double near = within(log_s, STRAIGHT), s = Exp(near), fading = Exp(-s), rest = -Expm1(-s);
    double lift = weight * rest;
    /* For a positive weight, -log F / s is a sum of three terms that are never negative. */
    double bend = s < 1 ? -log1p_shortfall(-rest) * rest / s : 1 - rest / s;
    double factor = slack + weight * bend + lift / s * log1p_shortfall(lift);
    double rate = slack + lift * (1 + weight) / (1 + lift);
    /* For a negative one, 1 + lift is a sum of two. At a weight of -1 the first is 0. */
    double total = (1 + weight) - weight * fading;
    double log_total = weight == -1 ? -s : s < 1 ? Log1p(lift) : Log(total);
    factor = weight < 0 ? ratio - log_total / s : factor;
    rate = weight < 0 ? ratio + (weight == -1 ? 1 : -weight * fading / total) : rate;
    double slope = rate / factor;
    return (Mapped){-near - Log(factor) - slope * (log_s - near), Log(slope)};
}
MAP(generalized_transmuted, 4)

/* (1 - exp(-|t|)) / |t|. */
INLINE double faded_share(double t) {
    double size = at_least(fabs(t), 1e-300);
    return -Expm1(-size) / size;
}

INLINE Mapped alpha_power(double v, double c) {
    double odds = Exp(-fabs(v)), more = 1 / (1 + odds), less = odds * more;
    double early = faded_share(c * (v > 0 ? more : less));
    double late = faded_share(c * (v > 0 ? less : more));
    double shift = -c * (c > 0 ? (v > 0 ? less : more) : (v > 0 ? more : less));
    return (Mapped){v + Log(early / late) + shift, Log(faded_share(c) / (early * late))};
}
MAP(alpha_power, 2)

INLINE Mapped widened_sinh(double v, double width) {
    double size = fabs(width * v), rise = Expm1(size), fall = 1 / (1 + rise);
    double sinh = 0.5 * rise * (1 + fall);
    return (Mapped){copysign(sinh, v) / width, size + Log(0.5 + 0.5 * fall * fall)};
}
MAP(widened_sinh, 2)

/* log(exp(a) + exp(b)), where a and b have the slopes `first` and `second`. */
INLINE Mapped added_hazards(double a, double b, double first, double second) {
    double share = Exp(a == b ? 0 : -fabs(a - b));
    double slope = (a < b ? second + first * share : first + second * share) / (1 + share);
    return (Mapped){at_least(a, b) + positive_log1p(share), Log(slope)};
}
MAP(added_hazards, 4)

/* The Mills ratio gives the hazard directly, with no difference of two huge logs. */
ROUTINE(normal_odds, "()->(),()") {
    double *z = operand[0], log_ratio[BLOCK], log_small[BLOCK], small[BLOCK];
    EACH(i, size[0]) log_ratio[i] = Log(mills_ratio(fabs(z[i])));
    EACH(i, size[0]) {
        log_small[i] = log_ratio[i] - LOG_ROOT_2PI - 0.5 * z[i] * z[i];
        small[i] = Exp(log_small[i]);
    }
    EACH(i, size[0]) {
        double log_large = Log1p(-small[i]);
        operand[1][i] = copysign(log_large - log_small[i], z[i]);
        operand[2][i] = -log_ratio[i] - log_large;
    }
}

/* The incomplete beta function as log odds, and the gamma, which is its limit as b -> infinity.
 *
 * The variate is the log odds of the beta variable, or the log of the gamma variable. Its `drop` is
 * how far the log density lies below its peak, and `size` is the curvature there: ab / (a + b), or
 * a for the gamma. Densities and slopes are in the variate times sqrt(size), which has a normal
 * limit. `error` is how far the log of the peak lies below the normal's.
 *
 * Each point works out one tail, seen as a lower one, by one of three methods.
 */

#include <float.h>

#include "logspace.h"

/* From this size on, the uniform expansion covers every drop up to half the size. */
#define LARGE 100.0
/* A point's tail is the lower one until x (a + b + 2 SPARE) passes a + SPARE. */
#define SPARE 1.5
/* exp of this, and its product with a moderate number, is still a float. */
#define LOG_HUGE 600.0
/* So many points iterate side by side. One that has converged stays as it is. */
#define LANES 16
#define MOST_TERMS 300
#define ETA_TERMS 26
#define SIZE_TERMS 7

/* `side` is -1 for the lower tail and 1 for the upper. In its mirror image it is I(x; a, b), and
 * `gap` is a - (a + b) x. Where a < 1, `log_power` is the log of x^a / (a B(a, b)), and `log_fade`
 * is that of the density over this. `log_unit` turns a ratio to the density into our variate's. */
typedef struct {
    double side[BLOCK], a[BLOCK], bx[BLOCK], x[BLOCK], gap[BLOCK], log_unit[BLOCK];
    double log_power[BLOCK], log_fade[BLOCK];
    double drop[BLOCK], size[BLOCK], skew[BLOCK], error[BLOCK], away[BLOCK];
} Tails;

INLINE int any_left(const double *change) {
    uint64_t bits = 0;
    EACH(lane, LANES) bits |= bits_of(change[lane]) << 1;
    return bits != 0;
}

/* 1 + a times this sum is I over its leading power. Its log keeps the digits of 1 - I too. */
static void power_series(const Tails *tails, const int *point, double *result) {
    double a[LANES], bx[LANES], x[LANES], term[LANES], sum[LANES];
    EACH(lane, LANES) {
        int i = point[lane];
        a[lane] = tails->a[i], bx[lane] = tails->bx[i], x[lane] = tails->x[i];
        term[lane] = 1, sum[lane] = 0;
    }
    for (double k = 1; k < MOST_TERMS && any_left(term); k++)
        EACH(lane, LANES) {
            double next = term[lane] * (x[lane] - bx[lane] * (1 / k));
            term[lane] = fabs(next) > 1e-18 ? next : 0;
            sum[lane] += term[lane] / (a[lane] + k);
        }
    for (int lane = 0; lane < LANES; lane++) result[point[lane]] = a[lane] * sum[lane];
}

/* The density over I. This is the continued fraction of DiDonato and Morris (1992),
 * arranged so that either a or b may be infinite, and summed forward by Steed's method. */
static void continued_fraction(const Tails *tails, const int *point, double *result) {
    double r[LANES], bx[LANES], x[LANES], gap[LANES];
    double inverse[LANES], quotient[LANES], change[LANES], sum[LANES];
    EACH(lane, LANES) {
        int i = point[lane];
        r[lane] = 1 / tails->a[i], bx[lane] = tails->bx[i], x[lane] = tails->x[i];
        gap[lane] = tails->gap[i] + 1, inverse[lane] = 1 / (1 + r[lane]);
        sum[lane] = gap[lane] * inverse[lane], quotient[lane] = 1, change[lane] = -1;
    }
    for (double m = 1; m < MOST_TERMS && any_left(change); m++) {
        double carried = m > 1;
        EACH(lane, LANES) {
            double shared = m * (bx[lane] - m * x[lane]) * inverse[lane];
            double previous = 1 + (m - 1) * r[lane];
            double above = previous * inverse[lane] * (x[lane] * previous + bx[lane] * r[lane]);
            above *= shared * quotient[lane];
            inverse[lane] = 1 / (1 + (2 * m + 1) * r[lane]);
            double below = (1 + m * r[lane]) * inverse[lane] * (gap[lane] + m * (2 - x[lane]));
            quotient[lane] = 1 / (m + shared * r[lane] + below + carried * above);
            double next = -change[lane] * (above * quotient[lane]);
            change[lane] = fabs(next) > 3e-17 * fabs(sum[lane]) ? next : 0;
            sum[lane] += change[lane];
        }
    }
    for (int lane = 0; lane < LANES; lane++) result[point[lane]] = sum[lane];
}

/* Temme's expansion is in eta = +-sqrt(2 drop / size). The slope y of drop / size obeys
 * y dy/deta = eta (1 + d y - (1 - d^2) y^2 / 4), where the skew d is (b - a) / (b + a). The density
 * of eta is a normal one times eta / y, and this is the series of that ratio. */
#define EXPANDED (ETA_TERMS + 2 * SIZE_TERMS)
static void expand_density(double skew, double *ratio) {
    double y[EXPANDED] = {1};
    ratio[0] = 1;
    for (int n = 1; n < EXPANDED; n++) {
        double square = 0, inner = 0, carried = 0;
        for (int k = 1; k < n; k++) {
            square += y[k - 1] * y[n - 1 - k];
            inner += y[k] * y[n - k];
            carried += y[k] * ratio[n - k];
        }
        y[n] = (skew * y[n - 1] + 0.25 * (skew * skew - 1) * square) / (n + 2) - 0.5 * inner;
        ratio[n] = -carried - y[n];
    }
}

/* Integrating that by parts again and again gives the tail's coefficients in eta. */
static void expand_tail(const double *ratio, double size, double *coefficient) {
    for (int power = 0; power < ETA_TERMS; power++) {
        double sum = 0;
        for (int order = power + 2 * SIZE_TERMS - 1; order > power; order -= 2)
            sum = ratio[order] + sum * (order + 1) / size;
        coefficient[power] = sum;
    }
}

/* The density over the tail that each point lies in. Neighbours mostly share their parameters. */
static void uniform_expansion(Tails *tails, const int *point, int count, double *result) {
    double ratio[EXPANDED], coefficient[ETA_TERMS], skew = NAN, size = NAN;
    for (int n = 0; n < count; n++) {
        int i = point[n];
        if (tails->skew[i] != skew) expand_density(skew = tails->skew[i], ratio), size = NAN;
        if (tails->size[i] != size) expand_tail(ratio, size = tails->size[i], coefficient);
        tails->side[i] = copysign(1, tails->away[i]), tails->log_unit[i] = 0;
        double score = sqrt(2 * tails->drop[i]), spread = tails->side[i] / sqrt(size);
        double series = spread * polynomial(coefficient, ETA_TERMS, spread * score);
        result[i] = 1 / (Exp(tails->error[i]) * mills_ratio(score) + series);
    }
}

static void in_lanes(void method(const Tails *, const int *, double *), const Tails *tails,
                     int *point, int count, double *result) {
    for (int n = count; n % LANES; n++) point[n] = point[count - 1];
    for (int first = 0; first < count; first += LANES) method(tails, point + first, result);
}

static void odds_of(Tails *tails, intptr_t count, double *odds, double *log_slope) {
    enum { LOWER, UPPER, SERIES, CENTRAL, METHODS };
    int point[METHODS][BLOCK], counts[METHODS] = {0};
    double found[BLOCK], by_series[BLOCK];
    for (int i = 0; i < count; i++) {
        int central = tails->size[i] >= LARGE && tails->drop[i] <= 0.5 * tails->size[i];
        int method = central              ? CENTRAL
                     : tails->a[i] < 1    ? SERIES
                     : tails->side[i] > 0 ? UPPER
                                          : LOWER;
        by_series[i] = method == SERIES;
        point[method][counts[method]++] = i;
    }
    /* Lanes wait for their slowest, and one side's fractions are often much the longer. */
    in_lanes(continued_fraction, tails, point[LOWER], counts[LOWER], found);
    in_lanes(continued_fraction, tails, point[UPPER], counts[UPPER], found);
    in_lanes(power_series, tails, point[SERIES], counts[SERIES], found);
    uniform_expansion(tails, point[CENTRAL], counts[CENTRAL], found);
    EACH(i, count) {
        double sum = 1 + found[i], slight = (found[i] - (sum - 1)) / sum;
        found[i] = log_plus(by_series[i] ? sum : found[i], by_series[i] ? slight : 0);
    }
    EACH(i, count) {
        double log_ratio = by_series[i] ? found[i] - tails->log_fade[i] : -found[i];
        log_ratio += tails->log_unit[i];
        double by_density = log_ratio - LOG_ROOT_2PI - tails->error[i] - tails->drop[i];
        double by_power = tails->log_power[i] + found[i], away = tails->away[i];
        double log_tail = by_series[i] ? by_power : by_density, log_rest = Log(-Expm1(log_tail));
        /* At an end of the line, or where the drop overflows, the tail is empty. */
        int empty = (fabs(away) == INFINITY) | ((tails->drop[i] == INFINITY) & !by_series[i]);
        double inside = tails->side[i] * (log_rest - log_tail);
        odds[i] = empty ? copysign(INFINITY, away) : inside;
        log_slope[i] = -log_ratio - log_rest;
    }
}

/* The gamma variable is a exp(t), and w = t sqrt(a) stays finite in the normal limit. */
static void gamma_drops(intptr_t count, const double *t, const double *w, const double *a,
                        double *drop) {
    EACH(i, count) {
        /* An infinite w in the normal limit has t = NaN. */
        double near = w[i] * w[i] * exp_remainder_ratio(t[i] == t[i] ? t[i] : 0);
        double far = a[i] * (Expm1(t[i]) - t[i]);
        drop[i] = fabs(t[i]) >= NEAR_ZERO ? far : near;
    }
    for (intptr_t i = 0; i < count; i++)
        if (t[i] >= LOG_HUGE) drop[i] = exp(t[i] + log(a[i]));
}

ROUTINE(gamma_drop, "(),(),()->()") {
    gamma_drops(size[0], operand[0], operand[1], operand[2], operand[3]);
}

ROUTINE(gamma_odds, "(),(),(),(),(),()->(),()") {
    double *t = operand[0], *w = operand[1], *shape = operand[2], *log_shape = operand[3];
    double *error = operand[4], *log_factorial = operand[5];
    Tails tails;
    gamma_drops(size[0], t, w, shape, tails.drop);
    EACH(i, size[0]) {
        /* Beyond the cap the ratio is 1 / x, whose log stays finite though x overflows. */
        double a = shape[i], log_a = log_shape[i];
        double capped = at_most(t[i], at_least(LOG_HUGE - log_a, 50));
        double x = Exp(capped + log_a);
        tails.side[i] = x > a + SPARE ? 1 : -1;
        tails.a[i] = x > a + SPARE ? INFINITY : a;
        tails.bx[i] = x > a + SPARE ? a : x;
        tails.x[i] = x > a + SPARE ? 1 : 0;
        tails.gap[i] = x > a + SPARE ? x - a : a - x;
        tails.log_unit[i] = 0.5 * log_a - (t[i] - capped);
        tails.log_power[i] = a * (t[i] + log_a) - log_factorial[i];
        tails.log_fade[i] = log_a - x;
        tails.size[i] = a, tails.skew[i] = 1, tails.error[i] = error[i], tails.away[i] = w[i];
    }
    odds_of(&tails, size[0], operand[6], operand[7]);
}

/* The drop where a / b underflows, so that a is small and b is nearly all of their sum. */
static double lopsided_drop(double t, double a, double b) {
    double log_x = t + log(a), z = log_x - log(b);
    return (z < -SATURATED ? exp(log_x) : b * softplus(z)) - a * (1 + t);
}

/* t is the variate less its mode. The drop is a sum of positive terms. */
static void beta_drops(intptr_t count, const double *t, const double *a, const double *b,
                       double *drop) {
    EACH(i, count) {
        double p = a[i] / (a[i] + b[i]), q = b[i] / (a[i] + b[i]);
        drop[i] = q * exp_remainder(-p * t[i]) + p * exp_remainder(q * t[i]);
    }
    EACH(i, count) drop[i] = (a[i] + b[i]) * Log1p(drop[i]);
    for (intptr_t i = 0; i < count; i++)
        if (a[i] / DBL_MIN < b[i] && fabs(t[i]) < INFINITY) {
            drop[i] = lopsided_drop(t[i], a[i], b[i]);
        } else if (b[i] / DBL_MIN < a[i] && fabs(t[i]) < INFINITY) {
            drop[i] = lopsided_drop(-t[i], b[i], a[i]);
        } else if (!(drop[i] < INFINITY)) {
            double total = a[i] + b[i], p = a[i] / total, q = b[i] / total;
            drop[i] = total * logaddexp(log(q) - p * t[i], log(p) + q * t[i]);
        }
}

INLINE double beta_size(double a, double b) { return at_most(a, b) * (at_least(a, b) / (a + b)); }
FUNCTION(beta_size, 2)

ROUTINE(beta_drop, "(),(),()->()") {
    beta_drops(size[0], operand[0], operand[1], operand[2], operand[3]);
}

/* `below` and `above` are log(a B(a, b)) and log(b B(a, b)). The slope is in z itself. */
ROUTINE(beta_odds, "(),(),(),(),(),(),()->(),()") {
    double *z = operand[0], *a = operand[1], *b = operand[2], *mode = operand[3];
    double *error = operand[4], *below = operand[5], *above = operand[6], log_root[BLOCK];
    Tails tails;
    EACH(i, size[0]) {
        tails.size[i] = beta_size(a[i], b[i]);
        tails.skew[i] = (b[i] - a[i]) / (b[i] + a[i]);
        tails.error[i] = error[i], tails.away[i] = z[i] - mode[i];
        tails.log_unit[i] = log_root[i] = 0.5 * Log(tails.size[i]);
    }
    beta_drops(size[0], tails.away, a, b, tails.drop);
    EACH(i, size[0]) {
        double odds = Exp(-fabs(z[i])), more = 1 / (1 + odds), less = odds * more;
        double u = z[i] > 0 ? more : less, v = z[i] > 0 ? less : more, shared = Log1p(odds);
        double first = a[i], second = b[i], lower_scale = below[i], upper_scale = above[i];
        double side = u * (second + SPARE) > v * (first + SPARE) ? 1 : -1;
        double near = side > 0 ? second : first, other = side > 0 ? first : second;
        double x = side > 0 ? v : u, rest = side > 0 ? u : v;
        tails.side[i] = side, tails.a[i] = near, tails.bx[i] = other * x, tails.x[i] = x;
        tails.gap[i] = near * rest - other * x;
        tails.log_power[i] = -near * (shared + at_least(side * z[i], 0));
        tails.log_power[i] -= side > 0 ? upper_scale : lower_scale;
        tails.log_fade[i] = Log(near) - other * (shared + at_least(-side * z[i], 0));
    }
    odds_of(&tails, size[0], operand[7], operand[8]);
    EACH(i, size[0]) operand[8][i] += log_root[i];
}

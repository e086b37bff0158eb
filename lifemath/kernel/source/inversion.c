/* One step of Halley's method on a law's log odds, for `special/inversion.py`. */

#include "elementary.h"

/* Convergence is cubic, so the error left after a step this small is below rounding. */
#define LAST_STEP 3e-5
#define ROUNDING 2e-15

/* Gives the next point, and whether another step is needed after it. */
ROUTINE(halley_step, "(),(),(),(),(),()->(),()") {
    NAMED(const double *z, *target, *odds, *log_slope, *score, *bend; double *next, *is_pending;);
    EACH(i, size[0]) {
        double z = op.z[i], slope = Exp(op.log_slope[i]), fall = Expm1(-fabs(op.odds[i]));
        double miss = op.target[i] - op.odds[i], step = miss / slope;
        double curvature = op.score[i] + slope * copysign(fall / (2 + fall), op.odds[i]);
        /* Far out, the curvature is a difference of two huge terms. */
        double correction = at_most(at_least(0.5 * step * curvature, -0.5), 2);
        double moved = z + step / (1 + (fabs(miss) < 1e6 ? correction : 0));
        int is_last = fabs(step) * (fabs(curvature) + slope + op.bend[i]) < LAST_STEP;
        is_last |= fabs(step) <= ROUNDING * fabs(z);
        is_last |= fabs(miss) <= ROUNDING * fabs(op.target[i]);
        op.next[i] = fabs(moved) < INFINITY ? moved : z;
        op.is_pending[i] = is_last ? 0 : 1;
    }
}

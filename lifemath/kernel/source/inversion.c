/* One step of Halley's method on a law's log odds, for `special/inversion.py`. */

#include "elementary.h"

/* Convergence is cubic, so the error left after a step this small is below rounding. */
#define LAST_STEP 3e-5
#define ROUNDING 2e-15

/* Gives the next point, and whether another step is needed after it. */
ROUTINE(halley_step, "(),(),(),(),(),()->(),()") {
    EACH(i, size[0]) {
        double z = operand[0][i], target = operand[1][i], odds = operand[2][i];
        double slope = Exp(operand[3][i]), miss = target - odds, step = miss / slope;
        double fall = Expm1(-fabs(odds));
        double curvature = operand[4][i] + slope * copysign(fall / (2 + fall), odds);
        /* Far out, the curvature is a difference of two huge terms. */
        double correction = at_most(at_least(0.5 * step * curvature, -0.5), 2);
        double moved = z + step / (1 + (fabs(miss) < 1e6 ? correction : 0));
        int is_last = fabs(step) * (fabs(curvature) + slope + operand[5][i]) < LAST_STEP;
        int is_rounded = (fabs(step) <= ROUNDING * fabs(z)) | (fabs(miss) <= ROUNDING * fabs(target));
        operand[6][i] = fabs(moved) < INFINITY ? moved : z;
        operand[7][i] = is_last | is_rounded ? 0 : 1;
    }
}

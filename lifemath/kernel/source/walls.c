/* The soft walls that stand in for infinity, for p points of d coordinates. */

#include "elementary.h"

/* How far each coordinate is past its two walls, which lie `reach` each way from `midway`. */
ROUTINE(overshoot, "(p,d),(d),(d)->(p,d)") {
    NAMED(const double *point, *midway, *reach; double *past;);
    for (intptr_t n = 0, d = size[1]; n < size[0]; n++)
        for (intptr_t k = 0; k < d; k++)
            op.past[n * d + k] = fabs(op.point[n * d + k] - op.midway[k]) - op.reach[k];
}

/* A value with the cube of each coordinate's overshoot added, or infinite if it is not finite. */
ROUTINE(with_walls, "(p),(p,d)->(p)") {
    for (intptr_t n = 0, d = size[1]; n < size[0]; n++) {
        double value = operand[0][n];
        for (intptr_t k = 0; k < d; k++) {
            double past = at_least(operand[1][n * d + k], 0);
            value += past * past * past;
        }
        operand[2][n] = fabs(value) < INFINITY ? value : INFINITY;
    }
}

/* One step of the damped Newton descent in `optimize/newton.py`, for one point at a time.
 *
 * A point has d coordinates, and may move along f axes, which are the columns of a matrix.
 */

#include "elementary.h"

/* A stencil step should change the value by this share of its size: far above rounding, and far
 * inside the range where it is quadratic. */
#define STENCIL_RISE 1e-8
#define ROUNDING 4e-15
#define WIDEST_STEP 2e-3
#define FINEST_STEP 1e-13
#define WIDEST_RADIUS 8.0
/* A Newton step this long is crossing an exponential slope, where it falls short. */
#define LONG_STEP 0.15
/* One this long, far out, is on its way to a limit, and not to an optimum that is near. */
#define ADRIFT 0.3
/* So many trials are straight moves, and so many follow the bend of the valley. */
#define STRAIGHT 4
#define BENT 3
#define TRIALS (STRAIGHT + BENT)
/* The last straight one is the shortest. Where a ridge promises less than this, it only crosses. */
#define LEAST (STRAIGHT - 1)
#define LEVEL 1e-5
/* An axis with more curvature than this lies across any valley. */
#define FIRM 1.0
/* Off its floor, a valley that bends can seem this curved along its length. */
#define SEEMING 10.0

/* The stencil's m points: a step along each axis, and along each pair of axes; then the same steps
 * back. A rough one leaves out the pairs' second half. */
ROUTINE(lay_stencil, "(d),(d,f),(f)->(m,d)") {
    const intptr_t d = size[0], f = size[1], m = size[2], half = f * (f + 1) / 2;
    const double *point = operand[0], *axes = operand[1], *step = operand[2];
    for (intptr_t k = 0; k < d; k++, axes += f) {
        double *ahead = operand[3] + k, *behind = ahead + half * d;
        for (intptr_t i = 0, pair = f; i < f; i++) {
            double spoke = axes[i] * step[i];
            ahead[i * d] = point[k] + spoke, behind[i * d] = point[k] - spoke;
            for (intptr_t j = i + 1; j < f; j++, pair++) {
                ahead[pair * d] = point[k] + (spoke + axes[j] * step[j]);
                if (half + pair < m) behind[pair * d] = point[k] - (spoke + axes[j] * step[j]);
            }
        }
    }
}

/* From the stencil's values to the gradient and Hessian along the axes, and the largest second
 * difference. That is infinite, and the rest are 0, if the stencil ran into an infinite value. */
ROUTINE(differentiate, "(m),(),(f)->(f),(f,f),()") {
    NAMED(const double *values, *centre, *step; double *gradient, *hessian, *largest;);
    const intptr_t m = size[0], f = size[1], half = f * (f + 1) / 2;
    const double *ahead = op.values, *behind = ahead + half, here = *op.centre;
    double largest = 0;
    int blocked = 0;
    for (intptr_t n = 0; n < m; n++) blocked |= !(ahead[n] - here < 1e100);
    for (intptr_t i = 0, pair = f; i < f; i++) {
        op.gradient[i] = blocked ? 0 : 0.5 * (ahead[i] - behind[i]) / op.step[i];
        for (intptr_t j = i; j < f; j++) {
            double bend = (ahead[i] - here) + (behind[i] - here);
            if (j > i) {
                bend = (ahead[pair] - ahead[i]) - (ahead[j] - here);
                if (half + pair < m)
                    bend = 0.5 * (bend + (behind[pair] - behind[i]) - (behind[j] - here));
                pair++;
            }
            largest = at_least(largest, fabs(bend));
            bend = blocked ? 0 : bend / (op.step[i] * op.step[j]);
            op.hessian[i * f + j] = op.hessian[j * f + i] = bend;
        }
    }
    *op.largest = blocked ? INFINITY : largest;
}

static double longest(intptr_t count, const double *vector) {
    double size = 0;
    for (intptr_t i = 0; i < count; i++) size = at_least(size, fabs(vector[i]));
    return size;
}

/* The share of `vector` along each axis. */
static void along_axes(intptr_t d, intptr_t f, const double *axes, const double *vector,
                       double *share) {
    EACH(i, f) share[i] = 0;
    for (intptr_t k = 0; k < d; k++)
        EACH(i, f) share[i] += vector[k] * axes[k * f + i];
}

static void move_along(intptr_t d, intptr_t f, const double *axes, const double *point,
                       const double *move, double *moved) {
    for (intptr_t k = 0; k < d; k++) {
        double sum = 0;
        for (intptr_t i = 0; i < f; i++) sum += move[i] * axes[k * f + i];
        moved[k] = point[k] + sum;
    }
}

/* In a narrow valley that bends, a straight move soon hits the side. So continue the cubic that
 * comes from the last step's floor, which lies `back` from this one's, and runs along the valley at
 * both. The first `along` axes do so, and `turn` takes that step's axes to these. False if the
 * point has not come along the valley at all. */
static int follow_bend(intptr_t f, intptr_t along, const double *back, const double *turn,
                       double radius, double move[BENT][f]) {
    static const double shares[BENT] = {0.5, 1.15, 2.5};
    double heading[f], square = 0, overlap = 0;
    EACH(i, f) heading[i] = 0;
    for (intptr_t j = 0; j < along; j++) {
        double share = 0;
        for (intptr_t i = 0; i < f; i++) share += turn[j * f + i] * back[i];
        EACH(i, f) heading[i] += share * turn[j * f + i];
    }
    for (intptr_t i = 0; i < along; i++) {
        square += back[i] * back[i], overlap += back[i] * heading[i];
    }
    if (!(overlap > 0.25 * square)) return 0;
    for (int n = 0; n < BENT; n++) {
        double ahead = shares[n] * at_most(radius / (shares[BENT - 1] * longest(along, back)), 1);
        for (intptr_t i = 0; i < f; i++) {
            double slope = heading[i] * (square / overlap);
            double bend = 3 * back[i] - slope - ahead * (slope - 2 * back[i]);
            move[n][i] = i < along ? -ahead * back[i] : ahead * ahead * bend;
        }
    }
    return 1;
}

/* Turn the axes by the Hessian's eigenvectors, suit a stencil step to each, and lay out the points
 * to try. `largest` is as above, or negative for derivatives that needed no stencil. `trusted` says
 * whether the stencil was of a fitting size. */
ROUTINE(propose, "(d),(d,f),(f),(),(),(f),(f),(f,f),(),(d)->(d,f),(f),(),(),(),(7,d),(7),(d),()") {
    NAMED(const double *point, *old_axes, *old_step, *radius, *magnitude, *gradient, *curvature;
          const double *turn, *largest, *old_floor;
          double *axes, *step, *stride, *promise, *trusted, *trial, *length, *floor, *needed;);
    const intptr_t d = size[0], f = size[1];
    const double radius = *op.radius, largest = *op.largest, goal = STENCIL_RISE * *op.magnitude;
    double slope[f], newton[f], stride = 0, promise = 0;
    int trusted = largest < 30 * goal;

    for (intptr_t k = 0; k < d; k++)
        along_axes(f, f, op.turn, op.old_axes + k * f, op.axes + k * f);
    along_axes(f, f, op.turn, op.gradient, slope);
    for (intptr_t i = 0; i < f; i++) {
        double step = at_most(sqrt(goal / fabs(op.curvature[i])), WIDEST_STEP);
        step = at_least(largest == INFINITY ? 0.02 * op.old_step[i] : step, FINEST_STEP);
        op.step[i] = step;
        trusted &= largest < 0 || step < 30 * op.old_step[i];
        double least = ROUNDING * *op.magnitude / (step * step);
        double stiffness = at_least(fabs(op.curvature[i]), least);
        newton[i] = -slope[i] / stiffness;
        /* On a saddle the gradient may vanish, so leave it by a fair stride. */
        if (op.curvature[i] < -4 * least)
            newton[i] = copysign(at_least(fabs(newton[i]), 0.5 * radius), newton[i]);
        stride = at_least(fabs(newton[i]), stride);
        promise += 0.5 * stiffness * newton[i] * newton[i];
    }
    *op.stride = stride, *op.promise = promise, *op.trusted = trusted;

    double move[TRIALS][f], reach = 0.3 * at_most(stride, radius);
    for (intptr_t i = 0; i < f; i++) {
        /* Shortening one axis leaves the stiff ones their full step. */
        double plain = move[0][i] = within(newton[i], radius);
        move[1][i] = fabs(newton[i]) > LONG_STEP ? 2.5 * plain : plain;
        move[2][i] = within(newton[i], reach);
        double across = fabs(newton[i]) > ADRIFT ? 0 : plain;
        move[LEAST][i] = stride > ADRIFT && promise < LEVEL ? across : 0.25 * move[2][i];
    }

    /* The floor of the valley lies `down` the Newton step on the axes that cross it. */
    double chord[d], back[f], down[f];
    EACH(k, d) chord[k] = op.old_floor[k] - op.point[k];
    along_axes(d, f, op.axes, chord, back);
    intptr_t along = 1;
    while (along < f - 1 && op.curvature[along] < FIRM) along++;
    EACH(i, f) down[i] = i < along ? 0 : move[0][i], back[i] -= down[i];
    move_along(d, f, op.axes, op.point, down, op.floor);
    int is_bent = f > 1 && op.curvature[0] < SEEMING &&
                  follow_bend(f, along, back, op.turn, radius, move + STRAIGHT);
    for (int n = STRAIGHT; n < TRIALS; n++)
        EACH(i, f) move[n][i] = is_bent ? move[n][i] + down[i] : 0;

    /* A short step in a firm bowl needs no rivals. */
    int is_safe = trusted && op.curvature[0] > FIRM && stride < at_most(LONG_STEP, 0.4 * radius);
    *op.needed = is_safe ? 1 : is_bent ? TRIALS : STRAIGHT;
    for (int n = 0; n < TRIALS; n++) {
        move_along(d, f, op.axes, op.point, move[n], op.trial + n * d);
        op.length[n] = longest(f, move[n]);
    }
}

/* Move to the best of the trials that were needed, if it is better. Set the next radius, and say
 * whether the descent has settled. The three limits are the tolerance, the looser one for a ridge,
 * and how far out that applies. */
ROUTINE(accept, "(d),(),(),(),(),(),(),(),(7,d),(7),(t),(3),()->(d),(),(),(),()") {
    NAMED(const double *old_point, *old_value, *old_radius, *old_failures, *magnitude, *stride;
          const double *promise, *trusted, *trial, *length, *tried, *limits, *needed;
          double *point, *value, *radius, *failures, *settled;);
    const intptr_t d = size[0];
    const double tolerance = op.limits[0], on_ridge = op.limits[1], far = op.limits[2];
    const double value = *op.old_value, radius = *op.old_radius, noise = ROUNDING * *op.magnitude;

    int best = 0;
    for (int n = 1; n < *op.needed; n++) best = op.tried[n] < op.tried[best] ? n : best;
    const double gain = value - op.tried[best];
    const double distance = longest(d, gain > 0 ? op.trial + best * d : op.old_point);

    double widest = at_least(0.25 * distance, WIDEST_RADIUS);
    double grown = at_most(at_least(2.5 * op.length[best], 0.5 * radius), widest);
    *op.radius = gain > 0 ? grown : *op.trusted ? 0.05 * at_most(*op.stride, radius) : radius;

    /* Far out on a ridge the last millionth is not worth the walk, and is soon lost in rounding. */
    double adrift = distance > far && *op.stride > ADRIFT ? on_ridge : 0;
    double enough = at_least(at_least(tolerance, adrift), noise);
    int is_stalled = gain <= at_least(noise, 0.1 * adrift);
    *op.failures = is_stalled ? *op.old_failures + (*op.trusted ? 1 : 0.5) : 0;
    *op.settled = *op.trusted && *op.promise < enough && gain < 4 * enough;

    /* A long last move would leave the digits that the data do fix a little out. */
    if (*op.settled && adrift && op.tried[LEAST] <= value) best = LEAST;
    memcpy(op.point, gain > 0 ? op.trial + best * d : op.old_point, d * sizeof *op.point);
    *op.value = gain > 0 ? op.tried[best] : value;
}

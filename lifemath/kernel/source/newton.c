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
    const intptr_t m = size[0], f = size[1], half = f * (f + 1) / 2;
    const double *ahead = operand[0], *behind = ahead + half, here = *operand[1], *step = operand[2];
    double *gradient = operand[3], *hessian = operand[4], largest = 0;
    int blocked = 0;
    for (intptr_t n = 0; n < m; n++) blocked |= !(ahead[n] - here < 1e100);
    for (intptr_t i = 0, pair = f; i < f; i++) {
        gradient[i] = blocked ? 0 : 0.5 * (ahead[i] - behind[i]) / step[i];
        for (intptr_t j = i; j < f; pair += j > i, j++) {
            double bend = (ahead[i] - here) + (behind[i] - here);
            if (j > i) bend = (ahead[pair] - ahead[i]) - (ahead[j] - here);
            if (j > i && half + pair < m)
                bend = 0.5 * (bend + (behind[pair] - behind[i]) - (behind[j] - here));
            largest = at_least(largest, fabs(bend));
            hessian[i * f + j] = hessian[j * f + i] = blocked ? 0 : bend / (step[i] * step[j]);
        }
    }
    *operand[5] = blocked ? INFINITY : largest;
}

/* The share of `vector` along each axis. */
static void along_axes(intptr_t d, intptr_t f, const double *axes, const double *vector,
                       double *share) {
    EACH(i, f) share[i] = 0;
    for (intptr_t k = 0; k < d; k++) EACH(i, f) share[i] += vector[k] * axes[k * f + i];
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
    double heading[f], square = 0, overlap = 0, longest = 0;
    EACH(i, f) heading[i] = 0;
    for (intptr_t j = 0; j < along; j++) {
        double share = 0;
        for (intptr_t i = 0; i < f; i++) share += turn[j * f + i] * back[i];
        EACH(i, f) heading[i] += share * turn[j * f + i];
    }
    for (intptr_t i = 0; i < along; i++) {
        square += back[i] * back[i], overlap += back[i] * heading[i];
        longest = at_least(longest, fabs(back[i]));
    }
    if (!(overlap > 0.25 * square)) return 0;
    for (int n = 0; n < BENT; n++) {
        double ahead = shares[n] * at_most(radius / (shares[BENT - 1] * longest), 1);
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
    const intptr_t d = size[0], f = size[1];
    const double *point = operand[0], *old_axes = operand[1], *old_step = operand[2];
    const double radius = *operand[3], magnitude = *operand[4], *gradient = operand[5];
    const double *curvature = operand[6], *turn = operand[7], largest = *operand[8];
    const double *old_floor = operand[9], goal = STENCIL_RISE * magnitude;
    double *axes = operand[10], *step = operand[11], *trial = operand[15], *length = operand[16];
    double slope[f], newton[f], stride = 0, promise = 0;
    int trusted = largest < 30 * goal;

    for (intptr_t k = 0; k < d; k++) along_axes(f, f, turn, old_axes + k * f, axes + k * f);
    along_axes(f, f, turn, gradient, slope);
    for (intptr_t i = 0; i < f; i++) {
        step[i] = at_most(sqrt(goal / fabs(curvature[i])), WIDEST_STEP);
        step[i] = at_least(largest == INFINITY ? 0.02 * old_step[i] : step[i], FINEST_STEP);
        trusted &= largest < 0 || step[i] < 30 * old_step[i];
        double least = ROUNDING * magnitude / (step[i] * step[i]);
        double stiffness = at_least(fabs(curvature[i]), least);
        newton[i] = -slope[i] / stiffness;
        /* On a saddle the gradient may vanish, so leave it by a fair stride. */
        if (curvature[i] < -4 * least)
            newton[i] = copysign(at_least(fabs(newton[i]), 0.5 * radius), newton[i]);
        stride = at_least(fabs(newton[i]), stride);
        promise += 0.5 * stiffness * newton[i] * newton[i];
    }
    *operand[12] = stride, *operand[13] = promise, *operand[14] = trusted;

    double move[TRIALS][f], reach = 0.3 * at_most(stride, radius);
    for (intptr_t i = 0; i < f; i++) {
        /* Shortening one axis leaves the stiff ones their full step. */
        double plain = move[0][i] = within(newton[i], radius);
        move[1][i] = fabs(newton[i]) > LONG_STEP ? 2.5 * plain : plain;
        move[2][i] = within(newton[i], reach);
        move[3][i] = 0.25 * move[2][i];
    }

    double chord[d], back[f], down[f];
    EACH(k, d) chord[k] = old_floor[k] - point[k];
    along_axes(d, f, axes, chord, back);
    intptr_t along = 1;
    while (along < f - 1 && curvature[along] < FIRM) along++;
    EACH(i, f) down[i] = i < along ? 0 : move[0][i], back[i] -= down[i];
    move_along(d, f, axes, point, down, operand[17]);
    int is_bent = f > 1 && curvature[0] < SEEMING &&
                  follow_bend(f, along, back, turn, radius, move + STRAIGHT);
    for (int n = STRAIGHT; n < TRIALS; n++)
        EACH(i, f) move[n][i] = is_bent ? move[n][i] + down[i] : 0;

    /* A short step in a firm bowl needs no rivals. */
    int is_safe = trusted && curvature[0] > FIRM && stride < at_most(LONG_STEP, 0.4 * radius);
    *operand[18] = is_safe ? 1 : is_bent ? TRIALS : STRAIGHT;
    for (int n = 0; n < TRIALS; n++) {
        move_along(d, f, axes, point, move[n], trial + n * d);
        length[n] = 0;
        for (intptr_t i = 0; i < f; i++) length[n] = at_least(length[n], fabs(move[n][i]));
    }
}

/* Move to the best trial if it is better, set the next radius, and say whether the descent has
 * settled. `limits` holds the tolerance, the looser one for a ridge, and how far out that applies. */
ROUTINE(accept, "(d),(),(),(),(),(),(),(),(7,d),(7),(t),(3),()->(d),(),(),(),()") {
    const intptr_t d = size[0];
    const double value = *operand[1], radius = *operand[2], failures = *operand[3];
    const double magnitude = *operand[4], stride = *operand[5], promise = *operand[6];
    const double *trial = operand[8], *length = operand[9], *tried = operand[10];
    const double tolerance = operand[11][0], on_ridge = operand[11][1], far = operand[11][2];
    const int trusted = *operand[7] != 0;

    int best = 0;
    for (int n = 1; n < *operand[12]; n++) best = tried[n] < tried[best] ? n : best;
    double gain = value - tried[best], distance = 0;
    const double *next = gain > 0 ? trial + best * d : operand[0];
    for (intptr_t k = 0; k < d; k++) distance = at_least(distance, fabs(operand[13][k] = next[k]));
    *operand[14] = gain > 0 ? tried[best] : value;

    double widest = at_least(0.25 * distance, WIDEST_RADIUS);
    double grown = at_most(at_least(2.5 * length[best], 0.5 * radius), widest);
    *operand[15] = gain > 0 ? grown : trusted ? 0.05 * at_most(stride, radius) : radius;

    /* Far out on a ridge the last millionth is not worth the walk, and is soon lost in rounding. */
    double adrift = distance > far && stride > ADRIFT ? on_ridge : 0, noise = ROUNDING * magnitude;
    double enough = at_least(at_least(tolerance, adrift), noise);
    *operand[16] = gain <= at_least(noise, 0.1 * adrift) ? failures + (trusted ? 1 : 0.5) : 0;
    *operand[17] = trusted && promise < enough && gain < 4 * enough;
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

/* The Gauss rule of a sample, as `data/gauss_rules.py` describes it. */

#include "eigen.h"
#include "elementary.h"

/* What is left of a polynomial is rounding below this, where the places have run out. */
#define EXHAUSTED 1e-7
#define SUMS 8

/* In several running sums, since the compiler may not reorder one. */
INLINE double dot(intptr_t n, const double *first, const double *second) {
    double sums[SUMS] = {0}, total = 0;
    intptr_t at = 0;
    for (; at + SUMS <= n; at += SUMS)
        EACH(k, SUMS) sums[k] += first[at + k] * second[at + k];
    for (; at < n; at++) total += first[at] * second[at];
    for (int k = 0; k < SUMS; k++) total += sums[k];
    return total;
}

/* From n places between 0 and 1, the roots of their weights, which add up to 1, and their marks, to
 * k nodes with the same three. Lanczos's recurrence builds the orthonormal polynomials, in the last
 * operand, and the nodes are the eigenvalues of its coefficients (Golub and Welsch, 1969). */
ROUTINE(gauss_rule, "(n),(n),(n)->(k),(2,k),(3,n)") {
    const intptr_t n = size[0], k = size[1];
    const double *place = operand[0], *root = operand[1], *marks = operand[2];
    double *node = operand[3], *roots = operand[4], *fitted = roots + k, beside[k], length = 0;
    double *here = operand[5], *before = here + n, *weighted = before + n;
    EACH(i, n) here[i] = before[i] = root[i], weighted[i] = root[i] * marks[i];
    for (intptr_t degree = 0; degree < k; degree++) {
        double *ahead = before;
        roots[degree] = degree == 0, fitted[degree] = dot(n, here, weighted);
        EACH(i, n) ahead[i] = place[i] * here[i] - length * before[i];
        double centre = node[degree] = dot(n, ahead, here);
        EACH(i, n) ahead[i] -= centre * here[i];
        length = sqrt(dot(n, ahead, ahead));
        beside[degree] = length = length > EXHAUSTED ? length : 0;
        double scale = length > 0 ? 1 / length : 0;
        EACH(i, n) ahead[i] *= scale;
        before = here, here = ahead;
    }
    tridiagonal_eigen(k, node, beside, roots);
    EACH(j, k) fitted[j] = fabs(roots[j]) > 1e-100 ? fitted[j] / roots[j] : 0;
}

/* Eigenvalues of matrices so small that LAPACK's call would cost more than the work. */

#include "eigen.h"

#include "elementary.h"

#define MOST_SWEEPS 30

INLINE void rotate(double *first, double *second, double cosine, double sine) {
    double before = *first;
    *first = cosine * before - sine * *second;
    *second = sine * before + cosine * *second;
}

INLINE void swap(double *first, double *second) {
    double before = *first;
    *first = *second, *second = before;
}

/* Rising order, with the columns of `vectors`, which has so many `rows`, in the same. */
static void sort(intptr_t n, double *value, intptr_t rows, double *vectors) {
    for (intptr_t i = 1; i < n; i++)
        for (intptr_t j = i; j > 0 && value[j] < value[j - 1]; j--) {
            swap(&value[j], &value[j - 1]);
            for (intptr_t k = 0; k < rows; k++) swap(&vectors[k * n + j], &vectors[k * n + j - 1]);
        }
}

/* Jacobi's method, which is quick on a nearly diagonal matrix, and keeps the digits of a small
 * eigenvalue beside a large one. */
ROUTINE(symmetric_eigen, "(n,n)->(n),(n,n)") {
    const intptr_t n = size[0];
    double matrix[n][n], *value = operand[1], *vectors = operand[2];
    memcpy(matrix, operand[0], sizeof matrix);
    for (intptr_t i = 0; i < n; i++)
        EACH(j, n) vectors[i * n + j] = i == j;
    for (int sweep = 0, turned = 1; turned && sweep < MOST_SWEEPS; sweep++) {
        turned = 0;
        for (intptr_t i = 0; i < n; i++)
            for (intptr_t j = i + 1; j < n; j++) {
                double off = matrix[i][j], first = matrix[i][i], second = matrix[j][j];
                if (!(fabs(off / first) * fabs(off / second) > 1e-30)) continue;
                double ratio = 0.5 * (second - first) / off;
                double tangent = 1 / (ratio + copysign(sqrt(1 + ratio * ratio), ratio));
                double cosine = 1 / sqrt(1 + tangent * tangent), sine = tangent * cosine;
                for (intptr_t k = 0; k < n; k++) {
                    rotate(&vectors[k * n + i], &vectors[k * n + j], cosine, sine);
                    if (k == i || k == j) continue;
                    rotate(&matrix[k][i], &matrix[k][j], cosine, sine);
                    matrix[i][k] = matrix[k][i], matrix[j][k] = matrix[k][j];
                }
                matrix[i][i] = first - tangent * off, matrix[j][j] = second + tangent * off;
                matrix[i][j] = matrix[j][i] = 0, turned = 1;
            }
    }
    for (intptr_t i = 0; i < n; i++) value[i] = matrix[i][i];
    sort(n, value, n, vectors);
}

/* By QR steps with Wilkinson's shift. */
void tridiagonal_eigen(intptr_t n, double *value, double *beside, double *shares) {
    for (intptr_t last = n - 1, budget = MOST_SWEEPS * n; last > 0 && budget; budget--) {
        intptr_t first = last;
        while (first > 0 &&
               fabs(beside[first - 1]) > 1e-16 * (fabs(value[first - 1]) + fabs(value[first])))
            first--;
        if (first == last) {
            last--;
            continue;
        }
        double half = 0.5 * (value[last - 1] - value[last]), end = beside[last - 1];
        double root = copysign(sqrt(half * half + end * end), half);
        double shift = value[last] - end * end / (half + root);
        /* Each rotation clears the bulge that the one before left outside the three diagonals. */
        double x = value[first] - shift, bulge = beside[first];
        for (intptr_t k = first; k < last; k++) {
            double length = sqrt(x * x + bulge * bulge);
            double cosine = length > 0 ? x / length : 1, sine = length > 0 ? -bulge / length : 0;
            if (k > first) beside[k - 1] = length;
            double gap = value[k] - value[k + 1];
            double moved = sine * (sine * gap + 2 * cosine * beside[k]);
            value[k] -= moved, value[k + 1] += moved;
            x = beside[k] = cosine * sine * gap + (cosine * cosine - sine * sine) * beside[k];
            bulge = -sine * beside[k + 1];
            if (k + 1 < last) beside[k + 1] *= cosine;
            rotate(&shares[k], &shares[k + 1], cosine, sine);
            rotate(&shares[n + k], &shares[n + k + 1], cosine, sine);
        }
    }
    sort(n, value, 2, shares);
}

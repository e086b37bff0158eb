#pragma once

#include <stdint.h>

/* `value` holds a symmetric tridiagonal matrix's diagonal, and `beside[i]` joins rows i and i + 1.
 * `shares` holds two vectors. They become its eigenvalues, rising, and the share of each vector
 * along each eigenvector. */
void tridiagonal_eigen(intptr_t n, double *value, double *beside, double *shares);

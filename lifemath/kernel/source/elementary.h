/* exp and log without branches or tables. The C library's own would keep a loop out of the vector
 * registers. These are within two units in the last place. */
#pragma once

#include "routines.h"

#define LOG_2 0x1.62e42fefa39efp-1
#define LOG_ROOT_2PI 0x1.d67f1c864beb5p-1
/* log 2 in two parts. The first ends in so many zeros that its product with an exponent is exact.
 */
#define LOG_2_HEAD 0x1.62e42fefa0000p-1
#define LOG_2_TAIL 0x1.cf79abc9e3b3ap-40
/* Adding this rounds a number to a whole one, and leaves that in the last bits. */
#define ROUNDER 0x1.8p52

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* These keep a NaN that is their first argument. */
INLINE double at_least(double x, double floor) { return x < floor ? floor : x; }
INLINE double at_most(double x, double cap) { return x > cap ? cap : x; }
INLINE double within(double x, double reach) { return at_most(at_least(x, -reach), reach); }

INLINE double multiply_add(double a, double b, double c) {
#if defined(__FMA__) || defined(__aarch64__)
    return __builtin_fma(a, b, c);
#else
    return a * b + c;
#endif
}

/* The constant term is first, and the count is even: two chains of half the length run at once. */
INLINE double polynomial(const double *coefficient, int count, double x) {
    double square = x * x, even = coefficient[count - 2], odd = coefficient[count - 1];
#pragma GCC unroll 32
    for (int k = count - 4; k >= 0; k -= 2) {
        even = multiply_add(even, square, coefficient[k]);
        odd = multiply_add(odd, square, coefficient[k + 1]);
    }
    return multiply_add(odd, x, even);
}

INLINE uint64_t bits_of(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

INLINE double from_bits(uint64_t bits) {
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

INLINE double rounded(double x) { return (x + ROUNDER) - ROUNDER; }
INLINE double two_to(double whole) { return from_bits(bits_of(whole + (ROUNDER + 1023)) << 52); }

/* (exp(t) - 1 - t) / t^2, for t within this of 0. */
#define NEAR_ZERO (0.5 * LOG_2)
INLINE double exp_remainder_ratio(double t) {
    static const double taylor[] = {
        1.0 / 2,     1.0 / 6,      1.0 / 24,      1.0 / 120,      1.0 / 720,       1.0 / 5040,
        1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800,
    };
    return polynomial(taylor, COUNT(taylor), t);
}

/* x - power log 2, where power is the whole number nearest to x / log 2. */
INLINE double reduced(double x, double power) {
    return multiply_add(power, -LOG_2_TAIL, multiply_add(power, -LOG_2_HEAD, x));
}

/* exp(x) / 2^power - 1. */
INLINE double reduced_expm1(double x, double power) {
    double t = reduced(x, power);
    return multiply_add(t * t, exp_remainder_ratio(t), t);
}

INLINE double Exp(double x) {
    x = at_most(at_least(x, -746), 710);
    double power = rounded(x * (1 / LOG_2)), half = rounded(0.5 * power);
    /* In two factors, so that the result may overflow, or be subnormal. */
    return (1 + reduced_expm1(x, power)) * two_to(half) * two_to(power - half);
}

/* exp(x) and exp(x) - 1, for x within 700 of 0. */
typedef struct {
    double whole, less_one;
} Exponential;

INLINE Exponential ordinary_exp(double x) {
    double power = rounded(x * (1 / LOG_2)), rest = reduced_expm1(x, power), scale = two_to(power);
    return (Exponential){multiply_add(scale, rest, scale), multiply_add(scale, rest, scale - 1)};
}

INLINE double Expm1(double x) {
    x = at_most(at_least(x, -40), 710);
    double power = rounded(x * (1 / LOG_2)), rest = reduced_expm1(x, power);
    double half = two_to(power - 1);
    return power == 0 ? rest : 2 * multiply_add(half, rest, half - 0.5);
}

/* log(x) - offset log 2 + slight, for a finite x that is at least 2^-1022. With x = 2^power (1 +
 * f), log(1 + f) is 2 atanh(s), where s = f / (2 + f). */
INLINE double ordinary_log(double x, double offset, double slight) {
    static const double taylor[] = {
        2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9,  2.0 / 11,
        2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19, 2.0 / 21,
    };
    const uint64_t least = bits_of(0x1.6a09e667f3bcdp-1), fraction = (1ULL << 52) - 1;
    uint64_t bits = bits_of(x) + (bits_of(1) - least);
    double power = from_bits(bits >> 52 | bits_of(0x1p52)) - (0x1p52 + 1023 + offset);
    double f = from_bits((bits & fraction) + least) - 1, s = f / (2 + f), half_square = 0.5 * f * f;
    double series = multiply_add(s * s, polynomial(taylor, COUNT(taylor), s * s), half_square);
    double small = multiply_add(s, series, multiply_add(power, LOG_2_TAIL, slight)) - half_square;
    return multiply_add(power, LOG_2_HEAD, f + small);
}

/* log(x) + slight, for any x. */
INLINE double log_plus(double x, double slight) {
    double result = ordinary_log(x * (x < 0x1p-1022 ? 0x1p54 : 1), x < 0x1p-1022 ? 54 : 0, slight);
    result = x < INFINITY ? result : x;
    result = x == 0 ? -INFINITY : result;
    return x < 0 ? NAN : result;
}

/* For x from 2^-1022 on. */
INLINE double positive_log(double x) { return x < INFINITY ? ordinary_log(x, 0, 0) : x; }

/* log(1 + x) for a finite x >= 0. A NaN comes through in the rounding's correction. */
INLINE double positive_log1p(double x) {
    double sum = 1 + x;
    return ordinary_log(sum, 0, (x - (sum - 1)) / sum);
}

INLINE double Log(double x) { return log_plus(x, 0); }

INLINE double Log1p(double x) {
    double sum = 1 + x;
    return log_plus(sum, (x - (sum - 1)) / sum);
}

/* exp(x) - 1 - x, with all its digits next to 0. */
INLINE double exp_remainder(double x) {
    double held = at_most(at_least(x, -40), 710), power = rounded(held * (1 / LOG_2));
    double t = reduced(held, power), rest = t * t * exp_remainder_ratio(t),
           half = two_to(power - 1);
    return power == 0 ? rest : 2 * multiply_add(half, t + rest, half - 0.5) - x;
}

/* How a routine is declared. `ufuncs.c` feeds it, and Python finds it by its name. */
#pragma once

#include <math.h>
#include <stdint.h>
#include <string.h>

/* The most elements that an elementwise routine is given at once. */
#define BLOCK 256

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

/* A loop only runs in vector registers if every call in it is inlined. */
#define INLINE static inline __attribute__((always_inline))

#if defined(__clang__)
#define INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define INDEPENDENT _Pragma("GCC ivdep")
#endif

/* `operand` points to the inputs and then the outputs, each contiguous. `size` holds the lengths
 * that the signature names, in the order in which they first appear. If it names none, the routine
 * is elementwise, and `size` holds the number of elements. */
#define ROUTINE(name, signature)                      \
    EXPORT const char name##_signature[] = signature; \
    EXPORT void name##_routine(double *const *operand, const intptr_t *size)

/* Declares `op`, whose fields are these pointers to the operands, in order. */
#define NAMED(...)  \
    struct {        \
        __VA_ARGS__ \
    } op;           \
    memcpy(&op, operand, sizeof op)

#define EACH(i, count) INDEPENDENT for (intptr_t i = 0, end = (count); i < end; i++)

/* A map's value, and the log of its slope. */
typedef struct {
    double value, log_slope;
} Mapped;

/* Routines made from a function of so many numbers. `ARGUMENTS` spreads the operands over them. */
#define ARGUMENTS_1 operand[0][i]
#define ARGUMENTS_2 ARGUMENTS_1, operand[1][i]
#define ARGUMENTS_3 ARGUMENTS_2, operand[2][i]
#define ARGUMENTS_4 ARGUMENTS_3, operand[3][i]
#define INPUTS_1 "()"
#define INPUTS_2 "(),()"
#define INPUTS_3 "(),(),()"
#define INPUTS_4 "(),(),(),()"

#define FUNCTION(name, inputs)                                          \
    ROUTINE(name, INPUTS_##inputs "->()") {                             \
        EACH(i, size[0]) operand[inputs][i] = name(ARGUMENTS_##inputs); \
    }

#define MAP(name, inputs)                              \
    ROUTINE(name, INPUTS_##inputs "->(),()") {         \
        EACH(i, size[0]) {                             \
            Mapped mapped = name(ARGUMENTS_##inputs);  \
            operand[inputs][i] = mapped.value;         \
            operand[inputs + 1][i] = mapped.log_slope; \
        }                                              \
    }

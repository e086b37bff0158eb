/* The two inner loops that NumPy calls. They hand contiguous operands to a routine. */

#include <fenv.h>
#include <stdlib.h>

#include "routines.h"

#define MOST_OPERANDS 24
#define MOST_ELEMENTWISE 12

/* `loading.py` fills this in. An operand's `rows` and `columns` number its dimensions among the
 * signature's, from 1, and are 0 if it lacks them. */
typedef struct {
    void (*routine)(double *const *operand, const intptr_t *size);
    int inputs, operands, rows[MOST_OPERANDS], columns[MOST_OPERANDS];
} Call;

/* Routines work out both sides of a choice, so their flags mean nothing, and NumPy would warn. */
static void clear_flags(void) {
    const int flags = FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW | FE_UNDERFLOW;
    if (fetestexcept(flags)) feclearexcept(flags);
}

static void gather(double *to, const char *from, intptr_t step, intptr_t count) {
    if (step)
        EACH(i, count) to[i] = *(const double *)(from + i * step);
    else
        EACH(i, count) to[i] = *(const double *)from;
}

static void scatter(char *to, const double *from, intptr_t step, intptr_t count) {
    for (intptr_t i = 0; i < count; i++) *(double *)(to + i * step) = from[i];
}

EXPORT void each_element(char **array, const intptr_t *size, const intptr_t *step, Call *call) {
    double copy[MOST_ELEMENTWISE][BLOCK], *operand[MOST_ELEMENTWISE];
    for (intptr_t first = 0; first < size[0]; first += BLOCK) {
        intptr_t count = size[0] - first < BLOCK ? size[0] - first : BLOCK;
        for (int k = 0; k < call->operands; k++) {
            char *start = array[k] + first * step[k];
            operand[k] = step[k] == sizeof(double) ? (double *)start : copy[k];
            if (operand[k] == copy[k] && k < call->inputs) gather(copy[k], start, step[k], count);
        }
        call->routine(operand, &count);
        for (int k = call->inputs; k < call->operands; k++)
            if (operand[k] == copy[k]) scatter(array[k] + first * step[k], copy[k], step[k], count);
    }
    clear_flags();
}

/* One operand's vector or matrix. It has a `copy` unless it is contiguous. */
typedef struct {
    intptr_t rows, columns, row_step, column_step;
    double *copy;
} Layout;

EXPORT void each_row(char **array, const intptr_t *size, const intptr_t *step, Call *call) {
    Layout layout[MOST_OPERANDS];
    double *operand[MOST_OPERANDS];
    const intptr_t *inner_step = step + call->operands, item = sizeof(double);
    for (int k = 0; k < call->operands; k++) {
        Layout *own = &layout[k];
        *own = (Layout){1, 1, 0, 0, NULL};
        if (call->rows[k]) own->rows = size[call->rows[k]], own->row_step = *inner_step++;
        if (call->columns[k])
            own->columns = size[call->columns[k]], own->column_step = *inner_step++;
        int spread = (own->columns > 1 && own->column_step != item) ||
                     (own->rows > 1 && own->row_step != item * own->columns);
        /* An inner loop has no way to raise an error. */
        if (spread && !(own->copy = malloc(item * (own->rows * own->columns + 1)))) abort();
    }
    for (intptr_t index = 0; index < size[0]; index++) {
        for (int k = 0; k < call->operands; k++) {
            Layout own = layout[k];
            char *start = array[k] + index * step[k];
            operand[k] = own.copy ? own.copy : (double *)start;
            for (intptr_t row = 0; own.copy && k < call->inputs && row < own.rows; row++)
                gather(own.copy + row * own.columns, start + row * own.row_step, own.column_step,
                       own.columns);
        }
        call->routine(operand, size + 1);
        for (int k = call->inputs; k < call->operands; k++) {
            Layout own = layout[k];
            for (intptr_t row = 0; own.copy && row < own.rows; row++)
                scatter(array[k] + index * step[k] + row * own.row_step,
                        own.copy + row * own.columns, own.column_step, own.columns);
        }
    }
    for (int k = 0; k < call->operands; k++) free(layout[k].copy);
    clear_flags();
}

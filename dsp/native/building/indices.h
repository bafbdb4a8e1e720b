/* Checks of the indices that a loop is given. */

#ifndef INDICES_H
#define INDICES_H

#include "../native.h"

static inline ptrdiff_t least(ptrdiff_t one, ptrdiff_t other) { return one < other ? one : other; }
static inline ptrdiff_t most(ptrdiff_t one, ptrdiff_t other) { return one > other ? one : other; }

/* Whether every value of an int64 vector is from `low` until `end`. */
static inline int lies_within(const Argument *vector, int64_t low, int64_t end) {
    const int64_t *values = vector->data;
    for (ptrdiff_t n = 0; n < vector->shape[0]; n++)
        if (values[n] < low || values[n] >= end) return 0;
    return 1;
}

/* Whether an int64 vector holds the edges of `n_runs` runs, each at least `shortest`, in `size`. */
static inline int are_edges(const Argument *vector, ptrdiff_t n_runs, int shortest, int64_t size) {
    const int64_t *edges = vector->data;
    if (vector->shape[0] != n_runs + 1 || !lies_within(vector, 0, size + 1)) return 0;
    for (ptrdiff_t n = 0; n < n_runs; n++)
        if (edges[n + 1] - edges[n] < shortest) return 0;
    return 1;
}

#endif

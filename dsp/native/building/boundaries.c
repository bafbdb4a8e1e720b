/* Each boundary moves to the cut that best divides its frames between the targets of two phones. */

#include <math.h>

#include "indices.h"

#define MAX_DEPTH_FRAMES 16
#define TARGET_HALF_WIDTH 2

/* How far into a phone of `length` frames its target lies. */
static ptrdiff_t depth_frames(ptrdiff_t length, double share) {
    return least((ptrdiff_t)(length * share), MAX_DEPTH_FRAMES);
}

/* The mean of the frames round `centre`, as far as they lie from `start` until `end`. */
static void find_target(const float *cepstra, ptrdiff_t n_dims, ptrdiff_t centre, ptrdiff_t start,
                        ptrdiff_t end, double *target) {
    ptrdiff_t reach = least(TARGET_HALF_WIDTH, least(centre - start, end - 1 - centre));
    for (ptrdiff_t d = 0; d < n_dims; d++) {
        double total = 0;
        for (ptrdiff_t t = centre - reach; t <= centre + reach; t++)
            total += cepstra[t * n_dims + d];
        target[d] = total / (2 * reach + 1);
    }
}

static Outcome move_boundaries(const Argument *given) {
    const float *cepstra = given[0].data;
    const int64_t *edges = given[1].data;
    const double *depths = given[2].data;
    const char *is_movable = given[3].data;
    int64_t *moved = given[4].data;
    ptrdiff_t n_dims = given[0].shape[1], n_phones = given[2].shape[0];
    if (!are_edges(given + 1, n_phones, 1, given[0].shape[0]) || moved == edges) return MISFIT;
    for (ptrdiff_t n = 0; n < n_phones; n++)
        if (!(depths[n] >= 0 && depths[n] <= 0.5)) return MISFIT;
    double *before = malloc((2 * n_dims + 1) * sizeof *before);
    if (!before) return NO_MEMORY;
    double *after = before + n_dims;
    for (ptrdiff_t n = 0; n <= n_phones; n++) {
        moved[n] = edges[n];
        if (!n || n == n_phones || !is_movable[n - 1] || !is_movable[n]) continue;
        ptrdiff_t start = edges[n - 1], edge = edges[n], end = edges[n + 1];
        ptrdiff_t left = edge - 1 - depth_frames(edge - start, depths[n - 1]);
        ptrdiff_t right = edge + depth_frames(end - edge, depths[n]);
        find_target(cepstra, n_dims, left, start, edge, before);
        find_target(cepstra, n_dims, right, edge, end, after);
        double total = 0, lowest = INFINITY;
        for (ptrdiff_t t = most(left, moved[n - 1]); t < right; t++) {
            for (ptrdiff_t d = 0; d < n_dims; d++) {
                double value = cepstra[t * n_dims + d];
                double back = value - before[d], ahead = value - after[d];
                total += back * back - ahead * ahead;
            }
            if (total < lowest) lowest = total, moved[n] = t + 1;
        }
    }
    free(before);
    return DONE;
}

const Loop MOVE_BOUNDARIES = {"move_boundaries", "f(tk) q(e) d(p) b(p) Q(e)", move_boundaries};

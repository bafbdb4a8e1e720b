/* Dynamic time warping. */

#include <math.h>

#include "../native.h"

enum { BOTH, FIRST_ALONE, SECOND_ALONE };

static Outcome warp_time(const Argument *given) {
    const float *costs = given[0].data;
    double stall_cost = given[1].number;
    int64_t *path = given[2].data;
    ptrdiff_t n = given[0].shape[0], m = given[0].shape[1], at = given[2].shape[0];
    if (at != n + m) return MISFIT;
    char *steps = malloc(n * m + 1);
    double *totals = malloc((m + 1) * sizeof *totals);
    if (!steps || !totals) return free(steps), free(totals), NO_MEMORY;
    for (ptrdiff_t j = 0; j < m; j++) totals[j] = INFINITY;
    for (ptrdiff_t i = 0; i < n; i++) {
        double diagonal = i ? INFINITY : 0, left = INFINITY;
        for (ptrdiff_t j = 0; j < m; j++) {
            double best = diagonal, above = diagonal = totals[j];
            char step = BOTH;
            if (above + stall_cost < best) best = above + stall_cost, step = FIRST_ALONE;
            if (left + stall_cost < best) best = left + stall_cost, step = SECOND_ALONE;
            steps[i * m + j] = step;
            totals[j] = left = best + costs[i * m + j];
        }
    }
    for (ptrdiff_t i = n - 1, j = m - 1; i >= 0 && j >= 0;) {
        char step = steps[i * m + j];
        at--;
        path[2 * at] = i, path[2 * at + 1] = j;
        i -= step != SECOND_ALONE, j -= step != FIRST_ALONE;
    }
    free(steps), free(totals);
    return DONE;
}

const Loop WARP_TIME = {"warp_time", "f(nm) n Q(s2)", warp_time};

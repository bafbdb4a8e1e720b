/* The most likely trajectory, by an LDL' factorisation of its five-diagonal system.
 *
 * The windows are those of mlpg.py: (-0.5, 0, 0.5) for deltas, (1, -2, 1) for accelerations.
 */

#include <string.h>

#include "../native.h"

/* What is kept of each frame, as a row of n_dims each: the diagonal, the bands that reach one and
 * two frames on, and the right side. */
enum { DIAGONAL, NEXT, AFTER_NEXT, RIGHT, N_PARTS };

VECTORISED static void add_statics(ptrdiff_t n, const double *means, const double *precisions,
                                   double *__restrict own) {
    for (ptrdiff_t d = 0; d < n; d++) {
        own[DIAGONAL * n + d] = precisions[d];
        own[NEXT * n + d] = own[AFTER_NEXT * n + d] = 0;
        own[RIGHT * n + d] = precisions[d] * means[d];
    }
}

VECTORISED static void add_dynamics(ptrdiff_t n, const double *means, const double *precisions,
                                    double *__restrict before, double *__restrict own,
                                    double *__restrict after) {
    for (ptrdiff_t d = 0; d < n; d++) {
        double slope = 0.25 * precisions[n + d], bend = precisions[2 * n + d];
        double rise = 2 * slope * means[n + d], curve = bend * means[2 * n + d];
        before[DIAGONAL * n + d] += bend + slope;
        before[NEXT * n + d] -= 2 * bend;
        before[AFTER_NEXT * n + d] += bend - slope;
        before[RIGHT * n + d] += curve - rise;
        own[DIAGONAL * n + d] += 4 * bend;
        own[NEXT * n + d] -= 2 * bend;
        own[RIGHT * n + d] -= 2 * curve;
        after[DIAGONAL * n + d] += bend + slope;
        after[RIGHT * n + d] += curve + rise;
    }
}

/* Take a frame out of the two that follow. What is kept of it is divided by its diagonal. */
VECTORISED static void eliminate(ptrdiff_t n, double *__restrict own, double *__restrict next,
                                 double *__restrict after_next) {
    for (ptrdiff_t d = 0; d < n; d++) {
        double inverse = 1 / own[DIAGONAL * n + d], right = own[RIGHT * n + d] * inverse;
        double one = own[NEXT * n + d], two = own[AFTER_NEXT * n + d];
        next[DIAGONAL * n + d] -= one * one * inverse;
        next[NEXT * n + d] -= one * two * inverse;
        next[RIGHT * n + d] -= one * right;
        after_next[DIAGONAL * n + d] -= two * two * inverse;
        after_next[RIGHT * n + d] -= two * right;
        own[NEXT * n + d] = one * inverse;
        own[AFTER_NEXT * n + d] = two * inverse;
        own[RIGHT * n + d] = right;
    }
}

VECTORISED static void substitute(ptrdiff_t n, double *__restrict own, const double *next,
                                  const double *after_next) {
    for (ptrdiff_t d = 0; d < n; d++)
        own[RIGHT * n + d] -= own[NEXT * n + d] * next[RIGHT * n + d] +
                              own[AFTER_NEXT * n + d] * after_next[RIGHT * n + d];
}

static Outcome solve_trajectory(const Argument *given) {
    const double *means = given[0].data, *precisions = given[1].data;
    const int64_t *rows = given[2].data;
    double *statics = given[3].data;
    ptrdiff_t n_frames = given[3].shape[0], n_dims = given[3].shape[1];
    ptrdiff_t size = N_PARTS * n_dims, width = 3 * n_dims;
    if (given[0].shape[1] != width) return MISFIT;
    for (ptrdiff_t t = 0; t < n_frames; t++)
        if (rows[t] < 0 || rows[t] >= given[0].shape[0]) return MISFIT;
    /* Two frames of zeros at the end spare the loops a special case. */
    double *system = calloc((n_frames + 2) * size + 1, sizeof *system);
    if (!system) return NO_MEMORY;
    for (ptrdiff_t t = 0; t < n_frames + 2; t++) {
        double *own = system + t * size;
        if (t < n_frames)
            add_statics(n_dims, means + rows[t] * width, precisions + rows[t] * width, own);
        if (t >= 2 && t < n_frames)
            add_dynamics(n_dims, means + rows[t - 1] * width, precisions + rows[t - 1] * width,
                         own - 2 * size, own - size, own);
        if (t >= 2) eliminate(n_dims, own - 2 * size, own - size, own);
    }
    for (ptrdiff_t t = n_frames - 1; t >= 0; t--) {
        double *own = system + t * size;
        substitute(n_dims, own, own + size, own + 2 * size);
        memcpy(statics + t * n_dims, own + RIGHT * n_dims, n_dims * sizeof *statics);
    }
    free(system);
    return DONE;
}

const Loop SOLVE_TRAJECTORY = {"solve_trajectory", "d(rw) d(rw) q(t) D(tk)", solve_trajectory};

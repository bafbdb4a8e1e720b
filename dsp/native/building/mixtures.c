/* The aligner's Gaussian mixtures. State s owns those from firsts[s] until firsts[s + 1]. */

#include <math.h>

#include "indices.h"
#include "sums.h"

#define MIN_SHARE 1e-4
#define BLOCK_FRAMES 64

VECTORISED static Outcome pick_best_gaussians(const Argument *given) {
    const float *densities = given[0].data;
    const int64_t *firsts = given[1].data;
    float *scores = given[2].data, best[BLOCK_FRAMES];
    ptrdiff_t n_frames = given[2].shape[0], n_states = given[2].shape[1];
    if (!are_edges(given + 1, n_states, 0, given[0].shape[0])) return MISFIT;
    for (ptrdiff_t start = 0; start < n_frames; start += BLOCK_FRAMES)
        for (ptrdiff_t s = 0, n = least(n_frames - start, BLOCK_FRAMES); s < n_states; s++) {
            for (ptrdiff_t t = 0; t < n; t++) best[t] = -INFINITY;
            for (int64_t g = firsts[s]; g < firsts[s + 1]; g++) {
                const float *row = densities + g * n_frames + start;
                for (ptrdiff_t t = 0; t < n; t++) best[t] = row[t] > best[t] ? row[t] : best[t];
            }
            for (ptrdiff_t t = 0; t < n; t++) scores[(start + t) * n_states + s] = best[t];
        }
    return DONE;
}

const Loop PICK_BEST_GAUSSIANS = {"pick_best_gaussians", "f(gt) q(e) F(ts)", pick_best_gaussians};

VECTORISED static Outcome accumulate_mixtures(const Argument *given) {
    const float *frame = given[0].data, *coefficients = given[3].data;
    const int64_t *states = given[1].data, *firsts = given[2].data;
    double *sums = given[4].data;
    int64_t *best = given[5].data;
    ptrdiff_t width = given[0].shape[1], n_states = given[2].shape[0] - 1;
    if (n_states < 1 || !are_edges(given + 2, n_states, 1, given[3].shape[0]) ||
        !lies_within(given + 1, 0, n_states))
        return MISFIT;
    double *shares = malloc(given[3].shape[0] * sizeof *shares);
    if (!shares) return NO_MEMORY;
    for (ptrdiff_t t = 0; t < given[0].shape[0]; t++, frame += width) {
        int64_t first = best[t] = firsts[states[t]], end = firsts[states[t] + 1];
        for (int64_t g = first; g < end; g++) {
            SUM(float, shares[g], d, width, coefficients[g * width + d] * frame[d]);
            if (shares[g] > shares[best[t]]) best[t] = g;
        }
        double peak = shares[best[t]], mass = 0;
        for (int64_t g = first; g < end; g++) mass += shares[g] = exp(shares[g] - peak);
        for (int64_t g = first; g < end; g++) {
            double share = shares[g] / mass;
            if (share > MIN_SHARE)
                for (ptrdiff_t d = 0; d < width; d++) sums[g * width + d] += share * frame[d];
        }
    }
    free(shares);
    return DONE;
}

const Loop ACCUMULATE_MIXTURES = {"accumulate_mixtures", "f(tw) q(t) q(e) f(gw) D(gw) Q(t)",
                                  accumulate_mixtures};

/* The E step of a chain of states with explicit durations (Zen et al. 2007).
 *
 * State s starts from earliest[s] to latest[s]. Row s of scores or of occupancies holds its frames
 * from earliest[s] on.
 */

#include <math.h>
#include <string.h>

#include "indices.h"
#include "statistics.h"
#include "sums.h"

#define LOG_PRUNING_THRESHOLD -12.0
#define MIN_OCCUPANCY 1e-4

/* Whether each state's frames fit in its row, and in the utterance. */
static int are_limits(const Argument *limits, ptrdiff_t n_states, ptrdiff_t width,
                      int64_t n_frames) {
    const int64_t *earliest = limits[0].data, *latest = limits[1].data;
    if (!are_edges(limits, n_states, 0, n_frames) || !are_edges(limits + 1, n_states, 0, n_frames))
        return 0;
    for (ptrdiff_t s = 0; s < n_states; s++)
        if (latest[s] < earliest[s] || latest[s + 1] - earliest[s] > width) return 0;
    return 1;
}

VECTORISED static Outcome score_states(const Argument *given) {
    const float *values = given[0].data, *means = given[4].data, *precisions = given[5].data;
    const char *is_present = given[1].data;
    const int64_t *earliest = given[2].data, *latest = given[3].data;
    const double *constants = given[6].data, *absent = given[7].data;
    double *scores = given[8].data;
    ptrdiff_t n_dims = given[0].shape[1], n_states = given[8].shape[0], width = given[8].shape[1];
    if (!are_limits(given + 2, n_states, width, given[0].shape[0])) return MISFIT;
    for (ptrdiff_t s = 0; s < n_states; s++, means += n_dims, precisions += n_dims)
        for (int64_t t = earliest[s]; t < latest[s + 1]; t++) {
            const float *frame = values + t * n_dims;
            float distance;
            SUM(float, distance, d, n_dims,
                (frame[d] - means[d]) * (frame[d] - means[d]) * precisions[d]);
            scores[s * width + t - earliest[s]] +=
                is_present[t] ? constants[s] - 0.5 * distance : absent[s];
        }
    return DONE;
}

const Loop SCORE_STATES = {"score_states", "f(tk) b(t) q(e) q(e) f(sk) f(sk) d(s) d(s) D(sw)",
                           score_states};

static double log_sum_exp(const double *terms, ptrdiff_t n_terms) {
    double peak = -INFINITY, mass = 0;
    for (ptrdiff_t n = 0; n < n_terms; n++) peak = terms[n] > peak ? terms[n] : peak;
    if (peak == -INFINITY) return peak;
    for (ptrdiff_t n = 0; n < n_terms; n++)
        if (terms[n] - peak > LOG_PRUNING_THRESHOLD)
            mass += terms[n] < peak ? exp(terms[n] - peak) : 1;
    return mass == 1 ? peak : peak + log(mass);
}

/* Fill, for each number of a state's frames, their summed scores and that duration's density. */
static void tabulate(const double *scores, ptrdiff_t n_frames, double mean, double variance,
                     double *totals, double *densities) {
    double constant = -0.5 * log(2 * PI * variance), scale = 0.5 / variance;
    totals[0] = 0;
    for (ptrdiff_t n = 1; n <= n_frames; n++) {
        totals[n] = totals[n - 1] + scores[n - 1];
        densities[n] = constant - scale * (n - mean) * (n - mean);
    }
}

static Outcome sum_segmentations(const Argument *given) {
    const double *scores = given[0].data, *means = given[3].data, *variances = given[4].data;
    const int64_t *earliest = given[1].data, *latest = given[2].data;
    double *gammas = given[5].data, *durations = given[6].data, *likelihood = given[7].data;
    ptrdiff_t n_states = given[0].shape[0], width = given[0].shape[1], size = width + 1;
    if (!are_limits(given + 1, n_states, width, INT32_MAX) || earliest[0] != latest[0] ||
        earliest[n_states] != latest[n_states])
        return MISFIT;
    double *forward = malloc((n_states + 7) * size * sizeof *forward);
    if (!forward) return NO_MEMORY;
    double *backward = forward + (n_states + 1) * size, *totals = backward + 2 * size;
    double *densities = totals + size, *terms = densities + size, *steps = terms + size;
    forward[0] = 0;
    for (ptrdiff_t s = 0; s < n_states; s++) {
        ptrdiff_t shift = earliest[s + 1] - earliest[s], last = latest[s + 1] - earliest[s];
        tabulate(scores + s * width, last, means[s], variances[s], totals, densities);
        for (ptrdiff_t end = shift; end <= last; end++) {
            ptrdiff_t n_starts = least(latest[s] - earliest[s] + 1, end);
            for (ptrdiff_t start = 0; start < n_starts; start++)
                terms[start] = forward[s * size + start] - totals[start] + densities[end - start];
            forward[(s + 1) * size + end - shift] = log_sum_exp(terms, n_starts) + totals[end];
        }
    }
    double total = *likelihood = forward[n_states * size];
    backward[n_states % 2 * size] = 0;
    for (ptrdiff_t s = n_states - 1; s >= 0; s--) {
        ptrdiff_t shift = earliest[s + 1] - earliest[s], last = latest[s + 1] - earliest[s];
        double *own = backward + s % 2 * size, *next = backward + (s + 1) % 2 * size;
        double *moments = durations + 2 * s, occupancy = moments[0] = moments[1] = 0;
        tabulate(scores + s * width, last, means[s], variances[s], totals, densities);
        memset(steps, 0, size * sizeof *steps);
        for (ptrdiff_t start = 0; start <= latest[s] - earliest[s]; start++) {
            ptrdiff_t first = most(shift, start + 1);
            for (ptrdiff_t end = first; end <= last; end++) {
                ptrdiff_t length = end - start;
                terms[end] = totals[end] - totals[start] + densities[length] + next[end - shift];
                double log_posterior = forward[s * size + start] + terms[end] - total;
                if (log_posterior > LOG_PRUNING_THRESHOLD) {
                    double posterior = exp(log_posterior);
                    steps[start] += posterior, steps[end] -= posterior;
                    moments[0] += posterior * length, moments[1] += posterior * length * length;
                }
            }
            own[start] = log_sum_exp(terms + first, last + 1 - first);
        }
        for (ptrdiff_t n = 0; n < width; n++) gammas[s * width + n] = occupancy += steps[n];
    }
    free(forward);
    return DONE;
}

const Loop SUM_SEGMENTATIONS = {"sum_segmentations", "d(sw) q(e) q(e) d(s) d(s) D(sw) D(s2) D(1)",
                                sum_segmentations};

VECTORISED static Outcome accumulate_states(const Argument *given) {
    const float *values = given[0].data;
    const char *is_present = given[1].data;
    const double *gammas = given[2].data;
    const int64_t *earliest = given[3].data;
    double *row = given[4].data;
    ptrdiff_t n_frames = given[0].shape[0], n_dims = given[0].shape[1];
    ptrdiff_t n_states = given[2].shape[0], width = given[2].shape[1], size = given[4].shape[1];
    if (!are_edges(given + 3, n_states, 0, n_frames) || size != N_COUNTS + 2 * n_dims)
        return MISFIT;
    for (ptrdiff_t s = 0; s < n_states; s++, row += size) {
        double *sums = row + N_COUNTS, *squares = sums + n_dims;
        memset(row, 0, size * sizeof *row);
        row[PHONES] = 1;
        for (int64_t t = earliest[s]; t < least(earliest[s] + width, n_frames); t++) {
            const float *frame = values + t * n_dims;
            double gamma = gammas[s * width + t - earliest[s]];
            if (gamma < MIN_OCCUPANCY) continue;
            row[FRAMES] += gamma;
            if (!is_present[t]) continue;
            row[PRESENT] += gamma;
            for (ptrdiff_t d = 0; d < n_dims; d++) {
                sums[d] += gamma * frame[d];
                squares[d] += gamma * frame[d] * frame[d];
            }
        }
    }
    return DONE;
}

const Loop ACCUMULATE_STATES = {"accumulate_states", "f(tk) b(t) d(sw) q(e) D(sr)",
                                accumulate_states};

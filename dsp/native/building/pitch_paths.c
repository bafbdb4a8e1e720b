/* The best paths of pitch tracking, and the likeness of periods by which they are scored. */

#include <math.h>

#include "indices.h"
#include "sums.h"

#define MAX_TRACKS 16

VECTORISED static Outcome correlate_frames(const Argument *given) {
    const double *samples = given[0].data;
    const int64_t *first = given[1].data, *second = given[2].data, *widths = given[3].data;
    double *correlations = given[4].data;
    ptrdiff_t n_samples = given[0].shape[0];
    if (!lies_within(given + 1, 0, n_samples + 1) || !lies_within(given + 2, 0, n_samples + 1) ||
        !lies_within(given + 3, 0, INT32_MAX))
        return MISFIT;
    for (ptrdiff_t n = 0; n < given[1].shape[0]; n++) {
        ptrdiff_t before = least(widths[n] / 2, least(first[n], second[n]));
        ptrdiff_t size = before + least(widths[n] / 2, n_samples - most(first[n], second[n]));
        const double *one = samples + first[n] - before, *other = samples + second[n] - before;
        double product, power, other_power;
        SUM(double, product, i, size, one[i] * other[i]);
        SUM(double, power, i, size, one[i] * one[i]);
        SUM(double, other_power, i, size, other[i] * other[i]);
        correlations[n] = product / sqrt((power + 1e-30) * (other_power + 1e-30));
    }
    return DONE;
}

const Loop CORRELATE_FRAMES = {"correlate_frames", "d(n) q(p) q(p) q(p) D(p)", correlate_frames};

/* `leader` is the best of the vertices before this one. */
typedef struct {
    double total;
    ptrdiff_t origin, leader;
} Vertex;

static Outcome find_heaviest_path(const Argument *given) {
    const int64_t *n_far = given[0].data, *starts = given[1].data, *ends = given[2].data;
    const double *weights = given[3].data;
    char *is_on_path = given[4].data, *is_linked = given[5].data;
    ptrdiff_t n_vertices = given[0].shape[0], n_edges = given[1].shape[0], edge = 0;
    for (ptrdiff_t n = 0; n < n_vertices; n++)
        if (n_far[n] < 0 || n_far[n] > n) return MISFIT;
    for (ptrdiff_t e = 0; e < n_edges; e++)
        if (starts[e] < 0 || starts[e] > ends[e] || ends[e] >= n_vertices) return MISFIT;
    Vertex *table = calloc(n_vertices + 2, sizeof *table);
    if (!table) return NO_MEMORY;
    /* Vertex -1 is the empty path. */
    Vertex *vertices = table + 1;
    vertices[0].leader = -1;
    for (ptrdiff_t n = 0; n < n_vertices; n++) {
        Vertex *own = vertices + n;
        own->origin = vertices[n_far[n]].leader;
        own->total = vertices[own->origin].total;
        is_on_path[n] = is_linked[n] = 0;
        for (; edge < n_edges && ends[edge] == n; edge++) {
            double total = vertices[starts[edge]].total + weights[edge];
            if (starts[edge] < n && total > own->total)
                own->total = total, own->origin = starts[edge], is_linked[n] = 1;
        }
        own[1].leader = own->total > vertices[own->leader].total ? n : own->leader;
    }
    for (ptrdiff_t n = vertices[n_vertices].leader; n >= 0; n = vertices[n].origin)
        is_on_path[n] = 1;
    free(table);
    return DONE;
}

const Loop FIND_HEAVIEST_PATH = {"find_heaviest_path", "q(v) q(e) q(e) d(e) B(v) B(v)",
                                 find_heaviest_path};

/* One past the last candidate is the choice of no pitch. */
static Outcome choose_candidates(const Argument *given) {
    const double *octaves = given[0].data, *scores = given[1].data;
    double switch_cost = given[2].number, octave_cost = given[3].number;
    int64_t *choices = given[4].data;
    ptrdiff_t n_frames = given[0].shape[0], unvoiced = given[0].shape[1], size = unvoiced + 1;
    if (unvoiced > MAX_TRACKS) return MISFIT;
    unsigned char *origins = calloc(n_frames * size + 1, 1);
    if (!origins) return NO_MEMORY;
    double table[2][MAX_TRACKS + 1] = {{0}};
    for (ptrdiff_t t = 0; t < n_frames; t++, octaves += unvoiced, scores += unvoiced)
        for (ptrdiff_t now = 0; now < size; now++) {
            const double *earlier = table[t % 2];
            double score = now < unvoiced ? scores[now] : 0, best = t ? -INFINITY : 0;
            for (ptrdiff_t then = 0; t && score > -INFINITY && then < size; then++) {
                double cost = now == unvoiced || then == unvoiced
                                  ? switch_cost * (now != then)
                                  : octave_cost * fabs(octaves[now] - octaves[then - unvoiced]);
                if (earlier[then] - cost > best)
                    best = earlier[then] - cost, origins[t * size + now] = (unsigned char)then;
            }
            table[(t + 1) % 2][now] = best + score;
        }
    ptrdiff_t choice = 0;
    for (ptrdiff_t now = 1; now < size; now++)
        if (table[n_frames % 2][now] > table[n_frames % 2][choice]) choice = now;
    for (ptrdiff_t t = n_frames - 1; t >= 0; t--) {
        choices[t] = choice;
        choice = origins[t * size + choice];
    }
    free(origins);
    return DONE;
}

const Loop CHOOSE_CANDIDATES = {"choose_candidates", "d(tc) d(tc) n n Q(t)", choose_candidates};

VECTORISED static Outcome multiply_rows(const Argument *given) {
    const float *left = given[0].data, *right = given[1].data;
    const int64_t *lefts = given[2].data, *rights = given[3].data;
    float *products = given[4].data;
    ptrdiff_t width = given[0].shape[1];
    if (!lies_within(given + 2, 0, given[0].shape[0]) ||
        !lies_within(given + 3, 0, given[1].shape[0]))
        return MISFIT;
    for (ptrdiff_t n = 0; n < given[4].shape[0]; n++) {
        const float *one = left + lefts[n] * width, *other = right + rights[n] * width;
        SUM(float, products[n], k, width, one[k] * other[k]);
    }
    return DONE;
}

const Loop MULTIPLY_ROWS = {"multiply_rows", "f(lw) f(rw) q(n) q(n) F(n)", multiply_rows};

/* What lies between the matrix products of a residual stack in training, forwards and back. */

#include <math.h>
#include <string.h>

#include "sums.h"

VECTORISED static Outcome normalise_rows(const Argument *given) {
    const float *row = given[0].data, epsilon = (float)given[1].number;
    float *output = given[2].data, *gains = given[3].data, mean, variance;
    ptrdiff_t width = given[0].shape[1];
    for (ptrdiff_t t = 0; t < given[0].shape[0]; t++, row += width, output += width) {
        SUM(float, mean, d, width, row[d]);
        mean /= width;
        SUM(float, variance, d, width, (row[d] - mean) * (row[d] - mean));
        float gain = gains[t] = 1 / sqrtf(variance / width + epsilon);
        for (ptrdiff_t d = 0; d < width; d++) output[d] = gain * (row[d] - mean);
    }
    return DONE;
}

const Loop NORMALISE_ROWS = {"normalise_rows", "f(tw) n F(tw) F(t)", normalise_rows};

VECTORISED static Outcome pull_normalised(const Argument *given) {
    const float *gradient = given[0].data, *output = given[1].data, *gains = given[2].data;
    float *pulled = given[3].data, mean, along;
    ptrdiff_t width = given[0].shape[1];
    for (ptrdiff_t t = 0; t < given[0].shape[0]; t++, gradient += width, output += width) {
        float gain = gains[t];
        SUM(float, mean, d, width, gradient[d]);
        SUM(float, along, d, width, gradient[d] * output[d]);
        mean /= width, along /= width;
        for (ptrdiff_t d = 0; d < width; d++)
            pulled[t * width + d] = gain * (gradient[d] - mean - along * output[d]);
    }
    return DONE;
}

const Loop PULL_NORMALISED = {"pull_normalised", "f(tw) f(tw) f(t) F(tw)", pull_normalised};

VECTORISED static Outcome gate_units(const Argument *given) {
    const float *values = given[0].data, *inputs = given[1].data, gain = (float)given[3].number;
    const char *is_kept = given[2].data;
    float *gated = given[4].data;
    for (ptrdiff_t n = 0, size = given[0].shape[0] * given[0].shape[1]; n < size; n++)
        gated[n] = values[n] * (((inputs[n] > 0) & (is_kept[n] != 0)) ? gain : 0);
    return DONE;
}

const Loop GATE_UNITS = {"gate_units", "f(tw) f(tw) b(tw) n F(tw)", gate_units};

static inline void add_scaled(ptrdiff_t width, float weight, const float *row,
                              float *__restrict sum) {
    for (ptrdiff_t d = 0; d < width; d++) sum[d] += weight * row[d];
}

/* Each of a tile's `places` is a row of `rows`, or is negative for none. */
VECTORISED static Outcome mix_tiles(const Argument *given, int gathers) {
    const float *matrix = given[0].data;
    const int64_t *places = given[1].data;
    float *rows = given[2].data, *tiles = given[3].data;
    ptrdiff_t n_points = given[0].shape[0], n_places = given[0].shape[1];
    ptrdiff_t n_tiles = given[1].shape[0], width = given[2].shape[1];
    for (ptrdiff_t n = 0; n < n_tiles * n_places; n++)
        if (places[n] >= given[2].shape[0]) return MISFIT;
    for (ptrdiff_t t = 0; t < n_tiles; t++, places += n_places)
        for (ptrdiff_t p = 0; p < n_points; p++) {
            float *tile = tiles + (p * n_tiles + t) * width;
            if (gathers) memset(tile, 0, width * sizeof *tile);
            for (ptrdiff_t n = 0; n < n_places; n++) {
                float weight = matrix[p * n_places + n];
                if (places[n] < 0 || weight == 0) continue;
                float *row = rows + places[n] * width;
                add_scaled(width, weight, gathers ? row : tile, gathers ? tile : row);
            }
        }
    return DONE;
}

static Outcome gather_tiles(const Argument *given) { return mix_tiles(given, 1); }
static Outcome scatter_tiles(const Argument *given) { return mix_tiles(given, 0); }

const Loop GATHER_TILES = {"gather_tiles", "f(pn) q(tn) f(rw) F(ptw)", gather_tiles};
const Loop SCATTER_TILES = {"scatter_tiles", "f(pn) q(tn) F(rw) f(ptw)", scatter_tiles};

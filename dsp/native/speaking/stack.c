/* `ResidualStack` of layers.py, with each block fused so that its rows stay in the cache. */

#include <math.h>

#include "matrix.h"
#include "quick.h"

#define NORM_EPSILON 1e-5f
/* Of Winograd's tiles, as winograd.py has them. */
#define N_POINTS 6
#define TILE_STEPS 4
#define MAX_TILES (MAX_ROWS / TILE_STEPS)

/* Rows have `stride` floats. `normed` ends in a row of zeros, which stands for all outside it. */
typedef struct {
    ptrdiff_t n_steps, width, stride;
    float *state, *normed, *row, *products, scales[MAX_ROWS];
    int16_t *rows;
    const int16_t *panels;
    const float *columns, (*to_points)[N_POINTS], (*to_steps)[N_POINTS];
    double max_bits;
} Work;

static Matrix next_matrix(Work *work, ptrdiff_t n_inputs, ptrdiff_t n_outputs) {
    Matrix matrix = {n_inputs, n_outputs, work->panels, work->columns, work->columns + n_outputs};
    work->panels += n_inputs * n_outputs;
    work->columns += 2 * n_outputs;
    return matrix;
}

VECTORISED static void normalise(ptrdiff_t width, const float *values, float *__restrict normed) {
    float sums[LANES] = {0}, squares[LANES] = {0};
    for (ptrdiff_t i = 0; i < width; i += LANES)
        for (int lane = 0; lane < LANES; lane++) sums[lane] += values[i + lane];
    float mean = sum_lanes(sums) / width;
    for (ptrdiff_t i = 0; i < width; i++) normed[i] = values[i] - mean;
    for (ptrdiff_t i = 0; i < width; i += LANES)
        for (int lane = 0; lane < LANES; lane++)
            squares[lane] += normed[i + lane] * normed[i + lane];
    float factor = 1 / sqrtf(sum_lanes(squares) / width + NORM_EPSILON);
    for (ptrdiff_t i = 0; i < width; i++) normed[i] *= factor;
}

/* Weigh and sum a row for each point, and let nothing fall under `floor`. */
VECTORISED static void combine(ptrdiff_t n, const float *const *rows, const float *shares,
                               float floor, float *__restrict to) {
    const float *a = rows[0], *b = rows[1], *c = rows[2], *d = rows[3], *e = rows[4], *f = rows[5];
    for (ptrdiff_t i = 0; i < n; i++) {
        float sum = (shares[0] * a[i] + shares[1] * b[i]) + (shares[2] * c[i] + shares[3] * d[i]) +
                    (shares[4] * e[i] + shares[5] * f[i]);
        to[i] = sum < floor ? floor : sum;
    }
}

VECTORISED static void add(ptrdiff_t n, const float *from, float *__restrict to) {
    for (ptrdiff_t i = 0; i < n; i++) to[i] += from[i];
}

static const float *normed_step(const Work *work, ptrdiff_t t) {
    return work->normed + (t < 0 || t > work->n_steps ? work->n_steps : t) * work->stride;
}

static void queue(Work *work, ptrdiff_t n, ptrdiff_t r) {
    work->scales[r] = quantise(n, work->row, work->rows + r * n);
}

/* A tile's steps lie `dilation` apart, from its start. */
static void run_tiles(Work *work, const Matrix *matrices, ptrdiff_t dilation,
                      const ptrdiff_t *starts, int n_tiles) {
    ptrdiff_t n = work->stride, size = (n_tiles + TILE_ROWS) * n, steps[MAX_ROWS], n_rows = 0;
    const float *rows[N_POINTS];
    for (int point = 0; point < N_POINTS; point++) {
        for (int tile = 0; tile < n_tiles; tile++) {
            for (int k = 0; k < N_POINTS; k++)
                rows[k] = normed_step(work, starts[tile] + (k - 1) * dilation);
            combine(n, rows, work->to_points[point], -INFINITY, work->row);
            queue(work, n, tile);
        }
        multiply(matrices + point, n_tiles, work->rows, work->scales, work->products + point * size,
                 work->max_bits);
    }
    for (int tile = 0; tile < n_tiles; tile++) {
        for (int k = 0; k < N_POINTS; k++) rows[k] = work->products + k * size + tile * n;
        for (int k = 0; k < TILE_STEPS && starts[tile] + k * dilation < work->n_steps; k++) {
            combine(n, rows, work->to_steps[k], 0, work->row);
            steps[n_rows] = starts[tile] + k * dilation;
            queue(work, n, n_rows++);
        }
    }
    multiply(matrices + N_POINTS, n_rows, work->rows, work->scales, work->products, work->max_bits);
    for (ptrdiff_t r = 0; r < n_rows; r++)
        add(n, work->products + r * n, work->state + steps[r] * n);
}

static void run_block(Work *work, ptrdiff_t dilation) {
    Matrix matrices[N_POINTS + 1];
    ptrdiff_t n = work->stride, starts[MAX_TILES];
    int n_tiles = 0;
    for (int m = 0; m <= N_POINTS; m++) matrices[m] = next_matrix(work, n, n);
    for (ptrdiff_t t = 0; t < work->n_steps; t++)
        normalise(work->width, work->state + t * n, work->normed + t * n);
    for (ptrdiff_t t = 0; t < work->n_steps; t++) {
        if (t / dilation % TILE_STEPS == 0) starts[n_tiles++] = t;
        if (n_tiles == MAX_TILES || t == work->n_steps - 1) {
            run_tiles(work, matrices, dilation, starts, n_tiles);
            n_tiles = 0;
        }
    }
}

/* The first or the last layer. Each step of `from` has `n_inputs` floats, and each of `to` has
 * `n_outputs`, to which the layer adds. */
static void run_linear(Work *work, const float *from, ptrdiff_t n_inputs, float *to,
                       ptrdiff_t n_outputs) {
    Matrix matrix = next_matrix(work, PADDED(n_inputs), PADDED(n_outputs));
    memset(work->row, 0, matrix.n_inputs * sizeof(float));
    for (ptrdiff_t start = 0; start < work->n_steps; start += MAX_ROWS) {
        ptrdiff_t n_rows = work->n_steps - start < MAX_ROWS ? work->n_steps - start : MAX_ROWS;
        for (ptrdiff_t r = 0; r < n_rows; r++) {
            memcpy(work->row, from + (start + r) * n_inputs, n_inputs * sizeof(float));
            queue(work, matrix.n_inputs, r);
        }
        multiply(&matrix, n_rows, work->rows, work->scales, work->products, work->max_bits);
        for (ptrdiff_t r = 0; r < n_rows; r++)
            add(n_outputs, work->products + r * matrix.n_outputs, to + (start + r) * n_outputs);
    }
}

static Outcome run_stack(const Argument *given) {
    enum { PANELS, COLUMNS, DILATIONS, TRANSFORMS, INPUTS, STATE, OUTPUTS, WIDTH, MAX_BITS };
    const int64_t *dilations = given[DILATIONS].data;
    ptrdiff_t n_steps = given[INPUTS].shape[0], n = given[STATE].shape[1];
    ptrdiff_t n_inputs = given[INPUTS].shape[1], n_outputs = given[OUTPUTS].shape[1];
    ptrdiff_t n_blocks = given[DILATIONS].shape[0], n_inner = (N_POINTS + 1) * n_blocks * n;
    int fits = given[TRANSFORMS].shape[0] == N_POINTS + TILE_STEPS && n % LANES == 0 &&
               given[WIDTH].number >= 1 && given[WIDTH].number <= n &&
               given[PANELS].shape[0] == n * (PADDED(n_inputs) + n_inner + PADDED(n_outputs)) &&
               given[COLUMNS].shape[0] == 2 * (n + n_inner + PADDED(n_outputs));
    for (ptrdiff_t b = 0; b < n_blocks; b++)
        fits &= dilations[b] > 0 && dilations[b] < INT32_MAX / 8;
    if (!fits) return MISFIT;

    ptrdiff_t longest = PADDED(n_inputs > n_outputs ? n_inputs : n_outputs);
    longest = longest > n ? longest : n;
    ptrdiff_t n_rows = (n_steps < MAX_ROWS ? n_steps : MAX_ROWS) + TILE_ROWS;
    ptrdiff_t n_products = N_POINTS * ((n_steps < MAX_TILES ? n_steps : MAX_TILES) + TILE_ROWS);
    char *memory =
        calloc((n_steps + 1) * n + (1 + n_products + n_rows) * longest + 16, sizeof(float));
    if (!memory) return NO_MEMORY;
    Work work = {n_steps, (ptrdiff_t)given[WIDTH].number, n, given[STATE].data, aligned(memory)};
    work.row = work.normed + (n_steps + 1) * n;
    work.products = work.row + longest;
    work.rows = (int16_t *)(work.products + n_products * longest);
    work.to_points = given[TRANSFORMS].data, work.to_steps = work.to_points + N_POINTS;
    work.panels = given[PANELS].data, work.columns = given[COLUMNS].data;
    work.max_bits = given[MAX_BITS].number;

    run_linear(&work, given[INPUTS].data, n_inputs, work.state, n);
    for (ptrdiff_t b = 0; b < n_blocks; b++) run_block(&work, dilations[b]);
    for (ptrdiff_t t = 0; t < n_steps; t++)
        normalise(work.width, work.state + t * n, work.normed + t * n);
    run_linear(&work, work.normed, n, given[OUTPUTS].data, n_outputs);
    free(memory);
    return DONE;
}

const Loop RUN_STACK = {"run_stack", "h(m) f(e) q(b) f(r6) f(ti) F(tw) F(to) n n", run_stack};

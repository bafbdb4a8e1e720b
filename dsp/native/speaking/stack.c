/* `ResidualStack` of layers.py, with each block's steps fused so that its rows stay in the cache. */

#include <math.h>

#include "matrix.h"
#include "quick.h"

#define NORM_EPSILON 1e-5f
/* Winograd's (1980) F(2, 3) gives two steps of a convolution from four products, and not six. Each
 * is of one of the four steps that they read, plus or minus another. packed.py has the matrices. */
#define N_PRODUCTS 4
static const struct {
    int first, sign, second;
} TERMS[N_PRODUCTS] = {{-1, -1, 1}, {0, 1, 1}, {1, -1, 0}, {0, -1, 2}};

/* Rows have `stride` floats. `normed` ends in a row of zeros, which stands for all beyond its ends. */
typedef struct {
    ptrdiff_t n_steps, n_rows, width, stride;
    float *state, *normed, *row, *products, scales[MAX_ROWS];
    int16_t *rows;
    const int16_t *panels;
    const float *columns;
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
        for (int lane = 0; lane < LANES; lane++) squares[lane] += normed[i + lane] * normed[i + lane];
    float factor = 1 / sqrtf(sum_lanes(squares) / width + NORM_EPSILON);
    for (ptrdiff_t i = 0; i < width; i++) normed[i] *= factor;
}

VECTORISED static void combine(ptrdiff_t n, const float *first, float sign, const float *second,
                               float *__restrict to) {
    for (ptrdiff_t i = 0; i < n; i++) to[i] = first[i] + sign * second[i];
}

VECTORISED static void rectify(ptrdiff_t n, const float *first, float sign, const float *second,
                               const float *third, float *__restrict to) {
    for (ptrdiff_t i = 0; i < n; i++) {
        float sum = first[i] + sign * (second[i] + third[i]);
        to[i] = sum < 0 ? 0 : sum;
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

/* Each of the `starts` is paired with the step that lies `dilation` after it. */
static void run_pairs(Work *work, const Matrix *matrices, ptrdiff_t dilation,
                      const ptrdiff_t *starts, int n_pairs) {
    ptrdiff_t n = work->stride, size = work->n_rows * n;
    for (int m = 0; m < N_PRODUCTS; m++) {
        for (int r = 0; r < n_pairs; r++) {
            combine(n, normed_step(work, starts[r] + TERMS[m].first * dilation), (float)TERMS[m].sign,
                    normed_step(work, starts[r] + TERMS[m].second * dilation), work->row);
            queue(work, n, r);
        }
        multiply(matrices + m, n_pairs, work->rows, work->scales, work->products + m * size,
                 work->max_bits);
    }
    for (int side = 0; side < 2; side++) {
        for (int r = 0; r < n_pairs; r++) {
            const float *own = work->products + r * n;
            rectify(n, own + size, side ? -1.f : 1.f, own + 2 * size, own + 3 * side * size, work->row);
            queue(work, n, r);
        }
        /* The first product has served its one side. */
        multiply(matrices + N_PRODUCTS, n_pairs, work->rows, work->scales, work->products,
                 work->max_bits);
        for (int r = 0; r < n_pairs && starts[r] + side * dilation < work->n_steps; r++)
            add(n, work->products + r * n, work->state + (starts[r] + side * dilation) * n);
    }
}

static void run_block(Work *work, ptrdiff_t dilation) {
    Matrix matrices[N_PRODUCTS + 1];
    ptrdiff_t n = work->stride, starts[MAX_ROWS];
    int n_pairs = 0;
    for (int m = 0; m <= N_PRODUCTS; m++) matrices[m] = next_matrix(work, n, n);
    for (ptrdiff_t t = 0; t < work->n_steps; t++)
        normalise(work->width, work->state + t * n, work->normed + t * n);
    for (ptrdiff_t t = 0; t < work->n_steps; t++) {
        if (t / dilation % 2 == 0) starts[n_pairs++] = t;
        if (n_pairs == MAX_ROWS || t == work->n_steps - 1) {
            run_pairs(work, matrices, dilation, starts, n_pairs);
            n_pairs = 0;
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
    enum { PANELS, COLUMNS, DILATIONS, INPUTS, STATE, OUTPUTS, WIDTH, MAX_BITS };
    const int64_t *dilations = given[DILATIONS].data;
    ptrdiff_t n_steps = given[INPUTS].shape[0], n = given[STATE].shape[1];
    ptrdiff_t n_inputs = given[INPUTS].shape[1], n_outputs = given[OUTPUTS].shape[1];
    ptrdiff_t n_blocks = given[DILATIONS].shape[0], n_inner = (N_PRODUCTS + 1) * n_blocks * n;
    int fits = n % LANES == 0 && given[WIDTH].number >= 1 && given[WIDTH].number <= n &&
               given[PANELS].shape[0] == n * (PADDED(n_inputs) + n_inner + PADDED(n_outputs)) &&
               given[COLUMNS].shape[0] == 2 * (n + n_inner + PADDED(n_outputs));
    for (ptrdiff_t b = 0; b < n_blocks; b++) fits &= dilations[b] > 0 && dilations[b] < INT32_MAX / 4;
    if (!fits) return MISFIT;

    ptrdiff_t longest = PADDED(n_inputs > n_outputs ? n_inputs : n_outputs);
    ptrdiff_t n_rows = n_steps < MAX_ROWS ? n_steps + TILE_ROWS : MAX_ROWS;
    longest = longest > n ? longest : n;
    char *memory = calloc((n_steps + 1) * n + (1 + 5 * n_rows) * longest + 16, sizeof(float));
    if (!memory) return NO_MEMORY;
    Work work = {n_steps, n_rows, (ptrdiff_t)given[WIDTH].number, n, given[STATE].data, aligned(memory)};
    work.row = work.normed + (n_steps + 1) * n;
    work.products = work.row + longest;
    work.rows = (int16_t *)(work.products + N_PRODUCTS * n_rows * longest);
    work.panels = given[PANELS].data, work.columns = given[COLUMNS].data;
    work.max_bits = given[MAX_BITS].number;

    run_linear(&work, given[INPUTS].data, n_inputs, work.state, n);
    for (ptrdiff_t b = 0; b < n_blocks; b++) run_block(&work, dilations[b]);
    for (ptrdiff_t t = 0; t < n_steps; t++) normalise(work.width, work.state + t * n, work.normed + t * n);
    run_linear(&work, work.normed, n, given[OUTPUTS].data, n_outputs);
    free(memory);
    return DONE;
}

const Loop RUN_STACK = {"run_stack", "h(m) f(e) q(b) f(ti) F(tw) F(to) n n", run_stack};

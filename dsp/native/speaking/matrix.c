#include "matrix.h"

#include <math.h>

#include "quick.h"

#define LENGTH 32700.0f
#define TINY 1e-30f

static inline int16_t to_whole(float x) {
    int32_t bits;
    x += ROUNDER;
    memcpy(&bits, &x, sizeof bits);
    return (int16_t)bits;
}

VECTORISED static float scale_to_whole(ptrdiff_t n, const float *values,
                                       int16_t *__restrict whole) {
    float squares[LANES] = {0};
    for (ptrdiff_t i = 0; i < n; i += LANES)
        for (int lane = 0; lane < LANES; lane++)
            squares[lane] += values[i + lane] * values[i + lane];
    float length = sqrtf(sum_lanes(squares) + TINY), factor = LENGTH / length;
    for (ptrdiff_t i = 0; i < n; i++) whole[i] = to_whole(factor * values[i]);
    return length / LENGTH;
}

float quantise(ptrdiff_t n, const float *values, int16_t *whole) {
    return scale_to_whole(n, values, whole);
}

/* A tile is the sums of TILE_ROWS rows, each of `n` inputs, with one panel. */
typedef int32_t Sums[TILE_ROWS][LANES];
typedef void SumTile(ptrdiff_t n, const int16_t *rows, const int16_t *panel, Sums sums);

static void sum_plainly(ptrdiff_t n, const int16_t *rows, const int16_t *panel, Sums sums) {
    memset(sums, 0, sizeof(Sums));
    for (int r = 0; r < TILE_ROWS; r++)
        for (ptrdiff_t k = 0; k < n; k++)
            for (int lane = 0; lane < LANES; lane++)
                sums[r][lane] += rows[r * n + k] * panel[(k / 2 * LANES + lane) * 2 + k % 2];
}

/* In each lane, `MULTIPLY(pair, weights)` sums the products of a pair of inputs with a pair of
 * weights. Two vectors of sums for each row are as many as the registers hold. */
#define DEFINE_SUM_TILE(name, n_lanes, MULTIPLY)                                                   \
    static void name(ptrdiff_t n, const int16_t *rows, const int16_t *panel, Sums sums) {          \
        typedef int32_t Vector __attribute__((vector_size(4 * n_lanes)));                          \
        for (int first = 0; first < LANES; first += 2 * n_lanes) {                                 \
            Vector own[TILE_ROWS][2] = {{{0}}};                                                    \
            for (ptrdiff_t k = 0; k < n; k += 2)                                                   \
                _Pragma("GCC unroll 8") for (int m = 0; m < 2 * TILE_ROWS; m++) {                  \
                    int32_t pair;                                                                  \
                    memcpy(&pair, rows + m / 2 * n + k, sizeof pair);                              \
                    const void *weights = panel + k * LANES + 2 * (first + m % 2 * n_lanes);       \
                    own[m / 2][m % 2] += (Vector)MULTIPLY(pair, weights);                          \
                }                                                                                  \
            for (int r = 0; r < TILE_ROWS; r++) memcpy(sums[r] + first, own[r], sizeof own[r]);    \
        }                                                                                          \
    }

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>
#define MULTIPLY_128(pair, weights) _mm_madd_epi16(_mm_set1_epi32(pair), _mm_loadu_si128(weights))
#define MULTIPLY_256(pair, weights)                                                                \
    _mm256_madd_epi16(_mm256_set1_epi32(pair), _mm256_loadu_si256(weights))
DEFINE_SUM_TILE(sum_128, 4, MULTIPLY_128)
__attribute__((target("avx2"))) DEFINE_SUM_TILE(sum_256, 8, MULTIPLY_256)
#define WIDEST (__builtin_cpu_supports("avx2") ? sum_256 : sum_128)

#elif defined(__GNUC__) && defined(__aarch64__)
#include <arm_neon.h>
static inline int32x4_t multiply_128(int32_t pair, const int16_t *weights) {
    int16x8_t inputs = vreinterpretq_s16_s32(vdupq_n_s32(pair)), own = vld1q_s16(weights);
    return vpaddq_s32(vmull_s16(vget_low_s16(inputs), vget_low_s16(own)),
                      vmull_high_s16(inputs, own));
}
DEFINE_SUM_TILE(sum_128, 4, multiply_128)
#define WIDEST sum_128

#else
#define sum_128 sum_plainly
#define WIDEST sum_plainly
#endif

VECTORISED static void scale_tile(Sums sums, const float *row_scales, const float *scales,
                                  const float *biases, ptrdiff_t stride,
                                  float *__restrict products) {
    for (int r = 0; r < TILE_ROWS; r++)
        for (int lane = 0; lane < LANES; lane++)
            products[r * stride + lane] =
                sums[r][lane] * (row_scales[r] * scales[lane]) + biases[lane];
}

void multiply(const Matrix *matrix, ptrdiff_t n_rows, const int16_t *rows, const float *scales,
              float *products, double max_bits) {
    SumTile *sum_tile = max_bits < 128 ? sum_plainly : max_bits < 256 ? sum_128 : WIDEST;
    ptrdiff_t n = matrix->n_inputs, stride = matrix->n_outputs;
    Sums sums[MAX_ROWS / TILE_ROWS];
    for (ptrdiff_t first = 0; first < stride; first += LANES) {
        for (ptrdiff_t r = 0; r < n_rows; r += TILE_ROWS)
            sum_tile(n, rows + r * n, matrix->panels + first * n, sums[r / TILE_ROWS]);
        for (ptrdiff_t r = 0; r < n_rows; r += TILE_ROWS)
            scale_tile(sums[r / TILE_ROWS], scales + r, matrix->scales + first,
                       matrix->biases + first, stride, products + r * stride + first);
    }
}

VECTORISED static void add_halves(ptrdiff_t n, const int16_t *halves, float share,
                                  float *__restrict to) {
    for (ptrdiff_t j = 0; j < n; j++) to[j] += share * from_half(halves[j]);
}

VECTORISED static void pack_panel(ptrdiff_t n_inputs, ptrdiff_t stride, const float *values,
                                  int16_t *__restrict panel, float *__restrict scales) {
    float factors[LANES] = {0};
    for (ptrdiff_t k = 0; k < n_inputs; k++)
        for (int lane = 0; lane < LANES; lane++)
            factors[lane] += values[k * stride + lane] * values[k * stride + lane];
    for (int lane = 0; lane < LANES; lane++) {
        factors[lane] = LENGTH / sqrtf(factors[lane] + TINY);
        scales[lane] = 1 / factors[lane];
    }
    for (ptrdiff_t k = 0; k < n_inputs; k += 2, panel += 2 * LANES)
        for (int lane = 0; lane < LANES; lane++) {
            panel[2 * lane] = to_whole(factors[lane] * values[k * stride + lane]);
            panel[2 * lane + 1] = to_whole(factors[lane] * values[(k + 1) * stride + lane]);
        }
}

static Outcome pack_matrix(const Argument *given) {
    enum { HALVES, SHARES, PANELS, SCALES };
    const ptrdiff_t *shape = given[HALVES].shape;
    ptrdiff_t n_inputs = PADDED(shape[1]), n_outputs = PADDED(shape[2]);
    if (given[PANELS].shape[0] != n_inputs * n_outputs || given[SCALES].shape[0] != n_outputs)
        return MISFIT;
    const int16_t *halves = given[HALVES].data;
    float *values = calloc(n_inputs * n_outputs + 1, sizeof *values);
    if (!values) return NO_MEMORY;
    for (ptrdiff_t part = 0; part < shape[0]; part++) {
        float share = ((const float *)given[SHARES].data)[part];
        for (ptrdiff_t k = 0; share && k < shape[1]; k++)
            add_halves(shape[2], halves + (part * shape[1] + k) * shape[2], share,
                       values + k * n_outputs);
    }
    for (ptrdiff_t first = 0; first < n_outputs; first += LANES)
        pack_panel(n_inputs, n_outputs, values + first,
                   (int16_t *)given[PANELS].data + first * n_inputs,
                   (float *)given[SCALES].data + first);
    free(values);
    return DONE;
}

const Loop PACK_MATRIX = {"pack_matrix", "h(pkj) f(p) H(w) F(o)", pack_matrix};

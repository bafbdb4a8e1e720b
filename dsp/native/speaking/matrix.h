/* Matrix products in 16-bit integers.
 *
 * Each row of the inputs and each column of a matrix is scaled to a length just under 2 ** 15, so
 * no sum can overflow. Whole numbers add exactly, so every processor gives the same result.
 */

#include "../native.h"

/* Rows of floats are padded with zeros to a multiple of this. A matrix is cut into such panels. */
#define LANES 16
#define TILE_ROWS 4
#define MAX_ROWS 144
#define PADDED(n) (((n) + LANES - 1) / LANES * LANES)

/* By halves, so that few sums wait for each other. */
static inline float sum_lanes(const float *lanes) {
    float sums[4];
    for (int n = 0; n < 4; n++)
        sums[n] = (lanes[n] + lanes[n + 8]) + (lanes[n + 4] + lanes[n + 12]);
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

/* Both sizes are padded. A panel holds two inputs' weights for each of its outputs in turn. */
typedef struct {
    ptrdiff_t n_inputs, n_outputs;
    const int16_t *panels;
    const float *scales, *biases;
} Matrix;

/* Return the scale that takes the whole numbers back to the `n` values. */
float quantise(ptrdiff_t n, const float *values, int16_t *whole);

/* Multiply up to MAX_ROWS rows that `quantise` made, and add the biases. All three arrays need
 * room up to a multiple of TILE_ROWS.
 * It uses the processor's widest vectors that have no more than `max_bits`. */
void multiply(const Matrix *matrix, ptrdiff_t n_rows, const int16_t *rows, const float *scales,
              float *products, double max_bits);

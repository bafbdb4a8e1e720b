/* The loops of speaking. They are C because numba takes longer to load than a sentence to say.
 *
 * Each inner loop runs over whole arrays without a branch, so that compilers vectorise it.
 */

#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

/* AVX2 is used where it is found. It has no fused operations, so it changes no result. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && (!defined(__clang__) || __clang_major__ >= 14)
#define VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define VECTORISED
#endif

/* From `_tables` in pulses.py. Each row has n_bins, and `turns` has 2 * n_stages rows of half that. */
typedef struct {
    ptrdiff_t n_bins, n_stages, n_noise;
    const float *radians, *warped_cos, *warped_sin, *spread, *turns, *noise;
} Tables;

typedef struct {
    ptrdiff_t n_frames, n_coefficients, n_bands;
    const double *cepstra, *f0_hz, *aperiodicity_db;
} Frames;

/* The samples of an utterance, before whose first there is room for a `lead`. */
typedef struct {
    ptrdiff_t n_samples, lead;
    double frames_per_sample, rate_hz;
} Stretch;

void fill_noise(float *samples, ptrdiff_t n_samples);

/* Both return 0 if memory is lacking. */
int add_pulses(const Tables *tables, const Frames *frames, const Stretch *stretch, double *summed);
int solve_trajectory(const double *means, const double *precisions, const int64_t *rows,
                     ptrdiff_t n_frames, ptrdiff_t n_dims, double *statics);

/* What both vocoders do with spectra.
 *
 * A spectrum is n_bins real parts, then as many imaginary ones. Read straight through, the same
 * array is 2 * n_bins samples. `_plan_fft` in bins.py says why.
 */

#include "../native.h"

/* From `Bins` in bins.py. Each row has n_bins, and `turns` has 2 * n_stages rows of half that. */
typedef struct {
    ptrdiff_t n_bins, n_stages;
    const float *radians, *warped_cos, *warped_sin, *turns;
} Bins;

/* Return whether the two arguments, `f(3k) f(s2h)`, fit each other. */
int read_bins(const Argument *given, Bins *bins);

/* Both swap the two arrays as they go, and leave the result in the first. */
void fft(const Bins *bins, float **own, float **spare);
/* Its samples are n_bins times too large. */
void inverse_fft(const Bins *bins, float **own, float **spare);

/* The log amplitudes and minimum phases of a mel-cepstrum, which zeros pad to a multiple of 4. */
void envelope(const Bins *bins, const float *cepstrum, ptrdiff_t n_terms, float *logs,
              float *phases);

#include "spectra.h"

#include <string.h>

#define LANES 8

typedef struct {
    float re, im;
} Complex;

static inline Complex plus(Complex a, Complex b) { return (Complex){a.re + b.re, a.im + b.im}; }
static inline Complex minus(Complex a, Complex b) { return (Complex){a.re - b.re, a.im - b.im}; }

/* `turn` points at a cosine, and the sine lies `half` after it. `way` is 1, or -1 to turn back. */
static inline Complex turned(Complex a, const float *turn, ptrdiff_t half, float way) {
    float cosine = turn[0], sine = way * turn[half];
    return (Complex){a.re * cosine - a.im * sine, a.re * sine + a.im * cosine};
}

int read_bins(const Argument *given, Bins *bins) {
    const float *rows = given[0].data;
    ptrdiff_t n = given[0].shape[1];
    *bins = (Bins){n, given[1].shape[0], rows, rows + n, rows + 2 * n, given[1].data};
    return bins->n_stages > 4 && bins->n_stages < 30 && n == 1 << bins->n_stages &&
           n == 2 * given[1].shape[2];
}

VECTORISED static void split(ptrdiff_t half, const float *__restrict turns,
                             const float *__restrict from, float *__restrict re,
                             float *__restrict im) {
    for (ptrdiff_t i = 0; i < half; i++) {
        float low_re = from[i], low_im = from[2 * half + i];
        float high_re = from[half + i] * turns[i] - from[3 * half + i] * turns[half + i];
        float high_im = from[half + i] * turns[half + i] + from[3 * half + i] * turns[i];
        re[2 * i] = low_re + high_re;
        re[2 * i + 1] = low_re - high_re;
        im[2 * i] = low_im + high_im;
        im[2 * i + 1] = low_im - high_im;
    }
}

/* Undoes `split`, but for a factor of 2. */
VECTORISED static void merge(ptrdiff_t half, const float *__restrict turns,
                             const float *__restrict from, float *__restrict low_re,
                             float *__restrict high_re, float *__restrict low_im,
                             float *__restrict high_im) {
    const float *re = from, *im = from + 2 * half;
    for (ptrdiff_t i = 0; i < half; i++) {
        float gap_re = re[2 * i] - re[2 * i + 1], gap_im = im[2 * i] - im[2 * i + 1];
        low_re[i] = re[2 * i] + re[2 * i + 1];
        low_im[i] = im[2 * i] + im[2 * i + 1];
        high_re[i] = gap_re * turns[i] + gap_im * turns[half + i];
        high_im[i] = gap_im * turns[i] - gap_re * turns[half + i];
    }
}

/* Two stages of `split` at once, or of `merge`, in place, on each block of four quarters. */
static inline void butterflies(ptrdiff_t n, ptrdiff_t quarter, const float *turns, float *data,
                               int is_inverse) {
    ptrdiff_t half = n / 2;
    for (ptrdiff_t block = 0; block < n; block += 4 * quarter)
        for (ptrdiff_t i = 0; i < quarter; i += LANES) {
            float *re = data + block + i, *im = re + n;
            const float *first = turns + block / 2, *low = first + n, *high = low + quarter;
            INDEPENDENT
            for (int lane = 0; lane < LANES; lane++) {
                const ptrdiff_t at = i + lane;
                Complex x[4];
                for (int k = 0; k < 4; k++)
                    x[k] = (Complex){re[k * quarter + lane], im[k * quarter + lane]};
                if (is_inverse) {
                    Complex a = plus(x[0], x[1]), b = turned(minus(x[0], x[1]), low + at, half, -1);
                    Complex c = plus(x[2], x[3]),
                            d = turned(minus(x[2], x[3]), high + at, half, -1);
                    x[0] = plus(a, c), x[2] = turned(minus(a, c), first + at, half, -1);
                    x[1] = plus(b, d), x[3] = turned(minus(b, d), first + at, half, -1);
                } else {
                    Complex c = turned(x[2], first + at, half, 1),
                            d = turned(x[3], first + at, half, 1);
                    Complex b = turned(plus(x[1], d), low + at, half, 1), a = plus(x[0], c);
                    d = turned(minus(x[1], d), high + at, half, 1), c = minus(x[0], c);
                    x[0] = plus(a, b), x[1] = minus(a, b), x[2] = plus(c, d), x[3] = minus(c, d);
                }
                for (int k = 0; k < 4; k++)
                    re[k * quarter + lane] = x[k].re, im[k * quarter + lane] = x[k].im;
            }
        }
}

VECTORISED static void split_twice(ptrdiff_t n, ptrdiff_t quarter, const float *turns,
                                   float *data) {
    butterflies(n, quarter, turns, data, 0);
}

VECTORISED static void merge_twice(ptrdiff_t n, ptrdiff_t quarter, const float *turns,
                                   float *data) {
    butterflies(n, quarter, turns, data, 1);
}

/* Sum the cepstrum's series at each bin by Clenshaw's recurrence, four terms to a pass. */
VECTORISED static void sum_series(const Bins *bins, const float *cepstrum, ptrdiff_t n_terms,
                                  float *__restrict logs, float *__restrict phases) {
    const float *cosines = bins->warped_cos, *sines = bins->warped_sin;
    ptrdiff_t n_bins = bins->n_bins;
    memset(logs, 0, n_bins * sizeof *logs);
    memset(phases, 0, n_bins * sizeof *phases);
    for (ptrdiff_t m = n_terms - 4; m >= 0; m -= 4) {
        float c0 = cepstrum[m], c1 = cepstrum[m + 1], c2 = cepstrum[m + 2], c3 = cepstrum[m + 3];
        for (ptrdiff_t i = 0; i < n_bins; i++) {
            float twice = 2 * cosines[i];
            float third = twice * logs[i] + (c3 - phases[i]);
            float second = twice * third + (c2 - logs[i]);
            phases[i] = twice * second + (c1 - third);
            logs[i] = twice * phases[i] + (c0 - second);
        }
    }
    for (ptrdiff_t i = 0; i < n_bins; i++) {
        logs[i] -= cosines[i] * phases[i];
        phases[i] *= -sines[i];
    }
}

void envelope(const Bins *bins, const float *cepstrum, ptrdiff_t n_terms, float *logs,
              float *phases) {
    sum_series(bins, cepstrum, (n_terms + 3) / 4 * 4, logs, phases);
}

/* As `_plan_fft` has it. */
static ptrdiff_t count_interleaved(const Bins *bins) { return 4 - bins->n_stages % 2; }

void fft(const Bins *bins, float **own, float **spare) {
    ptrdiff_t n = bins->n_bins, n_interleaved = count_interleaved(bins), stage = 0;
    for (; stage < n_interleaved; stage++) {
        float *from = *own, *to = *spare;
        split(n / 2, bins->turns + stage * n, from, to, to + n);
        *own = to, *spare = from;
    }
    for (; stage < bins->n_stages; stage += 2)
        split_twice(n, n / 4 >> (stage - n_interleaved), bins->turns + stage * n, *own);
}

void inverse_fft(const Bins *bins, float **own, float **spare) {
    ptrdiff_t n = bins->n_bins, half = n / 2, n_interleaved = count_interleaved(bins);
    for (ptrdiff_t stage = bins->n_stages - 2; stage >= n_interleaved; stage -= 2)
        merge_twice(n, n / 4 >> (stage - n_interleaved), bins->turns + stage * n, *own);
    for (ptrdiff_t stage = n_interleaved - 1; stage >= 0; stage--) {
        float *from = *own, *to = *spare;
        merge(half, bins->turns + stage * n, from, to, to + half, to + n, to + n + half);
        *own = to, *spare = from;
    }
}

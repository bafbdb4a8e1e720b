/* What lies between the transforms of CheapTrick (Morise 2015) and D4C (Morise 2016).
 *
 * A complex spectrum is a real and an imaginary part for each bin. Pitches are in bins.
 */

#include <math.h>
#include <string.h>

#include "indices.h"
#include "sums.h"

/* Keeps silence from logarithms and quotients, far under the floor of the cepstra. */
#define MIN_POWER 1e-16
#define RECOVERY -0.15

/* Fill `wave` with cos(phase + n * step), by a recurrence that reaches back far enough to
 * vectorise. */
static inline void oscillate(ptrdiff_t size, double phase, double step, double *wave) {
    double twice = 2 * cos(step), twice_far = 2 * cos(LANES * step);
    for (ptrdiff_t n = 0; n < least(size, 2 * LANES); n++)
        wave[n] = n < 2 ? cos(phase + n * step) : twice * wave[n - 1] - wave[n - 2];
    for (ptrdiff_t n = 2 * LANES; n < size; n++)
        wave[n] = twice_far * wave[n - LANES] - wave[n - 2 * LANES];
}

VECTORISED static Outcome window_frames(const Argument *given) {
    const double *samples = given[0].data, *half_widths = given[2].data, *terms = given[3].data;
    const int64_t *centres = given[1].data;
    float *frame = given[4].data;
    double *energies = given[5].data;
    /* The cosine of twice an angle is 2 * c * c - 1. */
    double constant = terms[0] - terms[2], once = terms[1], twice = 2 * terms[2];
    ptrdiff_t n_samples = given[0].shape[0], n_frames = given[4].shape[0],
              width = given[4].shape[1];
    if (!n_samples || !lies_within(given + 1, INT32_MIN, INT64_MAX / 2)) return MISFIT;
    for (ptrdiff_t t = 0; t < n_frames; t++)
        if (!(half_widths[t] >= 1 && 2 * floor(half_widths[t] + 0.5) < width)) return MISFIT;
    double *window = malloc((2 * width + 1) * sizeof *window);
    if (!window) return NO_MEMORY;
    double *values = window + width;
    for (ptrdiff_t t = 0; t < n_frames; t++, frame += width) {
        ptrdiff_t half = (ptrdiff_t)(half_widths[t] + 0.5), size = 2 * half + 1;
        int64_t start = centres[t] - half;
        double step = PI / half_widths[t], mean, area;
        oscillate(size, -half * step, step, window);
        for (ptrdiff_t n = 0; n < size; n++)
            window[n] = constant + window[n] * (once + twice * window[n]);
        if (start >= 0 && start + size <= n_samples)
            memcpy(values, samples + start, size * sizeof *values);
        else
            for (ptrdiff_t n = 0; n < size; n++)
                values[n] = samples[most(0, least(start + n, n_samples - 1))];
        SUM(double, area, n, size, window[n]);
        SUM(double, mean, n, size, window[n] * values[n]);
        mean /= area;
        for (ptrdiff_t n = 0; n < size; n++)
            frame[n] = (float)(values[n] = window[n] * (values[n] - mean));
        memset(frame + size, 0, (width - size) * sizeof *frame);
        SUM(double, energies[t], n, size, window[n] * window[n]);
        SUM(double, energies[n_frames + t], n, size, values[n] * values[n]);
    }
    free(window);
    return DONE;
}

const Loop WINDOW_FRAMES = {"window_frames", "d(n) q(t) d(t) d(3) F(tw) D(2t)", window_frames};

static int are_pitches(const Argument *pitches, ptrdiff_t n_bins) {
    const double *bins = pitches->data;
    for (ptrdiff_t t = 0; t < pitches->shape[0]; t++)
        if (!(bins[t] > 0 && bins[t] < n_bins - 3)) return 0;
    return 1;
}

/* Add to what lies under the pitch its own mirror image, which fills the hole at 0 Hz. */
static inline void fold_under(double pitch, double *values, double *spare) {
    ptrdiff_t top = (ptrdiff_t)pitch;
    double share = pitch - top;
    memcpy(spare, values, (top + 2) * sizeof *spare);
    for (ptrdiff_t k = 0; k <= top; k++)
        values[k] += spare[top - k] + share * (spare[top - k + 1] - spare[top - k]);
}

/* Take the mean over `width` bins round each, mirrored at both ends. `spare` has 3 * n_bins. */
static inline void smooth(ptrdiff_t n_bins, double width, const double *values, double *means,
                          double *__restrict spare) {
    ptrdiff_t reach = (ptrdiff_t)(width / 2 + 0.5), last = n_bins - 1;
    double share = width / 2 + 0.5 - reach, scale = 1 / width, total = 0;
    /* From here, sums[k] is that of the bins before k. */
    double *sums = spare + reach;
    for (ptrdiff_t k = -reach; k < 0; k++) sums[k] = total, total += values[-k];
    ptrdiff_t k = 0;
    for (; k + 4 <= n_bins; k += 4) {
        double two = values[k] + values[k + 1], three = two + values[k + 2];
        sums[k] = total, sums[k + 1] = total + values[k];
        sums[k + 2] = total + two, sums[k + 3] = total + three;
        total += three + values[k + 3];
    }
    for (; k <= n_bins + reach; k++) sums[k] = total, total += values[k > last ? 2 * last - k : k];
    for (k = 0; k < n_bins; k++) {
        double inner = sums[k + reach] - sums[k - reach + 1];
        means[k] = scale * (inner + share * (sums[k + reach + 1] - sums[k - reach] - inner));
    }
}

static inline void smooth_power(ptrdiff_t n_bins, const float *spectrum, double pitch, double width,
                                double *powers, double *spare) {
    for (ptrdiff_t k = 0; k < n_bins; k++)
        powers[k] = spectrum[2 * k] * spectrum[2 * k] + spectrum[2 * k + 1] * spectrum[2 * k + 1];
    fold_under(pitch, powers, spare);
    smooth(n_bins, width, powers, powers, spare);
}

VECTORISED static Outcome smooth_powers(const Argument *given) {
    const float *spectrum = given[0].data;
    const double *pitches = given[1].data, *gains = given[2].data;
    float *smoothed = given[3].data;
    ptrdiff_t n_bins = given[3].shape[1];
    if (given[0].shape[1] != 2 * n_bins || !are_pitches(given + 1, n_bins)) return MISFIT;
    double *powers = malloc((4 * n_bins + 1) * sizeof *powers);
    if (!powers) return NO_MEMORY;
    for (ptrdiff_t t = 0; t < given[0].shape[0]; t++, spectrum += 2 * n_bins, smoothed += n_bins) {
        smooth_power(n_bins, spectrum, pitches[t], 2 * pitches[t] / 3, powers, powers + n_bins);
        for (ptrdiff_t k = 0; k < n_bins; k++)
            smoothed[k] = (float)(gains[t] * fabs(powers[k]) + MIN_POWER);
    }
    free(powers);
    return DONE;
}

const Loop SMOOTH_POWERS = {"smooth_powers", "f(tc) d(t) d(t) F(tb)", smooth_powers};

VECTORISED static Outcome lifter_cepstra(const Argument *given) {
    const double *pitches = given[0].data;
    float *cepstrum = given[1].data;
    ptrdiff_t n_bins = given[1].shape[1];
    if (!are_pitches(given, n_bins)) return MISFIT;
    double *sines = malloc((2 * n_bins + 1) * sizeof *sines);
    if (!sines) return NO_MEMORY;
    double *inverses = sines + n_bins;
    for (ptrdiff_t k = 1; k < n_bins; k++) inverses[k] = 1.0 / k;
    for (ptrdiff_t t = 0; t < given[1].shape[0]; t++, cepstrum += n_bins) {
        double step = PI * pitches[t] / (2 * (n_bins - 1)), scale = 1 / step;
        oscillate(n_bins, -PI / 2, step, sines);
        /* A sinc smooths over one harmonic, and the second factor restores what that blurs. */
        for (ptrdiff_t k = 1; k < n_bins; k++) {
            double sinc = sines[k] * inverses[k] * scale;
            cepstrum[k] *= (float)(sinc * (1 - 4 * RECOVERY * sines[k] * sines[k]));
        }
    }
    free(sines);
    return DONE;
}

const Loop LIFTER_CEPSTRA = {"lifter_cepstra", "d(t) F(tb)", lifter_cepstra};

/* The spectra are of two frames, of the same two weighted by time, and of a frame between them. */
VECTORISED static Outcome find_group_delays(const Argument *given) {
    const float *spectra = given[0].data;
    const double *pitches = given[1].data, *gains = given[2].data;
    float *ripple = given[3].data;
    ptrdiff_t n_frames = given[3].shape[0], n_bins = given[3].shape[1],
              size = 2 * n_bins * n_frames;
    if (given[0].shape[2] != 2 * n_bins || !are_pitches(given + 1, n_bins)) return MISFIT;
    double *delays = malloc((5 * n_bins + 1) * sizeof *delays);
    if (!delays) return NO_MEMORY;
    double *divisors = delays + n_bins, *spare = divisors + n_bins;
    for (ptrdiff_t t = 0; t < n_frames; t++, spectra += 2 * n_bins, ripple += n_bins) {
        memset(delays, 0, n_bins * sizeof *delays);
        for (int side = 0; side < 2; side++) {
            const float *plain = spectra + side * size, *timed = plain + 2 * size;
            double gain = gains[side * n_frames + t];
            for (ptrdiff_t k = 0; k < n_bins; k++)
                delays[k] +=
                    gain * (plain[2 * k] * timed[2 * k] + plain[2 * k + 1] * timed[2 * k + 1]);
        }
        fold_under(pitches[t], delays, spare);
        smooth_power(n_bins, spectra + 4 * size, pitches[t], pitches[t], divisors, spare);
        for (ptrdiff_t k = 0; k < n_bins; k++) delays[k] /= fabs(divisors[k]) + MIN_POWER;
        smooth(n_bins, pitches[t] / 2, delays, delays, spare);
        smooth(n_bins, pitches[t], delays, divisors, spare);
        for (ptrdiff_t k = 0; k < n_bins; k++) ripple[k] = (float)(delays[k] - divisors[k]);
    }
    free(delays);
    return DONE;
}

const Loop FIND_GROUP_DELAYS = {"find_group_delays", "f(5tc) d(t) d(2t) F(tb)", find_group_delays};

/* The sound of each pitch period: a pulse and a burst of noise, through one minimum-phase filter.
 *
 * A spectrum is n_bins real parts, then as many imaginary ones. Read straight through, the same
 * array is 2 * n_bins samples. `_transform` in pulses.py says why.
 */

#include <math.h>
#include <string.h>

#include "native.h"

#define UNVOICED_HZ 500.0
#define MIN_HZ 20.0
/* A sample that falls this little short of a frame lies on it, as in pulses.py. */
#define ROUNDING 1e-9
/* Adding this rounds a float, and leaves the whole number in its lowest bits. */
#define ROUNDER 12582912.0f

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

typedef struct {
    ptrdiff_t sample;
    double place, period, delay;
} Pulse;

/* The library's exp, sin and cos would stop a loop from vectorising. These are good to 1e-5. */
static inline float quick_exp(float x) {
    x = x > -80.0f ? x : -80.0f;
    x = x < 80.0f ? x : 80.0f;
    float rounded = x * 1.44269504f + ROUNDER, power;
    float r = x - (rounded - ROUNDER) * 0.693147181f;
    uint32_t bits;
    memcpy(&bits, &rounded, sizeof bits);
    bits = (bits + 127) << 23;
    memcpy(&power, &bits, sizeof power);
    return power * (1 + r * (1 + r * (0.5f + r * (1.f / 6 + r * (1.f / 24 + r * (1.f / 120))))));
}

static inline void quick_turn(float radians, float *cosine, float *sine) {
    float turns = radians * (float)(0.5 / PI);
    float half = (turns - ((turns + ROUNDER) - ROUNDER)) * (float)PI, x = half * half;
    float s = half * (1 - x * (1.f / 6 - x * (1.f / 120 - x * (1.f / 5040 - x * (1.f / 372000)))));
    float c = 1 - x * (0.5f - x * (1.f / 24 - x * (1.f / 720 - x * (1.f / 41400))));
    *cosine = 1 - 2 * s * s;
    *sine = 2 * s * c;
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

/* Sum the cepstrum's series at each bin by Clenshaw's recurrence, four terms to a pass. */
VECTORISED static void envelope(const Tables *tables, const float *cepstrum, ptrdiff_t n_terms,
                                float *__restrict logs, float *__restrict phases) {
    const float *cosines = tables->warped_cos, *sines = tables->warped_sin;
    ptrdiff_t n_bins = tables->n_bins;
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

/* Give the noise its share of each bin, and the pulse the rest. */
VECTORISED static void add_pulse(const Tables *tables, const double *bands_db, ptrdiff_t n_bands,
                                 const Pulse *pulse, float *__restrict shares,
                                 float *__restrict re, float *__restrict im) {
    const float *spread = tables->spread, *radians = tables->radians;
    ptrdiff_t n_bins = tables->n_bins;
    float period = (float)pulse->period, delay = (float)pulse->delay;
    memcpy(shares, spread, n_bins * sizeof *shares);
    for (ptrdiff_t band = 0; band < n_bands; band++) {
        float db = (float)bands_db[band];
        for (ptrdiff_t i = 0; i < n_bins; i++) shares[i] += db * spread[(band + 1) * n_bins + i];
    }
    for (ptrdiff_t i = 0; i < n_bins; i++) {
        float noisy = quick_exp(shares[i]), rest = 1 - noisy * noisy, cosine, sine;
        float pulsed = sqrtf((rest > 0 ? rest : 0) * period);
        quick_turn(-delay * radians[i], &cosine, &sine);
        re[i] = noisy * re[i] + pulsed * cosine;
        im[i] = noisy * im[i] + pulsed * sine;
    }
}

VECTORISED static void filter(const Tables *tables, const float *logs, const float *phases,
                              float lead, float *__restrict re, float *__restrict im) {
    const float *radians = tables->radians;
    ptrdiff_t n_bins = tables->n_bins;
    for (ptrdiff_t i = 0; i < n_bins; i++) {
        float gain = quick_exp(logs[i]), cosine, sine, before = re[i];
        quick_turn(phases[i] - lead * radians[i], &cosine, &sine);
        re[i] = gain * (before * cosine - im[i] * sine);
        im[i] = gain * (before * sine + im[i] * cosine);
    }
}

/* A raised cosine of two periods takes out the pulse's offset, and touches no harmonic. */
VECTORISED static void centre(double *summed, int room, float offset, float period) {
    int length = 2 * period < room ? (int)(2 * period) + 1 : room;
    for (int i = 0; i < length; i++) {
        float cosine, sine;
        quick_turn((float)i * ((float)PI / period), &cosine, &sine);
        summed[i] -= offset / (2 * period) * (1 - cosine);
    }
}

VECTORISED static void add_scaled(ptrdiff_t n, const float *from, float scale, double *to) {
    for (ptrdiff_t i = 0; i < n; i++) to[i] += scale * from[i];
}

/* A period of noise, less its mean: an envelope overstates what lies below its frame's pitch. */
static void burst(const Tables *tables, ptrdiff_t start, double period, float *samples) {
    ptrdiff_t size = 2 * tables->n_bins, length = period < size ? (ptrdiff_t)period : size;
    float sum = 0;
    memset(samples, 0, size * sizeof *samples);
    for (ptrdiff_t i = 0; i < length; i++)
        sum += samples[i] = tables->noise[((size_t)start + i) & (tables->n_noise - 1)];
    for (ptrdiff_t i = 0; i < length; i++) samples[i] -= sum / length;
}

/* `work` has room for three spectra and a cepstrum, which zeros pad to a multiple of 4. */
static void add_period(const Tables *tables, const Frames *frames, const Stretch *stretch,
                       const Pulse *pulse, float *work, double *summed) {
    ptrdiff_t n = tables->n_bins, half = n / 2, width = frames->n_coefficients;
    float *own = work, *spare = work + 2 * n, *logs = work + 4 * n, *phases = work + 5 * n, *swap;
    float *cepstrum = work + 6 * n, log_at_zero = 0;

    ptrdiff_t before = (ptrdiff_t)pulse->place, nearest = (ptrdiff_t)(pulse->place + 0.5);
    before -= before == frames->n_frames - 1;
    const double *first = frames->cepstra + before * width, *second = first + width;
    for (ptrdiff_t m = 0; m < width; m++) {
        cepstrum[m] = (float)(first[m] + (pulse->place - before) * (second[m] - first[m]));
        log_at_zero += cepstrum[m];
    }
    envelope(tables, cepstrum, (width + 3) / 4 * 4, logs, phases);

    burst(tables, pulse->sample, pulse->period + pulse->delay - 1e-6, own);
    for (ptrdiff_t stage = 0; stage < tables->n_stages; stage++) {
        split(half, tables->turns + stage * n, own, spare, spare + n);
        swap = own, own = spare, spare = swap;
    }

    int is_voiced = frames->f0_hz[nearest] > 0;
    if (is_voiced) {
        const double *bands_db = frames->aperiodicity_db + nearest * frames->n_bands;
        add_pulse(tables, bands_db, frames->n_bands, pulse, spare, own, own + n);
    }
    filter(tables, logs, phases, (float)stretch->lead, own, own + n);
    for (ptrdiff_t stage = tables->n_stages - 1; stage >= 0; stage--) {
        merge(half, tables->turns + stage * n, own, spare, spare + half, spare + n,
              spare + n + half);
        swap = own, own = spare, spare = swap;
    }
    add_scaled(2 * n, own, 1.0f / n, summed);
    if (is_voiced) {
        float period = (float)pulse->period, offset = quick_exp(log_at_zero) * sqrtf(period);
        centre(summed + stretch->lead, (int)(4 * n - stretch->lead), offset, period);
    }
}

/* The share of a period that a sample takes, `share` of the way from one frame to the next. */
static inline double turn(const double *f0_hz, double share, double per_hz) {
    share = share < 1 ? share : 1;
    double hz = f0_hz[0] + share * (f0_hz[1] - f0_hz[0]);
    int is_voiced = share < 0.5 ? f0_hz[0] > 0 : f0_hz[1] > 0 && (share > 0.5 || f0_hz[0] > 0);
    double turned = (!is_voiced ? UNVOICED_HZ : hz > MIN_HZ ? hz : MIN_HZ) * per_hz;
    return turned < 0.5 ? turned : 0.5;
}

/* Later frames may not have come yet, so a period's length is foreseen from these two. */
static double foreseen(const double *f0_hz, double share, double phase, const Stretch *stretch) {
    for (int n = 1;; n++) {
        double step = turn(f0_hz, share + n * stretch->frames_per_sample, 1 / stretch->rate_hz);
        if (phase + step >= 1) return n + (1 - phase) / step;
        phase += step;
    }
}

static Outcome add_periods(const Tables *tables, const Frames *frames, const Stretch *stretch, double *summed) {
    char *memory = calloc(6 * tables->n_bins + frames->n_coefficients + 20, sizeof(float));
    if (!memory) return NO_MEMORY;
    /* Vectors that straddle cache lines are slow. */
    float *work = (float *)(memory + (-(uintptr_t)memory & 63));
    double last = frames->n_frames - 1.0, per_hz = 1 / stretch->rate_hz, passed = 0;
    for (ptrdiff_t i = 0; i < stretch->n_samples; i++) {
        double place = i * stretch->frames_per_sample;
        place = place > last ? last : place > 0 ? place : 0;
        ptrdiff_t before = (ptrdiff_t)(place + ROUNDING);
        before -= before == frames->n_frames - 1;
        const double *f0_hz = frames->f0_hz + before;
        double step = turn(f0_hz, place - before, per_hz);
        if ((passed += step) < 1) continue;
        passed -= 1;
        double delay = 1 - passed / step, end = foreseen(f0_hz, place - before, passed, stretch);
        Pulse pulse = {i, place, end - delay, delay};
        add_period(tables, frames, stretch, &pulse, work, summed + i);
    }
    free(memory);
    return DONE;
}

static int is_power_of_two(ptrdiff_t n) { return n > 1 && !(n & (n - 1)); }

static Outcome add_pulses(const Argument *given) {
    enum { BINS, TURNS, NOISE, CEPSTRA, F0, BANDS, SUMMED, LEAD, STEP, RATE };
    const float *bins = given[BINS].data;
    ptrdiff_t n = given[BINS].shape[1];
    Frames frames = {given[F0].shape[0], given[CEPSTRA].shape[1], given[BANDS].shape[1],
                     given[CEPSTRA].data, given[F0].data, given[BANDS].data};
    Tables tables = {n, given[TURNS].shape[0], given[NOISE].shape[0], bins, bins + n, bins + 2 * n,
                     bins + 3 * n, given[TURNS].data, given[NOISE].data};
    double lead = given[LEAD].number, rate_hz = given[RATE].number;
    if (frames.n_frames < 2 || given[BINS].shape[0] != 4 + frames.n_bands || !is_power_of_two(n) ||
        2 * given[TURNS].shape[2] != n || !is_power_of_two(tables.n_noise) ||
        !(lead >= 0 && lead < n && rate_hz > 0 && rate_hz < 1e6))
        return MISFIT;
    Stretch stretch = {given[SUMMED].shape[0] - 4 * n, (ptrdiff_t)lead, given[STEP].number, rate_hz};
    return add_periods(&tables, &frames, &stretch, given[SUMMED].data);
}

const Loop ADD_PULSES = {"add_pulses", "f(rk) f(s2h) f(w) d(tc) d(t) d(tb) D(i) n n n", add_pulses};

/* Each sample is the sum of twelve draws of Marsaglia's (2003) xorshift128, from his seeds. */
static Outcome fill_noise(const Argument *given) {
    float *samples = given[0].data;
    uint32_t state[4] = {123456789, 362436069, 521288629, 88675123};
    for (ptrdiff_t i = 0; i < given[0].shape[0]; i++) {
        uint32_t sum = 0;
        for (int draw = 0; draw < 12; draw++) {
            uint32_t oldest = state[draw % 4], newest = state[(draw + 3) % 4];
            oldest ^= oldest << 11;
            state[draw % 4] = newest ^ newest >> 19 ^ oldest ^ oldest >> 8;
            sum += state[draw % 4] >> 4;
        }
        samples[i] = (float)(ldexp(sum, -28) - 6);
    }
    return DONE;
}

const Loop FILL_NOISE = {"fill_noise", "F(i)", fill_noise};

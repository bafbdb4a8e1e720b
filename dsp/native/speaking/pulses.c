/* The sound of a pitch period: a pulse and a burst of noise, through a minimum-phase filter. */

#include <math.h>

#include "quick.h"
#include "spectra.h"

#define UNVOICED_HZ 500.0
#define MIN_HZ 20.0
/* Noise is steady where its level changes by less from one frame to the next, in nepers. */
#define STEADY_CHANGE 0.15
/* A sample that falls this little short of a frame lies on it, as in pulses.py. */
#define ROUNDING 1e-9

/* `spread` is `_aperiodicity_basis` in pulses.py. */
typedef struct {
    Bins bins;
    ptrdiff_t n_noise;
    const float *spread, *noise;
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

/* Give the noise its share of each bin, and the pulse the rest. */
VECTORISED static void add_pulse(const Tables *tables, const double *bands_db, ptrdiff_t n_bands,
                                 const Pulse *pulse, float *__restrict shares, float *__restrict re,
                                 float *__restrict im) {
    const float *spread = tables->spread, *radians = tables->bins.radians;
    ptrdiff_t n_bins = tables->bins.n_bins;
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
    const float *radians = tables->bins.radians;
    ptrdiff_t n_bins = tables->bins.n_bins;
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
static void burst(const Tables *tables, const Pulse *pulse, ptrdiff_t room, float *samples) {
    double period = pulse->period + pulse->delay - 1e-6;
    ptrdiff_t start = pulse->sample, length = period < room ? (ptrdiff_t)period : room;
    float sum = 0;
    for (ptrdiff_t i = 0; i < length; i++)
        sum += samples[i] = tables->noise[((size_t)start + i) & (tables->n_noise - 1)];
    for (ptrdiff_t i = 0; i < length; i++) samples[i] -= sum / length;
}

/* `pulse` is filtered with `next`, which may be itself. `work` has room for three spectra and a
 * cepstrum, which zeros pad to a multiple of 4. */
static void add_period(const Tables *tables, const Frames *frames, const Stretch *stretch,
                       const Pulse *pulse, const Pulse *next, float *work, double *summed) {
    ptrdiff_t n = tables->bins.n_bins, width = frames->n_coefficients;
    float *own = work, *spare = work + 2 * n, *logs = work + 4 * n, *phases = work + 5 * n;
    float *cepstrum = work + 6 * n, log_at_zero = 0;

    double place = (pulse->place + next->place) / 2;
    ptrdiff_t before = (ptrdiff_t)place, nearest = (ptrdiff_t)(pulse->place + 0.5);
    before -= before == frames->n_frames - 1;
    const double *first = frames->cepstra + before * width, *second = first + width;
    for (ptrdiff_t m = 0; m < width; m++) {
        cepstrum[m] = (float)(first[m] + (place - before) * (second[m] - first[m]));
        log_at_zero += cepstrum[m];
    }
    envelope(&tables->bins, cepstrum, width, logs, phases);

    ptrdiff_t later = next->sample - pulse->sample;
    memset(own, 0, 2 * n * sizeof *own);
    burst(tables, pulse, 2 * n, own);
    if (later) burst(tables, next, 2 * n - later, own + later);
    summed += pulse->sample;
    fft(&tables->bins, &own, &spare);

    int is_voiced = frames->f0_hz[nearest] > 0;
    if (is_voiced) {
        const double *bands_db = frames->aperiodicity_db + nearest * frames->n_bands;
        add_pulse(tables, bands_db, frames->n_bands, pulse, spare, own, own + n);
    }
    filter(tables, logs, phases, (float)stretch->lead, own, own + n);
    inverse_fft(&tables->bins, &own, &spare);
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

static int is_steady_noise(const Frames *frames, ptrdiff_t before) {
    const double *levels = frames->cepstra + before * frames->n_coefficients;
    return !(frames->f0_hz[before] > 0 || frames->f0_hz[before + 1] > 0) &&
           fabs(levels[frames->n_coefficients] - levels[0]) < STEADY_CHANGE;
}

/* Most periods are the short ones of noise. Where that is steady, two share a filter. */
static Outcome add_periods(const Tables *tables, const Frames *frames, const Stretch *stretch,
                           double *summed) {
    char *memory = calloc(6 * tables->bins.n_bins + frames->n_coefficients + 20, sizeof(float));
    if (!memory) return NO_MEMORY;
    float *work = aligned(memory);
    double last = frames->n_frames - 1.0, per_hz = 1 / stretch->rate_hz, passed = 0;
    Pulse waiting = {0};
    int is_waiting = 0;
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
        int is_steady = is_steady_noise(frames, before);
        int is_paired = is_waiting && is_steady && i - waiting.sample < tables->bins.n_bins;
        if (is_waiting)
            add_period(tables, frames, stretch, &waiting, is_paired ? &pulse : &waiting, work,
                       summed);
        if (!is_steady) add_period(tables, frames, stretch, &pulse, &pulse, work, summed);
        waiting = pulse, is_waiting = is_steady && !is_paired;
    }
    if (is_waiting) add_period(tables, frames, stretch, &waiting, &waiting, work, summed);
    free(memory);
    return DONE;
}

static Outcome add_pulses(const Argument *given) {
    enum { BINS, TURNS, SPREAD, NOISE, CEPSTRA, F0, BANDS, SUMMED, LEAD, STEP, RATE };
    Frames frames = {given[F0].shape[0],  given[CEPSTRA].shape[1], given[BANDS].shape[1],
                     given[CEPSTRA].data, given[F0].data,          given[BANDS].data};
    ptrdiff_t n = given[BINS].shape[1], n_noise = given[NOISE].shape[0];
    Tables tables = {{0}, n_noise, given[SPREAD].data, given[NOISE].data};
    double lead = given[LEAD].number, rate_hz = given[RATE].number;
    if (!read_bins(given, &tables.bins) || given[SPREAD].shape[0] != 1 + frames.n_bands ||
        frames.n_frames < 2 || !frames.n_coefficients || !n_noise ||
        !(lead >= 0 && lead < n && rate_hz > 0 && rate_hz < 1e6))
        return MISFIT;
    Stretch stretch = {given[SUMMED].shape[0] - 4 * n, (ptrdiff_t)lead, given[STEP].number,
                       rate_hz};
    return add_periods(&tables, &frames, &stretch, given[SUMMED].data);
}

const Loop ADD_PULSES = {"add_pulses", "f(3k) f(s2h) f(rk) f(w) d(tc) d(t) d(tb) D(i) n n n",
                         add_pulses};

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

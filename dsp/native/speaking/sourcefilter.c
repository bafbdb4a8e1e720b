/* The neural voice's vocoder: pulses and noise, each through its own filter in every frame. */

#include <math.h>

#include "quick.h"
#include "spectra.h"

#define MIN_CYCLES_PER_HOP 0.1

/* Sum the harmonics that lie under half the rate, in closed form. */
VECTORISED static void fill_hop(int hop, float start, float step, float whole, float top,
                                float *__restrict pulses) {
    float scale = sqrtf(step);
    for (int i = 0; i < hop; i++) {
        float turns = start + step * (float)i, half = (turns - quick_round(turns)) * (float)PI;
        float sine, wide_sine, cosine, unused;
        half = fabsf(half) < 1e-6f ? 1e-6f : half;
        quick_turn(half, &unused, &sine);
        quick_turn((2 * whole + 1) * half, &unused, &wide_sine);
        quick_turn((2 * whole + 2) * half, &cosine, &unused);
        pulses[i] = scale * (wide_sine / sine - 1 + top * cosine);
    }
}

/* Frame t is at sample t * hop, which need not be whole. */
static ptrdiff_t first_sample(ptrdiff_t t, double hop) { return (ptrdiff_t)ceil(t * hop); }

static Outcome fill_pulse_train(const Argument *given) {
    const double *cycles = given[0].data;
    ptrdiff_t n_hops = given[0].shape[0] - 1;
    double hop = given[2].number;
    if (!(hop >= 1 && hop < 1e6) || given[1].shape[0] != first_sample(n_hops, hop)) return MISFIT;
    for (ptrdiff_t t = 0; t < n_hops; t++) {
        ptrdiff_t first = first_sample(t, hop);
        double passed = cycles[t + 1] - cycles[t];
        double step = (passed < MIN_CYCLES_PER_HOP ? MIN_CYCLES_PER_HOP : passed) / hop;
        double start = cycles[t] - rint(cycles[t]) + step * (first - t * hop);
        double room = 0.5 / step - 0.5, whole = floor(room);
        /* The top harmonic fades in as the pitch falls, or it would click. */
        double top = 2 * (room - whole) * (room - whole);
        fill_hop((int)(first_sample(t + 1, hop) - first), (float)start, (float)step, (float)whole,
                 (float)top, (float *)given[1].data + first);
    }
    return DONE;
}

const Loop FILL_PULSE_TRAIN = {"fill_pulse_train", "d(t) F(i) n", fill_pulse_train};

/* Each bin lies `shares` of the way from the knot `below` it to the next. */
VECTORISED static void spread(ptrdiff_t n_bins, const int *below, const float *shares,
                              const float *knots, float *__restrict values) {
    for (ptrdiff_t i = 0; i < n_bins; i++)
        values[i] = knots[below[i]] + shares[i] * (knots[below[i] + 1] - knots[below[i]]);
}

/* `gains` has a row each for the pulses' log gain, their phase, and the noise's log gain. */
VECTORISED static void mix(const Bins *bins, const float *logs, const float *phases,
                           const float *gains, const float *noise, float *__restrict re,
                           float *__restrict im) {
    const float *radians = bins->radians;
    ptrdiff_t n = bins->n_bins;
    for (ptrdiff_t i = 0; i < n; i++) {
        float pulsed = quick_exp(logs[i] + gains[i]), noisy = quick_exp(logs[i] + gains[2 * n + i]);
        float cosine, sine, turn = radians[i] < 0 ? -gains[n + i] : gains[n + i];
        quick_turn(turn, &cosine, &sine);
        float sum_re = pulsed * (re[i] * cosine - im[i] * sine) + noisy * noise[i];
        float sum_im = pulsed * (re[i] * sine + im[i] * cosine) + noisy * noise[n + i];
        quick_turn(phases[i], &cosine, &sine);
        re[i] = sum_re * cosine - sum_im * sine;
        im[i] = sum_re * sine + sum_im * cosine;
    }
}

/* A Hann window of two hops, which began `late` samples before these. */
VECTORISED static void window(int n, float late, float hop, float scale, const float *from,
                              float *__restrict to) {
    for (int i = 0; i < n; i++) {
        float cosine, sine;
        quick_turn((late + (float)i) * ((float)PI / hop), &cosine, &sine);
        to[i] = from[i] * (scale * (1 - cosine));
    }
}

VECTORISED static void add(ptrdiff_t n, const float *from, float *__restrict to) {
    for (ptrdiff_t i = 0; i < n; i++) to[i] += from[i];
}

static Outcome filter_excitation(const Argument *given) {
    enum { BINS, TURNS, PLACES, CEPSTRA, GAINS, PULSES, NOISE, SUMMED, HOP, LEAD };
    Bins bins;
    ptrdiff_t n = given[BINS].shape[1], n_frames = given[CEPSTRA].shape[0];
    ptrdiff_t n_terms = given[CEPSTRA].shape[1], n_knots = given[GAINS].shape[2];
    double hop = given[HOP].number, lead = given[LEAD].number;
    if (!read_bins(given, &bins) || n_knots < 2 ||
        !(hop >= 1 && lead >= 0 && lead + 2 * hop < 2 * n) ||
        given[PULSES].shape[0] != first_sample(n_frames + 1, hop) ||
        given[SUMMED].shape[0] != given[PULSES].shape[0] + 2 * n)
        return MISFIT;
    char *memory = calloc(13 * n + n_terms + 20, sizeof(float));
    if (!memory) return NO_MEMORY;
    float *own = aligned(memory), *noise = own + 2 * n, *spare = own + 4 * n, *logs = own + 6 * n;
    float *phases = logs + n, *gains = phases + n, *shares = gains + 3 * n,
          *cepstrum = shares + 2 * n;
    int *below = (int *)(shares + n);
    for (ptrdiff_t i = 0; i < n; i++) {
        float place = ((const float *)given[PLACES].data)[i];
        below[i] = place < n_knots - 2 ? (place > 0 ? (int)place : 0) : (int)n_knots - 2;
        shares[i] = place - below[i];
    }
    for (ptrdiff_t t = 0; t < n_frames; t++) {
        ptrdiff_t first = first_sample(t, hop);
        for (int source = PULSES; source <= NOISE; source++) {
            float **spectrum = source == PULSES ? &own : &noise;
            memset(*spectrum, 0, 2 * n * sizeof(float));
            /* The windows sum to one, but for the scale that the inverse FFT lacks. */
            window((int)(first_sample(t + 2, hop) - first), (float)(first - t * hop), (float)hop,
                   0.5f / n, (const float *)given[source].data + first,
                   *spectrum + (ptrdiff_t)lead);
            fft(&bins, spectrum, &spare);
        }
        memcpy(cepstrum, (const float *)given[CEPSTRA].data + t * n_terms, n_terms * sizeof(float));
        envelope(&bins, cepstrum, n_terms, logs, phases);
        for (ptrdiff_t row = 0; row < 3; row++)
            spread(n, below, shares, (const float *)given[GAINS].data + (3 * t + row) * n_knots,
                   gains + row * n);
        mix(&bins, logs, phases, gains, noise, own, own + n);
        inverse_fft(&bins, &own, &spare);
        add(2 * n, own, (float *)given[SUMMED].data + first);
    }
    free(memory);
    return DONE;
}

const Loop FILTER_EXCITATION = {
    "filter_excitation", "f(3k) f(s2h) f(k) f(tc) f(t3g) f(i) f(i) F(o) n n", filter_excitation};

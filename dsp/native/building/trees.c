/* What each question would gain at a node of a decision tree.
 *
 * A field's questions stand together, and divide the phones into few classes that answer alike.
 * A node keeps the sum of its phones' rows for each class, and a question adds up some of those.
 */

#include <math.h>
#include <string.h>

#include "indices.h"
#include "statistics.h"
#include "sums.h"

#define N_SLOTS 1024
#define MAX_PROBES 8
#define TINY 1e-4f
/* So many variances within these limits can be multiplied without overflow or underflow. */
#define BLOCK_DIMS (8 * LANES)
#define MIN_VARIANCE 1e-2f
#define MAX_VARIANCE 1e4f

static uint64_t hash(const char *bytes, ptrdiff_t size) {
    uint64_t total = 0, word;
    ptrdiff_t n = 0;
    for (; n + 8 <= size; n += 8) {
        memcpy(&word, bytes + n, 8);
        total = (total + word) * 0x9E3779B97F4A7C15u;
        total ^= total >> 29;
    }
    for (; n < size; n++) total = 3 * total + bytes[n];
    return total * 0x9E3779B97F4A7C15u >> 40;
}

/* Phones that fall out of the table of those seen start a new class, which costs only time. */
static Outcome classify_phones(const Argument *given) {
    const char *answers = given[0].data;
    const int64_t *starts = given[1].data, *ends = given[2].data;
    int32_t *classes = given[3].data;
    ptrdiff_t n_phones = given[0].shape[0], n_questions = given[0].shape[1];
    ptrdiff_t n_fields = given[1].shape[0];
    for (ptrdiff_t f = 0; f < n_fields; f++)
        if (starts[f] < 0 || starts[f] > ends[f] || ends[f] > n_questions) return MISFIT;
    struct {
        const char *seen[N_SLOTS];
        int32_t classes[N_SLOTS], n_classes;
    } *tables = calloc(n_fields + 1, sizeof *tables);
    if (!tables) return NO_MEMORY;
    for (ptrdiff_t n = 0; n < n_phones; n++)
        for (ptrdiff_t f = 0; f < n_fields; f++) {
            const char *own = answers + n * n_questions + starts[f], **seen = tables[f].seen;
            ptrdiff_t size = ends[f] - starts[f], slot = hash(own, size) % N_SLOTS;
            int tries = MAX_PROBES;
            while (tries && seen[slot] && memcmp(seen[slot], own, size))
                slot = (slot + 1) % N_SLOTS, tries--;
            if (!tries || !seen[slot]) {
                seen[slot] = own;
                tables[f].classes[slot] = tables[f].n_classes++;
            }
            classes[n * n_fields + f] = tables[f].classes[slot];
        }
    free(tables);
    return DONE;
}

const Loop CLASSIFY_PHONES = {"classify_phones", "b(nq) q(f) q(f) I(nf)", classify_phones};

static inline void add_row(ptrdiff_t width, const float *row, float *__restrict sum) {
    for (ptrdiff_t d = 0; d < width; d++) sum[d] += row[d];
}

VECTORISED static Outcome sum_classes(const Argument *given) {
    const float *rows = given[0].data;
    const int32_t *classes = given[1].data;
    const int64_t *members = given[2].data;
    float *sums = given[3].data;
    ptrdiff_t width = given[0].shape[1], n_fields = given[1].shape[1],
              n_classes = given[3].shape[0];
    if (!lies_within(given + 2, 0, given[0].shape[0])) return MISFIT;
    memset(sums, 0, n_classes * width * sizeof *sums);
    for (ptrdiff_t m = 0; m < given[2].shape[0]; m++)
        for (ptrdiff_t f = 0; f < n_fields; f++) {
            int32_t number = classes[members[m] * n_fields + f];
            if (number < 0 || number >= n_classes) return MISFIT;
            add_row(width, rows + members[m] * width, sums + number * width);
        }
    return DONE;
}

const Loop SUM_CLASSES = {"sum_classes", "f(nw) i(nf) q(m) F(cw)", sum_classes};

static inline float variance_of(float sum, float square, float inverse, float floor) {
    float mean = sum * inverse, variance = square * inverse - mean * mean;
    variance = variance > floor ? variance : floor;
    return variance < MAX_VARIANCE ? variance : MAX_VARIANCE;
}

/* That of a standardised row under its own Gaussian and voicing weight, but for a constant. */
static inline double log_likelihood(const float *row, ptrdiff_t n_dims, float floor) {
    const float *sums = row + N_COUNTS, *squares = sums + n_dims;
    float present = row[PRESENT] > TINY ? row[PRESENT] : TINY, inverse = 1 / present;
    double logs = 0, product = 1;
    for (ptrdiff_t d = 0; d < n_dims;) {
        ptrdiff_t end = least(d + BLOCK_DIMS, n_dims);
        if (product < 1e-150 || product > 1e30) logs += log(product), product = 1;
        if (d + LANES <= end) {
            float lanes[LANES] = {1, 1, 1, 1, 1, 1, 1, 1};
            for (; d + LANES <= end; d += LANES)
                for (int n = 0; n < LANES; n++)
                    lanes[n] *= variance_of(sums[d + n], squares[d + n], inverse, floor);
            for (int n = 0; n < LANES; n += 2) product *= (double)lanes[n] * lanes[n + 1];
        }
        for (; d < end; d++) product *= variance_of(sums[d], squares[d], inverse, floor);
    }
    double result = -0.5 * present * (logs + log(product));
    double frames = row[FRAMES] > TINY ? row[FRAMES] : TINY, absent = frames - row[PRESENT];
    if (absent != 0)
        result += row[PRESENT] * log(present / frames) +
                  absent * log((absent > TINY ? absent : TINY) / frames);
    return result;
}

/* Field f has the classes from firsts[f] until firsts[f + 1], and a row of `answers` is theirs. */
VECTORISED static Outcome score_questions(const Argument *given) {
    const float *sums = given[0].data, floor = (float)given[6].number;
    const int64_t *firsts = given[1].data, *fields = given[2].data, *asked = given[4].data;
    const char *answers = given[3].data;
    double *gains = given[7].data, min_phones = given[5].number;
    ptrdiff_t width = given[0].shape[1], n_dims = (width - N_COUNTS) / 2;
    ptrdiff_t n_fields = given[1].shape[0] - 1, n_asked = given[4].shape[0],
              room = given[3].shape[1];
    if (width < N_COUNTS || n_fields < 0 || !are_edges(given + 1, n_fields, 0, given[0].shape[0]) ||
        !(floor >= MIN_VARIANCE) || !lies_within(given + 4, 0, given[2].shape[0]))
        return MISFIT;
    for (ptrdiff_t a = 0; a < n_asked; a++) {
        int64_t field = fields[asked[a]];
        if (field < 0 || field >= n_fields || firsts[field + 1] - firsts[field] > room)
            return MISFIT;
    }
    /* The classes that this node has, and those of them that say no, then yes. */
    ptrdiff_t *found = malloc((3 * room + 1) * sizeof *found);
    float *total = malloc(3 * width * sizeof *total);
    if (!found || !total) return free(found), free(total), NO_MEMORY;
    float *side = total + width, *rest = side + width;
    ptrdiff_t *noes = found + room, *ayes = noes + room;
    for (ptrdiff_t a = 0; a < n_asked;) {
        int64_t field = fields[asked[a]];
        const float *own = sums + firsts[field] * width;
        ptrdiff_t n_found = 0;
        memset(total, 0, width * sizeof *total);
        for (ptrdiff_t c = 0; c < firsts[field + 1] - firsts[field]; c++)
            if (own[c * width + PHONES] > 0) {
                found[n_found++] = c;
                add_row(width, own + c * width, total);
            }
        double undivided = log_likelihood(total, n_dims, floor);
        for (; a < n_asked && fields[asked[a]] == field; a++) {
            ptrdiff_t n_ayes = 0;
            for (ptrdiff_t c = 0; c < n_found; c++) {
                noes[c - n_ayes] = ayes[n_ayes] = found[c];
                n_ayes += answers[asked[a] * room + found[c]] != 0;
            }
            /* Only the side with fewer classes is summed; the other is what remains. */
            const ptrdiff_t *fewer = 2 * n_ayes <= n_found ? ayes : noes;
            ptrdiff_t n_fewer = least(n_ayes, n_found - n_ayes);
            float n_phones = 0;
            for (ptrdiff_t c = 0; c < n_fewer; c++) n_phones += own[fewer[c] * width + PHONES];
            gains[a] = -INFINITY;
            if (!n_fewer || n_phones < min_phones || total[PHONES] - n_phones < min_phones)
                continue;
            memcpy(side, own + fewer[0] * width, width * sizeof *side);
            for (ptrdiff_t c = 1; c < n_fewer; c++) add_row(width, own + fewer[c] * width, side);
            for (ptrdiff_t d = 0; d < width; d++) rest[d] = total[d] - side[d];
            gains[a] = log_likelihood(side, n_dims, floor) + log_likelihood(rest, n_dims, floor);
            gains[a] -= undivided;
        }
    }
    free(found), free(total);
    return DONE;
}

const Loop SCORE_QUESTIONS = {"score_questions", "f(cw) q(e) q(q) b(qk) q(a) n n D(a)",
                              score_questions};

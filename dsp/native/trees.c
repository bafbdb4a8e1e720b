/* What each question would gain at a node of a decision tree.
 *
 * A field's questions stand together, and divide the phones into few classes that answer alike.
 * The phones' rows are summed once by class, and a question then adds up only some of those sums.
 */

#include <math.h>
#include <string.h>

#include "indices.h"
#include "statistics.h"
#include "sums.h"

#define TINY 1e-4f
/* So many variances, none above the greatest, can be multiplied without overflow. */
#define BLOCK_DIMS (8 * LANES)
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

#define N_SLOTS 1024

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
            ptrdiff_t size = ends[f] - starts[f], slot = hash(own, size) % N_SLOTS, tries = LANES;
            while (tries && seen[slot] && memcmp(seen[slot], own, size))
                slot = (slot + 1) % N_SLOTS, tries--;
            if (!tries || !seen[slot]) seen[slot] = own, tables[f].classes[slot] = tables[f].n_classes++;
            classes[f * n_phones + n] = tables[f].classes[slot];
        }
    free(tables);
    return DONE;
}

const Loop CLASSIFY_PHONES = {"classify_phones", "b(nq) q(f) q(f) I(fn)", classify_phones};

static inline void add_row(ptrdiff_t width, const float *row, float *__restrict sum) {
    for (ptrdiff_t d = 0; d < width; d++) sum[d] += row[d];
}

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

/* The phones of one class at this node. */
typedef struct {
    const char *answers;
    ptrdiff_t number, n_phones;
} Class;

VECTORISED static Outcome score_questions(const Argument *given) {
    const float *rows = given[0].data, floor = (float)given[8].number;
    const char *answers = given[1].data;
    const int32_t *classes = given[2].data;
    const int64_t *fields = given[4].data, *members = given[5].data, *asked = given[6].data;
    double *gains = given[9].data, min_phones = given[7].number;
    ptrdiff_t n_phones = given[0].shape[0], width = given[0].shape[1], n_questions = given[1].shape[1];
    ptrdiff_t n_members = given[5].shape[0], n_asked = given[6].shape[0];
    if (width < N_COUNTS || !(given[3].number >= 0 && given[3].number <= n_phones) ||
        !(floor >= 1e-2f) || !lies_within(given + 5, 0, n_phones) ||
        !lies_within(given + 6, 0, n_questions))
        return MISFIT;
    ptrdiff_t n_classes = (ptrdiff_t)given[3].number, n_dims = (width - N_COUNTS) / 2;
    /* One more than the place of each class among those found. */
    int32_t *places = calloc(n_classes + 1, sizeof *places);
    Class *found = malloc((n_classes + 1) * sizeof *found);
    float *total = malloc((least(n_classes, n_members) + 3) * width * sizeof *total);
    Outcome outcome = NO_MEMORY;
    if (!places || !found || !total) goto end;
    outcome = MISFIT;
    float *side = total + width, *rest = side + width, *sums = rest + width;
    double undivided = NAN;
    for (ptrdiff_t a = 0; a < n_asked;) {
        int64_t field = fields[asked[a]];
        if (field < 0 || field >= given[2].shape[0]) goto end;
        const int32_t *own = classes + field * n_phones;
        ptrdiff_t n_found = 0;
        int is_summed = 0;
        for (ptrdiff_t m = 0; m < n_members; m++) {
            int32_t number = own[members[m]];
            if (number < 0 || number >= n_classes) goto end;
            if (!places[number]) {
                found[n_found] = (Class){answers + members[m] * n_questions, number, 0};
                places[number] = (int32_t)++n_found;
            }
            found[places[number] - 1].n_phones++;
        }
        for (; a < n_asked && fields[asked[a]] == field; a++) {
            ptrdiff_t question = asked[a], n_yes = 0, n_yes_classes = 0;
            for (ptrdiff_t c = 0; c < n_found; c++) {
                n_yes += found[c].answers[question] * found[c].n_phones;
                n_yes_classes += found[c].answers[question];
            }
            gains[a] = -INFINITY;
            if (least(n_yes, n_members - n_yes) < min_phones) continue;
            if (!is_summed) {
                memset(sums, 0, n_found * width * sizeof *sums);
                for (ptrdiff_t m = 0; m < n_members; m++) {
                    float *sum = sums + (places[own[members[m]]] - 1) * width;
                    add_row(width, rows + members[m] * width, sum);
                }
                is_summed = 1;
            }
            if (isnan(undivided)) {
                memset(total, 0, width * sizeof *total);
                for (ptrdiff_t c = 0; c < n_found; c++) add_row(width, sums + c * width, total);
                undivided = log_likelihood(total, n_dims, floor);
            }
            /* Only the side with fewer classes is summed; the other is what remains. */
            char answer = 2 * n_yes_classes <= n_found;
            memset(side, 0, width * sizeof *side);
            for (ptrdiff_t c = 0; c < n_found; c++)
                if (found[c].answers[question] == answer) add_row(width, sums + c * width, side);
            for (ptrdiff_t d = 0; d < width; d++) rest[d] = total[d] - side[d];
            gains[a] = log_likelihood(side, n_dims, floor) + log_likelihood(rest, n_dims, floor) - undivided;
        }
        while (n_found) places[found[--n_found].number] = 0;
    }
    outcome = DONE;
end:
    free(places), free(found), free(total);
    return outcome;
}

const Loop SCORE_QUESTIONS = {
    "score_questions", "f(nw) b(nq) i(fn) n q(q) q(m) q(a) n n D(a)", score_questions};

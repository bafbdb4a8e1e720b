/* From an utterance's answers to the leaves of an HSMM's trees, and to the mean of those. */

#include "quick.h"

#define ABREAST 64

static Outcome find_leaves(const Argument *given) {
    enum { ROOTS, NODES, ANSWERS, LEAVES, IS_TURNED };
    const int32_t *roots = given[ROOTS].data, (*nodes)[3] = given[NODES].data;
    const char *answers = given[ANSWERS].data;
    int64_t *leaves = given[LEAVES].data;
    int is_turned = given[IS_TURNED].number != 0;
    ptrdiff_t n_phones = given[LEAVES].shape[0], n_trees = given[ROOTS].shape[0];
    ptrdiff_t n_questions = given[ANSWERS].shape[!is_turned];
    if (given[ANSWERS].shape[is_turned] != n_phones) return MISFIT;
    ptrdiff_t across = is_turned ? 1 : n_questions, down = is_turned ? n_phones : 1;
    /* Phones go down a tree side by side, so that none waits for another's memory. */
    for (ptrdiff_t first = 0; first < n_phones; first += ABREAST)
        for (ptrdiff_t tree = 0; tree < n_trees; tree++) {
            int32_t at[ABREAST], walking[ABREAST];
            int n = n_phones - first < ABREAST ? (int)(n_phones - first) : ABREAST;
            for (int i = 0; i < n; i++) at[i] = roots[tree], walking[i] = i;
            for (int n_walking = roots[tree] < 0 ? 0 : n, n_left; n_walking; n_walking = n_left) {
                n_left = 0;
                for (int k = 0; k < n_walking; k++) {
                    int32_t i = walking[k], above = at[i];
                    if (above >= given[NODES].shape[0]) return MISFIT;
                    ptrdiff_t question = nodes[above][0];
                    if (question < 0 || question >= n_questions) return MISFIT;
                    at[i] =
                        nodes[above][1 + (answers[(first + i) * across + question * down] != 0)];
                    if ((uint32_t)at[i] <= (uint32_t)above) return MISFIT;
                    walking[n_left] = i;
                    n_left += at[i] >= 0;
                }
            }
            for (int i = 0; i < n; i++) leaves[(first + i) * n_trees + tree] = ~at[i];
        }
    return DONE;
}

const Loop FIND_LEAVES = {"find_leaves", "i(t) i(n3) b(ab) Q(pt) n", find_leaves};

VECTORISED static void add_leaf(ptrdiff_t n, const int16_t *halves, const int16_t *steps,
                                float log_per_step, float share, float *__restrict means,
                                float *__restrict variances) {
    for (ptrdiff_t d = 0; d < n; d++) {
        means[d] += share * from_half(halves[d]);
        variances[d] += share * quick_exp(log_per_step * steps[d]);
    }
}

static Outcome average_leaves(const Argument *given) {
    enum { HALVES, STEPS, SETS, MEANS, VARIANCES, LOG_PER_STEP };
    const int16_t *halves = given[HALVES].data, *steps = given[STEPS].data;
    const int64_t *sets = given[SETS].data;
    ptrdiff_t n_sets = given[SETS].shape[0], n_rows = given[SETS].shape[1],
              n = given[MEANS].shape[1];
    for (ptrdiff_t i = 0; i < n_sets * n_rows; i++)
        if (sets[i] < 0 || sets[i] >= given[HALVES].shape[0]) return MISFIT;
    for (ptrdiff_t row = 0; row < n_rows; row++)
        for (ptrdiff_t set = 0; set < n_sets; set++) {
            int64_t leaf = sets[set * n_rows + row], next = sets[set * n_rows + (row + 1) % n_rows];
            /* The leaves lie far apart, and waiting for them would take most of the time. */
            for (ptrdiff_t d = 0; d < n; d += 32) {
                PREFETCH(halves + next * n + d);
                PREFETCH(steps + next * n + d);
            }
            add_leaf(n, halves + leaf * n, steps + leaf * n, (float)given[LOG_PER_STEP].number,
                     1.0f / n_sets, (float *)given[MEANS].data + row * n,
                     (float *)given[VARIANCES].data + row * n);
        }
    return DONE;
}

const Loop AVERAGE_LEAVES = {"average_leaves", "h(lk) h(lk) q(sr) F(rk) F(rk) n", average_leaves};

/* Viterbi search of an utterance: through a graph of states, and through a chain with gaps. */

#include <math.h>

#include "indices.h"

/* The arc into a state at a frame, and the token before it. */
typedef struct {
    int32_t arc, before;
} Token;

typedef struct {
    ptrdiff_t state;
    double total;
} Hypothesis;

typedef struct {
    Token token;
    double total;
} Entry;

static Outcome search_graph(const Argument *given) {
    const float *scores = given[0].data;
    const int64_t *columns = given[1].data, *firsts = given[3].data, *targets = given[4].data;
    const double *finals = given[2].data, *weights = given[5].data, beam = given[6].number;
    int64_t *path = given[7].data;
    ptrdiff_t n_frames = given[0].shape[0], n_columns = given[0].shape[1];
    ptrdiff_t n_states = given[1].shape[0], n_arcs = given[4].shape[0];
    if (!n_states || n_arcs > INT32_MAX || !lies_within(given + 1, 0, n_columns) ||
        !are_edges(given + 3, n_states, 0, n_arcs) || !lies_within(given + 4, 0, n_states))
        return MISFIT;
    ptrdiff_t room = 16 * n_frames + n_states, n_tokens = 0, n_active = 1;
    Token *tokens = malloc(room * sizeof *tokens);
    Hypothesis *active = calloc(n_states, sizeof *active);
    Entry *entries = malloc(n_states * sizeof *entries);
    ptrdiff_t *reached = malloc(n_states * sizeof *reached);
    Outcome outcome = NO_MEMORY;
    if (!tokens || !active || !entries || !reached) goto end;
    for (ptrdiff_t state = 0; state < n_states; state++) entries[state].total = -INFINITY;
    for (ptrdiff_t t = 0; t < n_frames; t++) {
        ptrdiff_t n_reached = 0;
        for (ptrdiff_t k = 0; k < n_active; k++)
            for (int64_t arc = firsts[active[k].state]; arc < firsts[active[k].state + 1]; arc++) {
                Entry *entry = entries + targets[arc];
                double total = active[k].total + weights[arc];
                if (!(total > entry->total)) continue;
                if (entry->total == -INFINITY) reached[n_reached++] = targets[arc];
                *entry = (Entry){{(int32_t)arc, (int32_t)(n_tokens - n_active + k)}, total};
            }
        double leader = -INFINITY;
        for (ptrdiff_t k = 0; k < n_reached; k++) {
            double total = entries[reached[k]].total += scores[t * n_columns + columns[reached[k]]];
            leader = total > leader ? total : leader;
        }
        if (n_tokens + n_reached > room) {
            Token *more = room < INT32_MAX / 2 ? realloc(tokens, 2 * room * sizeof *more) : NULL;
            if (!more) goto end;
            tokens = more, room *= 2;
        }
        n_active = 0;
        for (ptrdiff_t k = 0; k < n_reached; k++) {
            Entry *entry = entries + reached[k];
            if (entry->total > leader - beam) {
                active[n_active++] = (Hypothesis){reached[k], entry->total};
                tokens[n_tokens++] = entry->token;
            }
            entry->total = -INFINITY;
        }
    }
    ptrdiff_t token = -1;
    double leader = -INFINITY;
    for (ptrdiff_t k = 0; k < n_active; k++)
        if (active[k].total + finals[active[k].state] > leader)
            token = n_tokens - n_active + k, leader = active[k].total + finals[active[k].state];
    for (ptrdiff_t t = n_frames - 1; t >= 0; t--) {
        path[t] = token < 0 ? -1 : tokens[token].arc;
        token = token < 0 ? -1 : tokens[token].before;
    }
    outcome = DONE;
end:
    free(tokens), free(active), free(entries), free(reached);
    return outcome;
}

const Loop SEARCH_GRAPH = {"search_graph", "f(tc) q(s) d(s) q(e) q(a) d(a) n Q(t)", search_graph};

VECTORISED static void advance(ptrdiff_t n, const double *before, const float *scores,
                               const int64_t *columns, double *__restrict after) {
    for (ptrdiff_t s = 1; s < n; s++)
        after[s] = (before[s] > before[s - 1] ? before[s] : before[s - 1]) + scores[columns[s]];
}

static Outcome score_gaps(const Argument *given) {
    const float *scores = given[0].data;
    const int64_t *columns = given[1].data, *gaps = given[2].data;
    double *at_gaps = given[3].data;
    ptrdiff_t n_frames = given[0].shape[0], n_columns = given[0].shape[1];
    ptrdiff_t n_states = given[1].shape[0], n_gaps = given[2].shape[0];
    if (!n_gaps || !are_edges(given + 2, n_gaps - 1, 1, n_states - 1) || gaps[0] ||
        !lies_within(given + 1, 0, n_columns) || given[3].shape[1] != n_frames + 1)
        return MISFIT;
    double *totals = malloc(2 * n_states * sizeof *totals);
    if (!totals) return NO_MEMORY;
    for (ptrdiff_t s = 0; s < n_states; s++) totals[s] = s ? -INFINITY : 0;
    for (ptrdiff_t g = 0; g < n_gaps; g++) at_gaps[g * (n_frames + 1)] = totals[gaps[g]];
    for (ptrdiff_t t = 0; t < n_frames; t++, scores += n_columns) {
        double *before = totals + t % 2 * n_states, *after = totals + (t + 1) % 2 * n_states;
        advance(n_states, before, scores, columns, after);
        for (ptrdiff_t g = 0; g < n_gaps; g++) {
            ptrdiff_t s = gaps[g];
            double stayed = before[s] + scores[columns[s]];
            double arrived = g && gaps[g - 1] < s - 1 ? after[s - 1] : -INFINITY;
            at_gaps[g * (n_frames + 1) + t + 1] = after[s] = arrived > stayed ? arrived : stayed;
        }
    }
    free(totals);
    return DONE;
}

const Loop SCORE_GAPS = {"score_gaps", "f(tc) q(s) q(g) D(gu)", score_gaps};

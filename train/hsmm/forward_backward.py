"""Forward-backward for a chain of states with explicit durations (Zen et al. 2007)."""

import numpy as np

from ...core.arrays import Floats, Ints, compiled

_LOG_PRUNING_THRESHOLD = -12.0


@compiled
def forward_backward(
    scores: Floats, earliest: Ints, latest: Ints, means: Floats, variances: Floats
) -> tuple[Floats, Floats, float]:
    """Sum over all segmentations of the frames into the states.

    Parameters
    ----------
    scores : ndarray, shape (n_states, width)
        Row s holds the log likelihoods of the frames from ``earliest[s]`` on.
    earliest, latest : ndarray, shape (n_states + 1,)
        The limits of the frame at which each state starts, and at which the last one ends. The
        first pair are equal, and so are the last.
    means, variances : ndarray, shape (n_states,)
        Of the durations in frames.

    Returns
    -------
    gammas : ndarray, shape (n_states, width)
        The occupation probability of the state at each frame, laid out as ``scores``.
    durations : ndarray, shape (n_states, 2)
        The expected duration and its expected square.
    total : float
        The log likelihood of the utterance.
    """
    n_states, width = scores.shape
    totals = np.zeros((n_states, width + 1))
    log_p_d = np.full((n_states, width + 1), -np.inf)
    for state in range(n_states):
        constant = -0.5 * np.log(2 * np.pi * variances[state])
        for n in range(1, latest[state + 1] - earliest[state] + 1):
            totals[state, n] = totals[state, n - 1] + scores[state, n - 1]
            log_p_d[state, n] = constant - 0.5 * (n - means[state]) ** 2 / variances[state]
    forward = np.full((n_states + 1, width + 1), -np.inf)
    backward = np.full((n_states + 1, width + 1), -np.inf)
    forward[0, 0] = backward[n_states, 0] = 0.0
    terms = np.empty(width + 1)
    for state in range(n_states):
        shift = earliest[state + 1] - earliest[state]
        for end in range(shift, latest[state + 1] - earliest[state] + 1):
            n_starts = min(latest[state] - earliest[state] + 1, end)
            for start in range(n_starts):
                terms[start] = (
                    forward[state, start] - totals[state, start] + log_p_d[state, end - start]
                )
            forward[state + 1, end - shift] = _log_sum_exp(terms[:n_starts]) + totals[state, end]
    total = forward[n_states, 0]
    gammas, durations = np.zeros((n_states, width + 1)), np.zeros((n_states, 2))
    for state in range(n_states - 1, -1, -1):
        shift, last = earliest[state + 1] - earliest[state], latest[state + 1] - earliest[state]
        for start in range(latest[state] - earliest[state] + 1):
            first = max(shift, start + 1)
            for end in range(first, last + 1):
                inside = totals[state, end] - totals[state, start] + log_p_d[state, end - start]
                terms[end] = inside + backward[state + 1, end - shift]
                if forward[state, start] + terms[end] - total > _LOG_PRUNING_THRESHOLD:
                    posterior = np.exp(forward[state, start] + terms[end] - total)
                    gammas[state, start] += posterior
                    gammas[state, end] -= posterior
                    durations[state, 0] += posterior * (end - start)
                    durations[state, 1] += posterior * (end - start) ** 2
            backward[state, start] = _log_sum_exp(terms[first : last + 1])
        gammas[state] = np.cumsum(gammas[state])
    return gammas[:, :width], durations, total


@compiled
def _log_sum_exp(terms: Floats) -> float:
    peak, mass = -np.inf, 0.0
    for term in terms:
        peak = max(peak, term)
    if peak == -np.inf:
        return peak
    for term in terms:
        if term - peak > _LOG_PRUNING_THRESHOLD:
            mass += np.exp(term - peak)
    return float(peak + np.log(mass))

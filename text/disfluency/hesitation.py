"""Whether a speaker would hesitate in a sentence at all, and where one filled pause would go."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats
from .model import DisfluencyModel
from .tokens import FILLED_PAUSES

# A logistic regression of `evidence` on held-out meetings, which benchmarks/text/filled_pauses.py
# fits again. At the threshold, three in ten of their fluent sentences get a filled pause.
WEIGHTS, THRESHOLD = np.array([0.73, 0.77, 0.21, -0.01, 0.45, 0.66]), -5.8


def filled_pauses(model: DisfluencyModel) -> list[str]:
    return [own for own in FILLED_PAUSES if own in model.fillers] or list(model.fillers[:1])


def slot_odds(model: DisfluencyModel, tokens: Sequence[str]) -> Floats:
    """Return the log odds of each filled pause in each slot, shape (n_pauses, n_tokens + 1)."""
    plain, slots = model.encode_tokens(tokens), range(len(tokens) + 1)
    rows = [
        np.insert(plain, n, p) for p in model.encode_tokens(filled_pauses(model)) for n in slots
    ]
    scores = model.word_scores(np.array(rows)).sum(axis=1).reshape(-1, len(slots))
    return np.asarray(scores - model.word_scores(plain[None]).sum())


def evidence(model: DisfluencyModel, tokens: Sequence[str], odds: Floats) -> Floats:
    """The best slot alone says little. Hesitant talk also has repeats and broken-off words."""
    any_pause = np.logaddexp.reduce(odds)
    n_repeats = sum(
        tokens[n : n + size] == tokens[n + size : n + 2 * size]
        for size in (1, 2)
        for n in range(len(tokens) - size)
    )
    n_fragments = sum(len(token) == 1 and token not in "ai" for token in tokens)
    likelihood = model.word_scores(model.encode_tokens(tokens)[None]).mean()
    counts = np.log1p([len(tokens), n_repeats, n_fragments])
    return np.array([any_pause.max(), any_pause.mean(), likelihood, *counts])


def find_hesitation(
    model: DisfluencyModel, tokens: Sequence[str], is_open: Sequence[bool]
) -> tuple[int, str] | None:
    """Return the best of the slots that are open, and its filled pause, unless there is none."""
    odds = slot_odds(model, tokens)
    if not any(is_open) or WEIGHTS @ evidence(model, tokens, odds) <= THRESHOLD:
        return None
    slot = int(np.argmax(np.where(is_open, np.logaddexp.reduce(odds), -np.inf)))
    return slot, filled_pauses(model)[odds[:, slot].argmax()]

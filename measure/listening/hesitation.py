"""The test in which people mark where they would hesitate in a sentence (Dall 2017).

A slot is a gap beside a word. Slot 0 comes before the first word.
"""

from collections.abc import Collection, Iterator, Sequence
from math import comb

import numpy as np

from ...core.arrays import Floats, Ints
from ...corpus.takes import plain_letters
from .answers import Answers, Listener
from .scoring import Response

# `chance` is the source's, which has every slot alike. A few people who mark at random still have
# a favourite, so people are tested against such markers.
PEOPLE, CHANCE, AT_RANDOM = SYSTEMS = "people", "chance", "at random"
_PLACES = {"favourite": 1, "top_three": 3}
_SIMULATIONS = 500


def strip_filled_pauses(text: str, filled_pauses: Collection[str]) -> tuple[str, tuple[int, ...]]:
    """Return the sentence without them, and the slots in which they stood."""
    words: list[str] = []
    slots = set()
    for word in text.split():
        if plain_letters(word) not in filled_pauses:
            words.append(word)
            continue
        slots.add(len(words))
        # The commas round a filled pause would give its place away.
        if words:
            words[-1] = words[-1].rstrip(",") + word[len(word.rstrip(".?!")) :]
    if words and text.lstrip()[0].isupper():
        words[0] = words[0][0].upper() + words[0][1:]
    return " ".join(words), tuple(sorted(slots))


def score_marks(answers: Answers, listeners: Sequence[Listener]) -> Iterator[Response]:
    """All the marks are pooled, so a sentence takes the place of a listener in the statistics."""
    marks: dict[str, list[list[int]]] = {}
    trials = {}
    for listener in listeners:
        for trial, answer in zip(answers.trials(listener), listener.answers, strict=True):
            if trial.role == "test":
                marks.setdefault(trial.item, []).append(answer)
                trials[trial.item] = trial
    for number, (item, given) in enumerate(sorted(marks.items())):
        n_slots, real = len(trials[item].text.split()) + 1, trials[item].hesitations
        for measure, system, value in _measures(given, n_slots, real):
            yield Response(measure, "bare", (system,), number, value)


def _measures(
    marks: Sequence[Sequence[int]], n_slots: int, real: Sequence[int]
) -> Iterator[tuple[str, str, float]]:
    counts = np.bincount(np.concatenate(marks), minlength=n_slots)
    draws = np.random.default_rng(0).random((_SIMULATIONS, len(marks), n_slots)).argsort(axis=2)
    simulated = (draws < np.array([len(own) for own in marks])[:, None]).sum(axis=1)
    yield "marks_per_sentence", PEOPLE, counts.sum() / len(marks)
    for name, n_places in _PLACES.items():
        for system, own in ((PEOPLE, counts), (CHANCE, np.ones(n_slots)), (AT_RANDOM, simulated)):
            yield f"{name}_share_percent", system, 100 * _share(own, n_places)
        for system, own in ((PEOPLE, counts), (CHANCE, 0 * counts)) if real else ():
            yield f"{name}_match_percent", system, 100 * _match(own, real, n_places)


def _share(counts: Ints | Floats, n_places: int) -> float:
    return float(np.mean(np.sort(counts)[..., -n_places:].sum(axis=-1) / counts.sum(axis=-1)))


def _match(counts: Ints, real: Sequence[int], n_places: int) -> float:
    """Return the probability that a real slot is among the most marked, if lots decide ties."""
    n_places = min(n_places, len(counts))
    last, own = np.sort(counts)[-n_places], counts[list(real)]
    n_tied, n_drawn = int(np.sum(counts == last)), n_places - int(np.sum(counts > last))
    missed = comb(n_tied - int(np.sum(own == last)), n_drawn) / comb(n_tied, n_drawn)
    return 1.0 if (own > last).any() else 1 - missed

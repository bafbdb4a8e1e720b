"""Attention checks: trials whose sound or text dictates the answer."""

from typing import Any, NamedTuple

import numpy as np

from ...corpus.takes import plain_letters

CHECK_WORD, CHECK_TEXT = "window", "Answer as the voice asked."
_NUMBERS = ("one", "two", "three", "four", "five")
_WORDS = ("yellow", "morning", "banana", "hospital", "computer")
_SLIDER_TOLERANCE = 15
_SLOT_BETWEEN_SENTENCES = 4


class Check(NamedTuple):
    """There is a request for each sound of the trial."""

    requests: list[str]
    expected: Any


def new_check(kind: str, n_sounds: int, points: int, rng: np.random.Generator) -> Check:
    n, side = int(rng.integers(5)), int(rng.integers(2))
    highs = (rng.permutation(n_sounds) % 2).tolist()
    sliders = [f"set this slider to {'one hundred' if high else 'zero'}" for high in highs]
    requests, expected = {
        "mos": ([f"choose number {_NUMBERS[n]}"], n + 1),
        "ab": ([f"choose sample {_NUMBERS[side]}"] * 2, ("first", "second")[side]),
        "comparative": (
            [f"give sample {_NUMBERS[side]} the strongest vote"] * 2,
            points // 2 * (2 * side - 1),
        ),
        "mushra": (sliders, [100 * high for high in highs]),
        "transcription": ([f"type only the word: {_WORDS[n]}"], _WORDS[n]),
        "reaction": (["do not press anything"], None),
        "change": ([f"answer: {('no', 'yes')[side]}"], ("no", "yes")[side]),
        "hesitation": (
            ["mark only the gap between these two sentences"],
            [_SLOT_BETWEEN_SENTENCES],
        ),
    }[kind]
    return Check([f"This is a check. Please {request}." for request in requests], expected)


def passes(kind: str, expected: Any, answer: Any) -> bool:
    if kind == "mushra":
        return bool(np.abs(np.subtract(answer, expected)).max() <= _SLIDER_TOLERANCE)
    if kind == "transcription":
        return expected in plain_letters(answer)
    return bool(
        answer["changed"] == (expected == "yes") if kind == "change" else answer == expected
    )

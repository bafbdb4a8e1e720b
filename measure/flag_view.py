"""What the report shows of a flagged take: the words that its flags name, and its time line."""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..corpus.textgrid import Alignment, Interval

# Stored flags tell their place in their words alone, so that is where it is read.
_PLACE = re.compile(r'(?:"(?P<word>[^"]+)"[^"]*?)?\b(?:at|near) (?P<time>\d+\.\d+) s\b')
_ROUNDING_S = 0.005
_TICK_S = 0.5
# At a readable scale, this much fits across a phone's screen.
_MAX_PIECE_S = 1.0


class Place(NamedTuple):
    """``word`` is an index, or None if the moment is in a pause."""

    time_s: float
    word: int | None


class Piece(NamedTuple):
    """A word or a pause. The page wraps these like text. A long word's first has its ``label``."""

    start_s: float
    end_s: float
    label: str
    is_flagged: bool
    phones: list[Interval]
    ticks_s: list[float]
    marks_s: list[float]


def locate_flag(detail: str, words: Sequence[Interval]) -> Place | None:
    """Return the moment that a flag names, with the word that it quotes or that is said then."""
    if not (found := _PLACE.search(detail)):
        return None
    time_s = float(found["time"])
    distances_s = {
        n: max(word.start_s - time_s, time_s - word.end_s)
        for n, word in enumerate(words)
        if word.label == found["word"]
    }
    # Of a word that is said twice running, `after` means the first, and the others the second.
    if distances_s:
        order = sorted(distances_s, reverse='after "' not in detail)
        return Place(time_s, min(order, key=lambda n: max(distances_s[n], _ROUNDING_S)))
    inside = (
        n for n, word in enumerate(words) if word.start_s <= time_s + _ROUNDING_S < word.end_s
    )
    return Place(time_s, next(inside, None))


def mark_words(
    text: str, words: Sequence[Interval], flagged: Collection[int | None]
) -> list[tuple[str, bool]]:
    """Cut a transcript into runs, each with whether it is a flagged word.

    A word that is not written as it is said, such as a figure, stays unmarked.
    """
    edges = [0, len(text)]
    for n in (n for n in flagged if n is not None):
        same = [k for k, word in enumerate(words) if word.label == words[n].label]
        pattern = rf"(?<!\w)(?<!\w'){re.escape(words[n].label)}(?!'?\w)"
        written = list(re.finditer(pattern, text.replace("’", "'"), re.IGNORECASE))
        if len(written) == len(same):
            edges += written[same.index(n)].span()
    return [(text[a:b], n % 2 == 1) for n, (a, b) in enumerate(pairwise(sorted(edges))) if a < b]


def cut_timeline(alignment: Alignment, places: Iterable[Place]) -> Iterator[Piece]:
    """Yield pieces that cover the take from end to end."""
    places = list(places)
    flagged = {place.word for place in places}
    ticks_s = np.arange(0, alignment.seconds, _TICK_S).tolist()
    spans, reached_s = [], 0.0
    for n, word in enumerate(alignment.words):
        spans += [(reached_s, word.start_s, "", False), (*word, n in flagged)]
        reached_s = word.end_s
    for start_s, end_s, label, is_flagged in [*spans, (reached_s, alignment.seconds, "", False)]:
        n_pieces = max(math.ceil((end_s - start_s) / _MAX_PIECE_S), 0)
        for a, b in pairwise(np.linspace(start_s, end_s, n_pieces + 1).tolist()):
            yield Piece(
                a,
                b,
                label if a == start_s else "",
                is_flagged,
                [
                    Interval(max(phone.start_s, a), min(phone.end_s, b), phone.label)
                    for phone in alignment.phones
                    if a < phone.end_s and phone.start_s < b
                ],
                [tick_s for tick_s in ticks_s if a <= tick_s < b],
                [place.time_s for place in places if a <= place.time_s + _ROUNDING_S < b],
            )

"""Words cut into a stem and an affix, so that a few recordings of each serve many words."""

from functools import cache
from typing import Literal, NamedTuple

from ...core.edits import align_sequences
from ..frontend import FrontEnd
from ..language.language import Language
from ..phones import substitution_cost
from ..utterance import Pronunciation

MID, COMMA, STOP = "mid", "comma", "stop"


class Part(NamedTuple):
    text: str
    role: Literal["whole", "prefix", "stem", "suffix"]

    @property
    def token(self) -> str:
        """The text, with a colon on the side where an affix attaches."""
        return ":" * (self.role == "suffix") + self.text + ":" * (self.role == "prefix")


def position_before(mark: str) -> str:
    """Return the position in its phrase of a word that this punctuation follows."""
    return {"": MID, ",": COMMA}.get(mark, STOP)


def split_word(language: Language, word: str) -> tuple[Part, ...]:
    """Return two parts, whose texts add up to the word, or one if the language does not cut it."""
    return _affix_table(language).get(word) or (Part(word, "whole"),)


def part_lengths(front_end: FrontEnd, word: str, pronunciation: Pronunciation) -> tuple[int, ...]:
    """Return how many of the phones fall in each part, which is at least one.

    Raises ValueError if there are fewer phones than parts.
    """
    parts, lexicon = split_word(front_end.language, word), front_end.lexicon
    if len(pronunciation) < len(parts):
        raise ValueError(f"`{word}` has {len(parts)} parts but {len(pronunciation)} phones")
    if len(parts) == 1:
        return (len(pronunciation),)
    first, second = (
        [segment.phone for form in forms[:1] for segment in form]
        for forms in (lexicon.listed(part.text) or lexicon.guess(part.text) for part in parts)
    )
    pairs = align_sequences(first + second, [s.phone for s in pronunciation], substitution_cost)
    starts = (j for i, j in pairs if i is not None and j is not None and i >= len(first))
    last = len(pronunciation) - 1
    cut = min(max(next(starts, last), 1), last)
    return cut, len(pronunciation) - cut


@cache
def _affix_table(language: Language) -> dict[str, tuple[Part, ...]]:
    cuts: dict[str, tuple[Part, ...]] = {}
    for prefix, stems in language.data.get("prefixes", {}).items():
        cuts |= {prefix + s: (Part(prefix, "prefix"), Part(s, "stem")) for s in stems.split()}
    for suffix, stems in language.data.get("suffixes", {}).items():
        cuts |= {s + suffix: (Part(s, "stem"), Part(suffix, "suffix")) for s in stems.split()}
    return cuts

"""Festival's lexicons: ``("tomato" n (((t ax) 0) ((m aa) 1) ((t ow) 0)))``, or flat phones."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ..language.language import Language
from ..utterance import Pronunciation

ENTRY_START = re.compile(r"""^[ \t]*(?:\(\s*lex\.add\.entry\s+)?'?\(\s*(?=")""", re.MULTILINE)
_SYLLABLE = re.compile(r"\(\s*\(([^()]*)\)\s*([012])\s*\)")
_ENTRY = re.compile(
    r'"(?P<word>(?:[^"\\]|\\.)*)"\s*(?:[^\s()]+|\([^()]*\))\s*'
    rf"\((?:(?P<flat>[^()]*)|(?P<syllables>(?:\s*{_SYLLABLE.pattern})+)\s*)\)\s*\)\s*\)?"
)


def split_entries(text: str) -> Iterator[tuple[int, str]]:
    """Yield each entry, which may run over several lines, with the number of its first."""
    text = re.sub(r'(?m)("(?:[^"\\\n]|\\.)*")|;.*|^MNCL\s*?$', lambda m: m[1] or "", text)
    number = 1
    starts = [0, *(match.start() for match in ENTRY_START.finditer(text)), len(text)]
    for entry in (text[start:end] for start, end in pairwise(starts)):
        if entry.strip():
            yield number + entry[: -len(entry.lstrip())].count("\n"), entry.strip()
        number += entry.count("\n")


def parse_entry(entry: str, language: Language) -> tuple[str, Pronunciation]:
    """Raises ValueError, with a remedy, if the entry is wrong."""
    start = ENTRY_START.match(entry)
    parts = start and _ENTRY.fullmatch(entry, start.end())
    if not parts:
        raise ValueError('write a Festival entry as ("word" nil (((p h o) 1) ((n e s) 0))).')
    segments = list(language.parse(parts["flat"] or ""))
    for labels, stress in _SYLLABLE.findall(parts["syllables"] or ""):
        syllable = list(language.parse(labels))
        for n in [n for n, segment in enumerate(syllable) if segment.phone.is_syllabic][:1]:
            syllable[n] = syllable[n]._replace(stress=int(stress))
        segments += syllable
    return re.sub(r"\\(.)", r"\1", parts["word"]), tuple(segments)

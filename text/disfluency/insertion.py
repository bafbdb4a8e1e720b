"""Putting fillers into a text, which otherwise stays as it was typed."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ..g2p.lexicon import Lexicon
from ..normalise.sentences import split_long_sentence, split_sentences
from .hesitation import filled_pauses, find_hesitation
from .model import DisfluencyModel
from .search import NO_FILLER, filler_count, search_fillers
from .tokens import is_literal, merge_markers, split_words

_MAX_WORDS = 40
_PARAGRAPH = re.compile(r"\S.*?(?=\n\s*\n|\Z)", re.DOTALL)
_PLAIN = re.compile(r"[\"'“‘«(¿¡]*[^\W\d_]+(?:['’-][^\W\d_]+)*[\"'”’»),;:.?!…]*")
_ENDED = re.compile(r"[.?!…][\"'”’»)]*$")


def insert_fillers(
    text: str, model: DisfluencyModel, disfluency: float | None, lexicon: Lexicon
) -> str:
    """With no ``disfluency``, the model puts in one filled pause if it expects any."""
    parts, done = [], 0
    for chunks in _sentences(text, lexicon):
        for place, filler in _insertions([chunk[0] for chunk in chunks], model, disfluency):
            at = chunks[place].start() if place < len(chunks) else chunks[-1].end()
            shown = re.sub(r"^i\b", "I", filler)
            # After a full stop, a small letter would make it that of an abbreviation.
            if place == 0 and not chunks[0][0][0].islower():
                shown = shown[0].upper() + shown[1:]
            parts += [text[done:at], f"{shown} " if place < len(chunks) else f" {shown}"]
            done = at
    return "".join([*parts, text[done:]])


def _sentences(text: str, lexicon: Lexicon) -> Iterator[list[re.Match[str]]]:
    """Yield what lies between the spaces of each. Without full stops, a line is a sentence."""
    for paragraph in _PARAGRAPH.finditer(text):
        chunks, start = list(re.compile(r"\S+").finditer(text, *paragraph.span())), 0
        has_stops = any(_ENDED.search(chunk[0]) for chunk in chunks)
        found = split_sentences(paragraph[0], lexicon) if has_stops else paragraph[0].split("\n")
        for sentence in (part for s in found for part in split_long_sentence(s, _MAX_WORDS)):
            if matches := chunks[start : (start := start + len(sentence.split()))]:
                yield matches


def _insertions(
    chunks: Sequence[str], model: DisfluencyModel, disfluency: float | None
) -> list[tuple[int, str]]:
    """Return each filler, with the number of the chunk that it goes before."""
    parts = list(map(split_words, chunks))
    words = [word for part in parts for word in part]
    if not (count := len(words) if disfluency is None else filler_count(len(words), disfluency)):
        return []
    firsts = np.cumsum([0, *map(len, parts)]).tolist()
    places = {first: n for n, first in enumerate(firsts) if _is_slot(chunks, n)}
    tokens, starts = zip(*merge_markers(words, model.fillers), strict=True)
    padded, starts = [*tokens, ""], (*starts, len(words))
    allowed = [
        [
            start in places
            and filler not in (padded[n - 1], padded[n])
            and not is_literal(filler, padded[n - 1], padded[n])
            for filler in model.fillers
        ]
        for n, start in enumerate(starts)
    ]
    if disfluency is None:
        has_room = not set(tokens) & set(filled_pauses(model))
        found = find_hesitation(model, tokens, [has_room and at in places for at in starts])
        return [(places[starts[found[0]]], found[1])] if found else []
    best = search_fillers(model, model.encode_tokens(tokens), np.array(allowed), count)[-1]
    return [(places[starts[n]], model.fillers[best[n]]) for n in np.flatnonzero(best != NO_FILLER)]


def _is_slot(chunks: Sequence[str], n: int) -> bool:
    """Figures, abbreviations and names are read with their neighbours, so none is split."""
    if n == 0:
        # Anywhere but first, it would be the letter.
        return chunks[0].lstrip("\"'“‘(") != "A"
    if not _PLAIN.fullmatch(before := chunks[n - 1]) or _ENDED.search(before):
        return False
    if n == len(chunks):
        return True
    is_name = n > 1 and before.istitle() and before[-1].isalpha() and chunks[n][0].isupper()
    is_numbered = len(chunks[n]) > 1 and chunks[n].isupper() and before.istitle()
    is_shortened = n + 1 < len(chunks) and chunks[n].endswith(".")
    return bool(_PLAIN.fullmatch(chunks[n])) and not (is_name or is_numbered or is_shortened)

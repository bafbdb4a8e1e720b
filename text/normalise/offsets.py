"""Character offsets of spoken words in the source text, recovered by alignment."""

import re
from collections import deque
from collections.abc import Container, Iterable, Iterator
from itertools import islice
from typing import NamedTuple, TypeVar

from ...core.edits import align_sequences
from ..g2p.lexicon import Lexicon, word_key
from .tokens import tokenise

T = TypeVar("T")
Span = tuple[int, int]

_WINDOW_WORDS = 48
# Less than two gaps, and more than one, so that a word which has only moved keeps its neighbours.
_CHANGE_COST = 1.5
_CHUNK = re.compile(r"(?:[^\s—…-]|(?<!-)-(?!-))+")
_CORE = re.compile(r"[\"'“‘«(\[{¿¡_*]*(.+?)[\"'”’»)\]}_*,;:.?!]*")


class _SourceWord(NamedTuple):
    """A word as it would be read with no context. A figure or an abbreviation ``is_rewritten``."""

    word: str
    span: Span
    is_rewritten: bool


def find_offsets(
    words: Iterable[str], text: str, lexicon: Lexicon, fillers: Container[str] = ()
) -> Iterator[Span | None]:
    """Yield the characters of ``text`` that each word stands for, or None if it was put in.

    The normaliser keeps no offsets. So what lies between spaces is read again by itself, and
    aligned with the words, from which it differs only where context mattered.
    """
    spoken, written = iter(words), _tokenise_chunks(text, lexicon)
    pending, ahead, behind = deque[str](), deque[_SourceWord](), deque[_SourceWord](maxlen=2)
    while _fill(pending, spoken, 1):
        if _fill(ahead, written, 1) and pending[0] == ahead[0].word and pending[0] not in fillers:
            pending.popleft()
            behind.append(ahead.popleft())
            yield behind[-1].span
            continue
        i, j = _first_pair(
            _fill(pending, spoken, _WINDOW_WORDS), _fill(ahead, written, _WINDOW_WORDS), fillers
        )
        if j is not None:
            behind.append(ahead.popleft())
        if i is None:
            continue
        word = pending.popleft()
        if j is not None:
            yield behind[-1].span
        elif word in fillers:
            yield None
        else:
            # Such as the "of" that is said in "3 May".
            near = [*list(behind)[-1:], *islice(ahead, 1), *behind, *islice(ahead, 2)]
            yield next((source.span for source in near if source.is_rewritten), None)


def _fill(queue: deque[T], source: Iterator[T], size: int) -> deque[T]:
    queue.extend(islice(source, max(size - len(queue), 0)))
    return queue


def _first_pair(
    pending: Iterable[str], ahead: Iterable[_SourceWord], fillers: Container[str]
) -> tuple[int | None, int | None]:
    def cost(word: str, other: str) -> float:
        return 0 if word == other else 3 if word in fillers else _CHANGE_COST

    return align_sequences(list(pending), [source.word for source in ahead], cost)[0]


def _tokenise_chunks(text: str, lexicon: Lexicon) -> Iterator[_SourceWord]:
    for chunk in _CHUNK.finditer(text):
        words = [word_key(token.text) for token in tokenise(chunk[0], lexicon)]
        if spans := _literal_spans(words, chunk):
            yield from (_SourceWord(w, span, False) for w, span in zip(words, spans, strict=True))
        elif core := _CORE.fullmatch(text, *chunk.span()):
            yield from (_SourceWord(word, core.span(1), True) for word in words)


def _literal_spans(words: list[str], chunk: re.Match[str]) -> list[Span] | None:
    """Find the words in the chunk, if they are all there as they are said, with no figure."""
    key, spans, end = word_key(chunk[0]), [], 0
    if len(key) != len(chunk[0]):
        return None
    for word in words:
        start = key.find(word, end)
        if start < 0 or any(map(str.isalnum, key[end:start])):
            return None
        end = start + len(word)
        spans.append((chunk.start() + start, chunk.start() + end))
    return None if any(map(str.isalnum, key[end:])) else spans

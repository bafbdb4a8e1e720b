"""Sentence splitting that leaves the text as it was typed."""

import re
from collections.abc import Iterator

from ..g2p.lexicon import Lexicon
from .layout import split_lines
from .locale import locale_of
from .tokens import SENTENCE_ENDS, tokenise

_CLOSERS = "\"'”’»)]_*"
_CANDIDATE = re.compile(rf"[.?!।॥۔።؟]+[{re.escape(_CLOSERS)}]*\s+|[。？！]+[」』”]?\s*")
_CONTEXT_CHARS = 60
# Speech starts only when its first chunk has been read.
_CHUNK_CHARS = 1000
_CHUNK_ENDS = tuple(
    map(re.compile, (r"(?s).*[a-z]{5}[.?!]\s", r"(?s).*[a-z]{2}\s(?=[a-z])", r"(?s).*\s"))
)
# A full stop after one of these is never in doubt, which saves asking the normaliser.
_PLAIN_WORD = re.compile(r"\s[a-z]{7,}\.$|[?!]$")
# With no table of abbreviations: an initial, an ordinal, or a short title such as Dr. or Mev.
_LIKELY_ABBREVIATION = re.compile(r"(?<!\w)(\w|\d\d|[A-Z][a-z]?[^\Waeiou])\.$")
_ITEM_NUMBER = re.compile(r"\n *\d{1,3}\.$|^1\.$")


def split_sentences(text: str, lexicon: Lexicon) -> Iterator[str]:
    """Yield the sentences of a paragraph. A full stop ends one if the normaliser leaves it."""
    start = 0
    for match in _CANDIDATE.finditer(text):
        before = text[max(start, match.start() - _CONTEXT_CHARS) : match.end()].rstrip()
        after = text[match.end() : match.end() + _CONTEXT_CHARS]
        if (
            after
            and not after.lstrip("\"'“‘«(_*")[:1].islower()
            and _ends_sentence(before, after, lexicon)
        ):
            yield text[start : match.end()].strip()
            start = match.end()
    if text[start:].strip():
        yield text[start:].strip()


def split_chunks(text: str, lexicon: Lexicon) -> Iterator[str]:
    """Yield chunks that normalise alone: paragraphs, or the sentences of a long one."""
    for paragraph in (own for part in re.split(r"\n\s*\n", text) for own in split_lines(part)):
        start = 0
        while len(paragraph) - start > _CHUNK_CHARS:
            chunk = paragraph[start : start + _CHUNK_CHARS]
            first = next(split_sentences(chunk, lexicon), "")
            length = chunk.index(first) + len(first)
            # Near the chunk's end, too little of what follows is in sight.
            if not 0 < length < _CHUNK_CHARS - _CONTEXT_CHARS or not chunk[length:].strip():
                cut = next(filter(None, (end.match(chunk) for end in _CHUNK_ENDS)), None)
                length = cut.end() if cut else len(chunk)
            yield chunk[:length]
            start += length
        yield paragraph[start:]


def split_long_sentence(sentence: str, max_words: int) -> Iterator[str]:
    """Yield a sentence in parts of at most ``max_words``, split at punctuation if it has any."""
    words = sentence.split()
    if len(words) <= max_words:
        yield sentence
        return

    def break_score(n: int) -> float:
        mark = words[n - 1].rstrip(_CLOSERS)[-1:]
        strength = 1.0 if mark in tuple(";:—.") else 0.8 if mark == "," else 0.0
        return strength - abs(n / len(words) - 0.5) * 2

    cut = max(range(1, len(words)), key=break_score)
    yield from split_long_sentence(" ".join(words[:cut]), max_words)
    yield from split_long_sentence(" ".join(words[cut:]), max_words)


def _ends_sentence(before: str, after: str, lexicon: Lexicon) -> bool:
    if _PLAIN_WORD.search(before.rstrip(_CLOSERS)):
        return True
    locale = locale_of(lexicon.language)
    short = None if locale.is_english else _LIKELY_ABBREVIATION.search(before)
    is_known = short and short[1].isdecimal() and "starters" in locale.table
    if (short and not is_known) or _ITEM_NUMBER.search(before):
        return False
    following = " ".join(after.split()[:2])
    tokens = tokenise(f"{before} {following}", lexicon)
    last = len(tokens) - len(tokenise(following, lexicon)) - 1
    return last >= 0 and tokens[last].end in tuple(SENTENCE_ENDS)

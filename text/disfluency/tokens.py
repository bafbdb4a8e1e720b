"""Conversation as the tokens of a language model. A marker such as "you know" is one token."""

import re
from collections.abc import Iterator, Sequence

from ..g2p.lexicon import word_key

FILLED_PAUSES = ("uh", "um")
LIKE, YOU_KNOW, I_MEAN = "like,", "you know,", "i mean,"
ENGLISH_FILLERS = (*FILLED_PAUSES, "oh", "ah", "mm-hmm", "uh-huh", "hm", LIKE, YOU_KNOW, I_MEAN)
_SPELLINGS = {
    "er": "uh", "eh": "uh", "erm": "um", "uhm": "um", "uhum": "mm-hmm", "uhu": "uh-huh",
    "mm": "hm", "hmm": "hm", "mhm": "hm",
}  # fmt: skip
# After one of the first words, or before one of the second, a marker means what it says.
_LITERAL = {
    LIKE: (
        "i you we they people would i'd you'd we'd they'd he'd she'd to don't didn't doesn't "
        "really also look looks looked looking sound sounds sounded seem seems seemed feel feels "
        "felt something anything nothing thing things stuff more much lot bit not",
        "that this these those to it me him her them us",
    ),
    YOU_KNOW: (
        "do did don't didn't if as unless would let until once when",
        "what that how where who why whether about",
    ),
    I_MEAN: ("what", "by"),
}
_NEIGHBOURS = {marker: [set(side.split()) for side in sides] for marker, sides in _LITERAL.items()}
_MARKUP = re.compile(r"\[.*?\]|<.*?>|\{.*?\}|\*\(.*?\)")
_WORD = re.compile(r"mm-hmm|uh-huh|[^\W_]+(?:'[^\W_]+)*")


def split_words(text: str) -> list[str]:
    return _WORD.findall(word_key(text))


def transcript_sentences(text: str) -> Iterator[list[str]]:
    """Yield the words of each sentence of a transcript that has more than one."""
    for sentence in re.split(r"[.?!]+(?:\s|$)|\n", _MARKUP.sub(" ", text)):
        if len(words := split_words(sentence)) > 1:
            yield words


def is_literal(marker: str, before: str, after: str) -> bool:
    sides = _NEIGHBOURS.get(marker)
    return bool(sides and (before in sides[0] or after in sides[1]))


def merge_markers(words: Sequence[str], fillers: Sequence[str]) -> list[tuple[str, int]]:
    """Return each token, and the number of its first word."""
    phrases = {tuple(split_words(filler)): filler for filler in fillers}
    phrases |= {(spelling,): usual for spelling, usual in _SPELLINGS.items() if usual in fillers}
    padded, tokens, at = [*words, ""], [], 0
    sizes = sorted(set(map(len, phrases)), reverse=True)
    while at < len(words):
        token, end = words[at], at + 1
        for stop in (at + size for size in sizes if at + size <= len(words)):
            filler = phrases.get(tuple(words[at:stop]))
            if filler and not is_literal(filler, padded[at - 1], padded[stop]):
                token, end = filler, stop
                break
        tokens.append((token, at))
        at = end
    return tokens

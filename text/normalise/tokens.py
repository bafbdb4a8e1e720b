"""Tokenisation: text to normalised words, each with the punctuation that follows it."""

import re
from functools import cache
from typing import NamedTuple
from unicodedata import category

from ...core.textfile import clean_text
from ..g2p.lexicon import Lexicon, word_key
from . import figures

SENTENCE_ENDS = ".?!"
_MARKS = {
    ".": ".。।։۔።", "?": "?？؟", "!": "!！", ",": ",;:…—–()[]{}，、；：،؛（）¿¡",
}  # fmt: skip
_ENDS = {char: end for end, chars in _MARKS.items() for char in chars}
_SPOKEN_SYMBOLS = "%&+=@*#$€£¥°§"


class Token(NamedTuple):
    """A word to say. ``end`` is one of ``. ? ! ,`` or empty; ``is_letter`` asks for its name.

    A fragment has the word that was ``meant``.
    """

    text: str
    end: str = ""
    is_letter: bool = False
    meant: str = ""


def tokenise(text: str, lexicon: Lexicon) -> list[Token]:
    """Split text into words, spelling out what the language's normaliser or file knows.

    Other numbers and symbols stay as tokens for espeak-ng to read.
    """
    text = " ".join(clean_text(text).replace("’", "'").split())
    text = re.sub(r"\.(?: ?\.)+(?= [A-Z]|$)", ".", text)
    text = re.sub(r"\.(?: ?\.)+|-{2,}| - ", " … ", text)
    letter_mark = "\0"
    if lexicon.language.data.get("normaliser") == "en":
        from . import english

        letter_mark = english.LETTER_MARK
        text = english.spell_out(
            text,
            is_listed=lambda word: bool(lexicon.listed(word)),
            is_user_word=lambda word: word.lower() in lexicon.user_entries,
        )
    else:
        text = figures.spell_out(text, lexicon)
    tokens: list[Token] = []
    for match in _token_pattern(letter_mark).finditer(text):
        if match["letter"]:
            tokens.append(Token(match["letter"], is_letter=True))
        elif match["word"]:
            *parts, last = _split_hyphens(match["word"], lexicon)
            is_elided = text.startswith("'", match.end()) and _needs_apostrophe(last, lexicon)
            tokens += map(Token, [*parts, last + "'" * is_elided])
        elif tokens and tokens[-1].end in ("", ","):
            end = _ENDS[match[0]]
            # A full stop that a small letter follows closes an abbreviation, not a sentence.
            if end == "." and text[match.end() : match.end() + 3].lstrip()[:1].islower():
                end = ","
            tokens[-1] = tokens[-1]._replace(end=end)
    return tokens


def _split_hyphens(word: str, lexicon: Lexicon) -> list[str]:
    """Split at hyphens, unless the user's lexicon has the whole."""
    return [word] if "-" not in word or word_key(word) in lexicon.user_entries else word.split("-")


def _needs_apostrophe(word: str, lexicon: Lexicon) -> bool:
    """A word that has dropped its last vowel, as Xhosa's amanz', would otherwise look foreign."""
    is_unlisted = "foreign" in lexicon.language.data and not lexicon.listed(word)
    return is_unlisted and bool(lexicon.listed(f"{word}'"))


@cache
def _token_pattern(letter_mark: str) -> re.Pattern[str]:
    # \w leaves out the combining vowel signs of Indic and other scripts.
    combining = "".join(chr(n) for n in range(0x300, 0x2000) if category(chr(n))[0] == "M")
    letters = rf"(?:[^\W_]|[{combining}\u200c\u200d])+"
    return re.compile(
        rf"{letter_mark}(?P<letter>\w(?:'s)?){letter_mark}"
        rf"|(?P<word>\d+(?:[.,:]\d+)+|{letters}(?:['-]{letters})*|[{re.escape(_SPOKEN_SYMBOLS)}])"
        rf"|[{re.escape(''.join(_ENDS))}]"
    )

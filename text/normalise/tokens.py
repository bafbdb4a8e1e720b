"""Tokenisation: text to normalised words, each with the punctuation that follows it."""

import re
from functools import cache
from typing import NamedTuple
from unicodedata import category

from ..g2p.lexicon import Lexicon, word_key
from . import figures
from .fold import fold_text
from .locale import locale_of
from .marks import LETTER_MARK, LITERAL_MARK
from .scanner import spell_out

SENTENCE_ENDS = ".?!"
_MARKS = {
    ".": ".。।։۔።", "?": "?？؟", "!": "!！", ",": ",;:…—–()[]{}，、；：،؛（）¿¡|•",
}  # fmt: skip
_ENDS = {char: end for end, chars in _MARKS.items() for char in chars}
# Signs of mathematics and of money are said too. Pictures, such as emoji, are not.
_SPOKEN_SYMBOLS = "%‰&@*#°§/©®™№"
# The cost of a word grows faster than its length. These scripts put no space between words.
_MAX_LETTERS, _MAX_UNSPACED = 64, 12
_TONED = re.compile(r"(?:[A-Za-z]?[a-zü]+[1-6]-?)+")
_UNSPACED = r"[\u3040-\u30ff\u3400-\u9fff]"


class Token(NamedTuple):
    """A word to say. ``end`` is one of ``. ? ! ,`` or empty; ``is_letter`` asks for its name.

    A fragment has the word that was ``meant``.
    """

    text: str
    end: str = ""
    is_letter: bool = False
    meant: str = ""


def tokenise(text: str, lexicon: Lexicon) -> list[Token]:
    """Split text into words. Figures and symbols that have no words stay, for espeak-ng to read."""
    text = _normalise(text, lexicon)
    tokens: list[Token] = []
    for match in _token_pattern(text.isascii()).finditer(text):
        if match["letter"] or match["literal"]:
            tokens.append(
                Token(match["letter"] or match["literal"], is_letter=bool(match["letter"]))
            )
        elif match["word"]:
            tokens += map(Token, _split_word(match, lexicon))
        elif match[0] in _ENDS:
            if tokens and tokens[-1].end in ("", ","):
                tokens[-1] = tokens[-1]._replace(end=_ENDS[match[0]])
        elif _is_spoken_symbol(match[0]) or match[0] in lexicon.user_entries:
            tokens.append(Token(match[0]))
    return tokens


def _is_spoken_symbol(char: str) -> bool:
    return char in _SPOKEN_SYMBOLS or (category(char) in ("Sm", "Sc") and char not in "|~")


def _normalise(text: str, lexicon: Lexicon) -> str:
    locale = locale_of(lexicon.language)
    text = " ".join(fold_text(text, keeps_modifiers="ʼ" in lexicon.rule_letters).split())
    text = re.sub(r"\.(?: ?\.)+(?= [A-Z]|$)", ".", text)
    text = re.sub(r"\.(?: ?\.)+|-{2,}(?!>)|(?<!\d) - | - (?!\d)", " … ", text)

    def is_own_word(word: str) -> bool:
        """Some spellings use digits, for tones or as letters."""
        if word_key(word) in lexicon.user_entries:
            return True
        if locale.is_english or word.isdecimal() or not re.search(r"\d", word):
            return False
        is_toned = locale.family in locale.common["tone_digits"].split() and _TONED.fullmatch(word)
        return bool(is_toned or lexicon.listed(word))

    if not locale.is_english:
        return spell_out(text, figures.RULES, locale, is_own_word)
    from . import english

    is_shouted = text.isupper() and len(re.findall(r"[A-Z]{2,}", text)) > 1
    text = spell_out(text, english.RULES, locale, is_own_word)
    return english.spell_acronyms(text, lexicon, is_shouted=is_shouted)


def _split_word(match: re.Match[str], lexicon: Lexicon) -> list[str]:
    """Split at hyphens. An apostrophe at either end is a quotation mark, unless it is needed."""
    word, text = match["word"], match.string
    parts = [word] if word_key(word) in lexicon.user_entries else word.split("-")
    opens, closes = text.endswith("'", 0, match.start()), text.startswith("'", match.end())
    if "'" in lexicon.rule_letters:
        parts[0] = "'" * opens + parts[0]
    if closes and ("'" in lexicon.rule_letters or _is_elided(parts[-1], opens, lexicon)):
        parts[-1] += "'"
    return parts


def _is_elided(word: str, is_quoted: bool, lexicon: Lexicon) -> bool:
    """As losin' is, and Xhosa's amanz', which would otherwise look foreign."""
    if "foreign" in lexicon.language.data:
        return not lexicon.listed(word) and bool(lexicon.listed(f"{word}'"))
    has_dictionary = "dictionary" in lexicon.language.data
    return (
        has_dictionary
        and word.endswith("in")
        and not is_quoted
        and bool(lexicon.listed(f"{word}g"))
    )


@cache
def _token_pattern(is_ascii: bool) -> re.Pattern[str]:
    # \w leaves out the combining vowel signs of Indic and other scripts.
    codes = () if is_ascii else range(0x300, 0x2000)
    combining = "".join(chr(n) for n in codes if category(chr(n))[0] == "M")
    # Wide ranges are slow to compile.
    unspaced = r"\u3040" if is_ascii else _UNSPACED
    letters = rf"(?:(?!{unspaced})[^\W_]|[{combining}\u200c\u200d]){{1,{_MAX_LETTERS}}}"
    return re.compile(
        rf"{LETTER_MARK}(?P<letter>\w(?:'s)?){LETTER_MARK}|{LITERAL_MARK}(?P<literal>.+?){LITERAL_MARK}"
        rf"|(?P<word>{unspaced}{{1,{_MAX_UNSPACED}}}|{letters}(?:['-]{letters}){{0,8}})|\S"
    )

"""Unicode folding: the many ways to encode a text, brought to the one that the rules expect."""

import re
import unicodedata
from functools import cache

from ...core.textfile import clean_text

FRACTION_SLASH = "⁄"
_TERMINAL_CODE = re.compile(
    r"(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b]{0,2000}(?:\x07|\x1b\\)|\x1b[ -/]*[0-~]"
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f]")
_ENTITY = re.compile(r"&(?:[A-Za-z][A-Za-z0-9]{1,30}|#\d{1,7}|#[xX][0-9A-Fa-f]{1,6});")
_APOSTROPHE = re.compile(r"(?<=[^\W\d_])[‘´`′‛ʼ](?=[^\W\d_])")
_SMALL_CAPITALS = re.compile(r"\w*[ᴀ-ᴢꜰꜱ]\w*")
_STYLES = (
    "<font>", "<wide>", "<narrow>", "<square>", "<small>", "<vertical>", "<noBreak>",
    "<initial>", "<medial>", "<final>", "<isolated>",
)  # fmt: skip
# Other compatibility forms are letters in their own right, as Thai's ำ and Afrikaans's ŉ are.
_COMPATIBLE = re.compile(r"[ﬀ-ﬆĲĳſǄ-ǌ\u2000-\u200a‼⁇-⁉℃℉]")
_PLAIN = {"’": "'", "‐": "-", "‑": "-", "−": "-", "‒": "–", "″": '"', "٫": ".", "٬": ",", "٪": "%",
          "∕": "/"}  # fmt: skip
# These shape letters in Persian and the Indic scripts.
_JOINERS = "\u200c\u200d"
_DECORATION = re.compile(r"[\u0332-\u0338\u034f\u20d0-\u20ff\ufe00-\ufe0f\U000e0100-\U000e01ef]")


def fold_text(text: str, *, keeps_modifiers: bool = False) -> str:
    """With ``keeps_modifiers``, ʼ stays a letter, as it is in many alphabets."""
    if "&" in text:
        from html import unescape

        text = _ENTITY.sub(lambda m: unescape(m[0]), text)
    text = _CONTROL.sub(" ", _TERMINAL_CODE.sub("", clean_text(text)))
    if not text.isascii():
        text = _SMALL_CAPITALS.sub(lambda m: "".join(map(_fold_small_capital, m[0])), text)
        text = unicodedata.normalize("NFC", "".join(map(_fold_character, text)))
    return _APOSTROPHE.sub(lambda m: m[0] if keeps_modifiers and m[0] == "ʼ" else "'", text)


@cache
def _fold_character(char: str) -> str:
    kind, category = unicodedata.decomposition(char).partition(" ")[0], unicodedata.category(char)
    plain = unicodedata.normalize("NFKC", char)
    if char in _PLAIN:
        return _PLAIN[char]
    if category == "Nd":
        return str(unicodedata.decimal(char))
    if category == "Co" or (category == "Cf" and char not in _JOINERS) or _DECORATION.match(char):
        return ""
    if kind == "<fraction>" or (kind in ("<sub>", "<circle>") and plain.isdecimal()):
        return f" {plain}" if kind == "<fraction>" else f" {plain} "
    is_styled = kind in (*_STYLES, "<circle>") or _COMPATIBLE.match(char)
    return "".join(_PLAIN.get(own, own) for own in plain) if is_styled else char


def _fold_small_capital(char: str) -> str:
    letter = re.fullmatch("LATIN LETTER SMALL CAPITAL (.)", unicodedata.name(char, ""))
    return letter[1].lower() if letter else char

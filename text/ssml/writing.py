"""Pieces of SSML, for the screen readers' interfaces that are turned into it."""

import re
import unicodedata

_NOT_XML = "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]"


def blank_controls(text: str) -> str:
    """A terminal's text has characters that XML may not hold. Each becomes a space."""
    return re.sub(_NOT_XML, " ", text)


def spell_character(char: str) -> str:
    if char.isalnum():
        return f'<say-as interpret-as="characters">{char}</say-as>'
    return " ".join(map(name_character, char))


def name_character(char: str) -> str:
    """Unicode's names are English, which is better than silence in any language."""
    return unicodedata.name(char, "").lower().replace("solidus", "slash")

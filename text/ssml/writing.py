"""Pieces of SSML, for the screen readers' interfaces that are turned into it."""

import re
import unicodedata

_NOT_XML = re.compile("[^\t\n\r\x20-\x7e\xa0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def blank_controls(text: str) -> str:
    """A terminal's text has characters that XML may not hold. Each becomes a space."""
    return _NOT_XML.sub(" ", text)


def spell_character(char: str) -> str:
    if char.isalnum():
        return f'<say-as interpret-as="characters">{char}</say-as>'
    return " ".join(map(name_character, char))


def name_character(char: str) -> str:
    """Unicode's names are English, which is better than silence in any language."""
    return unicodedata.name(char, "").lower().replace("solidus", "slash")

"""Drafting a language file from a table of letters and sounds, or from a list of words."""

import csv
import json
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from ...core.errors import InputError
from ...core.progress import Progress
from ...core.textfile import numbered_lines, read_text
from ..g2p.lexicon import format_faults, word_key
from ..phones import ipa_letters
from .language import Language

_SEPARATOR = re.compile(r"\s*(?:\t|->|→|[,;=|])\s*|\s+")
_COLUMNS = (r"(?i)letters?|graphemes?|spelling|orthography|words?", r"(?i)ipa|sounds?|phon\w+")
_MAX_GRAPHEME_LETTERS = 4
_MAX_GRAPHEMES = 200
# What a letter most often stands for, where that is not its value in IPA.
_USUAL_SOUNDS = {
    "y": "j", "j": "dʒ", "c": "tʃ", "'": "ʔ", "ʻ": "ʔ", "ʼ": "ʔ", "ñ": "ɲ", "š": "ʃ", "č": "tʃ",
    "ž": "ʒ", "ä": "æ", "ö": "ø", "ü": "y", "ā": "aː", "ē": "eː", "ī": "iː", "ō": "oː", "ū": "uː",
    "ng": "ŋ", "ny": "ɲ", "sh": "ʃ", "ch": "tʃ",
}  # fmt: skip
_ANY_PHONES = Language("any", {})


def draft_language(code: str, source: Path, progress: Progress) -> tuple[str, bool]:
    """Return the file's text, and whether the source is a dictionary that it must learn from."""
    text = re.sub(r"(?m)^\s*#.*", "", read_text(source, progress=progress))
    lines = [(n, line) for n, line in numbered_lines(text) if re.search(r"[^\s,;]", line)]
    if not (rows := _split_rows(lines)):
        raise InputError(f"{source}: is empty. Write a letter and its IPA on each line.")
    head = (
        f"# Drafted from {json.dumps(source.name, ensure_ascii=False)}.\ncode: {json.dumps(code)}\n"
    )
    if sum(len(cells) > 1 for _, cells in rows) <= len(rows) / 2:
        progress.remark("The list has no sounds, so each letter's is a guess. Correct the rules.")
        return head + _format_rules(_guess_sounds(cells[0] for _, cells in rows)), False
    n_long = sum(len(cells[0]) > _MAX_GRAPHEME_LETTERS for _, cells in rows)
    if n_long > len(rows) / 2 or len(rows) > _MAX_GRAPHEMES:
        return head, True
    sounds: dict[str, str] = {}
    faults = []
    for n, (letters, *written) in rows:
        try:
            if not 0 < len(letters) <= _MAX_GRAPHEME_LETTERS:
                raise ValueError(
                    f"`{letters}` is no letter. Take the line out, or start it with #."
                )
            phones = _parse_sounds(written)
            if sounds.setdefault(word_key(letters), phones) != phones:
                raise ValueError(f"`{letters}` has another sound above. Keep one for now.")
        except ValueError as error:
            faults.append(f"{source}:{n}: {error}")
    if faults:
        raise InputError(format_faults(faults))
    return head + _format_rules(sounds), False


def _split_rows(lines: list[tuple[int, str]]) -> list[tuple[int, list[str]]]:
    """Return each line's number and cells. Under a header, only the two columns count."""
    for at, (_, line) in enumerate(lines[:5]):
        delimiter = next((own for own in "\t;,|" if own in line), " ")
        names = next(csv.reader([line], delimiter=delimiter))
        columns = [
            n for own in _COLUMNS for n, name in enumerate(names) if re.fullmatch(own, name.strip())
        ]
        if len(columns) == 2:
            lines = lines[at + 1 :]
            if delimiter == " ":
                break
            table = ((n, next(csv.reader([own], delimiter=delimiter))) for n, own in lines)
            picked = (
                (n, [cells[k].strip() for k in columns if k < len(cells)]) for n, cells in table
            )
            return [(n, cells) for n, cells in picked if any(cells)]
    return [(n, [own.strip('"') for own in _SEPARATOR.split(line) if own]) for n, line in lines]


def _parse_sounds(cells: list[str]) -> str:
    written = " ".join(cell.strip("/[]") for cell in cells)
    if not written:
        raise ValueError("the letter has no sound. Write its IPA after it, or - if it is silent.")
    is_silent = written in ("-", "∅", "nothing")
    return "nothing" if is_silent else _ANY_PHONES.labels(_ANY_PHONES.parse(written))


def _guess_sounds(words: Iterable[str]) -> dict[str, str]:
    keys = list(map(word_key, words))
    chars = {char for key in keys for char in key if char.isalpha() or char == "'"}
    digraphs = [own for own in _USUAL_SOUNDS if own[1:] and any(own in key for key in keys)]
    bases = {
        char: "".join(ipa_letters(unicodedata.normalize("NFC", char.replace("g", "ɡ"))))
        for char in chars
    }
    guesses = {own: _USUAL_SOUNDS.get(own) or bases[own] for own in sorted([*chars, *digraphs])}
    return {letters: sound for letters, sound in guesses.items() if sound}


def _format_rules(sounds: dict[str, str]) -> str:
    if not sounds:
        raise InputError("No letter's sound can be guessed. Write its IPA after each letter.")
    forms = (_ANY_PHONES.parse(own) for own in sounds.values() if own != "nothing")
    phones = dict.fromkeys(segment.phone.ipa for form in forms for segment in form)
    rules = (f"{letters} -> {sound}" for letters, sound in sounds.items())
    quoted = (own if own[0].isalpha() else json.dumps(own, ensure_ascii=False) for own in rules)
    return (
        f"phones: {' '.join(phones)}\n"
        "# stress: first, last, penultimate or antepenultimate\n"
        "rules:\n" + "".join(f"  - {own}\n" for own in quoted)
    )

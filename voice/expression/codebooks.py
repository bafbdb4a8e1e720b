"""Effort codebooks: an envelope for each voiced phone and place in a word, at three levels."""

from collections.abc import Mapping
from dataclasses import field
from pathlib import Path

import numpy as np

from ...configs.expressionfile import EffortFile
from ...configs.settings import validate_section
from ...configs.yamlfile import read_document
from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.files import write_atomically
from ...core.records import record
from ...core.textfile import numbered_lines, read_text
from ...dsp.modify.effort import DETAIL_TERMS, N_TERMS, from_powers_of_hz, to_powers_of_hz
from ...text.labels.context import Contexts
from ...text.language.language import Language
from .cases import EFFORT_NEAREST, EFFORT_WEIGHTS, CaseBase, case_contexts

LEVELS = ("low", "neutral", "high")
POSITIONS = ("init", "middle", "final")
_SETTINGS_FILE = "effort.yaml"
MAX_DETAIL = 2.0
_MAX_AMPLITUDE = 1e12

Key = tuple[str, str]
"""A phone's name and its position."""
Codebook = Mapping[Key, Floats]


@record
class Codebooks:
    """Either of the low and the high one may be missing.

    A level's ``cases`` say how a phone in its context strays from its entry, as `detail_terms` do.
    """

    levels: Mapping[str, Codebook]
    settings: EffortFile
    cases: Mapping[str, CaseBase] = field(default_factory=dict)

    def pooled(self, level: str, keys: list[Key] | None = None) -> Floats:
        """Average the same entries of the neutral book and another, giving shape (2, N_TERMS)."""
        books, keys = (self.levels["neutral"], self.levels[level]), keys or self.shared(level)
        return np.array([np.mean([book[key] for key in keys or book], 0) for book in books])

    def shared(self, level: str) -> list[Key]:
        return [key for key in self.levels["neutral"] if key in self.levels[level]]

    def for_phones(self, level: str, contexts: Contexts, language: Language) -> Floats:
        """Fall back on the phone anywhere, then on all phones. Shape (n_phones, 3, N_TERMS).

        The third row is the polynomial of the log gain that the cases predict.
        """
        shared, found, keys = self.shared(level), {}, codebook_keys(contexts)
        names = {phone.ipa: language.phone_name(phone) for phone in contexts.phones}
        for ipa, position in set(keys):
            anywhere = [key for key in shared if key[0] in (ipa, names[ipa])]
            exact = [key for key in anywhere if key[1] == position]
            found[ipa, position] = self.pooled(level, exact or anywhere)
        entries = np.pad([found[key] for key in keys], ((0, 0), (0, 1), (0, 0)))
        if cases := self.cases.get(level):
            wanted = case_contexts(contexts)
            entries[:, 2, DETAIL_TERMS] = cases.predicted(wanted, EFFORT_WEIGHTS, EFFORT_NEAREST)
        return entries


def codebook_keys(contexts: Contexts) -> list[Key]:
    """A word of one syllable counts as its start."""
    before, after = (contexts.column(f"syllables_{side}_in_word") for side in ("before", "after"))
    places = np.where(before > 0, 2 - (after > 0), 0)
    pairs = zip(contexts.column("phone"), places, strict=True)
    return [(contexts.phones[phone].ipa, POSITIONS[place]) for phone, place in pairs]


def read_codebooks(folder: Path) -> Codebooks:
    paths = {level: path for level in LEVELS if (path := folder / f"{level}.txt").is_file()}
    if "neutral" not in paths or len(paths) < 2:
        raise InputError(
            f"{folder} is no folder of codebooks: it needs neutral.txt, and low.txt or high.txt. "
            "Make one with `voicewright effort learn`."
        )
    settings = EffortFile()
    if (folder / _SETTINGS_FILE).is_file():
        document = read_document(folder / _SETTINGS_FILE)
        settings = validate_section(EffortFile, document.values, document)
    cases = {level: own for level in paths if (own := _read_cases(folder / f"{level}.cases"))}
    return Codebooks({level: _read(path) for level, path in paths.items()}, settings, cases)


def write_codebooks(folder: Path, codebooks: Codebooks) -> None:
    for level, book in codebooks.levels.items():
        rows = (
            [*key, *(f"{power:.12e}" for power in to_powers_of_hz(book[key]))]
            for key in sorted(book)
        )
        write_atomically(folder / f"{level}.txt", "".join(";".join(row) + ";\n" for row in rows))
    for level, cases in codebooks.cases.items():
        write_atomically(folder / f"{level}.cases", "".join(f"{own}\n" for own in cases.lines()))
    values = codebooks.settings.model_dump(exclude_none=True)
    write_atomically(folder / _SETTINGS_FILE, "".join(f"{k}: {v}\n" for k, v in values.items()))


def _read_cases(path: Path) -> CaseBase | None:
    lines = numbered_lines(read_text(path)) if path.is_file() else ()
    placed = ((f"{path}:{n}", line) for n, line in lines if not line.startswith("#"))
    return CaseBase.from_lines(placed, np.full(3, MAX_DETAIL))


def _read(path: Path) -> Codebook:
    book = {}
    for number, line in numbered_lines(read_text(path)):
        # A spreadsheet may have saved it with tabs or commas, and with quotes.
        separator = next((mark for mark in ";\t" if mark in line), ",")
        bare = line.replace('"', "").rstrip(f"{separator} ")
        cells = [cell.strip() for cell in bare.split(separator)]
        if line.startswith("#") or not any(cells):
            continue
        try:
            key = cells[0], cells[1].lower()
            powers = np.array([float(cell.replace(",", ".")) for cell in cells[2:]])
        except (IndexError, ValueError):
            powers = np.zeros(0)
        if len(powers) != N_TERMS or key[1] not in POSITIONS:
            raise InputError(
                f"{path}:{number}: expected `phone;position;` and ten numbers, each ending in `;`. "
                f"The position is one of {', '.join(POSITIONS)}. Mend the line."
            )
        if not (np.abs(powers) < _MAX_AMPLITUDE / 5000.0 ** np.arange(N_TERMS)[::-1]).all():
            raise InputError(
                f"{path}:{number}: these numbers give no envelope. Put the highest power of the "
                "frequency in Hz first."
            )
        if key in book:
            raise InputError(f"{path}:{number}: {key[0]};{key[1]} is given twice. Keep one.")
        book[key] = from_powers_of_hz(powers)
    if not book:
        raise InputError(f"{path} is empty. Make it again with `voicewright effort learn`.")
    return book

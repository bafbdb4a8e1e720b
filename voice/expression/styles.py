"""A style, and its YAML file."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...configs.expressionfile import StyleFile
from ...configs.settings import validate_section
from ...configs.yamlfile import SHIPPED, read_document, suggestion
from ...core.arrays import Floats
from ...core.errors import InputError
from ...text.labels.context import Contexts
from ...text.phones import Phone, phone_from_ipa
from .cases import CaseBase, CaseContexts, case_contexts

# How far a phone may stray from the style's mean: in log duration, semitones and dB.
MAX_DEVIATIONS = np.array([0.7, 7.0, 9.0])
_N_TRAITS = 5


@dataclass(frozen=True)
class Style:
    """``factors`` multiply the measures of `Quality`. ``cases`` deviate from the other two."""

    factors: Mapping[str, float]
    duration: float = 1.0
    semitones: float = 0.0
    cases: CaseBase | None = None

    @property
    def has_prosody(self) -> bool:
        return bool(self.duration != 1 or self.semitones or self.cases)

    def without_prosody(self) -> "Style":
        return Style(self.factors)

    def prosody(self, contexts: Contexts) -> Floats:
        """Return each phone's change in log duration, semitones and dB, shape (n_phones, 3)."""
        changes = np.tile([math.log(self.duration), self.semitones, 0], (len(contexts), 1))
        if self.cases:
            is_phone = ~contexts.is_pause()
            changes[is_phone] += self.cases.predicted(case_contexts(contexts[is_phone]))
        return changes


def load_style(name: str | Path) -> Style:
    """Read a shipped style by its name, or a file."""
    shipped = {path.stem: path for path in sorted((SHIPPED / "styles").glob("*.yaml"))}
    path = shipped.get(str(name), Path(name))
    if not path.is_file():
        raise InputError(
            f"There is no style `{name}`, nor a file of that name. "
            f"{suggestion(str(name), list(shipped))}"
        )
    document = read_document(path)
    given = {key: value for key, value in document.values.items() if value is not None}
    written = validate_section(StyleFile, given, document)
    rows = [_case(case, document.place(("cases", str(n)))) for n, case in enumerate(written.cases)]
    cases = None
    if rows:
        numbers = np.array([own for _, own in rows])
        cases = CaseBase(
            CaseContexts([own for own, _ in rows], numbers[:, :_N_TRAITS]), numbers[:, _N_TRAITS:]
        )
    factors = {name: 1 + change / 100 for name, change in written.quality if change}
    return Style(factors, written.duration, written.pitch, cases)


def format_style(style: Style) -> str:
    lines = ["# Changes of voice quality, in percent.", "quality:"]
    lines += [f"  {name}: {100 * (factor - 1):.1f}" for name, factor in style.factors.items()]
    lines += [f"duration: {style.duration:.3f}  # times as long"]
    lines += [f"pitch: {style.semitones:.2f}  # semitones"]
    if style.cases:
        lines += [
            "# A phone and its neighbours; stress, content word, place in phrase, last syllable",
            "# and question; and its own change in log duration, semitones and dB.",
            "cases:",
        ]
        known = style.cases.situations
        for phones, *parts in zip(known.phones, known.traits, style.cases.values, strict=True):
            names = (phone.ipa for phone in phones)
            case = " ".join([*names, *(f"{round(x, 2):g}" for x in np.concatenate(parts))])
            lines.append(f"  - {json.dumps(case, ensure_ascii=False)}")
    return "\n".join(lines) + "\n"


def _case(text: str, place: str) -> tuple[tuple[Phone, ...], Floats]:
    cells, limits = text.split(), np.append(np.ones(_N_TRAITS), MAX_DEVIATIONS)
    try:
        phones = tuple(map(phone_from_ipa, cells[:3]))
        numbers = np.array(list(map(float, cells[3:])))
    except ValueError:
        numbers = np.zeros(0)
    if len(numbers) != len(limits) or not (np.abs(numbers) <= limits).all():
        raise InputError(
            f"{place}: a case is three phones in IPA and eight numbers within their limits. Delete "
            "the line, or learn the style again."
        )
    return phones, numbers

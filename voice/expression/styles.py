"""A style, and its YAML file."""

import json
import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...configs.expressionfile import StyleFile
from ...configs.settings import validate_section
from ...configs.yamlfile import SHIPPED, read_document, suggestion
from ...core.arrays import Bools, Floats
from ...core.errors import InputError
from ...core.records import record
from ...text.labels.context import Contexts
from .cases import CaseBase, case_contexts

# How far a phone may stray from the style's mean: in log duration, semitones and dB.
MAX_DEVIATIONS = np.array([0.7, 7.0, 9.0])


@record
class Style:
    """``factors`` multiply the measures of `Quality`. ``pitch_range`` scales the melody.

    ``cases`` deviate from the ``duration``, the ``semitones`` and the ``gain_db``.
    """

    factors: Mapping[str, float]
    duration: float = 1.0
    semitones: float = 0.0
    cases: CaseBase | None = None
    pitch_range: float = 1.0
    gain_db: float = 0.0

    @property
    def has_prosody(self) -> bool:
        return bool(self.duration != 1 or self.semitones or self.cases or self.pitch_range != 1)

    def without_prosody(self) -> "Style":
        return Style(self.factors)

    def range_factors(self, f0_hz: Floats, is_voiced: Bools) -> Floats:
        """Return what multiplies each F0 to widen or narrow the melody about its median."""
        if not is_voiced.any():
            return np.ones(len(f0_hz))
        ratios = np.where(f0_hz > 0, f0_hz / np.median(f0_hz[is_voiced]), 1)
        return np.asarray(ratios ** (self.pitch_range - 1))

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
    places = (document.place(("cases", str(n))) for n in range(len(written.cases)))
    cases = CaseBase.from_lines(zip(places, written.cases, strict=True), MAX_DEVIATIONS)
    factors = {name: 1 + change / 100 for name, change in written.quality if change}
    return Style(
        factors, written.duration, written.pitch, cases, written.pitch_range, written.volume
    )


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
        lines += [f"  - {json.dumps(case, ensure_ascii=False)}" for case in style.cases.lines()]
    return "\n".join(lines) + "\n"

"""The effort control: what it does to each harmonic."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import Floats
from ...dsp.modify.effort import envelope_ratios, rescaled_ratios, tilt_gains
from ...text.labels.context import Contexts
from ...text.language.language import Language

if TYPE_CHECKING:
    from .codebooks import Codebooks

# The source set these by ear, for a man and for a woman.
_LOW_VOICE_EXPONENT, _HIGH_VOICE_EXPONENT, _LOW_VOICE_HZ = 10.0, 7.0, 155.0


@dataclass(frozen=True)
class Effort:
    """``amount`` is -1 at the low codebook and 1 at the high. With none, it tilts the spectrum."""

    amount: float
    codebooks: "Codebooks | None" = None

    @property
    def level(self) -> str:
        return "high" if self.amount > 0 else "low"

    def entries(self, contexts: Contexts, language: Language) -> Floats | None:
        return self.codebooks.for_phones(self.level, contexts, language) if self.codebooks else None

    def gains(self, hz: Floats, entries: Floats | None, median_f0_hz: float) -> Floats:
        """Return amplitude gains at ``hz``, shape (n, m), whose mean level does not matter.

        ``entries``, shape (n, 2, N_TERMS), are each row's neutral and extreme polynomial.
        """
        if not self.codebooks:
            return tilt_gains(hz, self.amount)
        if entries is None:
            entries = self.codebooks.pooled(self.level)[None]
        settings, share = self.codebooks.settings, abs(self.amount)
        if settings.rule == "ratio":
            ratios, usual = envelope_ratios(entries[:, 0], entries[:, 1], hz) ** share, 1.0
        else:
            ratios = rescaled_ratios(entries[:, 0], entries[:, 1], share, hz)
            usual = _LOW_VOICE_EXPONENT if median_f0_hz < _LOW_VOICE_HZ else _HIGH_VOICE_EXPONENT
        exponent = usual if settings.exponent is None else settings.exponent
        limit = 10 ** (min(settings.limit_db, 200) / 20)
        gains: Floats = np.clip(ratios**exponent, 1 / limit, limit)
        return gains

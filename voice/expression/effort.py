"""Vocal effort as gains on each harmonic, or on a spectral envelope."""

from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.records import record
from ...dsp.cepstrum import to_mel_cepstra
from ...dsp.modify.effort import detail_gains, envelope_ratios, rescaled_ratios, tilt_gains
from ...dsp.vocoder.parameters import SPECTRUM_BINS, Frames, FrameSpec, power_spectra
from ...text.labels.context import Contexts
from ...text.language.language import Language

if TYPE_CHECKING:
    from .codebooks import Codebooks

# The source set these by ear, for a man and for a woman.
_LOW_VOICE_EXPONENT, _HIGH_VOICE_EXPONENT, _LOW_VOICE_HZ = 10.0, 7.0, 155.0


@record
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

        ``entries``, shape (n, 3, N_TERMS), are each row's, as `Codebooks.for_phones` gives them.
        """
        if not self.codebooks:
            return tilt_gains(hz, self.amount)
        if entries is None:
            entries = np.pad(self.codebooks.pooled(self.level), ((0, 1), (0, 0)))[None]
        settings, share = self.codebooks.settings, abs(self.amount)
        if settings.rule == "ratio":
            ratios, usual = envelope_ratios(entries[:, 0], entries[:, 1], hz) ** share, 1.0
        else:
            ratios = rescaled_ratios(entries[:, 0], entries[:, 1], share, hz)
            usual = _LOW_VOICE_EXPONENT if median_f0_hz < _LOW_VOICE_HZ else _HIGH_VOICE_EXPONENT
        exponent = usual if settings.exponent is None else settings.exponent
        limit = 10 ** (min(settings.limit_db, 200) / 20)
        return np.clip(ratios**exponent * detail_gains(share * entries[:, 2], hz), 1 / limit, limit)

    def cepstral_shifts(
        self, voiced: Frames, spec: FrameSpec, entries: Floats | None, phones: Ints
    ) -> Floats:
        """Return what to add to the cepstra of frames of these ``phones``. Each keeps its power."""
        if not len(voiced):
            return voiced.cepstra
        hz = np.maximum(np.linspace(0, spec.rate_hz / 2, SPECTRUM_BINS), voiced.f0_hz[:, None])
        entries = None if entries is None else entries[phones]
        gains = np.square(self.gains(hz, entries, float(np.median(voiced.f0_hz))))
        spectra = power_spectra(voiced, spec)
        gains *= (spectra.sum(axis=1) / (spectra * gains).sum(axis=1))[:, None]
        return to_mel_cepstra(gains, spec.coefficients, spec.alpha)

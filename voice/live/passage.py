"""A stretch of finished speech, and the filter by which each action would change it.

The voice speaks as it always does, so speech in noise takes every control and every kind.
"""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints
from ...dsp.modify.filtering import FrameFilter
from ...dsp.modify.shaping import (
    SHAPING_PER_CLARITY,
    compress_powers,
    compression_db,
    normalise_powers,
    shaping_cepstrum,
)
from ...dsp.perception.sii import band_weights
from ...dsp.vocoder.parameters import FrameSpec, cepstral_map
from ..controls.clarity import Articulation
from ..gv import speech_ramp
from ..kinds import CONTRAST, has_ability
from ..synthesis.chain import generate_track
from ..synthesis.utterances import Line
from .controller import Action

_SAMPLED_FRAMES = 32
_SILENT_POWER = 1e-14


class Passage:
    """``edges`` has the sample at which each phone of the ``line`` starts, shape (n_phones + 1,).

    ``gain_db`` brings the samples to the scale of the noise.
    """

    def __init__(
        self, samples: Floats, edges: Ints, line: Line, spec: FrameSpec, gain_db: float
    ) -> None:
        self.filter, self._line, self._spec = FrameFilter(samples, spec), line, spec
        centres = self.filter.hop * np.arange(self.filter.n_frames)
        self._places = np.interp(centres, edges, np.arange(len(edges)))
        self.phones = np.minimum(self._places.astype(np.int64), len(edges) - 2)
        self.is_speech = ~line.sentence.contexts.is_pause()[self.phones]
        self._spectra = self.filter.power_spectra() + np.float32(_SILENT_POWER)
        self._shares = band_weights(self._spectra.shape[1], spec.rate_hz).astype(np.float32)
        powers = self._spectra.mean(axis=1, dtype=np.float64)
        self._compression_db = speech_ramp(self.is_speech) * compression_db(
            normalise_powers(powers)
        )
        self._powers = powers * 10 ** (gain_db / 10)
        self._planned = line.sentence.controls[Articulation].amount
        self._articulated: dict[float, Floats] = {}
        spoken = np.flatnonzero(self.is_speech)
        self._sample = spoken[:: max(len(spoken) // _SAMPLED_FRAMES, 1)]
        self._sampled: tuple[object, Floats] = None, np.zeros(0)

    def sample_bands(self, clarity: float, action: Action) -> Floats:
        """Return the band powers that frames from all through the speech would have."""
        # Mostly only the gain moves, so the last timbre is kept.
        if self._sampled[0] != (timbre := (clarity, action._replace(gain_db=0.0))):
            self._sampled = timbre, self.change(self._sample, *timbre)[1]
        return self._sampled[1] * 10 ** (action.gain_db / 10)

    def change(self, rows: Ints, clarity: float, action: Action) -> tuple[Floats, Floats]:
        """Return the filter's cepstra for some frames, and the band powers that it would give.

        Only the gain changes the power of the whole.
        """
        shaping = min(action.shaping + SHAPING_PER_CLARITY * clarity, 1.0)
        shaping -= SHAPING_PER_CLARITY * self._planned
        cepstra = np.tile(shaping * shaping_cepstrum(self._spec), (len(rows), 1))
        contrast = action.added_to(clarity)
        if contrast != self._planned and has_ability(self._line.source.turn.voice, CONTRAST):
            cepstra += self._envelopes(rows, contrast) - self._envelopes(rows, self._planned)
        spectra = self._spectra[rows] * self.filter.power_gains(cepstra)
        powers = compress_powers(self._powers, self._compression_db, action.shaping)[rows]
        gains = powers * 10 ** (action.gain_db / 10) / spectra.mean(axis=1)
        cepstra[:, 0] += np.log(gains) / 2
        return cepstra, spectra @ self._shares * gains[:, None]

    def _envelopes(self, rows: Ints, amount: float) -> Floats:
        """Cepstra are linear in the contrast, so the voice need only give its two ends."""
        plain, far = (self._articulate(own)[rows] for own in (0.0, float(np.sign(amount))))
        return plain + abs(amount) * (far - plain)

    def _articulate(self, amount: float) -> Floats:
        if amount not in self._articulated:
            sentence = self._line.sentence
            controls = sentence.controls.swap(Articulation(amount, self._planned))
            track = generate_track(
                self._line.source.turn.voice, replace(sentence, controls=controls)
            )[1]
            frames = np.interp(self._places, np.arange(len(track.edges)), track.edges)
            cepstra = track.frames.cepstra[np.rint(frames).astype(int).clip(0, track.edges[-1] - 1)]
            self._articulated[amount] = cepstra @ cepstral_map(track.spec, self._spec)
        return self._articulated[amount]

"""What the kinds of voice that speak through a vocoder share: prosody applied to frames."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from ..core.arrays import Floats, Ints
from ..dsp.frames import HOP_S
from ..dsp.vocoder.parameters import Frames
from ..text.frontend import FrontEnd
from ..text.utterance import Pronunciation, WrittenWord
from .links import Excitation, Prosody, Sentence, Track, Waveform


class ParametricVoice(ABC):
    @property
    def acoustic_model(self) -> Self:
        return self

    def pronounce(
        self, words: Sequence[WrittenWord], front_end: FrontEnd
    ) -> tuple[list[Pronunciation], list[bool]]:
        return [word.variants[0] for word in words], front_end.pauses(words)

    def vocode(self, sentence: Sentence, prosody: Prosody, track: Track) -> Waveform:
        if prosody.semitones.any() or prosody.gains_db.any():
            track = _shift_pitch_and_energy(track, prosody)
        durations = track.durations * (prosody.stretches / prosody.clock_rate)
        places, edges = warp_time(track, durations)
        if (durations != np.diff(track.edges)).any() or track.shares is not None:
            track = _resample(track, places)
        samples, rate_hz = self.synthesise(track), track.spec.rate_hz
        natural_s = float(prosody.durations @ prosody.stretches) * HOP_S
        return Waveform(samples, rate_hz, edges / edges[-1] * len(samples) / rate_hz, natural_s)

    @abstractmethod
    def synthesise(self, track: Track) -> Floats:
        """Run the vocoder, and return samples that last as long as the frames."""


def warp_time(track: Track, durations: Floats) -> tuple[Floats, Floats]:
    """Make the phones last ``durations``, shape (n_phones,), and then apply the track's shares.

    Return where among the old frames each new one lies, and the new edges.
    """
    counts, n_frames = np.diff(track.edges), max(round(durations.sum()), 1)
    lengths = (durations / np.maximum(counts, 1)).repeat(counts)
    moved = np.append(0, np.cumsum(lengths if track.shares is None else lengths * track.shares))
    moved *= n_frames / moved[-1]
    places = np.interp(np.arange(n_frames) + 0.5, moved, np.arange(len(moved))) - 0.5
    return places, moved[track.edges]


def _shift_pitch_and_energy(track: Track, prosody: Prosody) -> Track:
    factors = 2 ** _interpolate_phones(prosody.semitones / 12, track.edges)
    cepstra = track.frames.cepstra.copy()
    cepstra[:, 0] += _interpolate_phones(prosody.gains_db, track.edges) * np.log(10) / 20
    return track._replace(frames=replace(track.frames, cepstra=cepstra)).scale_pitch(factors)


def _interpolate_phones(values: Floats, edges: Ints) -> Floats:
    """Spread the phones' values over their frames, gliding from each one's middle to the next."""
    return np.interp(np.arange(edges[-1]) + 0.5, (edges[:-1] + edges[1:]) / 2, values)


def _resample(track: Track, places: Floats) -> Track:
    """Read the frames at ``places``, which need not be whole. Voicing is never interpolated."""
    places = places.clip(0, len(track.frames) - 1)
    before, nearest = places.astype(np.int64), track.frames[np.rint(places).astype(np.int64)]
    after = np.minimum(before + 1, len(track.frames) - 1)

    def interpolate(values: Floats) -> Floats:
        shares = (places - before).astype(values.dtype).reshape(-1, *[1] * (values.ndim - 1))
        return np.asarray((1 - shares) * values[before] + shares * values[after])

    return track._replace(
        frames=Frames(interpolate(track.frames.cepstra), nearest.f0_hz, nearest.aperiodicity_db),
        excitation=track.excitation and Excitation(*map(interpolate, track.excitation)),
    )

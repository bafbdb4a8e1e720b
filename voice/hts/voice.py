"""The HTS voice: our front end's labels, its trees, and our vocoder."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.records import record
from ...dsp.frames import HOP_S
from ...dsp.vocoder.parameters import BAND_HZ, Frames, FrameSpec
from ...dsp.vocoder.pulses import vocode_pulses
from ...text.frontend import FrontEnd
from ...text.labels.context import Contexts
from ..durations import round_durations
from ..links import Prosody, Sentence, Step, Track
from ..parametric import ParametricVoice
from .generation import generate_stream
from .model import Stream, Tree, matches

# The engine counts in 16-bit samples.
FULL_SCALE = 2**15
# Without a filter for its pulses, the engine's voicing is pure, and buzzes.
_APERIODICITY_DB_PER_BAND, _FIRST_APERIODICITY_DB = 6.0, -24.0


@record
class HtsVoice(ParametricVoice):
    """``pulse_filter`` is the stream that parts pulses from noise.

    A phone whose label matches ``gv_off`` is left out of global variance.
    """

    kind: ClassVar[str] = "hts"
    native_steps: ClassVar[tuple[type[Step], ...]] = ()

    front_end: FrontEnd
    labels: Callable[[Contexts], list[str]]
    spec: FrameSpec
    hop_s: float
    durations: Tree
    spectrum: Stream
    pitch: Stream
    pulse_filter: Stream | None
    gv_off: tuple[str, ...]
    provenance: Mapping[str, Any]
    domain: None = None

    @property
    def language(self) -> str:
        return self.front_end.language.code

    def phone_frames(self, contexts: Contexts) -> Floats:
        return np.asarray(
            self._state_frames(self.labels(contexts)).sum(axis=1) * self.hop_s / HOP_S
        )

    def frames(self, contexts: Contexts, phone_frames: Floats | Ints) -> Frames:
        labels = self.labels(contexts)
        natural = self._state_frames(labels)
        return self._generate(
            labels, round_durations((natural.T * phone_frames / natural.sum(axis=1)).T)
        )

    def predict_prosody(self, sentence: Sentence) -> Prosody:
        return Prosody.unchanged(self.phone_frames(sentence.contexts))

    def generate_frames(self, sentence: Sentence, prosody: Prosody) -> Track:
        labels = self.labels(sentence.contexts)
        state_frames = self._state_frames(labels)
        edges = np.append(0, np.cumsum(state_frames.sum(axis=1)))
        return Track(self._generate(labels, state_frames), self.spec, edges, prosody.durations)

    def synthesise(self, track: Track) -> Floats:
        return vocode_pulses(track.frames, self.spec)

    def _state_frames(self, labels: list[str]) -> Ints:
        """Return shape (n_phones, n_states), on the voice's own clock."""
        means = np.array([self.durations.find(label) for label in labels], float)
        return np.asarray(np.maximum(means[:, : len(self.spectrum.trees)] + 0.5, 1), np.int64)

    def _generate(self, labels: list[str], state_frames: Ints) -> Frames:
        counts = state_frames.ravel()
        has_gv = np.repeat([not matches(self.gv_off, own) for own in labels], state_frames.sum(1))
        spectrum, pitch = (s.states(labels).repeat(counts, 0) for s in (self.spectrum, self.pitch))
        is_voiced, f0_hz = pitch[:, -1] > 0.5, np.zeros(len(pitch))
        cepstra = generate_stream(self.spectrum, spectrum, is_voiced | True, has_gv, labels[0])
        cepstra[:, 0] -= np.log(FULL_SCALE)
        log_f0 = generate_stream(self.pitch, pitch, is_voiced, has_gv, labels[0])
        f0_hz[is_voiced] = np.exp(log_f0[:, 0])
        return Frames(cepstra, f0_hz, self._aperiodicity_db(labels).repeat(counts, axis=0))

    def _aperiodicity_db(self, labels: list[str]) -> Floats:
        """Return each state's. The engine gives noise whatever the filter takes from the pulses."""
        bands, stream = np.arange(self.spec.bands), self.pulse_filter
        if not stream:
            usual_db = _FIRST_APERIODICITY_DB + _APERIODICITY_DB_PER_BAND * bands
            return np.tile(usual_db, (len(labels) * len(self.spectrum.trees), 1))
        delays = np.arange(stream.n_dims) - stream.n_dims // 2
        waves = np.cos(np.outer(delays, 2 * np.pi * BAND_HZ * (bands + 1) / self.spec.rate_hz))
        pulses = stream.states(labels)[:, : stream.n_dims] @ waves
        noise = (1 - pulses) ** 2 + 1e-6
        return np.asarray(10 * np.log10(noise / (noise + pulses**2)))

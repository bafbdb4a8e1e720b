"""The neural voice: prosody and frames from its networks, through a source-filter vocoder."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ...core.arrays import Floats, Ints
from ...dsp.vocoder.parameters import Frames, FrameSpec
from ...dsp.vocoder.sourcefilter import KNOTS, synthesise_waveform
from ...text.diction import MADE
from ...text.frontend import FrontEnd
from ...text.labels.context import Contexts
from ..durations import limit_pauses, round_durations
from ..fillers import hold_filler_prosody
from ..gv import GlobalVariance
from ..links import Excitation, Prosody, Sentence, Step, Track
from ..parametric import ParametricVoice
from .inputs import pitch_contour
from .layers import Weights
from .melody import sample_melody
from .networks import (
    LENGTH,
    PITCH,
    Networks,
    Normalisation,
    decode_durations,
    default_filter_gains,
    encode_durations,
    excitation_inputs,
)

# The decoder has heard few longer vowels, so a filled pause is drawn out afterwards.
_MAX_FILLER_FRAMES = 24


@dataclass(frozen=True)
class NeuralProsody(Prosody):
    """The decoder is given the phones' ``inputs`` and ``outputs``, and ``decoded`` durations."""

    inputs: Floats
    outputs: Floats
    decoded: Floats


@dataclass(frozen=True)
class NeuralVoice(ParametricVoice):
    """``pitch_range`` scales the melody network's tunes."""

    kind: ClassVar[str] = "neural"
    native_steps: ClassVar[tuple[type[Step], ...]] = ()

    front_end: FrontEnd
    networks: Networks
    weights: Weights
    scales: Normalisation
    gv: GlobalVariance
    provenance: Mapping[str, Any]
    domain: Mapping[str, Any] | None = None
    pitch_range: float = 1.0

    @property
    def language(self) -> str:
        return self.front_end.language.code

    @property
    def spec(self) -> FrameSpec:
        return self.networks.spec

    def phone_frames(self, contexts: Contexts) -> Floats:
        return decode_durations(self._run_prosody_network(contexts)[1][:, LENGTH])

    def frames(self, contexts: Contexts, phone_frames: Floats | Ints) -> Frames:
        durations = np.asarray(phone_frames, float)
        frames, _, edges = self._decode(*self._run_prosody_network(contexts), durations)
        return self._apply_gv(frames, edges, contexts)

    def predict_prosody(self, sentence: Sentence) -> NeuralProsody:
        contexts = sentence.contexts
        inputs, outputs = self._run_prosody_network(contexts)
        if self.networks.has_melody:
            points = sample_melody(self.networks.melody, self.weights, inputs)
            outputs[:, PITCH] = self.pitch_range * points
        held = natural = limit_pauses(decode_durations(outputs[:, LENGTH]), contexts.is_pause())
        if self.front_end.diction.filler_vowel == MADE:
            log_f0 = np.log(self.scales.to_hz(outputs[:, PITCH]))
            held, log_f0 = hold_filler_prosody(contexts, natural, log_f0)
            outputs[:, PITCH] = self.scales.from_hz(np.exp(log_f0))
        is_held = held != natural
        decoded = np.maximum(np.where(is_held, np.minimum(held, _MAX_FILLER_FRAMES), natural), 1)
        durations = np.where(is_held, held, round_durations(decoded))
        return NeuralProsody.unchanged(durations, inputs, outputs, decoded)

    def generate_frames(self, sentence: Sentence, prosody: NeuralProsody) -> Track:
        frames, pitch, edges = self._decode(prosody.inputs, prosody.outputs, prosody.decoded)
        voiced = (frames.f0_hz > 0).astype(np.float32)
        inputs = excitation_inputs(self.scales.rows(frames), pitch, voiced, self.spec)
        gains = self.networks.excitation_filter(self.weights, inputs).reshape(-1, 3, KNOTS)
        excitation = Excitation(self.scales.to_hz(pitch), gains + default_filter_gains(voiced))
        frames = self._apply_gv(frames, edges, sentence.contexts)
        return Track(frames, self.spec, edges, prosody.durations, excitation)

    def synthesise(self, track: Track) -> Floats:
        assert track.excitation
        f0_hz, filter_gains = track.excitation
        return synthesise_waveform(f0_hz, track.frames.cepstra, filter_gains, self.spec)

    def _run_prosody_network(self, contexts: Contexts) -> tuple[Floats, Floats]:
        inputs = self.networks.phone_encoder.inputs(contexts)
        return inputs, self.networks.prosody(self.weights, inputs)

    def _decode(
        self, inputs: Floats, prosody: Floats, durations: Floats
    ) -> tuple[Frames, Floats, Ints]:
        """Return the frames, their normalised and unbroken pitch, and the phones' edges."""
        edges = np.append(0, np.cumsum(round_durations(durations)))
        prosody[:, LENGTH] = encode_durations(durations)
        pitch = pitch_contour(prosody[:, PITCH], edges)
        outputs = self.networks.frame_outputs(self.weights, inputs, prosody, edges, pitch)
        rows = outputs[:, :-1] * self.scales.deviations + self.scales.means
        (cepstra, bands), voiced = np.hsplit(rows, [self.spec.coefficients]), outputs[:, -1] > 0
        f0_hz = self.scales.to_hz(pitch) * voiced
        return Frames(cepstra, f0_hz, np.minimum(bands, 0) * voiced[:, None]), pitch, edges

    def _apply_gv(self, frames: Frames, edges: Ints, contexts: Contexts) -> Frames:
        is_speech = np.repeat(~contexts.is_pause(), np.diff(edges))
        return replace(frames, cepstra=self.gv.apply(frames.cepstra, is_speech))

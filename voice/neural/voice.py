"""The neural voice: prosody and frames from its networks, through a source-filter vocoder."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.records import record
from ...dsp.vocoder.parameters import Frames, FrameSpec
from ...dsp.vocoder.sourcefilter import KNOTS, synthesise_waveform
from ...text.diction import MADE
from ...text.frontend import FrontEnd
from ...text.labels.context import Contexts, extract_contexts
from ..controls.blend import Blend
from ..controls.clarity import Articulation
from ..durations import limit_pauses, round_durations
from ..fillers import hold_filler_prosody, is_filler_vowel
from ..gv import GlobalVariance
from ..links import Excitation, Prosody, Sentence, Step, Track
from ..parametric import ParametricVoice
from .contrast import move_phones
from .inputs import pitch_contour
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
from .packed import PackedWeights

# The decoder has heard few longer vowels, so a filled pause is drawn out afterwards.
_MAX_FILLER_FRAMES = 24
# Nicolao (2019) found clear speech 12% longer, and mumbled speech 15% shorter.
CLEAR_STRETCH = 1.13


@record
class NeuralProsody(Prosody):
    """The decoder is given the phones' ``inputs`` and ``outputs``, and ``decoded`` durations."""

    inputs: Floats
    outputs: Floats
    decoded: Floats


@record
class BlendedProsody(Prosody):
    """Two voices are paired by their frames, so those are made before the durations are known."""

    track: Track


@record
class NeuralVoice(ParametricVoice):
    """``pitch_range`` scales the melody network's tunes.

    The vowel of a filled pause that the voice has learned lasts ``filler_frames`` at least.
    """

    kind: ClassVar[str] = "neural"
    native_steps: ClassVar[tuple[type[Step], ...]] = ()

    front_end: FrontEnd
    networks: Networks
    weights: PackedWeights
    scales: Normalisation
    gv: GlobalVariance
    provenance: Mapping[str, Any]
    domain: Mapping[str, Any] | None = None
    pitch_range: float = 1.0
    filler_frames: float = 0.0

    @property
    def language(self) -> str:
        return self.front_end.language.code

    @property
    def spec(self) -> FrameSpec:
        return self.networks.spec

    def phone_frames(self, contexts: Contexts) -> Floats:
        outputs = self._run_prosody_network(contexts)[1]
        return self._hold_fillers(contexts, decode_durations(outputs[:, LENGTH]), outputs)

    def frames(self, contexts: Contexts, phone_frames: Floats | Ints) -> Frames:
        durations = np.asarray(phone_frames, float)
        frames, _, edges = self._decode(*self._run_prosody_network(contexts), durations)
        return self._apply_gv(frames, edges, contexts)

    def track(self, contexts: Contexts, durations: Ints) -> Track:
        """Its pitch is the mean, which recorded units are likelier to meet than any one tune."""
        lengths, (inputs, outputs) = durations.astype(float), self._run_prosody_network(contexts)
        self._hold_fillers(contexts, lengths, outputs)
        return self._generate(contexts, NeuralProsody.unchanged(lengths, inputs, outputs, lengths))

    def predict_prosody(self, sentence: Sentence) -> NeuralProsody | BlendedProsody:
        step, blend = sentence.controls[Articulation], sentence.controls.get(Blend)
        if not blend:
            return self._predict(sentence.contexts, step)
        from .interpolation import interpolate_tracks  # late, as most speech has no need of it

        assert isinstance(blend.voice, NeuralVoice)
        utterances, tracks = blend.utterances(sentence), []
        for voice, utterance in zip((self, blend.voice), utterances, strict=True):
            contexts = extract_contexts([utterance])
            tracks.append(voice._generate(contexts, voice._predict(contexts, step)))
        track = interpolate_tracks(tracks, utterances, blend.switches, blend.strength)
        return BlendedProsody.unchanged(track.durations.astype(float), track)

    def generate_frames(self, sentence: Sentence, prosody: NeuralProsody | BlendedProsody) -> Track:
        if isinstance(prosody, BlendedProsody):
            return prosody.track
        return self._generate(sentence.contexts, prosody)

    def synthesise(self, track: Track) -> Floats:
        assert track.excitation
        f0_hz, filter_gains = track.excitation
        return synthesise_waveform(f0_hz, track.frames.cepstra, filter_gains, track.spec)

    def _predict(self, contexts: Contexts, articulation: Articulation) -> NeuralProsody:
        inputs, outputs = self._run_prosody_network(contexts)
        if self.networks.has_melody:
            points = sample_melody(self.networks.melody, self.weights, inputs)
            outputs[:, PITCH] = self.pitch_range * points
        if articulation.amount:
            encoder, language = self.networks.phone_encoder, self.front_end.language
            inputs = move_phones(inputs, contexts, encoder, language, articulation.amount)
        durations = decode_durations(outputs[:, LENGTH]) * CLEAR_STRETCH**articulation.timing
        natural = limit_pauses(durations, contexts.is_pause())
        held = self._hold_fillers(contexts, natural, outputs)
        is_held = held != natural
        decoded = np.maximum(np.where(is_held, np.minimum(held, _MAX_FILLER_FRAMES), natural), 1)
        durations = np.where(is_held, held, round_durations(decoded))
        return NeuralProsody.unchanged(durations, inputs, outputs, decoded)

    def _hold_fillers(self, contexts: Contexts, durations: Floats, outputs: Floats) -> Floats:
        """Return the durations with filled pauses held, and lower made-up ones in ``outputs``."""
        if self.front_end.diction.filler_vowel != MADE:
            return np.asarray(np.maximum(durations, self.filler_frames * is_filler_vowel(contexts)))
        log_f0 = np.log(self.scales.to_hz(outputs[:, PITCH]))
        held, log_f0 = hold_filler_prosody(contexts, durations, log_f0)
        outputs[:, PITCH] = self.scales.from_hz(np.exp(log_f0))
        return held

    def _generate(self, contexts: Contexts, prosody: NeuralProsody) -> Track:
        frames, pitch, edges = self._decode(prosody.inputs, prosody.outputs, prosody.decoded)
        voiced = (frames.f0_hz > 0).astype(np.float32)
        inputs = excitation_inputs(self.scales.rows(frames), pitch, voiced, self.spec)
        gains = self.weights.run(self.networks.excitation_filter, inputs).reshape(-1, 3, KNOTS)
        excitation = Excitation(self.scales.to_hz(pitch), gains + default_filter_gains(voiced))
        frames = self._apply_gv(frames, edges, contexts)
        return Track(frames, self.spec, edges, prosody.durations, excitation)

    def _run_prosody_network(self, contexts: Contexts) -> tuple[Floats, Floats]:
        inputs = self.networks.phone_encoder.inputs(contexts)
        return inputs, self.weights.run(self.networks.prosody, inputs)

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

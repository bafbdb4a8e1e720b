"""A neural voice, and its chain: utterance, prosody, frames, colours, audio."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...dsp.frames import HOP_S
from ...dsp.vocoder.parameters import Frames, FrameSpec
from ...dsp.vocoder.sourcefilter import KNOTS, synthesise_waveform
from ...text.diction import MADE
from ...text.frontend import FrontEnd
from ...text.labels.context import Contexts, extract_contexts
from ..durations import round_durations
from ..fillers import hold_filler_prosody
from ..hsmm.durations import resample_track, warp_time
from ..hsmm.expression import effort_shifts
from ..hsmm.generation import GlobalVariance
from ..links import (
    Changes,
    Rendering,
    Wording,
    at_length,
    fade_and_level,
    interpolate_phones,
    limit_pauses,
)
from ..synthesis.chain import Manner, with_quality
from .inputs import pitch_contour
from .layers import Weights
from .networks import (
    LENGTH,
    PITCH,
    Networks,
    Normalisation,
    decode_durations,
    default_filter_gains,
    encode_durations,
)

# The decoder has heard few longer vowels, so a filled pause is drawn out afterwards.
_MAX_FILLER_FRAMES = 24


class _Take(NamedTuple):
    """A sentence at its own pace. ``pitch`` is scaled, and runs on through unvoiced frames."""

    frames: Frames
    pitch: Floats
    edges: Ints


@dataclass(frozen=True)
class NeuralVoice:
    """``provenance`` and ``domain`` are as those of an `HsmmVoice`."""

    kind: ClassVar[str] = "neural"

    front_end: FrontEnd
    networks: Networks
    weights: Weights
    scales: Normalisation
    gv: GlobalVariance
    provenance: Mapping[str, Any]
    domain: Mapping[str, Any] | None = None

    @property
    def language(self) -> str:
        return self.front_end.language.code

    @property
    def spec(self) -> FrameSpec:
        return self.networks.spec

    def phone_frames(self, contexts: Contexts) -> Floats:
        """Return how many frames the model expects of each phone, shape (n_phones,)."""
        return decode_durations(self._prosody(contexts)[1][:, LENGTH])

    def frames(self, contexts: Contexts, phone_frames: Floats | Ints) -> Frames:
        """Generate the frames of phones that last ``phone_frames``, shape (n_phones,)."""
        take = self._take(*self._prosody(contexts), np.asarray(phone_frames, float))
        return self._emphasised(take, contexts)

    def rendered(self, wording: Wording, manner: Manner, changes: Changes) -> Rendering:
        """The networks say it as the speaker would, and the controls then change what they made."""
        contexts = extract_contexts([wording.utterance])
        style, pace = manner.expression.style, manner.pace
        take, lengths = self._spoken(contexts)
        frames, colours = self._emphasised(take, contexts), self._colours(take)
        stretches, semitones = changes
        gains_db: Floats = np.zeros(len(lengths))
        if style and style.has_prosody:
            log_stretches, more_semitones, gains_db = style.prosody(contexts).T
            stretches, semitones = stretches * np.exp(log_stretches), semitones + more_semitones
        octaves, gains_db = (interpolate_phones(x, take.edges) for x in (semitones / 12, gains_db))
        f0_hz: Floats = self.scales.to_hz(take.pitch) * 2**octaves
        cepstra = frames.cepstra + self._effort_shifts(frames, take.edges, contexts, manner)
        cepstra[:, 0] += gains_db * np.log(10) / 20

        wanted = lengths * stretches / pace.rate
        clocked = wanted * pace.rate if pace.method == "wsola" else wanted
        places, edges = warp_time(take.edges, clocked)
        rate_hz = self.spec.rate_hz
        samples = synthesise_waveform(
            resample_track(f0_hz, places),
            resample_track(cepstra, places),
            resample_track(colours, places),
            self.spec,
        )
        samples = at_length(samples, rate_hz, wanted.sum() * HOP_S * rate_hz)
        samples = fade_and_level(with_quality(samples, rate_hz, manner.expression), rate_hz)
        return Rendering(samples, edges / edges[-1] * len(samples) / rate_hz)

    def _prosody(self, contexts: Contexts) -> tuple[Floats, Floats]:
        inputs = self.networks.phone_encoder.inputs(contexts)
        return inputs, self.networks.prosody(self.weights, inputs)

    def _spoken(self, contexts: Contexts) -> tuple[_Take, Floats]:
        """Return a take, and how many frames each of its phones is to last."""
        inputs, prosody = self._prosody(contexts)
        natural = limit_pauses(decode_durations(prosody[:, LENGTH]), contexts.is_pause())
        lengths = natural
        if self.front_end.diction.filler_vowel == MADE:
            log_f0 = np.log(self.scales.to_hz(prosody[:, PITCH]))
            lengths, log_f0 = hold_filler_prosody(contexts, natural, log_f0)
            prosody[:, PITCH] = self.scales.from_hz(np.exp(log_f0))
        is_held = lengths != natural
        natural = np.where(is_held, np.minimum(lengths, _MAX_FILLER_FRAMES), natural)
        take = self._take(inputs, prosody, np.maximum(natural, 1))
        return take, np.where(is_held, lengths, np.diff(take.edges))

    def _take(self, inputs: Floats, prosody: Floats, phone_frames: Floats) -> _Take:
        edges = np.append(0, np.cumsum(round_durations(phone_frames)))
        prosody[:, LENGTH] = encode_durations(phone_frames)
        pitch = pitch_contour(prosody[:, PITCH], edges)
        outputs = self.networks.frame_outputs(self.weights, inputs, prosody, edges, pitch)
        rows, voiced = (
            outputs[:, :-1] * self.scales.deviations + self.scales.means,
            outputs[:, -1] > 0,
        )
        cepstra, bands = np.hsplit(rows, [self.spec.coefficients])
        f0_hz = self.scales.to_hz(pitch) * voiced
        return _Take(Frames(cepstra, f0_hz, np.minimum(bands, 0) * voiced[:, None]), pitch, edges)

    def _emphasised(self, take: _Take, contexts: Contexts) -> Frames:
        is_speech = np.repeat(~contexts.is_pause(), np.diff(take.edges))
        cepstra = self.gv.apply(take.frames.cepstra, is_speech)
        return Frames(cepstra, take.frames.f0_hz, take.frames.aperiodicity_db)

    def _colours(self, take: _Take) -> Floats:
        voiced = (take.frames.f0_hz > 0).astype(np.float32)
        inputs = self.networks.excitation_inputs(self.scales.rows(take.frames), take.pitch, voiced)
        colours: Floats = self.networks.excitation_filter(self.weights, inputs).reshape(
            -1, 3, KNOTS
        )
        return colours + default_filter_gains(voiced)

    def _effort_shifts(
        self, frames: Frames, edges: Ints, contexts: Contexts, manner: Manner
    ) -> Floats:
        shifts, phones = (
            np.zeros_like(frames.cepstra),
            np.arange(len(contexts)).repeat(np.diff(edges)),
        )
        rows = np.flatnonzero((frames.f0_hz > 0) & ~contexts.is_pause()[phones])
        if (effort := manner.expression.effort) and len(rows):
            entries = effort.entries(contexts, self.front_end.language)
            own = None if entries is None else entries[phones[rows]]
            shifts[rows] = effort_shifts(frames[rows], self.spec, effort, own)
        return shifts

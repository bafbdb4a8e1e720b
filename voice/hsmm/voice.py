"""The HSMM voice. It carries out effort, style, clarity, rate and blends on its states."""

from collections.abc import Mapping
from dataclasses import field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.records import record
from ...dsp.vocoder.parameters import Frames, FrameSpec, cepstral_map, power_spectra, scale_power
from ...dsp.vocoder.pulses import vocode_pulses
from ...text.dialect.regions import pair_regions
from ...text.diction import MADE, Diction
from ...text.frontend import FrontEnd
from ...text.g2p.lexicon import Entries
from ...text.labels.context import Contexts, extract_contexts
from ...text.language.language import Language
from ...text.language.loader import load_language
from ..controls.blend import Blend
from ..controls.clarity import Articulation
from ..controls.effort import VocalEffort
from ..controls.rate import Rate
from ..controls.style import StyleProsody
from ..durations import limit_pauses, round_durations
from ..gv import GlobalVariance
from ..links import Controls, Prosody, Sentence, Step, Track
from ..parametric import ParametricVoice
from .contrast import PLAIN_SPECTRUM, Contrast
from .durations import USUAL_DURATION_RATIO, fit_state_durations, scale_durations
from .expression import apply_effort, apply_style
from .fillers import hold_filler_states
from .generation import generate_frames
from .model import DURATION, N_STATES, SPECTRUM, Hsmm, States
from .occupancy import StateOccupancy
from .states import StateSequence


@record
class HsmmProsody(Prosody):
    sequence: StateSequence
    gv: GlobalVariance


@record
class HsmmVoice(ParametricVoice):
    """``habits`` are the speaker's usual variants.

    ``own_language`` is the language itself, if it is the user's and so not known by its code.
    Only state mapping needs the ``occupancy``, and only clarity the ``contrast``. Early voices lack
    both.
    """

    kind: ClassVar[str] = "hsmm"
    native_steps: ClassVar[tuple[type[Step], ...]] = StyleProsody, VocalEffort

    language: str
    lexicon: Entries
    habits: Mapping[str, str]
    spec: FrameSpec
    model: Hsmm
    gv: GlobalVariance
    provenance: Mapping[str, Any]
    own_language: Language | None = None
    domain: Mapping[str, Any] | None = None
    occupancy: StateOccupancy | None = None
    contrast: Contrast | None = None
    diction: Diction = field(default_factory=Diction)

    @cached_property
    def front_end(self) -> FrontEnd:
        language = self.own_language or load_language(self.language)
        return FrontEnd(language, self.lexicon, self.habits, self.diction)

    def states(self, contexts: Contexts) -> States:
        states, makes_fillers = self.model.states(contexts), self.diction.filler_vowel == MADE
        return hold_filler_states(self.model, states, contexts) if makes_fillers else states

    def sequence(
        self,
        contexts: Contexts,
        phone_frames: Floats | Ints | None = None,
        states: States | None = None,
    ) -> StateSequence:
        """Phones last ``phone_frames``, shape (n_phones,), or else as they do when spoken."""
        states = dict(states or self.states(contexts))
        durations, is_pause = states.pop(DURATION), contexts.is_pause()
        if phone_frames is None:
            phone_frames = limit_pauses(durations.means.sum(axis=1), is_pause)
        frames = fit_state_durations(durations, phone_frames).ravel()
        spread = (durations.variances / durations.means).ravel()
        ratios = np.full(len(frames), USUAL_DURATION_RATIO)
        phones = np.arange(len(contexts)).repeat(N_STATES)
        return StateSequence(states, frames, spread, ratios, ~is_pause[phones], phones)

    def generate(self, sequence: StateSequence, gv: GlobalVariance) -> Frames:
        durations = round_durations(sequence.frames)
        frames = generate_frames(sequence.states, durations)
        is_speech = np.repeat(sequence.is_speech, durations)
        frames = replace(frames, cepstra=gv.apply(frames.cepstra, is_speech))
        if PLAIN_SPECTRUM not in sequence.states:
            return frames
        states = {**sequence.states, SPECTRUM: sequence.states[PLAIN_SPECTRUM]}
        del states[PLAIN_SPECTRUM]
        plain = self.generate(replace(sequence, states=states), gv)
        wanted, found = (power_spectra(own, self.spec).mean(axis=1) for own in (plain, frames))
        return scale_power(frames, np.sqrt(wanted / found))

    def phone_frames(self, contexts: Contexts) -> Floats:
        return np.asarray(self.states(contexts)[DURATION].means.sum(axis=1))

    def frames(self, contexts: Contexts, phone_frames: Floats | Ints) -> Frames:
        return self.generate(self.sequence(contexts, phone_frames), self.gv)

    def track(self, contexts: Contexts, durations: Ints) -> Track:
        edges = np.append(0, np.cumsum(durations))
        return Track(self.frames(contexts, durations), self.spec, edges, durations)

    def predict_prosody(self, sentence: Sentence) -> HsmmProsody:
        controls, rate = sentence.controls, sentence.controls[Rate]
        if blend := controls.get(Blend):
            sequence, gv = self._blend(sentence, blend)
        else:
            sequence, gv = self._control_states(sentence.contexts, controls, rate.fast), self.gv
        durations = np.bincount(sequence.phones, sequence.frames, len(sentence.contexts))
        if rate.scales_states:
            sequence = replace(sequence, frames=scale_durations(sequence, rate.rate, rate.method))
        return HsmmProsody.unchanged(durations.astype(float), sequence, gv)

    def generate_frames(self, sentence: Sentence, prosody: HsmmProsody) -> Track:
        sequence = prosody.sequence
        state_frames, n_phones = round_durations(sequence.frames), len(prosody.durations)
        durations = np.bincount(sequence.phones, state_frames, n_phones).astype(np.int64)
        edges = np.append(0, np.cumsum(durations))
        return Track(self.generate(sequence, prosody.gv), self.spec, edges, durations)

    def synthesise(self, track: Track) -> Floats:
        return vocode_pulses(track.frames, self.spec)

    def _control_states(self, contexts: Contexts, controls: Controls, fast: Any) -> StateSequence:
        states = plain = self.states(contexts)
        if style := controls.get(StyleProsody):
            states = apply_style(states, contexts, style.style)
        if effort := controls.get(VocalEffort):
            language = self.front_end.language
            states = apply_effort(states, contexts, effort.effort, language, self.spec, self.gv)
        if (step := controls[Articulation]).amount or step.timing:
            assert self.contrast
            states = self.contrast.at_clarity(states, contexts, step.amount, step.timing)
        sequence = self.sequence(contexts, states=states)
        if fast is None:
            return sequence
        ratios = fast.states(contexts)[DURATION].means / plain[DURATION].means
        return replace(sequence, duration_ratios=ratios.ravel())

    def _blend(self, sentence: Sentence, blend: Blend) -> tuple[StateSequence, GlobalVariance]:
        # Late, as most speech has no need of it.
        from .interpolation import convert_states, interpolate_states

        other, controls, strength = blend.voice, sentence.controls, blend.strength
        assert isinstance(other, HsmmVoice)
        first, second = blend.utterances(sentence)
        sequences = (
            self._control_states(extract_contexts([first]), controls, controls[Rate].fast),
            other._control_states(extract_contexts([second]), controls, None),
        )
        other_gv = other.gv
        if other.spec != self.spec:
            sequences = sequences[0], convert_states(sequences[1], other.spec, self.spec)
            centre = other_gv.centre @ cepstral_map(other.spec, self.spec)
            other_gv = GlobalVariance(centre, self.gv.gains)
        if strength in (0, 1):
            return sequences[int(strength)], (self.gv, other_gv)[int(strength)]
        regions = pair_regions(first, second, blend.switches)
        ends = zip(vars(self.gv).values(), vars(other_gv).values(), strict=True)
        gv = GlobalVariance(*((1 - strength) * a + strength * b for a, b in ends))
        return interpolate_states(*sequences, regions, strength, is_expanded=blend.is_expanded), gv

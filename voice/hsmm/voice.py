"""A voice, and its chain: text, utterance, states, frames, audio."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ...core.arrays import Floats, Ints
from ...dsp.vocoder.parameters import Frames, FrameSpec, Vocoder, power_spectra, scale_power
from ...dsp.vocoder.pulses import PulseVocoder
from ...text.diction import MADE, Diction
from ...text.frontend import FrontEnd
from ...text.g2p.lexicon import Entries
from ...text.labels.context import Contexts
from ...text.language.language import Language
from ...text.language.loader import load_language
from ..durations import fit_state_durations, round_durations
from ..fillers import hold_filler_states
from ..links import limit_pauses
from .contrast import PLAIN_SPECTRUM, Contrast
from .durations import USUAL_DURATION_RATIO
from .generation import GlobalVariance, generate_frames
from .model import DURATION, N_STATES, SPECTRUM, Hsmm, States
from .occupancy import StateOccupancy
from .states import StateSequence


@dataclass(frozen=True)
class HsmmVoice:
    """``habits`` are the speaker's usual variants; ``provenance`` says what made the voice.

    ``own_language`` is the language itself, if it is the user's and so not known by its code.
    ``domain`` is the dialogue that the voice was built for, as JSON. Only mapping needs the
    ``census``, and only clarity the ``contrast``. Early voices lack both.
    """

    kind: ClassVar[str] = "hsmm"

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

    @cached_property
    def vocoder(self) -> Vocoder:
        return PulseVocoder(self.spec)

    def states(self, contexts: Contexts) -> States:
        states, makes_fillers = self.model.states(contexts), self.diction.filler_vowel == MADE
        return hold_filler_states(self.model, states, contexts) if makes_fillers else states

    def plan(
        self,
        contexts: Contexts,
        phone_frames: Floats | Ints | None = None,
        states: States | None = None,
    ) -> StateSequence:
        """Phones last ``phone_frames``, shape (n_phones,), or else as they do when spoken."""
        states = dict(states or self.states(contexts))
        lasting = states.pop(DURATION)
        if phone_frames is None:
            phone_frames = limit_pauses(lasting.means.sum(axis=1), contexts.is_pause())
        frames = fit_state_durations(lasting, phone_frames).ravel()
        spread, duration_ratios = (
            lasting.variances / lasting.means,
            np.full(len(frames), USUAL_DURATION_RATIO),
        )
        phones = np.arange(len(contexts)).repeat(N_STATES)
        return StateSequence(
            states, frames, spread.ravel(), duration_ratios, ~contexts.is_pause()[phones], phones
        )

    def generated(self, plan: StateSequence, gv: GlobalVariance) -> Frames:
        durations = round_durations(plan.frames)
        frames = generate_frames(plan.states, durations)
        is_speech = np.repeat(plan.is_speech, durations)
        frames = replace(frames, cepstra=gv.apply(frames.cepstra, is_speech))
        if PLAIN_SPECTRUM not in plan.states:
            return frames
        states = {**plan.states, SPECTRUM: plan.states[PLAIN_SPECTRUM]}
        del states[PLAIN_SPECTRUM]
        plain = self.generated(replace(plan, states=states), gv)
        wanted, found = (power_spectra(own, self.spec).mean(axis=1) for own in (plain, frames))
        return scale_power(frames, np.sqrt(wanted / found))

    def phone_frames(self, contexts: Contexts) -> Floats:
        """Return how many frames the model expects of each phone, shape (n_phones,)."""
        expected: Floats = self.states(contexts)[DURATION].means.sum(axis=1)
        return expected

    def frames(self, contexts: Contexts, phone_frames: Floats | Ints) -> Frames:
        """Generate the frames of phones that last ``phone_frames``, shape (n_phones,)."""
        return self.generated(self.plan(contexts, phone_frames), self.gv)

"""A voice, and its chain: text, utterance, states, frames, audio."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..dsp.frames import HOP_S
from ..dsp.level import at_level, soft_limit
from ..dsp.vocoder import Frames, FrameSpec, Vocoder, amplified, heard_spectra
from ..dsp.world import WorldVocoder
from ..text.context import Contexts, contexts_of
from ..text.diction import MADE, Diction
from ..text.frontend import FrontEnd
from ..text.language import Language, load_language
from ..text.lexicon import Entries
from .census import Census
from .contrast import PLAIN_SPECTRUM, Contrast
from .durations import fitted_durations, whole_frames
from .generation import Emphasis, generate_frames
from .hesitation import with_held_schwa
from .hsmm import DURATION, N_STATES, SPECTRUM, Hsmm, States
from .plan import Plan
from .rate import USUAL_HASTE

LEVEL_DB = -22.0
_LEADING_PAUSE_S, _TRAILING_PAUSE_S = 0.1, 0.25
_INNER_PAUSE_S = (0.12, 0.4)
FADE_S = 0.02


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
    emphasis: Emphasis
    provenance: Mapping[str, Any]
    own_language: Language | None = None
    domain: Mapping[str, Any] | None = None
    census: Census | None = None
    contrast: Contrast | None = None
    diction: Diction = field(default_factory=Diction)

    @cached_property
    def front_end(self) -> FrontEnd:
        language = self.own_language or load_language(self.language)
        return FrontEnd(language, self.lexicon, self.habits, self.diction)

    @cached_property
    def vocoder(self) -> Vocoder:
        return WorldVocoder(self.spec)

    def stream(self, text: str) -> Iterator[Floats]:
        """Yield the samples of each sentence, all at one loudness."""
        for utterance in self.front_end.utterances(text):
            frames = self.generated(self.plan(contexts_of([utterance])), self.emphasis)
            yield self.finished(np.concatenate(list(self.vocoder.render([frames]))))

    def states(self, contexts: Contexts) -> States:
        states, makes_fillers = self.model.states(contexts), self.diction.filler_vowel == MADE
        return with_held_schwa(self.model, states, contexts) if makes_fillers else states

    def plan(
        self,
        contexts: Contexts,
        phone_frames: Floats | Ints | None = None,
        states: States | None = None,
    ) -> Plan:
        """Phones last ``phone_frames``, shape (n_phones,), or else as they do when spoken."""
        states = dict(states or self.states(contexts))
        lasting = states.pop(DURATION)
        if phone_frames is None:
            phone_frames = _speaking_durations(lasting.means.sum(axis=1), contexts.is_pause())
        frames = fitted_durations(lasting, phone_frames).ravel()
        spread, haste = lasting.variances / lasting.means, np.full(len(frames), USUAL_HASTE)
        return Plan(
            states, frames, spread.ravel(), haste, np.repeat(~contexts.is_pause(), N_STATES)
        )

    def generated(self, plan: Plan, emphasis: Emphasis) -> Frames:
        durations = whole_frames(plan.frames)
        frames = generate_frames(plan.states, durations)
        is_speech = np.repeat(plan.is_speech, durations)
        frames = replace(frames, cepstra=emphasis.apply(frames.cepstra, is_speech))
        if PLAIN_SPECTRUM not in plan.states:
            return frames
        states = {**plan.states, SPECTRUM: plan.states[PLAIN_SPECTRUM]}
        del states[PLAIN_SPECTRUM]
        plain = self.generated(replace(plan, states=states), emphasis)
        wanted, found = (heard_spectra(own, self.spec).mean(axis=1) for own in (plain, frames))
        return amplified(frames, np.sqrt(wanted / found))

    def finished(self, samples: Floats) -> Floats:
        """Fade a sentence's ends, and set its level."""
        rate_hz = self.spec.rate_hz
        fade = np.linspace(0, 1, round(FADE_S * rate_hz))
        samples[: len(fade)] *= fade
        samples[-len(fade) :] *= fade[::-1]
        return soft_limit(at_level(samples, rate_hz, LEVEL_DB)).astype(np.float32)

    def phone_frames(self, contexts: Contexts) -> Floats:
        """Return how many frames the model expects of each phone, shape (n_phones,)."""
        expected: Floats = self.states(contexts)[DURATION].means.sum(axis=1)
        return expected

    def frames(self, contexts: Contexts, phone_frames: Floats | Ints) -> Frames:
        """Generate the frames of phones that last ``phone_frames``, shape (n_phones,)."""
        return self.generated(self.plan(contexts, phone_frames), self.emphasis)


def _speaking_durations(frames: Floats, is_pause: Bools) -> Floats:
    # The silence around a recording says how it was cut, not how the speaker pauses.
    frames[is_pause] = frames[is_pause].clip(*np.divide(_INNER_PAUSE_S, HOP_S))
    frames[[0, -1]] = _LEADING_PAUSE_S / HOP_S, _TRAILING_PAUSE_S / HOP_S
    return frames

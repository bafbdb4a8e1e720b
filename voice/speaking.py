"""A voice, and its chain: text, utterance, states, frames, audio."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ..core.arrays import Floats, Ints
from ..dsp.frames import HOP_S
from ..dsp.level import at_level, soft_limit
from ..dsp.vocoder import Frames, FrameSpec, Vocoder
from ..dsp.world import WorldVocoder
from ..text.context import Contexts, contexts_of
from ..text.frontend import FrontEnd
from ..text.language import Language, load_language
from ..text.lexicon import Entries
from .durations import fitted_durations, whole_frames
from .generation import Emphasis, generate_frames
from .hsmm import DURATION, Hsmm

LEVEL_DB = -22.0
_LEADING_PAUSE_S, _TRAILING_PAUSE_S = 0.1, 0.25
_INNER_PAUSE_S = (0.12, 0.4)
_FADE_S = 0.02


@dataclass(frozen=True)
class HsmmVoice:
    """``habits`` are the speaker's usual variants; ``provenance`` says what made the voice.

    ``own_language`` is the language itself, if it is the user's and so not known by its code.
    ``domain`` is the dialogue that the voice was built for, as JSON.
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

    @cached_property
    def front_end(self) -> FrontEnd:
        return FrontEnd(
            self.own_language or load_language(self.language), self.lexicon, self.habits
        )

    @cached_property
    def vocoder(self) -> Vocoder:
        return WorldVocoder(self.spec)

    def stream(self, text: str) -> Iterator[Floats]:
        """Yield the samples of each sentence, all at one loudness."""
        rate_hz = self.spec.rate_hz
        for utterance in self.front_end.utterances(text):
            contexts = contexts_of([utterance])
            frames = self.frames(contexts, self._speaking_durations(contexts))
            samples = np.concatenate(list(self.vocoder.render([frames])))
            fade = np.linspace(0, 1, round(_FADE_S * rate_hz))
            samples[: len(fade)] *= fade
            samples[-len(fade) :] *= fade[::-1]
            yield soft_limit(at_level(samples, rate_hz, LEVEL_DB)).astype(np.float32)

    def phone_frames(self, contexts: Contexts) -> Floats:
        """Return how many frames the model expects of each phone, shape (n_phones,)."""
        expected: Floats = self.model.states(contexts)[DURATION].means.sum(axis=1)
        return expected

    def frames(self, contexts: Contexts, phone_frames: Floats | Ints) -> Frames:
        """Generate the frames of phones that last ``phone_frames``, shape (n_phones,)."""
        states = self.model.states(contexts)
        durations = whole_frames(fitted_durations(states[DURATION], phone_frames))
        frames = generate_frames(states, durations)
        is_speech = np.repeat(~contexts.is_pause(), durations.sum(axis=1))
        return replace(frames, cepstra=self.emphasis.apply(frames.cepstra, is_speech))

    def _speaking_durations(self, contexts: Contexts) -> Floats:
        # The silence around a recording says how it was cut, not how the speaker pauses.
        frames = self.phone_frames(contexts)
        is_pause = contexts.is_pause()
        frames[is_pause] = frames[is_pause].clip(*np.divide(_INNER_PAUSE_S, HOP_S))
        frames[[0, -1]] = _LEADING_PAUSE_S / HOP_S, _TRAILING_PAUSE_S / HOP_S
        return frames

"""What each kind of voice supplies to the speaking chain."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Protocol

from ..core.arrays import Floats, Ints
from ..dsp.vocoder.parameters import Frames, FrameSpec
from ..text.frontend import FrontEnd
from ..text.labels.context import Contexts
from ..text.utterance import Pronunciation, WrittenWord
from .links import Prosody, Sentence, Step, Track, Waveform


class AnyVoice(Protocol):
    """The chain skips the ``native_steps``, which this kind carries out in its own way.

    ``provenance`` says what made the voice. ``domain`` is the dialogue that it was built for.
    """

    kind: ClassVar[str]
    native_steps: ClassVar[tuple[type[Step], ...]]

    @property
    def language(self) -> str: ...
    @property
    def front_end(self) -> FrontEnd: ...
    @property
    def spec(self) -> FrameSpec: ...
    @property
    def provenance(self) -> Mapping[str, Any]: ...
    @property
    def domain(self) -> Mapping[str, Any] | None: ...
    @property
    def acoustic_model(self) -> "AcousticModel": ...

    def pronounce(
        self, words: Sequence[WrittenWord], front_end: FrontEnd
    ) -> tuple[list[Pronunciation], list[bool]]:
        """Return the form of each word, and the pauses as `FrontEnd.pauses` does."""

    def predict_prosody(self, sentence: Sentence) -> Prosody: ...

    def generate_frames(self, sentence: Sentence, prosody: Any) -> Track:
        """``prosody`` is of the class that `predict_prosody` gave."""

    def vocode(self, sentence: Sentence, prosody: Prosody, track: Track) -> Waveform: ...


class AcousticModel(AnyVoice, Protocol):
    """A voice that makes its own frames, and so can be compared with recorded ones."""

    def phone_frames(self, contexts: Contexts) -> Floats:
        """Return how many frames the model expects of each phone, shape (n_phones,)."""

    def frames(self, contexts: Contexts, phone_frames: Floats | Ints) -> Frames:
        """Generate the frames of phones that last ``phone_frames``, shape (n_phones,)."""

"""A voice's options for the front end: filled pauses, reduction, style marks and syntax."""

from collections.abc import Sequence
from dataclasses import field, replace
from typing import TYPE_CHECKING

from ..core.records import record
from .g2p.espeak import Phoneme
from .g2p.lexicon import Lexicon
from .labels.context import FILLED_PAUSE, SPONTANEOUS
from .language.language import Language
from .phones import phone_from_ipa
from .reduction import PhoneModel, WeakForms, reduce_words
from .utterance import FUNCTION, Pronunciation, Segment, Word, WrittenWord

if TYPE_CHECKING:
    from .disfluency.model import DisfluencyModel
    from .syntax.lookup import Syntax

# A vowel of its own, with the features of ʌ.
FILLER_VOWEL = phone_from_ipa("ʌˑ")
OWN, PLAIN, SCHWA, MADE = FILLER_VOWELS = "own", "plain", "schwa", "made"
READ, _, SWITCHED = STYLES = "read", SPONTANEOUS, "switched"


@record
class Diction:
    """The defaults leave words as they are written.

    Attributes
    ----------
    filler_vowel
        Of filled pauses. `MADE` is a schwa that the voice lengthens and lowers.
    style
        Which words are marked as spontaneous: none, all, or if `SWITCHED` the filled pauses.
    talk
        The disfluency model that places fillers, if not the shipped one of English.
    """

    filler_vowel: str = PLAIN
    style: str = READ
    syntax: "Syntax | None" = None
    weak_forms: WeakForms = field(default_factory=dict)
    phone_model: PhoneModel | None = None
    reduction: float = 0.0
    reduction_method: str = "words"
    disfluency: float = 0.0
    talk: "DisfluencyModel | None" = None
    hesitate: bool = False

    @property
    def adds_fillers(self) -> bool:
        return bool(self.disfluency or self.hesitate)

    def insert_fillers(self, text: str, lexicon: Lexicon) -> str:
        if not self.adds_fillers:
            return text
        from .disfluency.insertion import insert_fillers
        from .disfluency.model import english_model

        return insert_fillers(text, self.talk or english_model(), self.disfluency or None, lexicon)

    def choose_variants(self, words: list[WrittenWord], language: Language) -> list[WrittenWord]:
        """Apply reduction and the vowel of filled pauses to a sentence."""
        if self.reduction:
            phones = self.phone_model if self.reduction_method == "phones" else None
            words = reduce_words(words, self.reduction, self.weak_forms, language, phones)
        return [
            replace(word, variants=(self._set_filler_vowel(word.variants[0], language),))
            if word.text in language.filled_pauses
            else word
            for word in words
        ]

    def build_words(
        self, written: Sequence[WrittenWord], forms: Sequence[Pronunciation], language: Language
    ) -> list[Word]:
        fluent = [word for word in written if word.text not in language.filled_pauses]
        parts = [word.text for word in fluent], [word.end for word in fluent]
        syntax = iter(self.syntax.features(*parts) if self.syntax and fluent else ())
        words = []
        for word, form in zip(written, forms, strict=True):
            is_filled, word_class = word.text in language.filled_pauses, word.word_class
            traits = {FILLED_PAUSE: 1} if is_filled else dict(next(syntax, {}))
            if self.style == SPONTANEOUS or (is_filled and self.style == SWITCHED):
                traits[SPONTANEOUS] = 1
            if is_filled and self.filler_vowel != PLAIN:
                form, word_class = self._set_filler_vowel(form, language), FUNCTION
            words.append(Word(word.text, language.syllabify(form), word_class, (*traits.items(),)))
        return words

    def _set_filler_vowel(self, form: Pronunciation, language: Language) -> Pronunciation:
        if self.filler_vowel == PLAIN:
            return form
        is_own = self.filler_vowel == OWN
        vowel = Segment(FILLER_VOWEL) if is_own else language.from_espeak([Phoneme("ə", 0, 0)])[0]
        return tuple(vowel if segment.phone.is_vowel else segment for segment in form)

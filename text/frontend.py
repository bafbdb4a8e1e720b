"""The text front end: from text to words with pronunciations, and on to utterances."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from .diction import Diction
from .g2p.homographs import REACH, english_model, english_readings
from .g2p.lexicon import Entries, Lexicon, word_key
from .language.language import DEFAULT_LANGUAGE, Language
from .normalise.sentences import split_chunks
from .normalise.tokens import SENTENCE_ENDS, Token, tokenise
from .phones import Phone
from .transcripts import FRAGMENT, strip_noises
from .utterance import CONTENT, FUNCTION, Phrase, Pronunciation, Utterance, WrittenWord

_MAX_PHRASE_WORDS = 14
_MIN_PHRASE_WORDS = 4
# A sentence is made whole before any of it is heard, so a long one is cut.
_LONG_SENTENCE_WORDS, _MAX_SENTENCE_WORDS, _MAX_SENTENCE_PHONES = 30, 45, 300


class FrontEnd:
    """``habits`` maps words to the variant, as labels, that a voice's speaker mostly says."""

    def __init__(
        self,
        language: Language,
        user_entries: Entries | None = None,
        habits: Mapping[str, str] | None = None,
        diction: Diction | None = None,
    ) -> None:
        self.diction = diction or Diction()
        self.language = language
        self.lexicon = Lexicon(language, user_entries)
        self.habits = habits or {}
        # A user's own variety of English has its own readings, and goes by its file's cues.
        is_modelled = language.code == DEFAULT_LANGUAGE and not language.is_own
        self._homographs = english_readings() if is_modelled else {}
        self._cache: dict[Token, WrittenWord] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return FrontEnd, (self.language, self.lexicon.user_entries, self.habits, self.diction)

    def with_diction(self, diction: Diction) -> "FrontEnd":
        """Share what has been looked up. `copy` would go through `__reduce__`, and lose it."""
        changed = object.__new__(FrontEnd)
        vars(changed).update(vars(self), diction=diction)
        return changed

    def load_parses(self, paths: Sequence[Path]) -> "FrontEnd":
        """Take the syntax of the sentences that these files hold from them, if it has any use."""
        if not (paths and (syntax := self.diction.syntax)):
            return self
        filled_pauses = self.language.filled_pauses
        syntax = syntax.load_files(
            paths, lambda text: [w.text for w in self.words(text) if w.text not in filled_pauses]
        )
        return self.with_diction(replace(self.diction, syntax=syntax))

    def words(self, text: str) -> list[WrittenWord]:
        """Return the words to say. What has no sound at all, such as an emoji, is left out."""
        tokens = self._tokens(text)
        words: list[WrittenWord] = []
        for index, token in enumerate(tokens):
            following = "" if token.end or index + 1 == len(tokens) else tokens[index + 1].text
            word = self._cache.get(token) or self._look_up(token, following)
            if word.text in self._homographs and not word.in_user_lexicon:
                word = self._read_homograph(word, tokens, index)
            if word.variants:
                words.append(word)
            elif words and token.end:
                words[-1] = replace(words[-1], end=token.end)
        if words and words[-1].end == "":
            words[-1] = replace(words[-1], end=".")
        return [self._disambiguate(words, index) for index in range(len(words))]

    def utterances(self, text: str) -> Iterator[Utterance]:
        """Yield a sentence at a time, so that a book needs no more memory than a page."""
        return map(self.utterance, self.sentences(text))

    def diphones(self, text: str) -> set[tuple[Phone, Phone]]:
        return {pair for own in self.utterances(text) for pair in pairwise(own.phones())}

    def utterance(self, words: Sequence[WrittenWord]) -> Utterance:
        return self.assemble(words, [word.variants[0] for word in words], self.pauses(words))

    def sentences(self, text: str) -> Iterator[list[WrittenWord]]:
        for chunk in split_chunks(text, self.lexicon):
            chunk = self.diction.insert_fillers(chunk, self.lexicon)
            for words in _group_sentences(self.words(chunk)):
                yield self.diction.choose_variants(words, self.language)

    def assemble(
        self,
        words: Sequence[WrittenWord],
        pronunciations: Sequence[Pronunciation],
        pauses: Sequence[bool],
    ) -> Utterance:
        """Build an utterance. ``pauses`` says if there is one before each word, and at the end."""
        phrases = []
        current = []
        built = self.diction.build_words(words, pronunciations, self.language)
        for index, word in enumerate(words):
            current.append(built[index])
            if word.end or pauses[index + 1] or index + 1 == len(words):
                phrases.append(Phrase(tuple(current), word.end, pauses[index + 1]))
                current = []
        return Utterance(tuple(phrases), pauses[0])

    def _tokens(self, text: str) -> list[Token]:
        text, tokens, done = strip_noises(text), [], 0
        for match in FRAGMENT.finditer(text) if "*(" in text else ():
            tokens += tokenise(text[done : match.start()], self.lexicon)
            tokens.append(Token(match["said"], "," * bool(match["end"]), meant=match["meant"]))
            done = match.end()
        return tokens + tokenise(text[done:], self.lexicon)

    def _look_up_fragment(self, token: Token) -> WrittenWord:
        """It may have a phone more or less of its word than its letters suggest."""
        variants = self._look_up(Token(token.meant), "").variants
        whole = variants[0] if variants else ()
        likeliest = round(len(whole) * len(token.text) / len(token.meant))
        forms = (whole[: max(likeliest + more, 1)] for more in (0, -1, 1) if whole)
        return WrittenWord(f"{word_key(token.text)}*", tuple(dict.fromkeys(forms)), end=token.end)

    def _look_up(self, token: Token, following: str) -> WrittenWord:
        if token.meant:
            return self._look_up_fragment(token)
        key = word_key(token.text)
        stem = key.removesuffix("'s")
        look_up = self.lexicon.letter_name if token.is_letter else self.lexicon.listed
        variants = () if token.is_letter and stem != key else look_up(key)
        if not variants and stem != key and self.language.data.get("dictionary"):
            variants = tuple(
                form + self._possessive_suffix(form[-1].phone) for form in look_up(stem)
            )
        if key.endswith("in'") and not variants and self.language.data.get("dictionary"):
            variants = tuple(
                form[:-1] + self.language.parse("N") for form in look_up(key[:-1] + "g")
            )
        guessed = not variants
        if guessed:
            in_context = not self.language.data.get("dictionary")
            variants = self.lexicon.guess(key, word_key(following) if in_context else "")
        word_class = CONTENT if token.is_letter else self.language.word_classes.get(key, CONTENT)
        if not self.language.word_classes and variants and not is_stressed(variants[0]):
            word_class = FUNCTION
        in_user_lexicon = key in self.lexicon.user_entries
        word = WrittenWord(key, variants, word_class, token.end, guessed, in_user_lexicon)
        return word if guessed else self._cache.setdefault(token, word)

    def _possessive_suffix(self, last: Phone) -> Pronunciation:
        if "sibilant" in last.features:
            return self.language.parse("IH0 Z")
        return self.language.parse("Z" if "voiced" in last.features else "S")

    def _read_homograph(self, word: WrittenWord, tokens: Sequence[Token], at: int) -> WrittenWord:
        """The other readings stay as variants, for the aligner."""
        unheard = {"", *self.language.filled_pauses}
        before, rest = (
            [
                part
                for token in own
                for part in (token.text, token.end)
                if part.lower() not in unheard
            ]
            for own in (tokens[max(at - REACH, 0) : at], tokens[at : at + REACH + 1])
        )
        if ends := [n for n, part in enumerate(before) if part in SENTENCE_ENDS]:
            before = before[ends[-1] + 1 :]
        stop = next((n for n, part in enumerate(rest) if part in SENTENCE_ENDS), None)
        rest = [*rest, "."] if stop is None else rest[: stop + 1]
        forms = map(self.language.parse, english_model().rank(before + rest, len(before)))
        variants = tuple(dict.fromkeys((*forms, *word.variants)))
        return replace(word, variants=variants, guessed=False, is_homograph=True)

    def _disambiguate(self, words: Sequence[WrittenWord], index: int) -> WrittenWord:
        """Put first the variant that the neighbours, or else the speaker's habit, call for."""
        word, data = words[index], self.language.data
        if word.in_user_lexicon or word.is_homograph or len(word.variants) == 1:
            return word
        if word.text in data.get("homographs", {}):
            cue, cued, usual = data["homographs"][word.text]
            at = index - 1 - (index > 0 and words[index - 1].text in self.language.filled_pauses)
            previous = words[at] if at >= 0 and not words[at].end else None
            seen = {previous.text, previous.word_class} if previous else {"^"}
            labels = cued if seen.intersection(data["cues"][cue].split()) else usual
            word = replace(word, is_homograph=True)
        elif word.text in data.get("before_vowel", {}):
            vowel_follows = not word.end and words[index + 1].variants[0][0].phone.is_vowel
            labels = data["before_vowel"][word.text] if vowel_follows else None
        else:
            # Weak forms are for the inside of a phrase.
            labels = None if word.end and word.word_class != CONTENT else self.habits.get(word.text)
        if labels is None:
            return word
        first = self.language.parse(labels)
        return replace(word, variants=tuple(dict.fromkeys((first, *word.variants))))

    def pauses(self, words: Sequence[WrittenWord]) -> list[bool]:
        """Pause at punctuation, at filled pauses, and inside stretches too long for one breath."""
        pauses = [True, *(bool(word.end) for word in words[:-1]), True]
        for n, word in enumerate(words):
            # Silence comes before most of them, and after most that end in a nasal.
            if word.text in self.language.filled_pauses:
                pauses[n] = True
                pauses[n + 1] |= not word.variants[0][-1].phone.is_vowel
        break_words = self.language.data.get("break_before", "").split()

        def split(start: int, end: int) -> None:
            def break_score(n: int) -> float:
                opens_group = words[n].word_class != CONTENT and words[n - 1].word_class == CONTENT
                return (
                    4 * (words[n].text in break_words)
                    + 4 * opens_group
                    - abs(n - (start + end) / 2)
                )

            if end - start > _MAX_PHRASE_WORDS:
                cut = max(
                    range(start + _MIN_PHRASE_WORDS, end - _MIN_PHRASE_WORDS), key=break_score
                )
                pauses[cut] = True
                split(start, cut)
                split(cut, end)

        edges = [n for n, pause in enumerate(pauses) if pause]
        for start, end in pairwise(edges):
            split(start, end)
        return pauses


def is_stressed(pronunciation: Pronunciation) -> bool:
    return any(segment.stress == 1 for segment in pronunciation)


def _group_sentences(words: Iterable[WrittenWord]) -> Iterator[list[WrittenWord]]:
    sentence: list[WrittenWord] = []
    for word in words:
        sentence.append(word)
        if word.end and (word.end in SENTENCE_ENDS or len(sentence) >= _LONG_SENTENCE_WORDS):
            yield sentence
            sentence = []
        elif len(sentence) == _MAX_SENTENCE_WORDS or _count_phones(sentence) > _MAX_SENTENCE_PHONES:
            marked = (n for n, other in enumerate(sentence, 1) if other.end)
            cut = max(marked, default=_LONG_SENTENCE_WORDS)
            yield sentence[:cut]
            sentence = sentence[cut:]
    if sentence:
        yield sentence


def _count_phones(words: Iterable[WrittenWord]) -> int:
    return sum(len(word.variants[0]) for word in words)

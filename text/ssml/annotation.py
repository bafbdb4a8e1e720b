"""Sentences annotated with each word's place in the source, and its SSML markup."""

import re
from bisect import bisect_right
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, tee
from typing import NamedTuple

from ...core.errors import InputError, SsmlError
from ...core.records import record
from ..dialect.switches import Switch, apply_switches
from ..documents.document import Document
from ..frontend import FrontEnd, is_stressed
from ..g2p.lexicon import Lexicon, word_key
from ..normalise.offsets import Span, find_offsets
from ..normalise.tokens import SENTENCE_ENDS
from ..utterance import CONTENT, WrittenWord
from .prosody import BREAKS_S, Break, Mark, ProsodyMarkup
from .reader import TextRun, VoiceSegment
from .sayas import Expansion, expand_say_as, parse_phoneme

# These hold the place of a word whose phones are given: one begins with a consonant, one a vowel.
_PLACEHOLDERS = ("name", "item")
_ENDS = ".,;:?!"
_MAX_MARKUP_CHARS = 20_000
_CLOSERS = " \"'”’»)"

BoundaryEvents = list[Break | Mark]


class SourceSpan(NamedTuple):
    """What was ``written`` from character ``start`` to ``end`` of the text or the document."""

    written: str
    start: int
    end: int


@dataclass
class AnnotatedSentence:
    """A sentence. There is a gap before each word, and one at the end.

    ``origins`` has None for a word that nobody wrote, and for all if no offsets were kept.
    """

    words: list[WrittenWord]
    origins: Sequence[SourceSpan | None]
    markups: list[ProsodyMarkup]
    gaps: list[BoundaryEvents]


@record
class PlainText:
    text: str
    keeps_offsets: bool = False

    def sentences(
        self, front_end: FrontEnd, switches: Sequence[Switch] = ()
    ) -> Iterator[AnnotatedSentence]:
        for words, spans in _read(self.text, front_end, switches, self.keeps_offsets):
            origins = [span and SourceSpan(self.text[span[0] : span[1]], *span) for span in spans]
            gaps: list[BoundaryEvents] = [[] for _ in (*words, None)]
            yield AnnotatedSentence(words, origins, [ProsodyMarkup()] * len(words), gaps)


@record
class DocumentText:
    document: Document
    keeps_offsets: bool = False

    def sentences(
        self, front_end: FrontEnd, switches: Sequence[Switch] = ()
    ) -> Iterator[AnnotatedSentence]:
        done = 0

        def locate(origin: SourceSpan | None, last: SourceSpan | None) -> SourceSpan | None:
            """Markup only adds characters, so a word is found soon after the one before it."""
            nonlocal done
            if not origin:
                return None
            source, at = self.document.source, done - len(origin.written) * (origin == last)
            start = source.find(origin.written, max(at, 0), done + _MAX_MARKUP_CHARS)
            done = done if start < 0 else start + len(origin.written)
            return SourceSpan(origin.written, done if start < 0 else start, done)

        for block in self.document.blocks():
            gap: BoundaryEvents = [Break(block.pause_s, is_implied=True)]
            for own in PlainText(block.text, self.keeps_offsets).sentences(front_end, switches):
                own.gaps[0], gap = gap, []
                own.origins = list(map(locate, own.origins, [None, *own.origins]))
                yield own


class _Piece(NamedTuple):
    """What a run has become, from character ``at`` of the text that the front end reads."""

    at: int
    run: TextRun
    expansion: Expansion


@dataclass
class SsmlText:
    """A segment of SSML as plain ``text``, so that a sentence is read whole across its tags."""

    text: str = ""
    pieces: list[_Piece] = field(default_factory=list)
    events: list[tuple[int, Break | Mark]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, segment: VoiceSegment, lexicon: Lexicon) -> "SsmlText":
        result = cls()
        for item in segment.items:
            if isinstance(item, TextRun):
                result._add(item, lexicon)
            elif isinstance(item, Mark):
                follows_word = result.text[-1:].isalnum()
                result.events.append((len(result.text), item._replace(follows_word=follows_word)))
            else:
                result.text += " "
                result.events.append((len(result.text), item))
        if segment.is_unfinished and result.text.rstrip(_CLOSERS)[-1:].isalnum():
            result.events.append((len(result.text), Break(BREAKS_S["x-weak"], is_implied=True)))
            result.text += ","
        return result

    def sentences(
        self, front_end: FrontEnd, switches: Sequence[Switch] = ()
    ) -> Iterator[AnnotatedSentence]:
        """The last has no words, only the gap that follows them all."""
        events, markup = deque(self.events), ProsodyMarkup()
        for words, spans in _read(self.text, front_end, switches, keeps_offsets=True):
            origins, markups = [span and self._origin(span) for span in spans], []
            gaps: list[BoundaryEvents] = [[] for _ in (*words, None)]
            for n, span in enumerate(spans):
                if span:
                    while events and events[0][0] <= span[0]:
                        gaps[n].append(events.popleft()[1])
                    # In $<emphasis>5</emphasis> the tag is meant for the whole.
                    pieces = self._within(span)
                    piece = max(pieces, key=lambda p: p.run.markup != ProsodyMarkup())
                    markup = piece.run.markup
                    words[n] = _apply_markup(words[n], pieces[0], markup, front_end.lexicon)
                markups.append(markup)
            yield AnnotatedSentence(words, origins, markups, gaps)
        yield AnnotatedSentence([], [], [], [[event for _, event in events]])

    def _add(self, run: TextRun, lexicon: Lexicon) -> None:
        if not run.element:
            if self.pieces and self.pieces[-1].run.element and run.text[:1] not in _ENDS:
                self.text += " "
            self.pieces.append(_Piece(len(self.text), run, Expansion(run.text)))
            self.text += run.text
            return
        try:
            parts = _expand_element(run, lexicon)
        except (ValueError, InputError) as error:
            if run.element != "say-as":
                raise SsmlError(run.line, str(error)) from None
            self.remarks.append(f"Line {run.line}: {error} It is read as plain text.")
            parts = [Expansion(run.text)]
        for part in parts:
            text = _PLACEHOLDERS[part.form[0].phone.is_vowel] if part.form else part.text
            # After a full stop, a small letter would make it that of an abbreviation.
            is_first = self.text[-40:].rstrip(_CLOSERS)[-1:] in tuple(SENTENCE_ENDS)
            if is_first and not run.text.lstrip()[:1].islower():
                text = text[:1].upper() + text[1:]
            self.text += " "
            self.pieces.append(_Piece(len(self.text), run, part))
            self.text += text

    def _within(self, span: Span) -> list[_Piece]:
        first, end = (
            bisect_right(self.pieces, n, key=lambda p: p.at) for n in (span[0], span[1] - 1)
        )
        return self.pieces[first - 1 : end]

    def _origin(self, span: Span) -> SourceSpan:
        pieces = self._within(span)
        (at, first, _), (last_at, last, _) = pieces[0], pieces[-1]
        if first.element:
            return SourceSpan(first.text.strip(), first.start, first.end)
        is_to_end = span[1] - last_at >= len(last.text)
        end = last.end if is_to_end else last.start + span[1] - last_at
        return SourceSpan(self.text[span[0] : span[1]], first.start + span[0] - at, end)


InputText = PlainText | DocumentText | SsmlText


def _read(
    text: str, front_end: FrontEnd, switches: Sequence[Switch], keeps_offsets: bool
) -> Iterator[tuple[list[WrittenWord], Sequence[Span | None]]]:
    sentences = front_end.sentences(text)
    if switches:
        sentences = (apply_switches(words, switches) for words in sentences)
    if not keeps_offsets:
        return ((words, [None] * len(words)) for words in sentences)
    sentences, ahead = tee(sentences)
    texts = (word.text for words in ahead for word in words)
    spans = find_offsets(texts, text, front_end.lexicon, _fillers(front_end))
    return ((words, list(islice(spans, len(words)))) for words in sentences)


def _fillers(front_end: FrontEnd) -> set[str]:
    if not front_end.diction.adds_fillers:
        return set()
    from ..disfluency.model import english_model  # late, as most speech has no need

    model = front_end.diction.talk or english_model()
    return {word for filler in model.fillers for word in filler.split()}


def _expand_element(run: TextRun, lexicon: Lexicon) -> list[Expansion]:
    text = " ".join(run.text.split())
    if run.element == "sub":
        return [Expansion(run.attributes["alias"])]
    if run.element == "say-as":
        return expand_say_as(text, run.attributes, lexicon)
    form = parse_phoneme(run.attributes, lexicon.language)
    return [Expansion(text or run.attributes["ph"], form)]


def _apply_markup(
    word: WrittenWord, piece: _Piece, markup: ProsodyMarkup, lexicon: Lexicon
) -> WrittenWord:
    if form := piece.expansion.form:
        text = re.sub(r"\s", "-", word_key(piece.expansion.text))
        return WrittenWord(text, (form,), end=word.end, in_user_lexicon=True)
    if markup.emphasis <= 0 or word.word_class == CONTENT:
        return word
    form = max((*word.variants, *lexicon.listed(word.text)), key=is_stressed)
    return replace(word, variants=(form,), word_class=CONTENT)

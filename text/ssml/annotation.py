"""Sentences with their cues: where each word was written, and what markup asks of it."""

import re
from bisect import bisect_right
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, tee
from typing import NamedTuple

from ...core.errors import InputError, SsmlError
from ..dialect.switches import Switch, switched
from ..frontend import FrontEnd, WrittenWord, is_stressed
from ..g2p.lexicon import Lexicon, word_key
from ..normalise.offsets import Span, traced
from ..normalise.tokens import SENTENCE_ENDS
from ..utterance import CONTENT
from .prosody import BREAKS_S, Break, Delivery, Mark
from .reader import Passage, Run
from .sayas import Said, pronounced, said_as

# These hold the place of a word whose phones are given: one begins with a consonant, one a vowel.
_STAND_INS = ("name", "item")
_ENDS = ".,;:?!"
_CLOSERS = " \"'”’»)"

Gap = list[Break | Mark]


class Origin(NamedTuple):
    """What was ``written`` from character ``start`` to ``end`` of the text or the document."""

    written: str
    start: int
    end: int


@dataclass
class Cued:
    """A sentence. There is a gap before each word, and one at the end.

    ``origins`` has None for a word that nobody wrote, and for all if they were not traced.
    """

    words: list[WrittenWord]
    origins: Sequence[Origin | None]
    deliveries: list[Delivery]
    gaps: list[Gap]


@dataclass(frozen=True)
class PlainText:
    text: str
    is_traced: bool = False

    def sentences(self, front_end: FrontEnd, switches: Sequence[Switch] = ()) -> Iterator[Cued]:
        for words, spans in _read(self.text, front_end, switches, self.is_traced):
            origins = [span and Origin(self.text[span[0] : span[1]], *span) for span in spans]
            yield Cued(words, origins, [Delivery()] * len(words), [[] for _ in (*words, None)])


class _Piece(NamedTuple):
    """What a run has become, from character ``at`` of the text that the front end reads."""

    at: int
    run: Run
    said: Said


@dataclass
class MarkedText:
    """A passage of SSML as plain ``text``, so that a sentence is read whole across its tags."""

    text: str = ""
    pieces: list[_Piece] = field(default_factory=list)
    points: list[tuple[int, Break | Mark]] = field(default_factory=list)

    @classmethod
    def of(cls, passage: Passage, lexicon: Lexicon) -> "MarkedText":
        marked = cls()
        for item in passage.items:
            if isinstance(item, Run):
                marked._add(item, lexicon)
            elif isinstance(item, Mark):
                clings = marked.text[-1:].isalnum()
                marked.points.append((len(marked.text), item._replace(clings=clings)))
            else:
                marked.text += " "
                marked.points.append((len(marked.text), item))
        if passage.runs_on and marked.text.rstrip(_CLOSERS)[-1:].isalnum():
            marked.points.append((len(marked.text), Break(BREAKS_S["x-weak"], is_implied=True)))
            marked.text += ","
        return marked

    def sentences(self, front_end: FrontEnd, switches: Sequence[Switch] = ()) -> Iterator[Cued]:
        """The last has no words, only the gap that follows them all."""
        points, delivery = deque(self.points), Delivery()
        for words, spans in _read(self.text, front_end, switches, is_traced=True):
            origins, deliveries = [span and self._origin(span) for span in spans], []
            gaps: list[Gap] = [[] for _ in (*words, None)]
            for n, span in enumerate(spans):
                if span:
                    while points and points[0][0] <= span[0]:
                        gaps[n].append(points.popleft()[1])
                    # In $<emphasis>5</emphasis> the tag is meant for the whole.
                    pieces = self._within(span)
                    piece = max(pieces, key=lambda own: own.run.delivery != Delivery())
                    delivery = piece.run.delivery
                    words[n] = _delivered(words[n], pieces[0].said, delivery, front_end.lexicon)
                deliveries.append(delivery)
            yield Cued(words, origins, deliveries, gaps)
        yield Cued([], [], [], [[point for _, point in points]])

    def _add(self, run: Run, lexicon: Lexicon) -> None:
        if not run.element:
            if self.pieces and self.pieces[-1].run.element and run.text[:1] not in _ENDS:
                self.text += " "
            self.pieces.append(_Piece(len(self.text), run, Said(run.text)))
            self.text += run.text
            return
        try:
            parts = _reading(run, lexicon)
        except (ValueError, InputError) as error:
            raise SsmlError(run.line, str(error)) from None
        for said in parts:
            text = _STAND_INS[said.form[0].phone.is_vowel] if said.form else said.text
            # After a full stop, a small letter would make it that of an abbreviation.
            is_first = self.text[-40:].rstrip(_CLOSERS)[-1:] in tuple(SENTENCE_ENDS)
            if is_first and not run.text.lstrip()[:1].islower():
                text = text[:1].upper() + text[1:]
            self.text += " "
            self.pieces.append(_Piece(len(self.text), run, said))
            self.text += text

    def _within(self, span: Span) -> list[_Piece]:
        first, end = (
            bisect_right(self.pieces, n, key=lambda p: p.at) for n in (span[0], span[1] - 1)
        )
        return self.pieces[first - 1 : end]

    def _origin(self, span: Span) -> Origin:
        pieces = self._within(span)
        (at, first, _), (last_at, last, _) = pieces[0], pieces[-1]
        if first.element:
            return Origin(first.text.strip(), first.start, first.end)
        is_to_end = span[1] - last_at >= len(last.text)
        end = last.end if is_to_end else last.start + span[1] - last_at
        return Origin(self.text[span[0] : span[1]], first.start + span[0] - at, end)


Script = PlainText | MarkedText


def _read(
    text: str, front_end: FrontEnd, switches: Sequence[Switch], is_traced: bool
) -> Iterator[tuple[list[WrittenWord], Sequence[Span | None]]]:
    sentences = front_end.sentences(text)
    if switches:
        sentences = (switched(words, switches) for words in sentences)
    if not is_traced:
        return ((words, [None] * len(words)) for words in sentences)
    sentences, ahead = tee(sentences)
    texts = (word.text for words in ahead for word in words)
    spans = traced(texts, text, front_end.lexicon, _fillers(front_end))
    return ((words, list(islice(spans, len(words)))) for words in sentences)


def _fillers(front_end: FrontEnd) -> set[str]:
    if not front_end.diction.disfluency:
        return set()
    from ..disfluency.model import english_talk  # late, as most speech has no need

    talk = front_end.diction.talk or english_talk()
    return {word for filler in talk.fillers for word in filler.split()}


def _reading(run: Run, lexicon: Lexicon) -> list[Said]:
    text = " ".join(run.text.split())
    if run.element == "sub":
        return [Said(run.attributes["alias"])]
    if run.element == "say-as":
        return said_as(text, run.attributes, lexicon)
    form = pronounced(run.attributes, lexicon.language)
    return [Said(text or run.attributes["ph"], form)]


def _delivered(word: WrittenWord, said: Said, delivery: Delivery, lexicon: Lexicon) -> WrittenWord:
    if said.form:
        text = re.sub(r"\s", "-", word_key(said.text))
        return WrittenWord(text, (said.form,), end=word.end, is_users=True)
    if delivery.emphasis <= 0 or word.word_class == CONTENT:
        return word
    form = max((*word.variants, *lexicon.listed(word.text)), key=is_stressed)
    return replace(word, variants=(form,), word_class=CONTENT)

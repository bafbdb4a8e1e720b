"""The first link of the chain: from plain text or SSML to the sentences that voices are to say."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import InputError
from ...text.documents.document import Document
from ...text.frontend import FrontEnd
from ...text.ssml.annotation import (
    AnnotatedSentence,
    BoundaryEvents,
    DocumentText,
    InputText,
    PlainText,
    SsmlText,
)
from ...text.ssml.prosody import Break
from ...text.ssml.reader import VoiceSegment
from ...text.utterance import Utterance
from ..controls.blend import Blend
from ..links import Controls, Markup, Sentence
from ..protocol import AnyVoice

# Of a break between two sentences, the second takes no more than this.
_LEAD_S = 0.1


class Turn(NamedTuple):
    """What one voice says. ``other`` is for the second voice of a blend."""

    voice: AnyVoice
    controls: Controls
    text: InputText
    other: InputText | None = None

    @classmethod
    def from_text(
        cls,
        voice: AnyVoice,
        controls: Controls,
        text: str | Document,
        *,
        keeps_offsets: bool = False,
    ) -> "Turn":
        blend = controls.get(Blend)
        own = (
            PlainText(text, keeps_offsets)
            if isinstance(text, str)
            else DocumentText(text, keeps_offsets)
        )
        other = own if not blend or blend.text is None else PlainText(blend.text, keeps_offsets)
        return cls(voice, controls, own, other)

    @classmethod
    def from_ssml(cls, voice: AnyVoice, controls: Controls, segment: VoiceSegment) -> "Turn":
        blend = controls.get(Blend)
        other = SsmlText.of(segment, blend.front_end.lexicon) if blend else None
        return cls(voice, controls, SsmlText.of(segment, controls.front_end.lexicon), other)


class Script(NamedTuple):
    """A whole text. SSML may give some of its turns to others than the main voice."""

    voice: AnyVoice
    controls: Controls
    turns: Sequence[Turn]
    remarks: Sequence[str] = ()


@dataclass
class Source:
    """A sentence as it was written.

    ``pauses_s`` has an entry for each gap: how long its silence is, or None if not forced.
    """

    turn: Turn
    front_end: FrontEnd
    annotated: AnnotatedSentence
    partner: Utterance | None = None

    def __post_init__(self) -> None:
        self.pauses_s: list[float | None] = [None] * len(self.annotated.gaps)

    def break_s(self, gap: BoundaryEvents) -> float | None:
        """Return the sum of the breaks, if there are any."""
        breaks = [point for point in gap if isinstance(point, Break)]
        for step in self.turn.controls.steps:
            breaks = [step.on_break(point) for point in breaks]
        given = [point.seconds for point in breaks if not point.is_implied]
        return sum(given) if given else max((point.seconds for point in breaks), default=None)


class Line(NamedTuple):
    """``spans`` has each word's first phone and one past its last, shape (n_words, 2)."""

    source: Source
    sentence: Sentence
    spans: Ints

    def forced_pauses(self) -> dict[int, float]:
        """Return the seconds of the pauses that must last just so long, by their phones."""
        ends, starts = [0, *self.spans[:, 1].tolist()], [*self.spans[:, 0].tolist(), None]
        gaps = zip(ends, starts, self.source.pauses_s, strict=True)
        return {
            end: seconds for end, start, seconds in gaps if seconds is not None and end != start
        }


def read_lines(turns: Sequence[Turn]) -> Iterator[Line]:
    for turn in turns:
        for step in turn.controls.steps:
            step.check_words(source.annotated.words for source in _read(turn))
    sources: Iterable[Source] = chain.from_iterable(map(_read, turns))
    is_plain = all(isinstance(turn.text, PlainText) for turn in turns)
    yield from map(_assemble, sources if is_plain else _place_breaks(sources))


def read_sentences(turns: Sequence[Turn]) -> Iterator[Source]:
    return (source for turn in turns for source in _read(turn) if source.annotated.words)


def _read(turn: Turn) -> Iterator[Source]:
    """In a blend, the words that are timed and marked up are those of the nearer voice."""
    front_end, blend = turn.controls.front_end, turn.controls.get(Blend)
    if not (blend and turn.other):
        yield from (Source(turn, front_end, own) for own in turn.text.sentences(front_end))
        return
    switches = blend.switches if blend.text is None else ()
    sides = [(turn.text, front_end, ()), (turn.other, blend.front_end, switches)]
    counts = [sum(bool(own.words) for own in text.sentences(end)) for text, end, _ in sides]
    if counts[0] != counts[1]:
        raise InputError(
            f"The two voices read different numbers of sentences: {counts[0]} and {counts[1]}. "
            "Give a --towards-text with one sentence for each of the text's."
        )
    near, far = sides[::-1] if blend.is_past_half else sides
    readings = (text.sentences(end, pairs) for text, end, pairs in (near, far))
    for own, partner in zip(*readings, strict=True):
        yield Source(turn, near[1], own, far[1].utterance(partner.words) if own.words else None)


def _place_breaks(sources: Iterable[Source]) -> Iterator[Source]:
    """Settle the pauses. Two sentences share the gap between them, so each waits for the next."""
    last, waiting = None, BoundaryEvents()
    for source in sources:
        gaps = source.annotated.gaps
        gaps[0] = waiting = waiting + gaps[0]
        if not source.annotated.words:
            continue
        gaps[0], waiting = gaps[0] if last else explicit_events(gaps[0]), BoundaryEvents()
        source.pauses_s = [source.break_s(gap) for gap in gaps]
        if last and (seconds := source.pauses_s[0]) is not None:
            source.pauses_s[0] = lead_s = min(seconds / 2, _LEAD_S)
            last.pauses_s[-1] = seconds - lead_s
        if last:
            yield last
        last = source
    if last:
        last.annotated.gaps[-1] = explicit_events(waiting)
        last.pauses_s[-1] = last.break_s(last.annotated.gaps[-1])
        yield last


def explicit_events(gap: BoundaryEvents) -> BoundaryEvents:
    return [point for point in gap if not (isinstance(point, Break) and point.is_implied)]


def _assemble(source: Source) -> Line:
    words, front_end, turn = source.annotated.words, source.front_end, source.turn
    forms, pauses = turn.voice.pronounce(words, front_end)
    for n, seconds in enumerate(source.pauses_s[1:-1], 1):
        pauses[n] = pauses[n] if seconds is None else seconds > 0
    utterance = front_end.assemble(words, forms, pauses)
    spans, accents = _locate_words(utterance)
    # A pause goes with the word before it.
    owners = np.maximum(np.searchsorted(spans[:, 0], np.arange(len(accents)), "right") - 1, 0)
    rates, semitones, gains_db, emphases = np.array(source.annotated.markups)[owners].T
    markup = Markup(rates, semitones, gains_db, emphases * accents)
    sentence = Sentence(front_end, turn.controls, words, forms, utterance, markup, source.partner)
    return Line(source, sentence, spans)


def _locate_words(utterance: Utterance) -> tuple[Ints, Floats]:
    """Return the spans of the words, and each phone's share of its word's emphasis."""
    spans, accents = [], [0.0] * utterance.pause_before
    for phrase in utterance.phrases:
        for word in phrase.words:
            start, peak = len(accents), max(word.syllables, key=lambda own: own.stress == 1)
            accents += [1 if s is peak else 0.5 for s in word.syllables for _ in s.phones]
            spans.append((start, len(accents)))
        accents += [0.0] * phrase.pause_after
    return np.array(spans), np.array(accents)

"""From a text to the sentences that voices are to say, each with the changes to its phones."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import InputError
from ...dsp.prosody import MAX_SEMITONES, RATES
from ...text.frontend import FrontEnd
from ...text.ssml.annotation import (
    AnnotatedSentence,
    BoundaryEvents,
    InputText,
    PlainText,
    SsmlText,
)
from ...text.ssml.prosody import Break
from ...text.ssml.reader import VoiceSegment
from ...text.utterance import Pronunciation, Utterance, WrittenWord
from ..hsmm.voice import HsmmVoice
from ..links import Changes, Renderer, Wording
from .chain import VOLUMES_DB, Manner

# What moderate emphasis does to the accented syllable. The word's other syllables get half.
_EMPHASIS_STRETCH, _EMPHASIS_SEMITONES, _EMPHASIS_DB = 1.25, 2.0, 2.5
# Of a break between two sentences, the second takes no more than this.
_LEAD_S = 0.1


@runtime_checkable
class Recorded(Protocol):
    """A voice that would rather say words as its speaker did."""

    def as_recorded(self, words: Sequence[WrittenWord]) -> tuple[list[Pronunciation], list[bool]]:
        """Return the form of each word, and the pauses as `FrontEnd.pauses` does."""
        ...

    def refuse_unrecorded(self, sentences: Iterable[Sequence[WrittenWord]]) -> None: ...


class Part(NamedTuple):
    """What one voice says. ``other`` is for the second voice of a blend."""

    voice: HsmmVoice | Renderer
    manner: Manner
    script: InputText
    other: InputText | None = None

    @classmethod
    def plain(
        cls, voice: HsmmVoice | Renderer, manner: Manner, text: str, *, keeps_offsets: bool = False
    ) -> "Part":
        other = text if not manner.blend or manner.blend.text is None else manner.blend.text
        return cls(voice, manner, PlainText(text, keeps_offsets), PlainText(other, keeps_offsets))

    @classmethod
    def marked(cls, voice: HsmmVoice | Renderer, manner: Manner, passage: VoiceSegment) -> "Part":
        own = SsmlText.of(passage, (manner.front_end or voice.front_end).lexicon)
        other = SsmlText.of(passage, manner.blend.front_end.lexicon) if manner.blend else None
        return cls(voice, manner, own, other)

    @property
    def front_end(self) -> FrontEnd:
        return self.manner.front_end or self.voice.front_end


@dataclass
class Draft:
    """``pauses_s`` has an entry for each gap: how long its silence is, or None if not forced."""

    voice: HsmmVoice | Renderer
    manner: Manner
    front_end: FrontEnd
    cued: AnnotatedSentence
    pauses_s: list[float | None]


class Line(NamedTuple):
    """A sentence that is ready to be said.

    Attributes
    ----------
    spans : ndarray, shape (n_words, 2)
        Each word's first phone, and one past its last.
    gains_db : ndarray, shape (n_phones,)
    """

    draft: Draft
    wording: Wording
    spans: Ints
    changes: Changes
    gains_db: Floats

    def forced_pauses(self) -> dict[int, float]:
        """Return the seconds of the pauses that must last just so long, by their phones."""
        ends, starts = [0, *self.spans[:, 1].tolist()], [*self.spans[:, 0].tolist(), None]
        gaps = zip(ends, starts, self.draft.pauses_s, strict=True)
        return {
            end: seconds for end, start, seconds in gaps if seconds is not None and end != start
        }


def lines(parts: Sequence[Part]) -> Iterator[Line]:
    """A strict voice refuses any word that was never recorded before the first line."""
    for part in parts:
        if part.manner.is_strict and isinstance(part.voice, Recorded):
            part.voice.refuse_unrecorded(draft.cued.words for draft in _drafts(part))
    drafts: Iterable[Draft] = chain.from_iterable(map(_drafts, parts))
    is_plain = all(isinstance(part.script, PlainText) for part in parts)
    yield from map(_line, drafts if is_plain else _with_breaks(drafts))


def break_s(gap: BoundaryEvents, rate: float) -> float | None:
    """Return the sum of the breaks, if there are any."""
    breaks = [point for point in gap if isinstance(point, Break)]
    if given := [point for point in breaks if not point.is_implied]:
        return sum(point.seconds / (1 if point.is_timed else rate) for point in given)
    return max(point.seconds for point in breaks) / rate if breaks else None


def _drafts(part: Part) -> Iterator[Draft]:
    for front_end, cued, manner in _readings(part):
        yield Draft(part.voice, manner, front_end, cued, [None] * len(cued.gaps))


def _readings(part: Part) -> Iterator[tuple[FrontEnd, AnnotatedSentence, Manner]]:
    """In a blend, the words that are timed and marked up are those of the nearer voice."""
    manner, blend = part.manner, part.manner.blend
    if not (blend and part.other):
        yield from (
            (part.front_end, cued, manner) for cued in part.script.sentences(part.front_end)
        )
        return
    switches = blend.switches if blend.text is None else ()
    sides = [(part.script, part.front_end, ()), (part.other, blend.front_end, switches)]
    counts = [sum(bool(c.words) for c in script.sentences(end)) for script, end, _ in sides]
    if counts[0] != counts[1]:
        raise InputError(
            f"The two voices read different numbers of sentences: {counts[0]} and {counts[1]}. "
            "Give a --towards-text with one sentence for each of the text's."
        )
    near, far = sides[::-1] if blend.is_past_half else sides
    for cued, partner in zip(
        *(s.sentences(end, pairs) for s, end, pairs in (near, far)), strict=True
    ):
        paired = replace(blend, partner=far[1].utterance(partner.words) if cued.words else None)
        yield near[1], cued, replace(manner, blend=paired)


def _with_breaks(drafts: Iterable[Draft]) -> Iterator[Draft]:
    """Settle the pauses. Two sentences share the gap between them, so each waits for the next."""
    last, waiting = None, BoundaryEvents()
    for draft in drafts:
        gaps, rate = draft.cued.gaps, draft.manner.pace.rate
        gaps[0] = waiting = waiting + gaps[0]
        if not draft.cued.words:
            continue
        gaps[0], waiting = gaps[0] if last else unimplied(gaps[0]), BoundaryEvents()
        draft.pauses_s = [break_s(gap, rate) for gap in gaps]
        if last and (seconds := draft.pauses_s[0]) is not None:
            draft.pauses_s[0] = lead_s = min(seconds / 2, _LEAD_S)
            last.pauses_s[-1] = seconds - lead_s
        if last:
            yield last
        last = draft
    if last:
        last.cued.gaps[-1] = unimplied(waiting)
        last.pauses_s[-1] = break_s(last.cued.gaps[-1], last.manner.pace.rate)
        yield last


def unimplied(gap: BoundaryEvents) -> BoundaryEvents:
    return [point for point in gap if not (isinstance(point, Break) and point.is_implied)]


def _line(draft: Draft) -> Line:
    words, front_end = draft.cued.words, draft.front_end
    if isinstance(draft.voice, Recorded):
        forms, pauses = draft.voice.as_recorded(words)
    else:
        forms, pauses = [word.variants[0] for word in words], front_end.pauses(words)
    for n, seconds in enumerate(draft.pauses_s[1:-1], 1):
        pauses[n] = pauses[n] if seconds is None else seconds > 0
    utterance = front_end.assemble(words, forms, pauses)
    spans, accents = _layout(utterance)
    return Line(draft, Wording(words, forms, utterance), spans, *_changes(draft, spans, accents))


def _layout(utterance: Utterance) -> tuple[Ints, Floats]:
    """Return the spans of the words, and each phone's share of its word's emphasis."""
    spans, accents = [], [0.0] * utterance.pause_before
    for phrase in utterance.phrases:
        for word in phrase.words:
            start, peak = len(accents), max(word.syllables, key=lambda own: own.stress == 1)
            accents += [1 if s is peak else 0.5 for s in word.syllables for _ in s.phones]
            spans.append((start, len(accents)))
        accents += [0.0] * phrase.pause_after
    return np.array(spans), np.array(accents)


def _changes(draft: Draft, spans: Ints, accents: Floats) -> tuple[Changes, Floats]:
    """A pause goes with the word before it."""
    owners = np.maximum(np.searchsorted(spans[:, 0], np.arange(len(accents)), "right") - 1, 0)
    rates, semitones, gains_db, emphases = np.array(draft.cued.markups)[owners].T
    manner, emphases = draft.manner, emphases * accents
    # Markup and controls together stay within the range of either.
    rates = rates.clip(*np.divide(RATES, manner.pace.rate))
    stretches = _EMPHASIS_STRETCH**emphases / rates
    semitones = manner.semitones + semitones + _EMPHASIS_SEMITONES * emphases
    gains_db = manner.volume_db + gains_db + _EMPHASIS_DB * emphases
    changes = Changes(stretches, semitones.clip(-MAX_SEMITONES, MAX_SEMITONES))
    return changes, np.minimum(gains_db, VOLUMES_DB[1])

"""Segmenting spontaneous speech: at silences, round noises, and clear of what is private."""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats
from ...dsp.frames import HOP_S
from ...text.frontend import FrontEnd
from ...text.transcripts import PRIVATE, TranscriptSpan
from ..data.clips import TranscribedClip
from ..hmm.decoder import Decoder
from .sentences import HANGOVER_FRAMES, MARGIN_FRAMES, Span

# Chunks should last from the first to the second, seldom the third, and never the fourth.
_CHUNK_S = (3.0, 9.0, 15.0, 20.0)
_FLUENT_CUT_COST, _SURE_SILENCE_S, _MIN_SILENCE_S = 12.0, 0.6, 0.1
_MAX_SILENCE_FRAMES = 300


class Chunk(NamedTuple):
    """Text as it was typed, and its frames."""

    text: str
    start: int
    end: int


class SentenceMatches(NamedTuple):
    """A take's ``sentences``, the number of each one's stretch, and the speech of those found."""

    stretches: Sequence[TranscriptSpan]
    sentences: Sequence[TranscribedClip]
    owners: Sequence[int]
    spans: Sequence[Span]

    def unsafe(self) -> list[bool]:
        """Whether each span may have swallowed private words, as some beside it were not found."""
        said = {span.sentence for span in self.spans}
        missed = {owner for n, owner in enumerate(self.owners) if n not in said}
        missed |= set(range(len(self.stretches))) - set(self.owners)
        lost = {n for n in missed if self.stretches[n].kind == PRIVATE}
        owners = [0, *(self.owners[span.sentence] for span in self.spans), len(self.stretches)]
        return [any(a <= n <= b for n in lost) for a, b in zip(owners, owners[2:], strict=False)]

    def kinds_round(self, frame: int) -> set[str]:
        """Return the kinds of stretch that were passed over where no sentence covers ``frame``."""
        before = [self.owners[span.sentence] for span in self.spans if span.start <= frame]
        after = [self.owners[span.sentence] for span in self.spans if span.start > frame]
        passed = slice(before[-1] if before else 0, after[0] + 1 if after else None)
        return {stretch.kind for stretch in self.stretches[passed]}


def split_spontaneous(
    found: SentenceMatches,
    is_loud: Bools,
    front_end: FrontEnd,
    decoder: Decoder,
    observe: Callable[[slice], Floats],
) -> Iterator[Chunk]:
    edges = [0, *(edge for span in found.spans for edge in (span.start, span.end)), len(is_loud)]
    for run in _runs(found, is_loud):
        spans = [found.spans[n] for n in run]
        stretch = found.stretches[found.owners[spans[0].sentence]]
        words = [
            word
            for span in spans
            for word in _words(found.sentences[span.sentence], span, front_end, decoder, observe)
        ]
        chunks = list(chunk_at_silences(words))
        ends = [edges[2 * run[0]], *(e for c in chunks for e in c[1:]), edges[2 * run[-1] + 3]]
        for n, (text, start, end) in enumerate(chunks):
            low = (ends[2 * n] + start) // 2 if ends[2 * n] else 0
            high = (end + ends[2 * n + 3]) // 2 if ends[2 * n + 3] < len(is_loud) else len(is_loud)
            start, end = start - _margin(is_loud[low:start][::-1]), end + _margin(is_loud[end:high])
            yield Chunk("? " * stretch.is_unsure + text, start, end)


def chunk_at_silences(words: Sequence[Chunk]) -> Iterator[Chunk]:
    """Choose the cuts that give the most useful lengths at the longest silences."""
    starts_s, ends_s = np.array([word[1:] for word in words]).T * HOP_S
    silences_s = starts_s - np.append(-np.inf, ends_s[:-1])
    cut_costs = (1 - silences_s / _SURE_SILENCE_S).clip(0)
    cut_costs[silences_s < _MIN_SILENCE_S] = _FLUENT_CUT_COST
    totals, firsts = np.zeros(len(words) + 1), np.zeros(len(words) + 1, np.int64)
    for last in range(len(words)):
        tried = np.arange(min(starts_s.searchsorted(ends_s[last] - _CHUNK_S[3]), last), last + 1)
        costs = np.interp(ends_s[last] - starts_s[tried], (0, *_CHUNK_S), (4, 0, 0, 3, 15))
        costs += totals[tried] + cut_costs[tried]
        totals[last + 1], firsts[last + 1] = costs.min(), tried[costs.argmin()]
    cuts = [len(words)]
    while cuts[0]:
        cuts.insert(0, int(firsts[cuts[0]]))
    for own in map(words.__getitem__, map(slice, cuts, cuts[1:])):
        yield Chunk(" ".join(word.text for word in own), own[0].start, own[-1].end)


def _runs(found: SentenceMatches, is_loud: Bools) -> list[list[int]]:
    """Group the spans that may be used, and that nothing but a short silence parts."""
    runs: list[list[int]] = []
    for n, (span, is_unsafe) in enumerate(zip(found.spans, found.unsafe(), strict=True)):
        owner, last = found.owners[span.sentence], found.spans[n - 1]
        if is_unsafe or found.stretches[owner].kind == PRIVATE:
            continue
        gap = is_loud[last.end : span.start]
        follows = found.owners[last.sentence] == owner and last.sentence + 1 == span.sentence
        goes_on = follows and runs and runs[-1][-1] == n - 1
        if goes_on and len(gap) < _MAX_SILENCE_FRAMES and gap.sum() < 2 * HANGOVER_FRAMES:
            runs[-1].append(n)
        else:
            runs.append([n])
    return runs


def _words(
    sentence: TranscribedClip,
    span: Span,
    front_end: FrontEnd,
    decoder: Decoder,
    observe: Callable[[slice], Floats],
) -> list[Chunk]:
    """Time what lies between the spaces of a sentence, if that reads the same piece by piece."""
    typed = sentence.take.text.split()
    counts = [len(front_end.words(own)) for own in typed]
    scores = decoder.model.scores(observe(slice(span.start, span.end)))
    if sum(counts) != len(sentence.words) or not (path := decoder.decode(sentence.lattice, scores)):
        return [Chunk(sentence.take.text, span.start, span.end)]
    frames = [span.start + path.labels.edges[[a, b]] for _, a, b in path.labels.word_spans()]
    words: list[Chunk] = []
    waiting = ""
    for text, count, end in zip(typed, counts, accumulate(counts), strict=True):
        if count:
            first, last = int(frames[end - count][0]), int(frames[end - 1][1])
            words.append(Chunk(waiting + text, first, last))
            waiting = ""
        elif words:
            words[-1] = words[-1]._replace(text=f"{words[-1].text} {text}")
        else:
            waiting += f"{text} "
    return words


def _margin(is_loud: Bools) -> int:
    """Count the frames beyond a chunk's edge that it may keep: its own tail, and then silence."""
    loud = np.flatnonzero(is_loud[HANGOVER_FRAMES:MARGIN_FRAMES])
    return HANGOVER_FRAMES + int(loud[0]) if len(loud) else min(len(is_loud), MARGIN_FRAMES)

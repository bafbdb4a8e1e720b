"""Finding the sentences of a long recording.

A window slides over the recording, and is decoded against the next stretch of the text. Any
sentence may be skipped, and any speech may come between two. The window has a fixed size, so
time and memory are linear in the length of the recording.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ..core.arrays import Bools, Floats, runs
from .decoder import Decoder
from .evidence import relative_scores
from .flatstart import speech_frames
from .lattice import Lattice
from .viterbi import Graph, best_path

_WINDOW_FRAMES = 12_000
_UNSETTLED_FRAMES = 1_000
# How much text a window is tried against: first a little, then more if none of that is found.
_LOOKAHEAD_WORDS = (350, 4000)
_BEAM = 600.0
_SKIP_COST = 2.0
_SENTENCE_COST = 40.0
# A shorter sentence fits too many places to show where the reader has got to.
_ANCHOR_FRAMES = 200
_MARGIN_FRAMES = 60
_MIN_EXTRA_FRAMES = 80
_MAX_CLING_FRAMES = 10


class Span(NamedTuple):
    """Frames of the recording, and the index of the sentence that they say."""

    sentence: int
    start: int
    end: int


def find_sentences(
    decoder: Decoder,
    lattices: Sequence[Lattice],
    observe: Callable[[slice], Floats],
    n_frames: int,
    toll: float,
) -> list[Span]:
    """Return the speech of each sentence that was said, in order.

    ``observe`` gives the observations of a range of frames. ``toll`` is what a frame of speech
    outside the text costs: more than the right text falls under the best state, and less than
    wrong text does.
    """
    word_counts = np.array([0, *accumulate(len(lattice.texts) for lattice in lattices)])
    found: list[Span] = []
    start = 0
    while (first := found[-1].sentence + 1 if found else 0) < len(lattices) and start < n_frames:
        end = min(start + _WINDOW_FRAMES, n_frames)
        scores = relative_scores(decoder.model.scores(observe(slice(start, end))))
        between = np.maximum(scores[:, decoder.model.silence], -toll)
        scores = np.column_stack([scores, between])
        settled: list[Span] = []
        for n_words in _LOOKAHEAD_WORDS:
            last = int(np.searchsorted(word_counts, word_counts[first] + n_words))
            spans = _decode(decoder, lattices[first:last], scores, is_whole=end == n_frames)
            settled = spans if end == n_frames else _settled(spans, end - start)
            if settled or last >= len(lattices):
                break
        found += [Span(first + s.sentence, start + s.start, start + s.end) for s in settled]
        if not settled:
            start = n_frames if end == n_frames else start + _WINDOW_FRAMES // 3
        else:
            start = found[-1].end
    return found


def with_margins(spans: Sequence[Span], is_loud: Bools) -> tuple[list[Span], list[tuple[int, int]]]:
    """Give each sentence some of the silence round it, and return the speech that none covers."""
    n_frames = len(is_loud)
    is_extra = is_loud.copy()
    for span in spans:
        is_extra[max(span.start - _MAX_CLING_FRAMES, 0) : span.end + _MAX_CLING_FRAMES] = False
    extras = [(a, b) for a, b in runs(speech_frames(is_extra)) if b - a >= _MIN_EXTRA_FRAMES]
    ordered = sorted([*spans, *(Span(-1, *extra) for extra in extras)], key=lambda s: s.start)
    middles = [0, *((a.end + b.start) // 2 for a, b in pairwise(ordered))]
    widened = [
        Span(s.sentence, max(s.start - _MARGIN_FRAMES, low), min(s.end + _MARGIN_FRAMES, high))
        for s, low, high in zip(ordered, middles, [*middles[1:], n_frames], strict=False)
        if s.sentence >= 0
    ]
    return widened, extras


def _settled(spans: list[Span], n_frames: int) -> list[Span]:
    """Keep what the audio beyond the window could not overturn."""
    kept = [span for span in spans if span.end <= n_frames - _UNSETTLED_FRAMES]
    anchors = [n for n, span in enumerate(kept) if span.end - span.start >= _ANCHOR_FRAMES]
    if anchors:
        return kept[: anchors[-1] + 1]
    # Short sentences vouch for each other, as in a list of words.
    thirds = [n for n in range(2, len(kept)) if kept[n].sentence - kept[n - 2].sentence == 2]
    return kept[: thirds[-1] + 1] if thirds else []


def _decode(
    decoder: Decoder, lattices: Sequence[Lattice], scores: Floats, *, is_whole: bool
) -> list[Span]:
    """The last column of ``scores`` is for what lies between sentences."""
    # State n + 1 is the gap before sentence n.
    n_gaps = len(lattices) + 1
    gaps = np.arange(1, n_gaps + 1)
    columns = [np.full(n_gaps + 1, scores.shape[1] - 1)]
    owners = [np.full(n_gaps + 1, -1)]
    arcs = [
        (np.zeros(n_gaps, int), gaps, -_SKIP_COST * np.arange(n_gaps)),
        (gaps, gaps, np.zeros(n_gaps)),
        (gaps[:-1], gaps[1:], np.full(n_gaps - 1, -_SKIP_COST)),
    ]
    offset = n_gaps
    for sentence, lattice in enumerate(lattices):
        graph = decoder.expand(lattice).graph
        enters, exits = graph.sources == 0, np.flatnonzero(np.isfinite(graph.finals))
        # Pauses at the edges belong to the gaps.
        is_speech = graph.columns != decoder.model.silence
        kept, exits = ~enters | is_speech[graph.targets], exits[is_speech[exits]]
        sources = np.where(enters, gaps[sentence], graph.sources + offset)
        weights = np.where(enters, -_SENTENCE_COST, graph.weights * is_speech[graph.sources])
        arcs.append((sources[kept], graph.targets[kept] + offset, weights[kept]))
        arcs.append((exits + offset, np.full(len(exits), gaps[sentence + 1]), np.zeros(len(exits))))
        columns.append(graph.columns[1:])
        owners.append(np.full(len(graph.columns) - 1, sentence))
        offset += len(graph.columns) - 1
    owner = np.concatenate(owners)
    sources, targets, weights = map(np.concatenate, zip(*arcs, strict=True))
    finals = np.where((owner < 0) | (not is_whole), 0.0, -np.inf)
    # A spare frame at each end lets speech run to the very edges.
    padded = np.pad(scores, ((1, 1), (0, 0)))
    graph = Graph(np.concatenate(columns), finals, sources, targets, weights)
    path = best_path(graph, padded, _BEAM)
    if path is None:
        return _decode(decoder, lattices, scores, is_whole=False)
    said = owner[targets[path]][1:-1]
    edges = np.flatnonzero(np.diff(said, prepend=-2, append=-2))
    spans = zip(said[edges[:-1]].tolist(), edges[:-1].tolist(), edges[1:].tolist(), strict=True)
    return [Span(*span) for span in spans if span[0] >= 0]

"""Long-audio alignment: finding a recording's sentences, with a garbage model between them.

A window slides over the recording, and is decoded against the next stretch of the text. Any
sentence may be skipped, and any speech may come between two. The window has a fixed size, so
time and memory are linear in the length of the recording.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate, compress, pairwise
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, find_runs
from ..check.likelihood_ratios import relative_scores
from ..hmm.decoder import Decoder
from ..hmm.flatstart import speech_frames
from ..hmm.viterbi import Graph, best_path
from ..lattice.lattice import Lattice

_WINDOW_FRAMES = 12_000
_UNSTABLE_FRAMES = 1_000
_NEAR_WORDS = 350
_BEAM = 600.0
# If none of the near text is found, the start of the window is tried against much more, roughly.
_FAR_WORDS = 5000
_SEARCH_FRAMES = 5_000
_SEARCH_BEAM = 130.0
_STEP_FRAMES = 4_000
_BACK_SENTENCES = 8
_SKIP_COST = 2.0
_SENTENCE_COST = 40.0
_ANCHOR_FRAMES = 300
MARGIN_FRAMES = 60
_MIN_EXTRA_FRAMES = 80
HANGOVER_FRAMES = 10


class Span(NamedTuple):
    """Frames of the recording, and the index of the sentence that they say."""

    sentence: int
    start: int
    end: int

    @property
    def n_frames(self) -> int:
        return self.end - self.start


def find_sentences(
    decoder: Decoder,
    lattices: Sequence[Lattice],
    observe: Callable[[slice], Floats],
    n_frames: int,
    garbage_cost: float,
) -> list[Span]:
    """Return the speech of each sentence that was said, in order.

    ``observe`` gives the observations of a range of frames. ``garbage_cost`` is that of a frame
    of speech outside the text: more than the right text's deficit, and less than wrong text's.
    """
    word_counts = np.array([0, *accumulate(len(lattice.texts) for lattice in lattices)])

    def following(first: int, n_words: int) -> range:
        last = int(np.searchsorted(word_counts, word_counts[first] + n_words))
        return range(first, min(last, len(lattices)))

    def near(first: int, scores: Floats, *, is_last: bool) -> list[Span]:
        tried = following(first, _NEAR_WORDS)
        spans = _decode(decoder, lattices, tried, scores, _BEAM, is_whole=is_last)
        return spans if is_last else _keep_stable(spans, len(scores))

    def far(first: int, scores: Floats) -> int | None:
        """Return the sentence that matches longest, if any is long enough to go by."""
        ahead, spans = following(first, _FAR_WORDS), []
        at = following(first, _NEAR_WORDS).stop
        while at < ahead.stop:
            tried = following(at, _NEAR_WORDS)
            spans += _decode(decoder, lattices, tried, scores, _SEARCH_BEAM, is_whole=False)
            at = tried.stop
        best = max(spans, key=lambda span: span.n_frames, default=None)
        return best.sentence if best and best.n_frames >= _ANCHOR_FRAMES else None

    found: list[Span] = []
    start = 0
    while (first := found[-1].sentence + 1 if found else 0) < len(lattices) and start < n_frames:
        end = min(start + _WINDOW_FRAMES, n_frames)
        scores = relative_scores(decoder.model.scores(observe(slice(start, end))))
        garbage = np.maximum(scores[:, decoder.model.silence], -garbage_cost)
        scores = np.column_stack([scores, garbage])
        spans = near(first, scores, is_last=end == n_frames)
        if not spans and (sentence := far(first, scores[:_SEARCH_FRAMES])) is not None:
            spans = near(max(sentence - _BACK_SENTENCES, first), scores, is_last=end == n_frames)
        found += [Span(s.sentence, start + s.start, start + s.end) for s in spans]
        start = found[-1].end if spans else start + _STEP_FRAMES
    return list(compress(found, _are_anchored(found)))


def add_margins(spans: Sequence[Span], is_loud: Bools) -> tuple[list[Span], list[tuple[int, int]]]:
    """Give each sentence some of the silence round it, and return the speech that none covers."""
    n_frames = len(is_loud)
    is_extra = is_loud.copy()
    for span in spans:
        is_extra[max(span.start - HANGOVER_FRAMES, 0) : span.end + HANGOVER_FRAMES] = False
    extras = [(a, b) for a, b in find_runs(speech_frames(is_extra)) if b - a >= _MIN_EXTRA_FRAMES]
    ordered = sorted([*spans, *(Span(-1, *extra) for extra in extras)], key=lambda s: s.start)
    middles = [0, *((a.end + b.start) // 2 for a, b in pairwise(ordered))]
    widened = [
        Span(s.sentence, max(s.start - MARGIN_FRAMES, low), min(s.end + MARGIN_FRAMES, high))
        for s, low, high in zip(ordered, middles, [*middles[1:], n_frames], strict=False)
        if s.sentence >= 0
    ]
    return widened, extras


def _are_anchored(spans: Sequence[Span]) -> list[bool]:
    """A short sentence fits too many places to be believed unless a neighbour was found too."""
    said = {span.sentence for span in spans}
    return [
        span.n_frames >= _ANCHOR_FRAMES or bool({span.sentence - 1, span.sentence + 1} & said)
        for span in spans
    ]


def _keep_stable(spans: list[Span], n_frames: int) -> list[Span]:
    """Keep what the audio beyond the window could not overturn."""
    kept = [span for span in spans if span.end <= n_frames - _UNSTABLE_FRAMES]
    anchored = np.flatnonzero(_are_anchored(kept))
    return kept[: anchored[-1] + 1] if len(anchored) else []


def _decode(
    decoder: Decoder,
    lattices: Sequence[Lattice],
    tried: range,
    scores: Floats,
    beam: float,
    *,
    is_whole: bool,
) -> list[Span]:
    """The last column of ``scores`` is for what lies between the sentences that are ``tried``."""
    # State n + 1 is the gap before the nth of them.
    n_gaps = len(tried) + 1
    gaps = np.arange(1, n_gaps + 1)
    columns = [np.full(n_gaps + 1, scores.shape[1] - 1)]
    owners = [np.full(n_gaps + 1, -1)]
    arcs = [
        (np.zeros(n_gaps, int), gaps, -_SKIP_COST * np.arange(n_gaps)),
        (gaps, gaps, np.zeros(n_gaps)),
        (gaps[:-1], gaps[1:], np.full(n_gaps - 1, -_SKIP_COST)),
    ]
    offset = n_gaps
    for n, sentence in enumerate(tried):
        graph = decoder.expand(lattices[sentence]).graph
        enters, exits = graph.sources == 0, np.flatnonzero(np.isfinite(graph.finals))
        # Pauses at the edges belong to the gaps.
        is_speech = graph.columns != decoder.model.silence
        kept, exits = ~enters | is_speech[graph.targets], exits[is_speech[exits]]
        sources = np.where(enters, gaps[n], graph.sources + offset)
        weights = np.where(enters, -_SENTENCE_COST, graph.weights * is_speech[graph.sources])
        arcs.append((sources[kept], graph.targets[kept] + offset, weights[kept]))
        arcs.append((exits + offset, np.full(len(exits), gaps[n + 1]), np.zeros(len(exits))))
        columns.append(graph.columns[1:])
        owners.append(np.full(len(graph.columns) - 1, sentence))
        offset += len(graph.columns) - 1
    owner = np.concatenate(owners)
    sources, targets, weights = map(np.concatenate, zip(*arcs, strict=True))
    finals = np.where((owner < 0) | (not is_whole), 0.0, -np.inf)
    # A spare frame at each end lets speech run to the very edges.
    padded = np.pad(scores, ((1, 1), (0, 0)))
    graph = Graph(np.concatenate(columns), finals, sources, targets, weights)
    path = best_path(graph, padded, beam)
    if path is None:
        return _decode(decoder, lattices, tried, scores, beam, is_whole=False)
    said = owner[targets[path]][1:-1]
    edges = np.flatnonzero(np.diff(said, prepend=-2, append=-2))
    spans = zip(said[edges[:-1]].tolist(), edges[:-1].tolist(), edges[1:].tolist(), strict=True)
    return [Span(*span) for span in spans if span[0] >= 0]

"""Long takes: cutting them into utterances."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...corpus.findings import Flag
from ...corpus.takes import Take
from ...dsp.frames import HOP_S
from ...text.transcripts import SPEECH, split_transcript
from ..check.confidence import CERTAIN
from ..data.clips import Clip, GraphCompiler
from ..data.features import loud_frames
from ..data.preparation import LongTake, numbered_part
from ..hmm.training import Aligner
from .sentences import add_margins, find_sentences
from .spontaneous import SentenceMatches, split_spontaneous

_QUOTED_CHARS = 60
_JOINED_EXTRA_FRAMES = 400
_BESIDE_PRIVATE = (
    "the speech from {:.1f} to {:.1f} s is left out, as the private words beside it were not "
    "found. To use it, type them after their X, or give times in a TextGrid."
)


class Segmentation(NamedTuple):
    """The sentences that were found, and the text and speech that were left out."""

    clips: list[Clip]
    flags: list[Flag]


def segment_take(job: tuple[Sequence[LongTake], GraphCompiler, Aligner, float]) -> Segmentation:
    """The job has one take, and ends with the garbage cost of `find_sentences`."""
    (long_take,), compiler, aligner, garbage_cost = job
    take, sentences = long_take.take, list(map(compiler.compile, long_take.sentences))

    def observe(frames: slice) -> Floats:
        observations = replace(sentences[0], frames=frames).observations()
        return aligner.adapt_features(observations, take.speaker)

    is_loud = loud_frames(np.load(sentences[0].path, mmap_mode="r"))
    lattices = [sentence.lattice for sentence in sentences]
    spans = find_sentences(aligner.decoder, lattices, observe, len(is_loud), garbage_cost)
    widened, extras = add_margins(spans, is_loud)
    said, flags = {span.sentence for span in spans}, []
    if take.is_spontaneous:
        found = SentenceMatches(split_transcript(take.text), sentences, long_take.owners, spans)
        chunks = split_spontaneous(found, is_loud, compiler.front_end, aligner.decoder, observe)
        parts = [(numbered_part(take, n, c.text), c.start, c.end) for n, c in enumerate(chunks, 1)]
        flags = [
            Flag(take.name, "beside-private", _BESIDE_PRIVATE.format(*np.multiply(s[1:], HOP_S)), 1)
            for s, is_unsafe in zip(spans, found.unsafe(), strict=True)
            if is_unsafe and found.stretches[found.owners[s.sentence]].kind == SPEECH
        ]
        extras = [extra for extra in extras if found.kinds_round(extra[0]) <= {SPEECH}]
        # Only what is neither private nor broken is missed, or quoted.
        said |= {n for n, own in enumerate(found.owners) if found.stretches[own].kind != SPEECH}
    else:
        parts = [(sentences[number].take, start, end) for number, start, end in widened]
    clips = []
    for part, start, end in parts:
        times_s = round(take.start + start * HOP_S, 6), round((end - start) * HOP_S, 6)
        timed = replace(part, start=times_s[0], seconds=times_s[1], whole=False)
        clips.append(replace(long_take.sentences[0], take=timed, frames=slice(start, end)))
    unspoken = [
        _flag_unspoken(take.name, [sentences[n].take for n in group])
        for was_said, group in groupby(range(len(sentences)), said.__contains__)
        if not was_said
    ]
    reason = "the speech from {:.1f} to {:.1f} s is not in its text. To use it, add its words."
    extra = [
        Flag(take.name, "extra-speech", reason.format(a * HOP_S, b * HOP_S), CERTAIN)
        for a, b in _merge_spans(extras)
    ]
    return Segmentation(clips, unspoken + extra + flags)


def _flag_unspoken(name: str, parts: Sequence[Take]) -> Flag:
    text = " ".join(part.text for part in parts)
    half = _QUOTED_CHARS // 2
    quoted = text if len(text) <= _QUOTED_CHARS else f"{text[:half]} … {text[-half:]}"
    numbers = sorted({int(part.id.rpartition("-")[2]) for part in (parts[0], parts[-1])})
    which = "sentence {} was" if len(numbers) == 1 else "sentences {} to {} were"
    detail = f'{which.format(*numbers)} not found in the recording: "{quoted}"'
    return Flag(name, "unspoken-text", detail, CERTAIN)


def _merge_spans(extras: Sequence[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    start = None
    for n, (first, end) in enumerate(extras):
        start = first if start is None else start
        if n + 1 == len(extras) or extras[n + 1][0] - end > _JOINED_EXTRA_FRAMES:
            yield start, end
            start = None

"""Pairing recordings with the lines of a script, by what they say.

A rough search of every line gives each recording a shortlist, which the aligner then ranks. It
adapts to the speaker on the likely pairs, and all is done again.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.archive import write_array
from ...core.arrays import Bools, Floats, Ints, compiled
from ...core.audiofile import AudioError, read_resampled
from ...core.files import hash_values
from ...core.work import Mapper, shards
from ...corpus.directory import Corpus
from ...corpus.findings import Flag
from ...corpus.takes import Take
from ...dsp.analysis.mfcc import RATE_HZ
from ...text.phones import PAUSE
from ...text.utterance import WrittenWord
from ..check.confidence import WRONG_TRANSCRIPT, ScoredTake, check_transcripts
from ..check.likelihood_ratios import relative_scores, score_transcript
from ..data.clips import SHARD_SIZE, Clip, TranscribedClip
from ..data.features import N_DIMS, apply_cmvn, extract_features, normalise_audio
from ..data.preparation import lattice_builder
from ..hmm.model import AcousticModel
from ..hmm.training import Aligner, Trainer
from ..lattice.lattice import Lattice
from ..starters import starter_aligner
from .mismatch import mismatch

MAX_SECONDS = 60
_MIN_SECONDS = 0.2
_SHORTLIST, _ROUGH_STEP_FRAMES = 5, 2
# Of a frame of a cough or a false start, which would otherwise lose the right line its place.
_GARBAGE_COST = 8.0
_CLEAR_CONTRAST, _MAX_CONTRAST, _MAX_MISMATCH = 0.7, 0.85, 0.85
# A pair that fits as well as the speaker's others needs no contrast, which like lines deny it.
_USUAL_MARGIN, _MAX_USUAL_MISMATCH = 0.12, 0.55
_ADAPTED_SHARE = 0.75
_MIN_ADAPTATION_CLIPS, _MAX_ADAPTATION_CLIPS = 3, 60
# The model has not heard this memo, so it is given the benefit of every doubt.
_USUAL_DEFICIT = 3.0
# In log likelihood. One short word in place of another costs about twice this.
_MIN_LEAD = 40.0
_TOLD_SEVERITY = 2.0
_MIN_SURE_SHARE = 1 / 3


class Pairing(NamedTuple):
    """``line`` is the index of the nearest line. ``doubt`` says what is amiss, if anything is."""

    line: int
    is_paired: bool
    doubt: str = ""


class _Chains(NamedTuple):
    """The lines' states end to end, with a pause before and after each line.

    The last state of a word ``may_pause``, and so fits silence too. ``edges`` part the lines.
    """

    states: Ints
    may_pause: Bools
    edges: Ints


class _Match(NamedTuple):
    """``lead`` is over the next best line, ``rival``.

    ``contrast`` is the line's deficit over that of the third best, which is near 1 by chance.
    """

    line: int
    rival: int
    lead: float
    mismatch: float
    contrast: float


def pair_memos(
    corpus: Corpus, paths: Sequence[Path], texts: Sequence[str], mapper: Mapper
) -> dict[Path, Pairing | str]:
    """Return each recording's line, or why it has none. Every text must have a word to say."""
    builder, words = lattice_builder(corpus), [tuple(corpus.front_end.words(t)) for t in texts]
    lattices = list(map(builder.lattice, words))
    results: dict[Path, Pairing | str] = {}
    clips = dict(_read_memos(corpus, paths, mapper, results))
    starter = starter_aligner(lattices, builder, corpus.settings.align)
    chains = _chain_lines(starter.decoder.model, words)
    settings = corpus.settings.align.model_copy(update={"normalise_power": False})

    def match_all(group: Sequence[Path], aligner: Aligner) -> dict[Path, _Match]:
        batches = shards([clips[path] for path in group], SHARD_SIZE)
        done = mapper(_match_batch, ((batch, lattices, chains, aligner) for batch in batches))
        tracked = corpus.progress.track(done, label="pair", total=len(batches))
        return {path: own for path, own in zip(group, chain(*tracked), strict=True) if own}

    def with_line(path: Path, line: int) -> TranscribedClip:
        return TranscribedClip(**vars(clips[path]), words=words[line], lattice=lattices[line])

    matches, aligners = match_all(list(clips), starter), dict.fromkeys(clips, starter)
    # A model that has learned a wrong pair confirms it, so each half is judged by the other's.
    halves = list(clips)[::2], list(clips)[1::2]
    for taught, judged in (halves, halves[::-1]):
        ranked = sorted(filter(matches.__contains__, taught), key=lambda p: matches[p].mismatch)
        likely = ranked[: min(round(_ADAPTED_SHARE * len(ranked)), _MAX_ADAPTATION_CLIPS)]
        if len(likely) >= _MIN_ADAPTATION_CLIPS:
            pairs = [with_line(path, matches[path].line) for path in likely]
            trainer = Trainer(pairs, builder, settings, mapper, corpus.progress)
            aligners |= dict.fromkeys(judged, aligner := trainer.adapt(starter.decoder.model))
            matches |= match_all(judged, aligner)
    sure = _clear_pairs(matches)
    # Under another script altogether, a few would still fit by chance.
    sure = sure if len(sure) >= _MIN_SURE_SHARE * len(matches) else []
    for path in clips:
        if (match := matches.get(path)) is None:
            results[path] = "it is too short for any line of the script."
        elif path not in sure and (
            match.contrast > _MAX_CONTRAST or match.mismatch > _MAX_MISMATCH
        ):
            results[path] = Pairing(match.line, False)
        else:
            flags = _check_words(corpus, with_line(path, match.line), aligners[path])
            doubts = [flag.detail for flag in flags if flag.severity >= _TOLD_SEVERITY]
            doubts += [f'it could as well be "{texts[match.rival]}"'] * (match.lead < _MIN_LEAD)
            doubts += ["it fits poorly. Listen to it."] * (path not in sure)
            is_paired = all(flag.kind != WRONG_TRANSCRIPT for flag in flags)
            results[path] = Pairing(match.line, is_paired, next(iter(doubts), ""))
    return results


def _clear_pairs(matches: Mapping[Path, _Match]) -> list[Path]:
    usual = float(np.median([match.mismatch for match in matches.values()] or [0]))
    bar = min(usual + _USUAL_MARGIN, _MAX_USUAL_MISMATCH)
    return [
        path
        for path, own in matches.items()
        if own.mismatch < bar
        or (own.contrast < _CLEAR_CONTRAST and own.mismatch < usual + 2 * _USUAL_MARGIN)
    ]


def _check_words(corpus: Corpus, clip: TranscribedClip, aligner: Aligner) -> Sequence[Flag]:
    model = aligner.decoder.model
    observations = aligner.adapt_features(clip.observations(), clip.take.speaker)
    path = aligner.decoder.decode(clip.lattice, scores := model.scores(observations))
    if path is None:
        return []
    ratios = score_transcript(model, observations, scores, path.labels, _USUAL_DEFICIT)
    scored = ScoredTake(clip.take, clip.lattice.texts, path.labels, ratios)
    return check_transcripts([scored], corpus.language)[0].flags


def _read_memos(
    corpus: Corpus, paths: Sequence[Path], mapper: Mapper, faults: dict[Path, Pairing | str]
) -> Iterator[tuple[Path, Clip]]:
    stores = [corpus.scratch() / f"{hash_values(str(path))}.npy" for path in paths]
    jobs = ((path.absolute(), store) for path, store in zip(paths, stores, strict=True))
    crashed = "the decoder crashed on it. Export it again as WAV or FLAC."
    done = mapper(_store_features, jobs, on_crash=lambda _: crashed)
    tracked = corpus.progress.track(done, label="read speech", total=len(paths))
    for path, store, result in zip(paths, stores, tracked, strict=True):
        if isinstance(result, str):
            faults[path] = result
        else:
            take = Take("reader", store.stem, "", "", 0.0, result, RATE_HZ)
            yield path, Clip(take, store, slice(None), np.eye(N_DIMS, N_DIMS + 1))


def _store_features(job: tuple[Path, Path]) -> float | str:
    """Return the recording's seconds, or why it is of no use."""
    try:
        audio = read_resampled(job[0], RATE_HZ)
    except AudioError as error:
        return error.reason
    if not _MIN_SECONDS < audio.seconds <= MAX_SECONDS:
        return (
            f"it lasts {audio.seconds:.1f} s, which is not one line of the script. Put its words "
            f"in {job[0].stem}.txt."
        )
    # Memos are made in any room, so each is normalised by itself.
    write_array(job[1], apply_cmvn(extract_features(normalise_audio(audio))))
    return audio.seconds


def _match_batch(
    job: tuple[list[Clip], Sequence[Lattice], _Chains, Aligner],
) -> list[_Match | None]:
    clips, lattices, chains, aligner = job
    decoder = aligner.decoder

    def match(clip: Clip) -> _Match | None:
        scores = decoder.model.scores(aligner.adapt_features(clip.features(), clip.take.speaker))
        lenient, silence = relative_scores(scores), decoder.model.silence
        lenient[:, silence] = np.maximum(lenient[:, silence], -_GARBAGE_COST)
        totals = []
        for line in np.argsort(-_rough_totals(decoder.model, chains, lenient))[:_SHORTLIST]:
            if path := decoder.decode(lattices[line], lenient):
                totals.append(
                    (float(lenient[np.arange(len(scores)), path.states].sum()), int(line))
                )
        if not totals:
            return None
        (best, first), (next_best, rival), *_ = *sorted(totals, reverse=True), (-np.inf, -1)
        contrast = best / sorted(totals)[-3:][0][0] if len(totals) > 1 else 1.0
        ratio = mismatch(decoder, lattices[first], scores)
        return _Match(first, rival, best - next_best, ratio, contrast)

    return list(map(match, clips))


def _chain_lines(model: AcousticModel, lines: Sequence[Sequence[WrittenWord]]) -> _Chains:
    chained, edges = list[tuple[int, bool]](), [0]
    for words in lines:
        forms = ([own.phone for own in word.variants[0]] for word in words)
        for phones in ([PAUSE], *forms, [PAUSE]):
            own = [state for phone in phones for state in model.units[phone.ipa].states]
            chained += [(state, n == len(own)) for n, state in enumerate(own, 1)]
        edges.append(len(chained))
    states, may_pause = map(np.array, zip(*chained, strict=True))
    return _Chains(states, may_pause, np.array(edges))


def _rough_totals(model: AcousticModel, chains: _Chains, scores: Floats) -> Floats:
    """Return each line's best score in its words' first forms, shape (n_lines,)."""
    steps = np.arange(0, len(scores), _ROUGH_STEP_FRAMES)
    pausing = np.maximum(scores, scores[:, [model.silence]])
    # A spare step at each end lets speech run to the very edges.
    pooled = np.pad(np.add.reduceat(np.hstack([scores, pausing]), steps), ((1, 1), (0, 0)))
    return _follow_chains(pooled, chains.states + chains.may_pause * scores.shape[1], chains.edges)


@compiled
def _follow_chains(scores: Floats, columns: Ints, edges: Ints) -> Floats:
    totals = np.empty(len(edges) - 1)
    for line in range(len(totals)):
        own = columns[edges[line] : edges[line + 1]]
        best = np.full(len(own), -np.inf)
        best[0] = 0
        for frame in scores[1:]:
            for state in range(len(own) - 1, 0, -1):
                best[state] = max(best[state], best[state - 1]) + frame[own[state]]
            best[0] += frame[own[0]]
        totals[line] = best[-1]
    return totals

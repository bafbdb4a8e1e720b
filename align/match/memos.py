"""Pairing recordings with the lines of a script, by what they say.

A rough search of every line gives each recording a shortlist, which the aligner then ranks. It
adapts to the speaker on the clear pairs, and all is done again.
"""

from collections.abc import Iterator, Sequence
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
from ..hmm.training import Aligner, Trainer, median_deficits
from ..lattice.lattice import Lattice
from .mismatch import mismatch, starter_aligner

MAX_SECONDS = 60
_MIN_SECONDS = 0.2
_SHORTLIST, _ROUGH_STEP_FRAMES = 6, 4
# Of a frame of a cough or a false start, which would otherwise lose the right line its place.
_GARBAGE_COST = 8.0
_CLEAR_MISMATCH, _MAX_MISMATCH = 0.75, 0.7
_MAX_ADAPTATION_CLIPS = 100
# In log likelihood. One short word in place of another costs about twice this.
_MIN_LEAD = 40.0
_TOLD_SEVERITY = 2.0


class Pairing(NamedTuple):
    """``line`` is the index of the nearest line. ``doubt`` says what is amiss, if anything is."""

    line: int
    is_paired: bool
    doubt: str = ""


class _Chains(NamedTuple):
    """The lines end to end, a state for each phone, with a pause before and after each line.

    ``units`` index the model's. Where a word ``may_pause``, its last phone fits silence too.
    """

    units: Ints
    may_pause: Bools
    firsts: Ints


class _Match(NamedTuple):
    """``lead`` is over the next best line, ``rival``."""

    line: int
    rival: int
    lead: float
    mismatch: float


def pair_memos(
    corpus: Corpus, paths: Sequence[Path], texts: Sequence[str], mapper: Mapper
) -> dict[Path, Pairing | str]:
    """Return each recording's line, or why it has none. Every text must have a word to say."""
    builder, words = lattice_builder(corpus), [tuple(corpus.front_end.words(t)) for t in texts]
    lattices = list(map(builder.lattice, words))
    results: dict[Path, Pairing | str] = {}
    clips = dict(_read_memos(corpus, paths, mapper, results))
    aligner = starter_aligner(corpus, lattices)
    chains = _chain_lines(aligner.decoder.model, words)

    def match_all() -> dict[Path, _Match]:
        batches = shards(list(clips.values()), SHARD_SIZE)
        done = mapper(_match_batch, ((batch, lattices, chains, aligner) for batch in batches))
        tracked = corpus.progress.track(done, label="pair", total=len(batches))
        return {path: own for path, own in zip(clips, chain(*tracked), strict=True) if own}

    def with_line(path: Path, line: int) -> TranscribedClip:
        return TranscribedClip(**vars(clips[path]), words=words[line], lattice=lattices[line])

    matches = match_all()
    clear = [with_line(p, own.line) for p, own in matches.items() if own.mismatch < _CLEAR_MISMATCH]
    usual_deficit = np.inf
    if clear:
        settings = corpus.settings.align.model_copy(update={"normalise_power": False})
        trainer = Trainer(clear[:_MAX_ADAPTATION_CLIPS], builder, settings, mapper, corpus.progress)
        aligner = trainer.adapt(aligner.decoder.model)
        usual_deficit = max(median_deficits(trainer.clips).values(), default=usual_deficit)
        matches = match_all()
    for path in clips:
        if (match := matches.get(path)) is None:
            results[path] = "it is too short for any line of the script."
        else:
            results[path] = _judge(
                corpus, with_line(path, match.line), match, aligner, usual_deficit, texts
            )
    return results


def _judge(
    corpus: Corpus,
    clip: TranscribedClip,
    match: _Match,
    aligner: Aligner,
    usual_deficit: float,
    texts: Sequence[str],
) -> Pairing:
    model = aligner.decoder.model
    observations = aligner.adapt_features(clip.observations(), clip.take.speaker)
    path = aligner.decoder.decode(clip.lattice, scores := model.scores(observations))
    if path is None or match.mismatch > _MAX_MISMATCH:
        return Pairing(match.line, False)
    ratios = score_transcript(model, observations, scores, path.labels, usual_deficit)
    scored = ScoredTake(clip.take, clip.lattice.texts, path.labels, ratios)
    flags = check_transcripts([scored], corpus.language)[0].flags
    if any(flag.kind == WRONG_TRANSCRIPT for flag in flags):
        return Pairing(match.line, False)
    if match.lead < _MIN_LEAD:
        return Pairing(match.line, True, f'it could as well be "{texts[match.rival]}"')
    doubts = (flag.detail for flag in flags if flag.severity >= _TOLD_SEVERITY)
    return Pairing(match.line, True, next(doubts, ""))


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
        return _Match(first, rival, best - next_best, mismatch(decoder, lattices[first], scores))

    return list(map(match, clips))


def _chain_lines(model: AcousticModel, lines: Sequence[Sequence[WrittenWord]]) -> _Chains:
    numbers = {ipa: n for n, ipa in enumerate(model.units)}
    states, firsts = list[tuple[int, bool]](), []
    for words in lines:
        firsts.append(len(states))
        forms = ([own.phone for own in word.variants[0]] for word in words)
        for phones in ([PAUSE], *forms, [PAUSE]):
            states += [(numbers[p.ipa], n == len(phones)) for n, p in enumerate(phones, 1)]
    units, may_pause = map(np.array, zip(*states, strict=True))
    return _Chains(units, may_pause, np.array(firsts))


def _rough_totals(model: AcousticModel, chains: _Chains, scores: Floats) -> Floats:
    """Return each line's best score, from frames taken four at a time, shape (n_lines,)."""
    by_unit = np.column_stack([scores[:, own.states].max(axis=1) for own in model.units.values()])
    steps = np.arange(0, len(scores), _ROUGH_STEP_FRAMES)
    pausing = np.maximum(by_unit, scores[:, [model.silence]])
    # A spare step at each end lets speech run to the very edges.
    pooled = np.pad(np.add.reduceat(np.hstack([by_unit, pausing]), steps), ((1, 1), (0, 0)))
    columns = chains.units + chains.may_pause * by_unit.shape[1]
    return _follow_chains(pooled, columns, np.append(chains.firsts, len(columns)))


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

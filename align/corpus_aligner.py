"""Aligning a whole corpus: choose a start, train, cut long takes, and decode."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, groupby, islice, zip_longest
from pathlib import Path
from typing import NamedTuple

from ..core.arrays import Floats
from ..core.errors import InputError, NothingAlignedError
from ..core.files import hash_values
from ..core.work import Mapper, map_shards, retry_without_crashes, shards
from ..corpus.directory import Corpus
from ..corpus.findings import NOT_ALIGNED, Finding, Flag, write_findings
from ..corpus.takes import Omission, Take, format_omissions, group_by_speaker
from ..voice.kinds import STATES, require_ability
from ..voice.voicefile import read_voice
from . import mfa
from .check.confidence import CERTAIN, ScoredTake, check_transcripts, clear_fault
from .check.likelihood_ratios import score_transcript
from .data.clips import SHARD_SIZE, Clip, GraphCompiler, TranscribedClip, compile_clips
from .data.features import N_DIMS, loud_frames
from .data.labels import Labels
from .data.preparation import LongTake, Prepared, lattice_builder, prepare
from .dtw.synthetic import align_by_dtw
from .hmm.flatstart import uniform_labels
from .hmm.model import AcousticModel, flat_model
from .hmm.modelfile import read_model
from .hmm.refinement import merge_closures, refine_boundaries, refinement_for
from .hmm.training import Aligner, Trainer, initial_aligner, median_deficits, vowel_power
from .lattice.lattice import Choice
from .lattice.priors import VariantPriors
from .segment.long_takes import Segmentation, segment_take
from .starters import starter_path

# Of a frame of garbage, for a model that has not heard the speaker, then for one that has.
_FIRST_GARBAGE_COST, _FINAL_GARBAGE_COST = 5.0, 4.5
_TYPICAL_DEFICIT = 2.0
# A phone is compared with those of so many of its speaker's utterances, which bounds the memory.
_CHECKED_TOGETHER = 2000


@dataclass(frozen=True)
class AlignedCorpus:
    """``cuts`` holds the utterances of each long take, and ``missing`` what has no alignment.

    ``wrong`` says by name why an utterance is unfit to train on.
    """

    cuts: Mapping[str, list[Take]]
    missing: list[Flag]
    wrong: Mapping[str, str]
    model: AcousticModel
    priors: VariantPriors


class _Decoded(NamedTuple):
    scored: ScoredTake
    choices: list[Choice]


class CorpusAligner:
    def __init__(self, corpus: Corpus, mapper: Mapper) -> None:
        self.corpus = corpus
        self.mapper = mapper
        self.settings = corpus.settings.align
        self.builder = lattice_builder(corpus)
        self.compiler = GraphCompiler(corpus.front_end, self.builder)

    def align(self, takes: Sequence[Take], findings: Path) -> AlignedCorpus:
        """Write what is found in each utterance to ``findings``, as it is found."""
        if self.settings.engine == "mfa":
            mfa.find_executable()
        faults = self.corpus.audio_faults(takes)
        readable = [take for take in takes if take.audio not in faults]
        prepared = prepare(self.corpus, readable, self.compiler, self.mapper)
        prepared.omissions.extend(
            Omission(t.name, faults[t.audio]) for t in takes if t.audio in faults
        )
        _require([*prepared.clips, *prepared.long_takes], prepared.omissions)
        result, crashed = retry_without_crashes(
            lambda names: self._align(takes, prepared, names, findings)
        )
        reason = "aligning it crashed a worker. Record it again, or delete its line."
        result.missing.extend(Flag(name, NOT_ALIGNED, reason, CERTAIN) for name in crashed)
        return result

    def _align(
        self, takes: Sequence[Take], prepared: Prepared, crashed: Collection[str], findings: Path
    ) -> AlignedCorpus:
        def all_clips(all_cuts: Sequence[Segmentation]) -> list[Clip]:
            clips = chain(prepared.clips, *(cuts.clips for cuts in all_cuts))
            return [clip for clip in clips if clip.name not in crashed]

        long_takes = [take for take in prepared.long_takes if take.name not in crashed]
        phones, omissions = prepared.phones, list(prepared.omissions)
        kept = self.corpus.input_path(self.settings.model, "align.model")
        prior = read_model(kept or starter_path(self.corpus.language)).for_phones(phones)
        start = initial_aligner(prior, self.builder.rules.rules, self.settings)
        first_cuts = self._segment(long_takes, start, _FIRST_GARBAGE_COST)
        sample = self._sample(all_clips(first_cuts))
        not_found = (Omission(f.source, f.detail) for cuts in first_cuts for f in cuts.flags)
        _require(sample, [*omissions, *not_found])
        aligner, trained = self._train(self._compile(sample), prior, flat_model(phones, N_DIMS))
        all_cuts = self._segment(long_takes, aligner, _FINAL_GARBAGE_COST)
        clips = sorted(all_clips(all_cuts), key=lambda clip: (clip.take.speaker, clip.take.id))
        _refuse_clashes(clips, takes)
        decoded = self._decode(clips, aligner, median_deficits(trained), omissions)
        priors, faults = self._check(decoded, findings)
        _require(list(faults), omissions)
        missing = [Flag(source, NOT_ALIGNED, why, CERTAIN) for source, why in omissions]
        missing += [flag for cuts in all_cuts for flag in cuts.flags]
        parts = {
            long_take.name: [clip.take for clip in cuts.clips if clip.name in faults]
            for long_take, cuts in zip(long_takes, all_cuts, strict=True)
        }
        wrong = {name: fault for name, fault in faults.items() if fault}
        return AlignedCorpus(parts, missing, wrong, aligner.decoder.model, priors)

    def _check(
        self, decoded: Iterator[_Decoded], path: Path
    ) -> tuple[VariantPriors, dict[str, str | None]]:
        """Write the findings. Return the priors of their choices, and each one's clear fault."""
        choices: Counter[Choice] = Counter()
        faults = {}

        def findings() -> Iterator[Finding]:
            for _, own in groupby(decoded, lambda result: result.scored.take.speaker):
                while block := list(islice(own, _CHECKED_TOGETHER)):
                    choices.update(choice for result in block for choice in result.choices)
                    scored = [result.scored for result in block]
                    for finding in check_transcripts(scored, self.corpus.language):
                        faults[finding.name] = clear_fault(finding.flags)
                        yield finding

        write_findings(path, findings())
        return VariantPriors(self.builder.rules.rules, choices), faults

    def _segment(
        self, long_takes: Sequence[LongTake], aligner: Aligner, garbage_cost: float
    ) -> list[Segmentation]:
        jobs = (([take], self.compiler, aligner, garbage_cost) for take in long_takes)
        cuts = map_shards(self.mapper, segment_take, jobs)
        return list(self.corpus.progress.track(cuts, label="find sentences", total=len(long_takes)))

    def _sample(self, clips: Sequence[Clip]) -> list[Clip]:
        """Take turns among the speakers until there is enough to train on; each gets a turn."""
        shuffled = sorted(clips, key=lambda clip: hash_values(clip.take.id))
        turns = zip_longest(*group_by_speaker(shuffled, lambda clip: clip.take).values())
        chosen: list[Clip] = []
        seconds = 0.0
        while seconds < 60 * self.settings.training_minutes and (turn := next(turns, None)):
            chosen += filter(None, turn)
            seconds += sum(clip.take.seconds for clip in turn if clip)
        return sorted(chosen, key=lambda clip: clip.name)

    def _compile(self, clips: Sequence[Clip]) -> list[TranscribedClip]:
        jobs = ((batch, self.compiler) for batch in shards(clips, SHARD_SIZE))
        return list(chain.from_iterable(map_shards(self.mapper, compile_clips, jobs)))

    def _train(
        self, sample: list[TranscribedClip], prior: AcousticModel, blank: AcousticModel
    ) -> tuple[Aligner, list[TranscribedClip]]:
        settings, start = self.settings, self.settings.start
        adapts = start in ("auto", "starter") or settings.model is not None
        if not adapts:
            even = (uniform_labels(p.words, loud_frames(p.features())) for p in sample)
            first = even if start == "flat" else self._align_by_dtw(sample)
            sample = [replace(p, labels=labels) for p, labels in zip(sample, first, strict=True)]
        trainer = Trainer(sample, self.builder, settings, self.mapper, self.corpus.progress)
        keeps_model = settings.model is not None
        aligner = trainer.adapt(prior, keeps_model=keeps_model) if adapts else trainer.train(blank)
        return aligner, trainer.clips

    def _align_by_dtw(self, clips: Sequence[TranscribedClip]) -> list[Labels | None]:
        if not (self.corpus.language.has_espeak or self.settings.reference):
            raise InputError(
                f"espeak-ng cannot speak {self.corpus.language.code}, and DTW needs speech. "
                "Set align.reference to a voice, or align.engine to hmm and align.start to auto."
            )
        path = self.corpus.input_path(self.settings.reference, "align.reference")
        if voice := read_voice(path).acoustic_model if path else None:
            require_ability(voice, STATES, "align.reference", path)
        batches = shards(clips, 4 * SHARD_SIZE)
        jobs = ((batch, self.corpus.language, voice) for batch in batches)
        done = map_shards(self.mapper, align_by_dtw, jobs)
        return list(chain(*self.corpus.progress.track(done, label="warp", total=len(batches))))

    def _decode(
        self,
        clips: Sequence[Clip],
        aligner: Aligner,
        deficits: Mapping[str, float],
        omissions: list[Omission],
    ) -> Iterator[_Decoded]:
        """Other engines' labels replace the decoder's, which still checks the transcripts."""
        settings = self.settings
        reason = "the recording is too short for its transcript. Check that they belong together."
        if settings.engine != "hmm":
            compiled = self._compile(clips)
            if settings.engine == "mfa":
                given = mfa.run_mfa(self.corpus, compiled, self.builder, aligner.decoder.priors)
                failure = "MFA gave no alignment for it. Check its transcript."
            else:
                given, failure = self._align_by_dtw(compiled), reason
            pairs = list(zip(compiled, given, strict=True))
            omissions += [Omission(p.take.name, failure) for p, labels in pairs if not labels]
            clips = [replace(p, labels=labels) for p, labels in pairs if labels]
        batches = shards(clips, SHARD_SIZE)
        options = settings.normalise_power, settings.refine
        jobs = ((b, self.compiler, aligner.for_clips(b), deficits, options) for b in batches)
        done = map_shards(self.mapper, _decode_batch, jobs)
        tracked = self.corpus.progress.track(done, label="align", total=len(batches))
        for clip, decoded in zip(clips, chain.from_iterable(tracked), strict=True):
            if decoded:
                yield decoded
            else:
                omissions.append(Omission(clip.name, reason))


def _decode_batch(
    job: tuple[list[Clip], GraphCompiler, Aligner, Mapping[str, float], tuple[bool, bool]],
) -> list[_Decoded | None]:
    clips, compiler, aligner, deficits, (normalises_power, refines) = job
    decoder = aligner.decoder

    def decode(clip: TranscribedClip, raw: Floats, *, is_final: bool) -> _Decoded | None:
        features = clip.observations(raw)
        observations = aligner.adapt_features(features, clip.take.speaker)
        scores = decoder.model.scores(observations)
        labels, choices = clip.labels, []
        if labels is None:
            path = decoder.decode(clip.lattice, scores)
            if path is None:
                return None
            labels, choices = path.labels, path.choices
        if not is_final:
            power = vowel_power(clip, features, labels)
            return decode(replace(clip, power=power), raw, is_final=True)
        usual = deficits.get(clip.take.speaker, _TYPICAL_DEFICIT)
        if refines and clip.labels is None:
            method = refinement_for(compiler.builder.language)
            labels = merge_closures(refine_boundaries(labels, raw, method))
        ratios = score_transcript(decoder.model, observations, scores, labels, usual)
        return _Decoded(ScoredTake(clip.take, clip.lattice.texts, labels, ratios), choices)

    is_final = not normalises_power
    return [decode(compiler.compile(clip), clip.features(), is_final=is_final) for clip in clips]


def _require(usable: Sequence[object], omissions: Sequence[Omission]) -> None:
    if not usable:
        reasons = format_omissions(omissions)
        raise NothingAlignedError(f"No recording could be aligned with its text.{reasons}")


def _refuse_clashes(clips: Sequence[Clip], takes: Sequence[Take]) -> None:
    whole = {take.name.casefold(): take for take in takes}
    for clip in clips:
        if whole.get(clip.name.casefold(), clip.take) != clip.take:
            raise InputError(
                f"{clip.name} is both a take and a sentence of a long one. Change the id of one "
                "of them in utterances.jsonl."
            )

"""Aligning a whole corpus: choose a start, train, cut long takes, and decode."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, zip_longest
from typing import NamedTuple

from ..core.errors import InputError, NothingAlignedError
from ..core.files import hash_values
from ..core.work import Mapper, shards
from ..corpus.directory import Corpus
from ..corpus.findings import Finding, Flag
from ..corpus.takes import Omission, Take
from ..voice.voicefile import read_voice
from . import mfa
from .chapters import Cuts, cut
from .evidence import Evidence, weigh
from .faults import CERTAIN, Case, judge
from .flatstart import even_labels
from .labels import Labels
from .lattice import Choice
from .model import AcousticModel, flat_model
from .modelfile import STARTER, read_model
from .observations import N_DIMS, loud_frames
from .odds import Odds
from .passage import SHARD_SIZE, Passage
from .preparation import Chapter, lattice_maker, prepare
from .refinement import refined, with_closures
from .training import Aligner, Trainer, untrained, usual_misfits, vowel_power
from .warping import warped_labels

# With less speech than this, phones have too few examples to be learned from nothing.
_SCRATCH_SECONDS = 300
# The tolls of `cutting`: for a model that has not heard the speaker, then for one that has.
_FIRST_TOLL, _FINAL_TOLL = 5.0, 4.5
_TYPICAL_MISFIT = 2.0


@dataclass(frozen=True)
class AlignedCorpus:
    """``cuts`` holds the utterances of each long take, and ``missing`` what has no alignment."""

    findings: list[Finding]
    cuts: Mapping[str, list[Take]]
    missing: list[Flag]
    model: AcousticModel
    odds: Odds


class _Decoded(NamedTuple):
    labels: Labels
    evidence: Evidence
    choices: list[Choice]


class CorpusAligner:
    def __init__(self, corpus: Corpus, mapper: Mapper) -> None:
        self.corpus = corpus
        self.mapper = mapper
        self.settings = corpus.settings.align
        self.maker = lattice_maker(corpus)

    def align(self, takes: Sequence[Take]) -> AlignedCorpus:
        if self.settings.engine == "mfa":
            mfa.find_executable()
        passages, chapters, omissions = prepare(self.corpus, takes, self.maker, self.mapper)
        everything = [*passages, *(s for chapter in chapters for s in chapter.sentences)]
        _require(everything, omissions)
        phones = {segment.phone for passage in everything for segment in passage.lattice.segments}
        kept = self.corpus.input_path(self.settings.model, "align.model")
        prior = read_model(kept or STARTER).for_phones(phones)
        start = untrained(prior, self.maker.rules.rules, self.settings)
        first_cuts = self._cut(chapters, start, _FIRST_TOLL)
        sample = self._sample([*passages, *(p for cuts in first_cuts for p in cuts.passages)])
        _require(
            sample,
            [*omissions, *(Omission(f.source, f.detail) for c in first_cuts for f in c.flags)],
        )
        aligner, trained = self._train(sample, prior, flat_model(phones, N_DIMS))
        all_cuts = self._cut(chapters, aligner, _FINAL_TOLL)
        passages += [passage for cuts in all_cuts for passage in cuts.passages]
        _refuse_clashes(passages, takes)
        decoded = self._decode(passages, aligner, usual_misfits(trained), omissions)
        _require(decoded, omissions)
        cases = [Case(p.take, p.lattice.texts, d.labels, d.evidence) for p, d in decoded]
        findings = judge(cases, self.corpus.language)
        missing = [Flag(source, "not-aligned", why, CERTAIN) for source, why in omissions]
        missing += [flag for cuts in all_cuts for flag in cuts.flags]
        aligned = {finding.name for finding in findings}
        parts = {
            chapter.take.name: [p.take for p in cuts.passages if p.take.name in aligned]
            for chapter, cuts in zip(chapters, all_cuts, strict=True)
        }
        odds = Odds(self.maker.rules.rules, Counter(c for _, d in decoded for c in d.choices))
        return AlignedCorpus(findings, parts, missing, aligner.decoder.model, odds)

    def _cut(self, chapters: Sequence[Chapter], aligner: Aligner, toll: float) -> list[Cuts]:
        cuts = self.mapper(cut, ((chapter, aligner, toll) for chapter in chapters))
        return list(self.corpus.progress.track(cuts, label="find sentences", total=len(chapters)))

    def _sample(self, passages: Sequence[Passage]) -> list[Passage]:
        """Take turns among the speakers until there is enough to train on; each gets a turn."""
        by_speaker: dict[str, list[Passage]] = {}
        for passage in sorted(passages, key=lambda passage: hash_values(passage.take.id)):
            by_speaker.setdefault(passage.take.speaker, []).append(passage)
        turns = zip_longest(*by_speaker.values())
        chosen: list[Passage] = []
        seconds = 0.0
        while seconds < 60 * self.settings.training_minutes and (turn := next(turns, None)):
            chosen += filter(None, turn)
            seconds += sum(passage.take.seconds for passage in turn if passage)
        return sorted(chosen, key=lambda passage: passage.take.name)

    def _train(
        self, sample: list[Passage], prior: AcousticModel, blank: AcousticModel
    ) -> tuple[Aligner, list[Passage]]:
        settings, start = self.settings, self.settings.start
        adapts = start == "starter" or settings.model is not None
        if start == "auto" and not adapts:
            is_english = self.corpus.language.is_english
            start = "starter" if is_english else "dtw" if self._can_warp else "flat"
            adapts = is_english or sum(p.take.seconds for p in sample) < _SCRATCH_SECONDS
        if settings.model is None and start != "starter":
            even = (even_labels(p.words, loud_frames(p.plain())) for p in sample)
            first = even if start == "flat" else self._warped(sample)
            sample = [replace(p, labels=labels) for p, labels in zip(sample, first, strict=True)]
        rules = self.maker.rules.rules
        trainer = Trainer(sample, rules, settings, self.mapper, self.corpus.progress)
        keeps_model = settings.model is not None
        aligner = trainer.adapt(prior, keeps_model=keeps_model) if adapts else trainer.train(blank)
        return aligner, trainer.passages

    @property
    def _can_warp(self) -> bool:
        return self.corpus.language.has_espeak or self.settings.reference is not None

    def _warped(self, passages: Sequence[Passage]) -> list[Labels | None]:
        if not self._can_warp:
            raise InputError(
                f"espeak-ng cannot speak {self.corpus.language.code}, and DTW needs speech. "
                "Set align.reference to a voice, or align.engine to hmm and align.start to auto."
            )
        path = self.corpus.input_path(self.settings.reference, "align.reference")
        voice = read_voice(path) if path else None
        batches = shards(passages, 4 * SHARD_SIZE)
        done = self.mapper(warped_labels, ((b, self.corpus.language, voice) for b in batches))
        return list(chain(*self.corpus.progress.track(done, label="warp", total=len(batches))))

    def _decode(
        self,
        passages: Sequence[Passage],
        aligner: Aligner,
        misfits: Mapping[str, float],
        omissions: list[Omission],
    ) -> list[tuple[Passage, _Decoded]]:
        """Other engines' labels replace the decoder's, which still weighs the transcripts."""
        settings = self.settings
        reason = "the recording is too short for its transcript. Check that they belong together."
        if settings.engine != "hmm":
            if settings.engine == "mfa":
                given = mfa.labels_for(self.corpus, passages, self.maker, aligner.decoder.odds)
                failure = "MFA gave no alignment for it. Check its transcript."
            else:
                given, failure = self._warped(passages), reason
            pairs = list(zip(passages, given, strict=True))
            omissions += [Omission(p.take.name, failure) for p, labels in pairs if not labels]
            passages = [replace(p, labels=labels) for p, labels in pairs if labels]
        batches = shards(passages, SHARD_SIZE)
        options = settings.normalise_power, settings.refine
        jobs = ((aligner.for_passages(batch), batch, misfits, options) for batch in batches)
        done = self.mapper(_decode_batch, jobs)
        results = chain(*self.corpus.progress.track(done, label="align", total=len(batches)))
        found = list(zip(passages, results, strict=True))
        omissions += [Omission(passage.take.name, reason) for passage, d in found if d is None]
        return [(passage, decoded) for passage, decoded in found if decoded]


def _decode_batch(
    job: tuple[Aligner, list[Passage], Mapping[str, float], tuple[bool, bool]],
) -> list[_Decoded | None]:
    aligner, passages, misfits, (normalises_power, refines) = job
    decoder = aligner.decoder

    def decode(passage: Passage, *, is_final: bool) -> _Decoded | None:
        plain = passage.observations()
        observations = aligner.adapted(plain, passage.take.speaker)
        scores = decoder.model.scores(observations)
        labels, choices = passage.labels, []
        if labels is None:
            path = decoder.decode(passage.lattice, scores)
            if path is None:
                return None
            labels, choices = path.labels, path.choices
        if not is_final:
            power = vowel_power(passage, plain, labels)
            return decode(replace(passage, power=power), is_final=True)
        usual = misfits.get(passage.take.speaker, _TYPICAL_MISFIT)
        if refines and passage.labels is None:
            labels = with_closures(refined(labels, passage.plain()))
        return _Decoded(labels, weigh(decoder.model, observations, scores, labels, usual), choices)

    return [decode(passage, is_final=not normalises_power) for passage in passages]


def _require(usable: Sequence[object], omissions: Sequence[Omission]) -> None:
    if not usable:
        reasons = "".join(f"\n  {source}: {reason}" for source, reason in omissions[:10])
        raise NothingAlignedError(f"No recording could be aligned with its text.{reasons}")


def _refuse_clashes(passages: Sequence[Passage], takes: Sequence[Take]) -> None:
    whole = {take.name.casefold(): take for take in takes}
    for passage in passages:
        if whole.get(passage.take.name.casefold(), passage.take) != passage.take:
            raise InputError(
                f"{passage.take.name} is both a take and a sentence of a long one. Change the id "
                "of one of them in utterances.jsonl."
            )

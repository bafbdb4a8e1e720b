"""Viterbi training of the aligner, with speaker adaptation, on the speech that it is to align."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...configs.settings import AlignSettings
from ...core.arrays import Bools, Floats, Ints
from ...core.progress import Progress
from ...core.work import Mapper, group_pairs, map_shards, shards
from ...dsp.frames import HOP_S
from ..check.likelihood_ratios import relative_scores
from ..data.clips import SHARD_SIZE, Clip, TranscribedClip
from ..data.features import apply_affine, noisy_pauses
from ..data.labels import Labels
from ..lattice.lattice import NO_WORD, Choice, LatticeBuilder
from ..lattice.priors import VariantPriors
from ..lattice.rules import Rule, RuleSet
from .cmllr import CmllrStatistics
from .decoder import Decoder, Path
from .estimation import Statistics, estimate_map, split_mixtures, uniform_states
from .model import AcousticModel
from .refinement import refine_boundaries, refinement_for

_FLAT_START_PASSES = 6
_ADAPTATION_PASSES = 5
# Keeps a state that no frame chose as it was, and is otherwise too small to matter.
_SMOOTHING_FRAMES = 5.0
_ADAPTATION_STRIDE = 2
# Text that fits this much worse than its speaker's usual is wrong, and would blur the model.
_MAX_DEFICIT_RATIO = 2.0
_PAUSE_BONUS = 20.0


@dataclass(frozen=True)
class Aligner:
    """A decoder, and the transform that fits each speaker to its model."""

    decoder: Decoder
    transforms: Mapping[str, Floats] = field(default_factory=dict)

    def adapt_features(self, observations: Floats, speaker: str) -> Floats:
        transform = self.transforms.get(speaker)
        return observations if transform is None else apply_affine(observations, transform)

    def replace_model(self, model: AcousticModel) -> "Aligner":
        return replace(self, decoder=replace(self.decoder, model=model))

    def for_clips(self, clips: Iterable[Clip]) -> "Aligner":
        """Drop what a worker will not need."""
        speakers = {clip.take.speaker for clip in clips} & self.transforms.keys()
        return replace(self, transforms={speaker: self.transforms[speaker] for speaker in speakers})


class _Pass(NamedTuple):
    """``source`` is ``labels`` to use the boundaries found so far, ``lattice``, or ``fixed``.

    That is the lattice of ``first_forms``, with optional pauses but no variants or rules.
    """

    source: str
    first_forms: LatticeBuilder
    adapts: bool
    normalises_power: bool
    refines: bool
    silence_frames: int
    usual_deficits: Mapping[str, float]


@dataclass
class _Accumulator:
    statistics: Statistics
    choices: Counter[Choice] = field(default_factory=Counter)
    speakers: dict[str, CmllrStatistics] = field(default_factory=dict)
    found: list[tuple[Labels | None, float, float]] = field(default_factory=list)

    def add_speaker(self, speaker: str, statistics: CmllrStatistics) -> None:
        earlier = self.speakers.get(speaker)
        self.speakers[speaker] = statistics if earlier is None else earlier + statistics


class Trainer:
    """Re-estimates on the best path of each clip, summing over fixed shards."""

    def __init__(
        self,
        clips: Sequence[TranscribedClip],
        builder: LatticeBuilder,
        settings: AlignSettings,
        mapper: Mapper,
        progress: Progress,
    ) -> None:
        self.clips = list(clips)
        self.rules = builder.rules.rules
        self.first_forms = LatticeBuilder(builder.language, RuleSet(), variants=False)
        self.settings = settings
        self.mapper = mapper
        self.progress = progress

    def adapt(self, prior: AcousticModel, *, keeps_model: bool = False) -> Aligner:
        """Fit the speakers to ``prior``, then move it towards them by MAP."""
        aligner = initial_aligner(prior, self.rules, self.settings)
        prior_frames = self.settings.prior_frames
        steps = range(_ADAPTATION_PASSES)
        for step in self.progress.track(steps, label="adapt aligner", total=len(steps)):
            aligner, statistics = self._run(aligner, "lattice", adapts=True, refines=True)
            if step >= 2 and not keeps_model:
                aligner = aligner.replace_model(estimate_map(prior, statistics, prior_frames))
        return aligner

    def train(self, flat: AcousticModel) -> Aligner:
        """Train from the clips' first labels, then afresh from the labels that this gives."""
        aligner = initial_aligner(flat, self.rules, self.settings)
        for round_ in range(self.settings.rounds):
            aligner, statistics = self._run(aligner.replace_model(flat), "labels")
            aligner = aligner.replace_model(estimate_map(flat, statistics, _SMOOTHING_FRAMES))
            # Models this young cannot choose between variants.
            steps = [("fixed", 1, False)] * (0 if round_ else _FLAT_START_PASSES)
            passes = range(self.settings.passes)
            for size in self.settings.mixtures:
                steps += [("lattice", size, n == 0 and size > 1) for n in passes]
            label = f"train aligner {round_ + 1}/{self.settings.rounds}"
            for source, size, adapts in self.progress.track(steps, label=label, total=len(steps)):
                model = split_mixtures(aligner.decoder.model, statistics, size)
                aligner, statistics = self._run(aligner.replace_model(model), source, adapts=adapts)
                aligner = aligner.replace_model(estimate_map(model, statistics, _SMOOTHING_FRAMES))
        return aligner

    def _run(
        self, aligner: Aligner, source: str, *, adapts: bool = False, refines: bool = False
    ) -> tuple[Aligner, Statistics]:
        """Make one pass, and update the priors, the speakers' transforms and the clips."""
        settings = self.settings
        margin = round((settings.trim_silence_ms or 0) / 2000 / HOP_S)
        adapts, refines = adapts and settings.adapt_speakers, settings.refine and refines
        normalises, deficits = settings.normalise_power, median_deficits(self.clips)
        step = _Pass(source, self.first_forms, adapts, normalises, refines, margin, deficits)
        jobs = ((s, aligner.for_clips(s), step) for s in shards(self.clips, SHARD_SIZE))
        total = _Accumulator(Statistics.empty(aligner.decoder.model))
        for totals in map_shards(self.mapper, _accumulate, jobs):
            total.statistics += totals.statistics
            total.choices += totals.choices
            total.found += totals.found
            for speaker, statistics in totals.speakers.items():
                total.add_speaker(speaker, statistics)
        self.clips = [
            replace(clip, labels=labels, power=power, deficit=deficit)
            for clip, (labels, power, deficit) in zip(self.clips, total.found, strict=True)
        ]
        if source == "lattice" and settings.learn_probabilities:
            decoder = replace(aligner.decoder, priors=VariantPriors(self.rules, total.choices))
            aligner = replace(aligner, decoder=decoder)
        solved = self.mapper(CmllrStatistics.transform, total.speakers.values())
        transforms = {**aligner.transforms, **dict(zip(total.speakers, solved, strict=True))}
        return replace(aligner, transforms=transforms), total.statistics


def initial_aligner(
    model: AcousticModel, rules: Sequence[Rule], settings: AlignSettings
) -> Aligner:
    min_pause_frames = max(round(settings.min_pause_ms / 1000 / HOP_S), 1)
    return Aligner(Decoder(model, VariantPriors(rules), min_pause_frames))


def median_deficits(clips: Iterable[TranscribedClip]) -> dict[str, float]:
    """Return each speaker's median, for those whose clips have been decoded."""
    deficits = group_pairs((clip.take.speaker, clip.deficit) for clip in clips if clip.deficit)
    return {speaker: float(np.median(values)) for speaker, values in deficits.items()}


def vowel_power(clip: TranscribedClip, observations: Floats, labels: Labels) -> float:
    """Return the clip's ``power`` as these labels show it."""
    is_vowel = labels.frame_mask([segment.phone.is_vowel for segment in labels.segments])
    return clip.power + (float(observations[is_vowel, 0].mean()) if is_vowel.any() else 0.0)


def _accumulate(job: tuple[list[TranscribedClip], Aligner, _Pass]) -> _Accumulator:
    clips, aligner, step = job
    model = aligner.decoder.model
    totals = _Accumulator(Statistics.empty(model))
    for clip in clips:
        speaker, raw = clip.take.speaker, clip.features()
        features = clip.observations(raw)
        observations = aligner.adapt_features(features, speaker)
        path, deficit = _path(aligner.decoder, clip, raw, observations, step)
        if path is None:
            totals.found.append((None, clip.power, deficit))
            continue
        power = vowel_power(clip, features, path.labels) if step.normalises_power else clip.power
        totals.found.append((path.labels, power, deficit))
        if deficit > _MAX_DEFICIT_RATIO * step.usual_deficits.get(speaker, np.inf):
            continue
        totals.choices.update(path.choices)
        kept = _near_speech(path.labels, step.silence_frames)
        best = totals.statistics.accumulate(model, observations[kept], path.states[kept])
        if step.adapts:
            used = np.flatnonzero(path.states[kept] != model.silence)[::_ADAPTATION_STRIDE]
            gaussians = model.means[best[used]], model.variances[best[used]]
            totals.add_speaker(speaker, CmllrStatistics.of(features[kept][used], *gaussians))
    return totals


def _path(
    decoder: Decoder, clip: TranscribedClip, raw: Floats, observations: Floats, step: _Pass
) -> tuple[Path | None, float]:
    """Return the path to train on, and how far its speech scores under each frame's best state."""
    if step.source == "labels":
        labels = clip.labels
        return (Path(labels, uniform_states(decoder.model, labels), []) if labels else None), 0.0
    scores = decoder.model.scores(observations)
    lattice = step.first_forms.lattice(clip.words) if step.source == "fixed" else clip.lattice
    # A model that took a room's noise for some phone would go on to learn it as that phone.
    boosted, is_pause = scores, noisy_pauses(raw)
    if is_pause.any():
        boosted = scores.copy()
        boosted[is_pause, decoder.model.silence] += _PAUSE_BONUS
    path = decoder.decode(lattice, boosted)
    if path is None:
        return None, 0.0
    deficits = -relative_scores(scores)[np.arange(len(scores)), path.states]
    deficit = float(deficits.sum() / (path.states != decoder.model.silence).sum())
    if step.refines:
        method = refinement_for(step.first_forms.language)
        labels = refine_boundaries(path.labels, raw, method)
        path = Path(labels, path.states[_warp(path.labels, labels)], path.choices)
    return path, deficit


def _warp(old: Labels, new: Labels) -> Ints:
    """For each frame, find the one as far through the same phone under ``old`` boundaries."""
    return np.interp(np.arange(new.edges[-1]) + 0.5, new.edges, old.edges).astype(np.int64)


def _near_speech(labels: Labels, margin: int) -> Bools:
    """Mark the frames within ``margin`` of speech; all of them if it is 0."""
    is_speech = labels.frame_mask(labels.words != NO_WORD)
    if not margin:
        return np.ones_like(is_speech)
    return np.convolve(is_speech, np.ones(2 * margin + 1))[margin:-margin] > 0

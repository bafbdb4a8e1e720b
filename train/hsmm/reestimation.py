"""Baum-Welch training of an HSMM: monophones, then tree clustering and tied re-estimation."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...configs.settings import HsmmRecipe, ModelRecipe
from ...core.archive import write_array
from ...core.arrays import Bools, Floats, Ints
from ...core.work import map_shards, shards
from ...text.diction import FILLER_VOWEL
from ...text.labels.context import FIELDS, PHONE_FIELDS, SPONTANEOUS, VARIETY
from ...text.labels.questions import Question, answer_questions, context_fields, make_questions
from ...voice.hsmm.model import DURATION, SPECTRUM, STATE_COUNTS, STREAMS, Gaussians, Hsmm
from ...voice.hsmm.tree import Trees
from ..data.census import QuinphoneCounts, collect_values, count_quinphones
from ..data.examples import Example, count_minutes, join_contexts
from ..data.training_set import TrainingJob
from .adaptation.sat import SpeakerAdaptiveTraining, SpeakerTransform, accumulate_normalised
from .clustering import TreeGrower, TreeOptions, chain_tree, merge_trees
from .expectation import accumulate_statistics, read_observations
from .statistics import (
    FRAMES,
    FRAMES_PER_STATE,
    VARIANCE_FLOOR,
    Statistics,
    estimate_gaussians,
    smooth_leaves,
    standardise,
    sum_by_leaf,
    sum_statistics,
    unstandardise,
)

_SHARD_SIZE = 48
# A speaker with less would stop shared trees from growing at all.
_MIN_SHARING_UTTERANCES = 50
# Where a phone lies in its sentence says little about its spectrum. In a small corpus it mostly
# says which word it is, and so makes leaves that serve no other.
_SPECTRUM_FIELDS = (
    *PHONE_FIELDS, "stress", "accent", "word_class", "syllable_part", "phones_before_in_syllable",
    "phones_after_in_syllable", "phones_before_in_word", "phones_after_in_word",
    "syllables_after_in_phrase", VARIETY, SPONTANEOUS, "phone_percent_in_syllable",
    "phone_percent_in_word", "syllable_percent_in_phrase", "phone_place_in_syllable",
    "phone_place_in_word", "syllable_place_in_phrase",
)  # fmt: skip


class _EStep(NamedTuple):
    model: Hsmm
    slack_frames: int
    transforms: Mapping[int, SpeakerTransform]


class _Dump(NamedTuple):
    """Where a shard's own statistics go, standardised by ``overall``, and its answers."""

    stem: Path
    overall: Mapping[str, Gaussians]
    questions: Sequence[Question]
    quinphones: QuinphoneCounts


class _TreeJob(NamedTuple):
    """A tree for each seed is grown on the shards ``sample``, and summed over all ``stems``.

    ``speakers`` numbers, for each phone of the sample, a speaker that splits must share, or is -1.
    """

    sample: list[Path]
    stems: list[Path]
    stream: str
    state: int
    options: TreeOptions
    seeds: list[int | None]
    speakers: Ints | None


class HsmmEstimator:
    """Every example must have a frame for each of its states.

    Only a sample of the shards shapes the trees, so memory and the model's size have a bound. All
    of them give the final Gaussians.
    """

    def __init__(self, examples: Sequence[Example], recipe: ModelRecipe, job: TrainingJob) -> None:
        self.shards = shards(examples, _SHARD_SIZE)
        share = min(recipe.tree_minutes / count_minutes(examples), 1)
        n_sampled = math.ceil(len(self.shards) * share)
        self.sample = [n * len(self.shards) // n_sampled for n in range(n_sampled)]
        self.recipe, self.mapper = recipe, job.mapper
        self.scratch, self.progress = job.corpus.scratch(), job.corpus.progress
        values = collect_values(map(join_contexts, self.shards))
        self.phones = values.phones
        self.questions = make_questions(values, _context_fields(recipe))
        batches = map(join_contexts, self.shards)
        self.quinphones = count_quinphones(batches, self.phones, self.scratch)
        self.overall: dict[str, Gaussians] = {}
        self.sat: SpeakerAdaptiveTraining | None = None
        self.speakers: Ints | None = None
        if isinstance(recipe, HsmmRecipe) and len({example.group for example in examples}) > 1:
            if recipe.normalise != "none":
                settings, slack = recipe.adaptation, recipe.slack_frames
                self.sat = SpeakerAdaptiveTraining(examples, settings, slack, job.mapper)
            if recipe.shared_trees:
                self.speakers = _number_speakers([e for n in self.sample for e in self.shards[n]])

    def train(self) -> Hsmm:
        recipe = self.recipe
        # Each step grows so many trees for each state, or with 0 re-estimates.
        steps = [0] * (1 + recipe.monophone_passes)
        steps += ([1] + [0] * recipe.tied_passes) * (recipe.clusterings - 1) + [recipe.trees]
        # The monophones have a leaf for each phone, and as yet no Gaussians.
        questions = tuple(Question("phone", "is", p.ipa) for p in self.phones[:-1])
        tree = chain_tree(range(len(questions)))
        trees = {name: merge_trees([tree] * n) for name, n in STATE_COUNTS.items()}
        model = Hsmm(questions, trees, {})
        tracked = self.progress.track(steps, label="train voice", total=len(steps))
        for step, n_trees in enumerate(tracked, 1):
            if n_trees:
                if self.sat:
                    self.sat.reestimate(model)
                used = range(len(self.shards)) if step == len(steps) else self.sample
                model = self._cluster(model, n_trees, used)
            else:
                jobs = ((self.shards[n], self._e_step(model, n)) for n in self.sample)
                statistics = sum_statistics(map_shards(self.mapper, _accumulate_leaves, jobs))
                model = self._m_step(model, statistics)
        return model

    def _e_step(self, model: Hsmm, shard_number: int) -> _EStep:
        known = self.sat.transforms if self.sat else {}
        needed = {e.group: known[e.group] for e in self.shards[shard_number] if known}
        return _EStep(model, self.recipe.slack_frames, needed)

    def _m_step(self, model: Hsmm, statistics: Statistics) -> Hsmm:
        gaussians = {}
        for stream, rows in statistics.items():
            overall = self.overall.setdefault(stream, estimate_gaussians(rows.sum(axis=0)))
            frames = self.recipe.smoothing_frames / (FRAMES_PER_STATE if stream == DURATION else 1)
            smoothed = smooth_leaves(rows, model.trees[stream], frames)
            gaussians[stream] = estimate_gaussians(smoothed, VARIANCE_FLOOR * overall.variances)
        return replace(model, gaussians=gaussians)

    def _tree_options(self, stream: str) -> TreeOptions:
        questions = self.questions
        allowed = _SPECTRUM_FIELDS if stream == SPECTRUM else FIELDS
        fields = np.array([allowed.index(q.field) if q.field in allowed else -1 for q in questions])
        # A rare phone that shared its spectrum with another could not be told from it.
        first = np.array([stream == SPECTRUM and q.field == "phone" for q in questions])
        # Nor would a filled pause be one with the length and pitch of a vowel.
        first |= np.array([q == ("phone", "is", FILLER_VOWEL.ipa) for q in questions])
        factor = getattr(self.recipe.mdl_factors, stream)
        return TreeOptions(factor, self.recipe.min_leaf_phones, fields, first)

    def _cluster(self, model: Hsmm, n_trees: int, shard_numbers: Sequence[int]) -> Hsmm:
        """The first tree of each state takes the best question at every node."""
        stems = {n: self.scratch / f"rows-{n}" for n in shard_numbers}
        questions = self.questions
        dumps = {n: _Dump(stems[n], self.overall, questions, self.quinphones) for n in stems}
        saves = ((self.shards[n], self._e_step(model, n), dump) for n, dump in dumps.items())
        list(map_shards(self.mapper, _save_rows, saves))
        sample, every = [stems[n] for n in self.sample], list(stems.values())
        jobs = [
            _TreeJob(sample, every, stream, state, self._tree_options(stream), seeds, self.speakers)
            for stream, n_states in STATE_COUNTS.items()
            for state in range(n_states)
            for seeds in [[n * n_states + state if n else None for n in range(n_trees)]]
        ]
        done = list(zip(jobs, self.mapper(_cluster_state, jobs), strict=True))
        grown = [(job, own[member]) for member in range(n_trees) for job, own in done]
        used = np.unique(np.concatenate([tree.nodes[:, 0] for _, (tree, _) in grown]))
        trees, statistics = {}, {}
        for stream in STREAMS:
            singles, rows = zip(*(own for job, own in grown if job.stream == stream), strict=True)
            trees[stream] = merge_trees(singles)
            trees[stream].nodes[:, 0] = np.searchsorted(used, trees[stream].nodes[:, 0])
            statistics[stream] = unstandardise(np.concatenate(rows), self.overall[stream])
        return self._m_step(Hsmm(tuple(questions[n] for n in used), trees, {}), statistics)


def _context_fields(recipe: ModelRecipe) -> tuple[str, ...]:
    if not isinstance(recipe, HsmmRecipe):
        return context_fields(recipe.positions, (), marks_style=False)
    return context_fields(recipe.positions, recipe.syntax.features, marks_style=recipe.marks_style)


def _number_speakers(examples: Sequence[Example]) -> Ints:
    sizes = Counter(example.group for example in examples)
    large = [group for group, size in sizes.items() if size >= _MIN_SHARING_UTTERANCES]
    numbers = [large.index(e.group) if e.group in large else -1 for e in examples]
    return np.repeat(np.array(numbers, np.int32), [len(example.contexts) for example in examples])


def _accumulate_phones(examples: list[Example], step: _EStep) -> tuple[Statistics, dict[str, Ints]]:
    """Return by stream each phone's rows, (n_phones, n_states, width), and its leaves."""
    model, slack_frames, transforms = step
    leaves = model.leaves(join_contexts(examples))
    parts, start = [], 0
    for example in examples:
        data, transform = read_observations(example), transforms.get(example.group)
        own = slice(start, start := start + len(example.contexts))
        states = {name: table[leaves[name][own].ravel()] for name, table in model.gaussians.items()}
        parts.append(
            accumulate_normalised(data, states or None, slack_frames, transform)
            if transform
            else accumulate_statistics(data, states or None, slack_frames)
        )
    return {name: np.concatenate([part[name] for part in parts]) for name in STREAMS}, leaves


def _accumulate_leaves(job: tuple[list[Example], _EStep]) -> Statistics:
    rows, leaves = _accumulate_phones(*job)
    trees, flat = job[1].model.trees, {n: own.reshape(-1, own.shape[2]) for n, own in rows.items()}
    return {n: sum_by_leaf(flat[n], leaves[n].ravel(), trees[n].n_leaves) for n in trees}


def _save_rows(job: tuple[list[Example], _EStep, _Dump]) -> None:
    examples, step, (stem, overall, questions, quinphones) = job
    contexts = join_contexts(examples)
    # Let n phones with the same neighbours count as √n, or a frequent word would dominate.
    weights = (1 / np.sqrt(quinphones.look_up(contexts))).astype(np.float32)
    answers = answer_questions(questions, contexts)
    write_array(Path(f"{stem}-answers.npy"), np.packbits(answers, axis=1))
    for stream, rows in _accumulate_phones(examples, step)[0].items():
        by_tree = standardise(rows, overall[stream]).transpose(1, 0, 2)
        by_tree[..., FRAMES:] *= weights[:, None]
        write_array(Path(f"{stem}-{stream}.npy"), by_tree)


def _cluster_state(job: _TreeJob) -> list[tuple[Trees, Floats]]:
    """Return each tree, and the standardised statistics of its leaves."""

    def rows(stem: Path) -> Floats:
        return np.array(np.load(f"{stem}-{job.stream}.npy", mmap_mode="r")[job.state])

    def answers(stem: Path) -> Bools:
        packed = np.load(f"{stem}-answers.npy")
        return np.unpackbits(packed, axis=1, count=len(job.options.fields)).view(bool)

    sampled_rows = np.concatenate(list(map(rows, job.sample)))
    marks = None
    if job.speakers is not None:
        marks = (job.speakers[:, None] == np.arange(job.speakers.max() + 1)).astype(np.float32)
    sampled_answers = np.concatenate(list(map(answers, job.sample)))
    trees = list(map(TreeGrower(sampled_rows, sampled_answers, job.options, marks).grow, job.seeds))
    sums = [np.zeros((tree.n_leaves, sampled_rows.shape[1])) for tree in trees]
    for stem in job.stems:
        own_rows, own_answers = rows(stem), answers(stem)
        for tree, total in zip(trees, sums, strict=True):
            total += sum_by_leaf(own_rows, tree.leaves(own_answers)[:, 0], tree.n_leaves)
    return list(zip(trees, sums, strict=True))

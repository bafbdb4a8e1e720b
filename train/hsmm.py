"""Training a hidden semi-Markov model: monophones, then trees and tied re-estimation in turn."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..configs.settings import HsmmRecipe
from ..core.arrays import Floats
from ..core.progress import Progress
from ..core.work import Mapper, shards
from ..dsp.frames import HOP_S
from ..text.context import FIELDS, PHONE_FIELDS, Contexts, joined_contexts
from ..text.questions import Question, answer, questions_for
from ..voice.hsmm import DURATION, SPECTRUM, STATE_COUNTS, STREAMS, Gaussians, Hsmm
from ..voice.tree import Trees
from .clustering import Rules, chain, forest, grow
from .examples import Example
from .expectation import expected_rows, observed
from .features import read_features
from .statistics import (
    FRAMES,
    VARIANCE_FLOOR,
    Statistics,
    gaussians_of,
    restored,
    smoothed,
    standardised,
    summed,
)

_SHARD_SIZE = 48
# Durations count phones. This makes smoothing worth as many examples to them as to the others.
_FRAMES_PER_STATE = 4
# Where a phone lies in its sentence says little about its spectrum. In a small corpus it mostly
# says which word it is, and so makes leaves that serve no other.
_SPECTRUM_FIELDS = (
    *PHONE_FIELDS, "stress", "accent", "word_class", "syllable_part", "phones_before_in_syllable",
    "phones_after_in_syllable", "phones_before_in_word", "phones_after_in_word",
    "syllables_after_in_phrase",
)  # fmt: skip


class _Pass(NamedTuple):
    """With ``rows_stem``, each phone's own statistics are saved, standardised by ``overall``."""

    model: Hsmm
    slack_frames: int
    overall: Mapping[str, Gaussians]
    rows_stem: Path | None


class _Growth(NamedTuple):
    stems: list[Path]
    stream: str
    state: int
    scratch: Path
    rules: Rules


class HsmmTrainer:
    """Every example must have room for its states; see `has_room`."""

    def __init__(
        self,
        examples: Sequence[Example],
        recipe: HsmmRecipe,
        scratch: Path,
        mapper: Mapper,
        progress: Progress,
    ) -> None:
        self.shards = shards(examples, _SHARD_SIZE)
        self.contexts = joined_contexts([example.contexts for example in examples])
        self.recipe = recipe
        self.scratch = scratch
        self.mapper = mapper
        self.progress = progress
        self.overall: dict[str, Gaussians] = {}

    def train(self) -> Hsmm:
        recipe = self.recipe
        questions = questions_for(self.contexts)
        np.save(
            self.scratch / "answers.npy", np.ascontiguousarray(answer(questions, self.contexts))
        )
        np.save(self.scratch / "weights.npy", _repeat_weights(self.contexts))
        # Each step grows so many trees for each state, or with 0 re-estimates.
        steps = [0] * (1 + recipe.monophone_passes)
        steps += ([1] + [0] * recipe.tied_passes) * (recipe.clusterings - 1) + [recipe.trees]
        model = self._monophones()
        for n_trees in self.progress.track(steps, label="train voice", total=len(steps)):
            if n_trees:
                model = self._clustered(model, questions, n_trees)
            else:
                model = self._estimated(model, self._expect(model, keeps_rows=False))
        return model

    def _monophones(self) -> Hsmm:
        """Return trees with a leaf for each phone, and as yet no Gaussians."""
        questions = tuple(Question("phone", "is", p.ipa) for p in self.contexts.phones[:-1])
        tree = chain(range(len(questions)))
        return Hsmm(questions, {name: forest([tree] * n) for name, n in STATE_COUNTS.items()}, {})

    def _stems(self) -> list[Path]:
        return [self.scratch / f"rows-{n}" for n in range(len(self.shards))]

    def _expect(self, model: Hsmm, *, keeps_rows: bool) -> Statistics:
        step = _Pass(model, round(self.recipe.boundary_slack_ms / 1000 / HOP_S), self.overall, None)
        steps = (step._replace(rows_stem=stem if keeps_rows else None) for stem in self._stems())
        return _total(self.mapper(_expect, zip(self.shards, steps, strict=True)))

    def _estimated(self, model: Hsmm, statistics: Statistics) -> Hsmm:
        gaussians = {}
        for stream, rows in statistics.items():
            overall = self.overall.setdefault(stream, gaussians_of(rows.sum(axis=0)))
            frames = self.recipe.smoothing_frames / (_FRAMES_PER_STATE if stream == DURATION else 1)
            floor = VARIANCE_FLOOR * overall.variances
            gaussians[stream] = gaussians_of(smoothed(rows, model.trees[stream], frames), floor)
        return replace(model, gaussians=gaussians)

    def _rules(self, stream: str, questions: list[Question], seed: int | None) -> Rules:
        allowed = _SPECTRUM_FIELDS if stream == SPECTRUM else FIELDS
        fields = np.array([allowed.index(q.field) if q.field in allowed else -1 for q in questions])
        # A rare phone that shared its spectrum with another could not be told from it.
        first = np.array([stream == SPECTRUM and q.field == "phone" for q in questions])
        factor = getattr(self.recipe.mdl_factors, stream)
        return Rules(factor, self.recipe.min_leaf_phones, fields, first, seed)

    def _clustered(self, model: Hsmm, questions: list[Question], n_trees: int) -> Hsmm:
        """The first tree of each state takes the best question at every node."""
        self._expect(model, keeps_rows=True)
        jobs = [
            _Growth(
                self._stems(), stream, state, self.scratch, self._rules(stream, questions, seed)
            )
            for stream, n_states in STATE_COUNTS.items()
            for member in range(n_trees)
            for state in range(n_states)
            for seed in [member * n_states + state if member else None]
        ]
        grown = list(zip(jobs, self.mapper(_grow, jobs), strict=True))
        used = np.unique(np.concatenate([tree.nodes[:, 0] for _, (tree, _) in grown]))
        trees, statistics = {}, {}
        for stream in STREAMS:
            singles, rows = zip(
                *(result for job, result in grown if job.stream == stream), strict=True
            )
            trees[stream] = forest(singles)
            trees[stream].nodes[:, 0] = np.searchsorted(used, trees[stream].nodes[:, 0])
            statistics[stream] = restored(np.concatenate(rows), self.overall[stream])
        return self._estimated(Hsmm(tuple(questions[n] for n in used), trees, {}), statistics)


def _repeat_weights(contexts: Contexts) -> Floats:
    """Let n phones with the same neighbours count as √n, lest one much-said word rule a phone."""
    quinphones = contexts.values[:, : PHONE_FIELDS.index("phone+2") + 1]
    _, kinds, counts = np.unique(quinphones, axis=0, return_inverse=True, return_counts=True)
    weights: Floats = (1 / np.sqrt(counts[kinds.ravel()])).astype(np.float32)
    return weights


def _total(parts: Iterable[Statistics]) -> Statistics:
    total: dict[str, Floats] = {}
    for part in parts:
        total = {stream: total.get(stream, 0) + rows for stream, rows in part.items()}
    return total


def _expect(job: tuple[list[Example], _Pass]) -> Statistics:
    examples, (model, slack_frames, overall, rows_stem) = job
    leaves = model.leaves(joined_contexts([example.contexts for example in examples]))
    parts, start = [], 0
    for example in examples:
        data = observed(
            read_features(example.features)[0], example.edges, example.contexts.is_pause()
        )
        own = slice(start, start := start + len(example.contexts))
        states = {name: table[leaves[name][own].ravel()] for name, table in model.gaussians.items()}
        parts.append(expected_rows(data, states or None, slack_frames))
    statistics = {}
    for stream in STREAMS:
        rows = np.concatenate([part[stream] for part in parts])
        if rows_stem:
            by_tree = standardised(rows, overall[stream]).transpose(1, 0, 2)
            np.save(f"{rows_stem}-{stream}.npy", np.ascontiguousarray(by_tree))
        else:
            flat = rows.reshape(-1, rows.shape[2])
            statistics[stream] = summed(flat, leaves[stream].ravel(), model.trees[stream].n_leaves)
    return statistics


def _grow(job: _Growth) -> tuple[Trees, Floats]:
    """Return a tree, and the standardised statistics of its leaves."""
    parts = (np.load(f"{stem}-{job.stream}.npy", mmap_mode="r")[job.state] for stem in job.stems)
    rows = np.concatenate(list(parts))
    rows[:, FRAMES:] *= np.load(job.scratch / "weights.npy")[:, None]
    answers = np.asarray(np.load(job.scratch / "answers.npy", mmap_mode="r"))
    tree = grow(rows, answers, job.rules)
    return tree, summed(rows, tree.leaves(answers)[:, 0], tree.n_leaves)

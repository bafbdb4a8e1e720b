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
from ..text.context import joined_contexts
from ..text.questions import Question, answer, questions_for
from ..voice.hsmm import DURATION, N_STATES, STREAMS, Gaussians, Hsmm
from ..voice.tree import Trees
from .clustering import chain, forest, grow
from .examples import Example
from .expectation import expected_rows, observed
from .features import read_features
from .statistics import (
    VARIANCE_FLOOR,
    Statistics,
    gaussians_of,
    restored,
    smoothed,
    standardised,
    summed,
)

_SHARD_SIZE = 48
_N_TREES = {stream: 1 if stream == DURATION else N_STATES for stream in STREAMS}


class _Pass(NamedTuple):
    """With ``rows_stem``, each phone's own statistics are saved, standardised by ``overall``."""

    model: Hsmm
    slack_frames: int
    overall: Mapping[str, Gaussians]
    rows_stem: Path | None


class _Growth(NamedTuple):
    stems: list[Path]
    stream: str
    tree: int
    answers: Path
    recipe: HsmmRecipe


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
        steps = ["re-estimate"] * (1 + recipe.monophone_passes)
        steps += (["cluster"] + ["re-estimate"] * recipe.tied_passes) * recipe.clusterings
        model = self._monophones()
        for step in self.progress.track(steps, label="train voice", total=len(steps)):
            if step == "cluster":
                model = self._clustered(model, questions)
            else:
                model = self._estimated(model, self._expect(model, keeps_rows=False))
        return model

    def _monophones(self) -> Hsmm:
        """Return trees with a leaf for each phone, and as yet no Gaussians."""
        questions = tuple(Question("phone", "is", p.ipa) for p in self.contexts.phones[:-1])
        tree = chain(range(len(questions)))
        return Hsmm(questions, {name: forest([tree] * n) for name, n in _N_TREES.items()}, {})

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
            frames = 0 if stream == DURATION else self.recipe.smoothing_frames
            floor = VARIANCE_FLOOR * overall.variances
            gaussians[stream] = gaussians_of(smoothed(rows, model.trees[stream], frames), floor)
        return replace(model, gaussians=gaussians)

    def _clustered(self, model: Hsmm, questions: list[Question]) -> Hsmm:
        self._expect(model, keeps_rows=True)
        jobs = [
            _Growth(self._stems(), stream, tree, self.scratch / "answers.npy", self.recipe)
            for stream, n_trees in _N_TREES.items()
            for tree in range(n_trees)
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
    parts = (np.load(f"{stem}-{job.stream}.npy", mmap_mode="r")[job.tree] for stem in job.stems)
    rows, answers = np.concatenate(list(parts)), np.asarray(np.load(job.answers, mmap_mode="r"))
    tree = grow(
        rows, answers, getattr(job.recipe.mdl_factors, job.stream), job.recipe.min_leaf_phones
    )
    return tree, summed(rows, tree.leaves(answers)[:, 0], tree.n_leaves)

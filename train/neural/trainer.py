"""From aligned recordings to a neural voice. torch is imported late: scoring does without it."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import loky

from ...configs.settings import BASE, NeuralRecipe
from ...configs.yamledit import set_numbers
from ...core.work import map_shards, shards
from ...corpus.directory import SETTINGS_FILE
from ...corpus.takes import Omission
from ...text.frontend import FrontEnd
from ...voice.gv import GlobalVariance
from ...voice.neural.inputs import PhoneEncoder
from ...voice.neural.networks import Networks
from ...voice.neural.voice import NeuralVoice
from ..data.diction import count_preferred_variants, default_diction, learn_diction
from ..data.examples import Example, sample_evenly
from ..data.features import read_features
from ..data.training_set import omit_crashes
from ..gv import estimate_global_variance
from ..trainer import Trainer
from .dataset import read_waveform_examples

if TYPE_CHECKING:
    from .training import NetworkTrainer

# The excitation filter network is small, and learns no more from more.
_WAVEFORM_MINUTES = 20
_SHARD_SIZE = 24

_Prepared = tuple[tuple["NetworkTrainer", list[Example]], list[Omission]]


class NeuralTrainer(Trainer[NeuralRecipe, NeuralVoice]):
    def train(self, provenance: Mapping[str, Any], key: str) -> tuple[NeuralVoice, list[Omission]]:
        from .checkpoints import Checkpoints

        (loop, examples), left_out = self._prepared
        corpus, checkpoints = self.job.corpus, Checkpoints(self._checkpoint_folder, key)
        weights, history = loop.train(self.recipe.steps, checkpoints, corpus.progress)
        voice = NeuralVoice(
            self._make_front_end(examples),
            loop.networks,
            # Rounded as the file will hold them.
            {name: own.astype("float16").astype("float32") for name, own in weights.items()},
            loop.scales,
            GlobalVariance.neutral(loop.networks.spec.coefficients),
            {**provenance, "validation": history},
            corpus.domain,
        )
        gv = estimate_global_variance(voice.frames, examples, self.recipe.global_variance)
        return replace(voice, gv=gv), left_out

    def fit_to_minutes(self, minutes: float) -> None:
        """The count goes into corpus.yaml, so that any machine builds the same voice from it."""
        corpus, ((loop, _), _) = self.job.corpus, self._prepared
        steps = loop.estimate_steps(minutes)
        chosen = {"minutes": minutes, "steps": steps}
        set_numbers(corpus.root / SETTINGS_FILE, ("voices", self.job.name), chosen)
        corpus.settings = corpus.settings.change_recipe(self.job.name, **chosen)
        corpus.progress.remark(
            f"{minutes:g} min is {steps:,} steps on this machine. {SETTINGS_FILE} now says so."
        )

    def clean_up(self) -> None:
        shutil.rmtree(self._checkpoint_folder, ignore_errors=True)

    @property
    def _checkpoint_folder(self) -> Path:
        return self.job.corpus.work_path / "checkpoints" / self.job.name

    @cached_property
    def _prepared(self) -> _Prepared:
        return omit_crashes(self._prepare, "reading it")

    def _prepare(self, skipped: Sequence[str]) -> _Prepared:
        from .training import NetworkTrainer

        job, corpus, base = self.job, self.job.corpus, self.job.bases.get(BASE)
        examples, _, _, left_out = job.pool_examples(default_diction(corpus), skipped)
        networks = self._choose_networks(examples)
        names = {example.name for example in sample_evenly(examples, _WAVEFORM_MINUTES)}
        batches = shards([own for own in job.used if own.name in names], _SHARD_SIZE)
        jobs = ((batch, corpus.root.resolve(), corpus.settings.condition) for batch in batches)
        done = map_shards(job.mapper, read_waveform_examples, jobs)
        tracked = corpus.progress.track(done, label="find pulses", total=len(batches))
        waveforms = [waveform for batch in tracked for waveform in batch]
        weights, n_threads = base.weights if base else None, job.n_threads or loky.cpu_count()
        loop = NetworkTrainer(networks, examples, waveforms, weights, self.recipe, n_threads)
        return (loop, examples), left_out

    def _choose_networks(self, examples: Sequence[Example]) -> Networks:
        phones = {e.contexts.phones[n] for e in examples for n in set(e.contexts.column("phone"))}
        base: NeuralVoice | None = self.job.bases.get(BASE)
        if base:
            self.job.remark_on_unseen(phones, base.networks.phone_encoder.phones, "is read as")
            return base.networks
        encoder = PhoneEncoder(tuple(sorted(phones, key=lambda phone: phone.ipa)))
        return Networks(encoder, read_features(examples[0].features)[1], self.recipe.width)

    def _make_front_end(self, examples: Sequence[Example]) -> FrontEnd:
        corpus, base = self.job.corpus, self.job.bases.get(BASE)
        variants = count_preferred_variants(examples)
        if base and corpus.language.shares_phone_set(base.front_end.language):
            variants = {**base.front_end.habits, **variants}
        diction = learn_diction(
            default_diction(corpus), examples, examples, self.recipe.phone_bonus
        )
        return FrontEnd(corpus.language, corpus.lexicon, variants, diction)


TRAINER = NeuralTrainer

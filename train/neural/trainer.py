"""From aligned recordings to a neural voice."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...configs.settings import NeuralRecipe
from ...core.work import Mapper, map_shards, retry_without_crashes, shards
from ...corpus.directory import Corpus
from ...corpus.takes import Omission
from ...text.frontend import FrontEnd
from ...voice.hsmm.generation import GlobalVariance
from ...voice.neural.inputs import PhoneEncoder
from ...voice.neural.networks import Networks, Normalisation
from ...voice.neural.voice import NeuralVoice
from ..data.diction import configure_diction, count_preferred_variants, learn_diction
from ..data.examples import Example, sample_evenly
from ..data.features import read_features
from ..data.training_set import TrainingSet, pool_examples
from ..gv import estimate_global_variance
from .checkpoints import Checkpoints
from .dataset import estimate_scales, make_acoustic_example, read_waveform_examples
from .training import NetworkTrainer

# The colourist is small, and learns no more from more.
_RECORDING_MINUTES = 20
_SHARD_SIZE = 24


@dataclass(frozen=True)
class NeuralTrainer:
    corpus: Corpus
    front_end: FrontEnd
    examples: Sequence[Example]
    scales: Normalisation
    school: NetworkTrainer

    def train(self, checkpoints: Checkpoints, provenance: Mapping[str, Any]) -> NeuralVoice:
        networks, recipe = self.school.networks, self.school.recipe
        exact, history = self.school.taught(checkpoints, self.corpus.progress)
        # As the file will hold them.
        weights = {key: own.astype(np.float16).astype(np.float32) for key, own in exact.items()}
        plain = NeuralVoice(
            self.front_end,
            networks,
            weights,
            self.scales,
            GlobalVariance.neutral(networks.spec.coefficients),
            {**provenance, "validation": history},
            self.corpus.domain,
        )
        gv = estimate_global_variance(plain.frames, self.examples, recipe.global_variance)
        return replace(plain, gv=gv)


def neural_trainer(
    corpus: Corpus,
    material: TrainingSet,
    base: NeuralVoice | None,
    recipe: NeuralRecipe,
    mapper: Mapper,
    n_threads: int,
) -> tuple[NeuralTrainer, list[Omission]]:
    """Return a trainer that has read the speech, and the utterances that it cannot learn from."""
    (trainer, rushed), crashed = retry_without_crashes(
        lambda names: _trainer(corpus, material, base, recipe, names, mapper, n_threads)
    )
    reason = "reading it crashed a worker. Record it again, or delete its line."
    return trainer, [*rushed, *(Omission(name, reason) for name in crashed)]


def _trainer(
    corpus: Corpus,
    material: TrainingSet,
    base: NeuralVoice | None,
    recipe: NeuralRecipe,
    barred: Collection[str],
    mapper: Mapper,
    n_threads: int,
) -> tuple[NeuralTrainer, list[Omission]]:
    diction = configure_diction(corpus, recipe)
    pool = pool_examples(material.with_diction(diction).parts, recipe, barred, mapper)
    examples = pool.speaker
    networks, scales = _choose_networks(corpus, examples, base, recipe), estimate_scales(examples)
    readings = [
        make_acoustic_example(example, networks.phone_encoder, scales) for example in examples
    ]

    names = {example.name for example in sample_evenly(examples, _RECORDING_MINUTES)}
    batches = shards([own for own in material.parts[0].files if own.name in names], _SHARD_SIZE)
    jobs = ((batch, corpus.root.resolve(), corpus.settings.condition) for batch in batches)
    done = map_shards(mapper, read_waveform_examples, jobs)
    tracked = corpus.progress.track(done, label="find pulses", total=len(batches))
    recordings = [recording for batch in tracked for recording in batch]

    start = base.weights if base else None
    school = NetworkTrainer.of(networks, scales, readings, recordings, start, recipe, n_threads)
    habits = count_preferred_variants(examples)
    if base and corpus.language.shares_phone_set(base.front_end.language):
        habits = {**base.front_end.habits, **habits}
    diction = learn_diction(diction, examples, examples, recipe)
    front_end = FrontEnd(corpus.language, corpus.lexicon, habits, diction)
    return NeuralTrainer(corpus, front_end, examples, scales, school), pool.rushed


def _choose_networks(
    corpus: Corpus, examples: Sequence[Example], base: NeuralVoice | None, recipe: NeuralRecipe
) -> Networks:
    heard = {
        example.contexts.phones[n]
        for example in examples
        for n in np.unique(example.contexts.column("phone"))
    }
    if base is None:
        phone_encoder = PhoneEncoder(tuple(sorted(heard, key=lambda phone: phone.ipa)))
        return Networks(phone_encoder, read_features(examples[0].features)[1], recipe.width)
    if new := sorted(
        map(corpus.language.phone_name, heard - set(base.networks.phone_encoder.phones))
    ):
        corpus.progress.remark(
            f"The base never heard {' '.join(new)}, so each is read as a phone like it."
        )
    return base.networks

"""From aligned recordings to a neural voice."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...configs.settings import NeuralRecipe
from ...core.work import Mapper, map_shards, shards, surviving
from ...corpus.directory import Corpus
from ...corpus.takes import Omission
from ...text.frontend import FrontEnd
from ...voice.hsmm.generation import Emphasis
from ...voice.neural.inputs import Alphabet
from ...voice.neural.networks import Networks, Scales
from ...voice.neural.voice import NeuralVoice
from ..data.diction import habits_of, heard_diction, recipe_diction
from ..data.examples import Example, spread_sample
from ..data.features import read_features
from ..data.training_set import Material, pooled
from ..gv import emphasis_for
from .checkpoints import Checkpoints
from .dataset import reading_of, recordings_of, scales_of
from .training import School

# The colourist is small, and learns no more from more.
_RECORDING_MINUTES = 20
_SHARD_SIZE = 24


@dataclass(frozen=True)
class NeuralTrainer:
    corpus: Corpus
    front_end: FrontEnd
    examples: Sequence[Example]
    scales: Scales
    school: School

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
            Emphasis.neutral(networks.spec.coefficients),
            {**provenance, "validation": history},
            self.corpus.domain,
        )
        emphasis = emphasis_for(plain.frames, self.examples, recipe.global_variance)
        return replace(plain, emphasis=emphasis)


def neural_trainer(
    corpus: Corpus,
    material: Material,
    base: NeuralVoice | None,
    recipe: NeuralRecipe,
    mapper: Mapper,
    n_threads: int,
) -> tuple[NeuralTrainer, list[Omission]]:
    """Return a trainer that has read the speech, and the utterances that it cannot learn from."""
    (trainer, rushed), crashed = surviving(
        lambda names: _trainer(corpus, material, base, recipe, names, mapper, n_threads)
    )
    reason = "reading it crashed a worker. Record it again, or delete its line."
    return trainer, [*rushed, *(Omission(name, reason) for name in crashed)]


def _trainer(
    corpus: Corpus,
    material: Material,
    base: NeuralVoice | None,
    recipe: NeuralRecipe,
    barred: Collection[str],
    mapper: Mapper,
    n_threads: int,
) -> tuple[NeuralTrainer, list[Omission]]:
    diction = recipe_diction(corpus, recipe)
    pool = pooled(material.with_diction(diction).parts, recipe, barred, mapper)
    examples = pool.speaker
    networks, scales = _networks(corpus, examples, base, recipe), scales_of(examples)
    readings = [reading_of(example, networks.alphabet, scales) for example in examples]

    names = {example.name for example in spread_sample(examples, _RECORDING_MINUTES)}
    batches = shards([own for own in material.parts[0].files if own.name in names], _SHARD_SIZE)
    jobs = ((batch, corpus.root.resolve(), corpus.settings.condition) for batch in batches)
    done = map_shards(mapper, recordings_of, jobs)
    tracked = corpus.progress.track(done, label="find pulses", total=len(batches))
    recordings = [recording for batch in tracked for recording in batch]

    start = base.weights if base else None
    school = School.of(networks, scales, readings, recordings, start, recipe, n_threads)
    habits = habits_of(examples)
    if base and corpus.language.has_labels_of(base.front_end.language):
        habits = {**base.front_end.habits, **habits}
    diction = heard_diction(diction, examples, examples, recipe)
    front_end = FrontEnd(corpus.language, corpus.lexicon, habits, diction)
    return NeuralTrainer(corpus, front_end, examples, scales, school), pool.rushed


def _networks(
    corpus: Corpus, examples: Sequence[Example], base: NeuralVoice | None, recipe: NeuralRecipe
) -> Networks:
    heard = {
        example.contexts.phones[n]
        for example in examples
        for n in np.unique(example.contexts.column("phone"))
    }
    if base is None:
        alphabet = Alphabet(tuple(sorted(heard, key=lambda phone: phone.ipa)))
        return Networks(alphabet, read_features(examples[0].features)[1], recipe.width)
    if new := sorted(map(corpus.language.phone_name, heard - set(base.networks.alphabet.phones))):
        corpus.progress.remark(
            f"The base never heard {' '.join(new)}, so each is read as a phone like it."
        )
    return base.networks

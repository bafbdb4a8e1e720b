"""From aligned recordings to a whole voice."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from ..configs.settings import HsmmRecipe
from ..core.errors import InputError
from ..core.work import Mapper, map_shards, shards, surviving
from ..corpus.directory import Corpus
from ..corpus.takes import Omission, listed
from ..text.frontend import FrontEnd
from ..voice.generation import Emphasis
from ..voice.hsmm import N_STATES
from ..voice.speaking import HsmmVoice
from .examples import Example, Files, read_examples
from .expectation import has_room
from .features import read_features
from .hsmm import HsmmTrainer

_SHARD_SIZE = 48
_EMPHASIS_EXAMPLES = 40
_MAX_GAIN = 2.5
_MIN_HABIT_COUNT = 2


def train_voice(
    corpus: Corpus,
    files: Sequence[Files],
    recipe: HsmmRecipe,
    provenance: Mapping[str, Any],
    mapper: Mapper,
) -> tuple[HsmmVoice, list[Omission]]:
    """Return the voice, and the utterances that it could not learn from."""
    (voice, rushed), crashed = surviving(
        lambda names: _train(
            corpus, [f for f in files if f.name not in names], recipe, provenance, mapper
        )
    )
    reason = "training on it crashed a worker. Record it again, or delete its line."
    return voice, [*rushed, *(Omission(name, reason) for name in crashed)]


def _train(
    corpus: Corpus,
    files: Sequence[Files],
    recipe: HsmmRecipe,
    provenance: Mapping[str, Any],
    mapper: Mapper,
) -> tuple[HsmmVoice, list[Omission]]:
    examples = examples_for(files, corpus.front_end, recipe, mapper)
    reason = f"its phones average under {N_STATES} frames. Check that the transcript is its own."
    fits = [has_room(e.edges, e.contexts.is_pause()) for e in examples]
    rushed = [Omission(e.name, reason) for e, fit in zip(examples, fits, strict=True) if not fit]
    examples = [e for e, fit in zip(examples, fits, strict=True) if fit]
    if not examples:
        raise InputError(f"No utterance is fit to train on.{listed(rushed)}")
    model = HsmmTrainer(examples, recipe, corpus.scratch(), mapper, corpus.progress).train()
    spec = read_features(examples[0].features)[1]
    neutral = Emphasis(np.zeros(spec.coefficients), np.ones(spec.coefficients))
    habits = _habits(examples)
    own = corpus.language if corpus.language.is_own else None
    voice = HsmmVoice(
        corpus.language.code,
        corpus.lexicon,
        habits,
        spec,
        model,
        neutral,
        provenance,
        own_language=own,
        domain=corpus.domain,
    )
    sample = examples[:: -(-len(examples) // _EMPHASIS_EXAMPLES)]
    return replace(voice, emphasis=_emphasis(voice, sample, recipe.global_variance)), rushed


def examples_for(
    files: Sequence[Files], front_end: FrontEnd, recipe: HsmmRecipe, mapper: Mapper
) -> list[Example]:
    jobs = ((batch, front_end, recipe.labels == "spoken") for batch in shards(files, _SHARD_SIZE))
    return list(chain.from_iterable(map_shards(mapper, read_examples, jobs)))


def _habits(examples: Sequence[Example]) -> dict[str, str]:
    counts = Counter(form for example in examples for form in example.forms)
    rarest_first = reversed(counts.most_common())
    return {word: labels for (word, labels), count in rarest_first if count >= _MIN_HABIT_COUNT}


def _emphasis(voice: HsmmVoice, examples: Sequence[Example], strength: float) -> Emphasis:
    """Compare the spread of the speaker's cepstra with that of the voice's copies."""
    recorded, generated = [], []
    for example in examples:
        lengths = np.diff(example.edges)
        is_speech = np.flatnonzero(np.repeat(~example.contexts.is_pause(), lengths))
        recorded.append(read_features(example.features)[0].cepstra[is_speech])
        generated.append(voice.frames(example.contexts, lengths).cepstra[is_speech])
    natural, smooth = (np.mean([x.var(axis=0) for x in xs], axis=0) for xs in (recorded, generated))
    gains = np.sqrt(natural / np.maximum(smooth, 1e-12)).clip(1, _MAX_GAIN) ** strength
    # Loudness keeps its own contour.
    gains[0] = 1
    return Emphasis(np.concatenate(generated).mean(axis=0), gains)

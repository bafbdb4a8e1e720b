"""Whether a recording says its text at all, judged against rival accounts of the same sound.

No fixed likelihood suits every accent, room and language. So the text's is put on a scale from
what it gets by chance, with the recording's syllables shuffled, to what free phones get.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np

from ..configs.settings import AlignSettings
from ..core.arrays import Bools, Floats, Ints
from ..core.audiofile import Audio
from ..text.utterance import WrittenWord
from .check.likelihood_ratios import relative_scores
from .data.features import apply_affine, apply_cmvn, extract_features, loud_frames, normalise_audio
from .hmm.cmllr import CmllrStatistics
from .hmm.model import AcousticModel, moments
from .hmm.viterbi import Graph, best_path
from .lattice.lattice import LatticeBuilder
from .starters import starter_aligner

# At half the frame rate, a wrong text cannot hurry through the phones that are not there.
_STRIDE = 2
# The starter has not heard this speaker, so its Gaussians are too sure of themselves.
_WIDENING = 2.0
_TEMPERATURE, _PRIOR_WEIGHT, _MIN_PRIOR = 3.0, 1.5, 1e-3
_PHONE_COST = 5.0
_BEAMS = (2000.0, np.inf)
_N_SHUFFLES, _PIECE_FRAMES, _MIN_PIECES = 12, 12, 3
_MIN_SHARE, _MIN_RIVAL_SHARE = 0.34, 0.45
# In log likelihood. The doubt spares a word or two, whose shuffles differ little from it.
_DOUBT, _MIN_RIVAL_GAIN = 10.0, 60.0


class Comparison(NamedTuple):
    """``share`` is 0 for a text that fits by chance, and 1 for one that fits as free phones do.

    ``rival`` is the index of another text, if that is what was said.
    """

    share: float
    rival: int | None

    @property
    def is_said(self) -> bool:
        return self.rival is None and self.share >= _MIN_SHARE


def compare_texts(
    audio: Audio,
    words: Sequence[WrittenWord],
    rivals: Sequence[Sequence[WrittenWord]],
    builder: LatticeBuilder,
    settings: AlignSettings,
    heard: Sequence[CmllrStatistics] = (),
) -> Comparison:
    """``heard`` has `speaker_statistics` of other recordings, which teach the model an accent."""
    model, graphs = _compile([words, *rivals], builder, settings)
    observations = _observe(audio)
    is_loud = loud_frames(observations)
    if heard:
        observations = apply_affine(observations, reduce(add, heard).transform())
    scores, orders = _fair_scores(model, observations, is_loud), _shuffles(is_loud)
    free = _fit(_phone_loop(model), scores)
    fits = np.array([_fit(graph, scores) for graph in graphs])

    def share(index: int) -> float:
        if fits[index] == -np.inf:
            return 0.0
        chance = np.mean([_fit(graphs[index], scores[order]) for order in orders])
        return float((fits[index] - chance + _DOUBT) / (max(free - chance, 0) + _DOUBT))

    own, best = share(0), int(fits.argmax())
    is_beaten = fits[best] > fits[0] + _MIN_RIVAL_GAIN and share(best) > max(own, _MIN_RIVAL_SHARE)
    return Comparison(own, best - 1 if is_beaten else None)


def speaker_statistics(
    audio: Audio, words: Sequence[WrittenWord], builder: LatticeBuilder, settings: AlignSettings
) -> CmllrStatistics | None:
    """Return None if the recording is too short for its words."""
    model, (graph,) = _compile([words], builder, settings)
    observations = _observe(audio)
    states = _best_states(graph, _fair_scores(model, observations, loud_frames(observations)))
    if states is None:
        return None
    frames, states = observations[states != model.silence], states[states != model.silence]
    densities = moments(frames) @ model.coefficients.T
    best = np.where(model.owners == states[:, None], densities, -np.inf).argmax(axis=1)
    own = CmllrStatistics.of(frames, model.means[best], model.variances[best])
    # Each frame stands for those that were skipped too.
    return reduce(add, [own] * _STRIDE)


def _compile(
    texts: Sequence[Sequence[WrittenWord]], builder: LatticeBuilder, settings: AlignSettings
) -> tuple[AcousticModel, list[Graph]]:
    lattices = [builder.lattice(words) for words in texts]
    decoder = starter_aligner(lattices, builder, settings).decoder
    graphs = (decoder.expand(lattice).graph for lattice in lattices)
    return decoder.model, [graph._replace(weights=graph.weights / _STRIDE) for graph in graphs]


def _observe(audio: Audio) -> Floats:
    return apply_cmvn(extract_features(normalise_audio(audio)))[::_STRIDE]


def _fair_scores(model: AcousticModel, observations: Floats, is_loud: Bools) -> Floats:
    """Handicap the states that suit this voice whatever it says. Shape (n_frames, n_states)."""
    scores = replace(model, variances=_WIDENING * model.variances).scores(observations)
    priors = np.exp(relative_scores(scores) / _TEMPERATURE).mean(axis=0)
    scores = relative_scores(scores - _PRIOR_WEIGHT * np.log(priors + _MIN_PRIOR))
    # A noisy room would otherwise favour the longest text.
    scores[~is_loud, model.silence] = 0
    return scores


def _shuffles(is_loud: Bools) -> list[Ints]:
    """Return orders of the frames in which pieces of speech change places, and pauses stay."""
    rng, loud = np.random.default_rng(0), np.flatnonzero(is_loud)
    pieces = np.array_split(loud, max(len(loud) // _PIECE_FRAMES, _MIN_PIECES))
    orders: list[Ints] = [np.arange(len(is_loud)) for _ in range(_N_SHUFFLES)]
    for order in orders:
        order[loud] = np.concatenate([pieces[n] for n in rng.permutation(len(pieces))])
    return orders


def _phone_loop(model: AcousticModel) -> Graph:
    """Any phone may follow any other."""
    chains = [[state + 1 for state in unit.states] for unit in model.units.values()]
    arcs = [(0, chain[0], 0.0) for chain in chains]
    arcs += [(a, b, 0.0) for c in chains for n, a in enumerate(c) for b in c[n : n + 2]]
    arcs += [(left[-1], right[0], -_PHONE_COST) for left in chains for right in chains]
    sources, targets, weights = map(np.array, zip(*arcs, strict=True))
    columns = np.append(0, np.arange(len(model.stay)))
    return Graph(columns, np.zeros(len(columns)), sources, targets, weights)


def _fit(graph: Graph, scores: Floats) -> float:
    """Return the acoustic score of the best path, or -inf if there are too few frames for one."""
    states = _best_states(graph, scores)
    return -np.inf if states is None else float(scores[np.arange(len(scores)), states].sum())


def _best_states(graph: Graph, scores: Floats) -> Ints | None:
    paths = (best_path(graph, scores, beam) for beam in _BEAMS)
    return next((graph.columns[graph.targets[arcs]] for arcs in paths if arcs is not None), None)

"""Forced alignment: expanding a lattice into HMM states, and decoding a recording with them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...text.phones import PAUSE
from ..data.labels import Labels
from ..lattice.lattice import END, START, Choice, Lattice
from ..lattice.priors import VariantPriors
from .model import AcousticModel, PhoneHmm
from .viterbi import Graph, best_path

# Overlapping frames repeat their evidence, so the prior of a choice must count many times over.
_PRIOR_SCALE = 20.0
_BEAMS = (500.0, 3000.0, np.inf)


class Path(NamedTuple):
    """``states`` are the model's, shape (n_frames,)."""

    labels: Labels
    states: Ints
    choices: list[Choice]


class StateGraph(NamedTuple):
    """A lattice as states: each state's node, and each graph arc's lattice arc or -1."""

    graph: Graph
    nodes: Ints
    lattice_arcs: Ints
    end_arcs: Ints


class _Topology(NamedTuple):
    """A phone's chain of states, its inner arcs as (source, target, weight), and its way out."""

    columns: Ints
    arcs: Floats
    exit_weight: float


@dataclass(frozen=True)
class Decoder:
    """No pause is shorter than ``min_pause_frames``; a shorter silence goes to its neighbours."""

    model: AcousticModel
    priors: VariantPriors
    min_pause_frames: int

    def decode(self, lattice: Lattice, scores: Floats) -> Path | None:
        """``scores`` are the model's. There is no path if the recording is too short for one."""
        graph, nodes, lattice_arcs, end_arcs = self.expand(lattice)
        paths = (best_path(graph, scores, beam) for beam in _BEAMS)
        arcs = next((path for path in paths if path is not None), None)
        if arcs is None:
            return None
        states = graph.targets[arcs]
        starts = np.flatnonzero(lattice_arcs[arcs] >= 0)
        visited = nodes[states[starts]]
        segments = tuple(lattice.segments[node] for node in visited)
        labels = Labels(segments, lattice.words[visited], np.append(starts, len(arcs)))
        taken = np.append(lattice_arcs[arcs[starts]], end_arcs[states[-1]])
        choices = [choice for index in lattice.arcs[taken, 2] for choice in lattice.choices[index]]
        return Path(labels, graph.columns[states], choices)

    def expand(self, lattice: Lattice) -> StateGraph:
        hmms = [self._topologies[segment.phone.ipa] for segment in lattice.segments]
        sizes = np.array([len(hmm.columns) for hmm in hmms])
        lasts = np.cumsum(sizes)
        firsts = lasts - sizes + 1
        inner = np.concatenate([hmm.arcs for hmm in hmms])
        offsets = np.repeat(firsts, [len(hmm.arcs) for hmm in hmms])
        sources, targets = lattice.arcs[:, 0], lattice.arcs[:, 1]
        exits = np.array([hmm.exit_weight for hmm in hmms])
        weights = _PRIOR_SCALE * self.priors.arc_log_probabilities(lattice)
        weights += np.where(sources == START, 0, exits[sources])
        leaving = np.where(sources == START, 0, lasts[sources])
        between, ending = np.flatnonzero(targets != END), np.flatnonzero(targets == END)
        ending = ending[np.argsort(weights[ending], kind="stable")]
        finals, end_arcs = np.full(lasts[-1] + 1, -np.inf), np.full(lasts[-1] + 1, -1)
        finals[leaving[ending]], end_arcs[leaving[ending]] = weights[ending], ending
        graph = Graph(
            np.concatenate([[0], *(hmm.columns for hmm in hmms)]),
            finals,
            np.append(leaving[between], inner[:, 0].astype(int) + offsets),
            np.append(firsts[targets[between]], inner[:, 1].astype(int) + offsets),
            np.append(weights[between], inner[:, 2]),
        )
        nodes = np.append(START, np.repeat(np.arange(len(hmms)), sizes))
        return StateGraph(graph, nodes, np.append(between, np.full(len(inner), -1)), end_arcs)

    @cached_property
    def _topologies(self) -> dict[str, _Topology]:
        hmms = {ipa: self._topology(hmm) for ipa, hmm in self.model.units.items()}
        size, stay = self.min_pause_frames, self.model.stay[self.model.silence]
        arcs = [(n, min(n + 1, size - 1), np.log(stay)) for n in range(size)]
        pause = _Topology(np.full(size, self.model.silence), np.array(arcs), np.log(1 - stay))
        return hmms | {PAUSE.ipa: pause}

    def _topology(self, hmm: PhoneHmm) -> _Topology:
        stays = self.model.stay[list(hmm.states)]
        arcs = []
        for state, stay in enumerate(stays):
            # The state on either side of a join may be skipped.
            may_skip = state + 1 in hmm.joins or state + 2 in hmm.joins
            onward = range(state + 1, len(stays))[: 1 + may_skip]
            total = stay + max(len(onward), 1) * (1 - stay)
            arcs.append((state, state, np.log(stay / total)))
            arcs += [(state, target, np.log((1 - stay) / total)) for target in onward]
        return _Topology(np.array(hmm.states), np.array(arcs), float(np.log(1 - stays[-1])))

"""What only the base learns: an excitation filter for all its speakers, and a phone recogniser."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from base_augmentation import STRETCHES, Speaker, draw_weighted

from voicewright.train.neural.batches import Batch
from voicewright.train.neural.recognition_loss import cross_entropy, label_steps, project_heard
from voicewright.train.neural.transfer import project_excitation
from voicewright.train.neural.vocoder_loss import VocoderObjective
from voicewright.voice.neural.inputs import FRAMES_PER_STEP
from voicewright.voice.neural.networks import Networks

_SHARD_SEGMENTS, _SEGMENT_STEPS = 8, 100
# Without noise, a voice could please the recogniser by changes too small to hear.
_INPUT_NOISE, _DROPOUT = 0.3, 0.15


@dataclass(frozen=True)
class PooledVocoder:
    """Each batch is one speaker's, at their own sample rate."""

    objectives: Sequence[VocoderObjective]

    def draw_batch(self, random: np.random.Generator) -> Batch:
        return self.objectives[draw_weighted([1] * len(self.objectives), random)].draw_batch(random)

    def validation_batch(self) -> Batch:
        batches = [objective.validation_batch() for objective in self.objectives]

        def loss(outputs):
            parts = zip(batches, np.split(outputs, len(batches)), strict=True)
            return float(np.mean([batch.loss(own)[0] for batch, own in parts])), None

        return Batch(lambda *given: np.vstack([own.forward(*given) for own in batches]), loss)


def vocoder_objective(networks: Networks, speaker: Speaker, waveforms: list) -> VocoderObjective:
    to_inputs, to_knots = project_excitation(speaker.base, speaker.space)

    def network(weights, inputs, operations):
        outputs = networks.excitation_filter(weights, inputs @ to_inputs, operations)
        return operations.linear(outputs, to_knots, 0)

    spec, scales = speaker.space.spec, speaker.scales
    return VocoderObjective(network, spec, scales, waveforms[2:], waveforms[:2])


@dataclass(frozen=True)
class RecogniserObjective:
    networks: Networks
    speakers: Sequence[Speaker]

    def draw_batch(self, random: np.random.Generator) -> Batch:
        segments, projections = [], []
        for _ in range(_SHARD_SEGMENTS):
            n = draw_weighted([own.weight for own in self.speakers], random)
            example = self.speakers[n].examples.draw(random)
            n_steps = len(example.rows) // FRAMES_PER_STEP
            start = random.integers(max(n_steps - _SEGMENT_STEPS, 0) + 1)
            segments.append((example, slice(start, min(start + _SEGMENT_STEPS, n_steps))))
            projections.append(self._projections[n][random.integers(len(STRETCHES))])
        return self._batch(segments, projections, random)

    def validation_batch(self) -> Batch:
        pairs = [(e, own) for own in self.speakers for e in own.examples.validation]
        segments = [(e, slice(0, len(e.rows) // FRAMES_PER_STEP)) for e, _ in pairs]
        return self._batch(segments, [project_heard(own.space) for _, own in pairs], None)

    @cached_property
    def _projections(self) -> list[list[np.ndarray]]:
        return [[project_heard(own.space, s) for s in STRETCHES] for own in self.speakers]

    def _batch(self, segments, projections, random: np.random.Generator | None) -> Batch:
        rows = [
            example.rows[FRAMES_PER_STEP * span.start : FRAMES_PER_STEP * span.stop] @ projection
            for (example, span), projection in zip(segments, projections, strict=True)
        ]
        network, lengths = self.networks.recogniser, [len(own) // FRAMES_PER_STEP for own in rows]
        inputs = np.concatenate(rows).reshape(-1, network.n_inputs)
        if random:
            inputs += _INPUT_NOISE * random.standard_normal(inputs.shape, np.float32)
        return Batch(
            lambda weights, kind: network(weights, inputs, kind(lengths, random, _DROPOUT)),
            partial(cross_entropy, *label_steps(segments, self.networks.phone_encoder)),
        )

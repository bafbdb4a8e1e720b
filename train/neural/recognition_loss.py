"""A loss on how well the base's own small recogniser can tell the phones in generated frames.

Frames that are merely nearest the recorded ones are an average, and less distinct than any of them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import log_softmax

from ...core.arrays import Floats, Ints
from ...dsp.vocoder.parameters import FrameSpec
from ...text.phones import nearest_phone
from ...voice.neural.inputs import FRAMES_PER_STEP, PhoneEncoder
from ...voice.neural.networks import RECOGNISED_COEFFICIENTS
from ...voice.neural.voice import NeuralVoice
from .batches import Batch
from .dataset import Segments
from .gradients import differentiate
from .transfer import FrameSpace, project_rows

# What the recogniser hears of any speaker. The deviations are roughly those of speech.
_HEARD = FrameSpace(
    FrameSpec(16000, RECOGNISED_COEFFICIENTS, 0.42),
    np.append(0.9 / np.arange(1, RECOGNISED_COEFFICIENTS + 1) ** 0.6, 5),
)
# At 0.3 the voice is less like its speaker, and no clearer.
_WEIGHT = 0.06


def project_heard(space: FrameSpace, stretch: float = 1) -> Floats:
    """Return the matrix from a speaker's normalised rows to the recogniser's."""
    return project_rows(space, _HEARD, stretch)[:, :RECOGNISED_COEFFICIENTS]


def label_steps(segments: Segments, encoder: PhoneEncoder) -> tuple[Ints, Ints]:
    """Return each step's phone, as the encoder numbers it, and whether that begins a word."""
    rows = []
    for example, span in segments:
        frames = FRAMES_PER_STEP * np.arange(span.start, span.stop)
        rows.append(example.inputs[np.searchsorted(example.edges, frames, "right") - 1])
    inputs = np.concatenate(rows)
    is_first = inputs[:, encoder.names.index("near phones_before_in_word")] == 1
    return inputs[:, : len(encoder.phones)].argmax(axis=1), is_first.astype(int)


def cross_entropy(phones: Ints, is_first: Ints, logits: Floats) -> tuple[float, Floats]:
    """The last two ``logits`` of a step are for the start of a word, and the rest for its phone."""
    logs = np.hstack([log_softmax(part, axis=1) for part in np.hsplit(logits, [-2])])
    targets = np.zeros_like(logs)
    targets[np.arange(len(logs)), [phones, is_first - 2]] = 1
    return float(-np.sum(logs * targets) / len(logs)), (np.exp(logs) - targets) / len(logs)


@dataclass(frozen=True)
class RecognitionLoss:
    """``encoder`` and ``space`` are those of the voice that is trained."""

    base: NeuralVoice
    encoder: PhoneEncoder
    space: FrameSpace

    def __call__(self, segments: Segments, rows: Floats) -> tuple[float, Floats]:
        """Return the loss of generated ``rows``, shape (n_frames, n_columns), and its gradient."""
        (phones, is_first), losses = label_steps(segments, self.encoder), []
        heard = (rows @ self._projection).reshape(len(phones), -1)
        lengths = [span.stop - span.start for _, span in segments]

        def loss(logits: Floats) -> tuple[float, Floats]:
            losses.append(cross_entropy(self._classes[phones], is_first, logits))
            return losses[0]

        network = self.base.networks.recogniser
        batch = Batch(lambda given, kind: network(given, given["heard"], kind(lengths)), loss)
        slopes = differentiate(batch, {**self._weights, "heard": heard}, {"heard": heard.shape})
        return _WEIGHT * losses[0][0], _WEIGHT * slopes.reshape(len(rows), -1) @ self._projection.T

    @cached_property
    def _weights(self) -> dict[str, Floats]:
        return {name: self.base.weights[name] for name in self.base.networks.recogniser.shapes}

    @cached_property
    def _projection(self) -> Floats:
        return project_heard(self.space)

    @cached_property
    def _classes(self) -> Ints:
        known = self.base.networks.phone_encoder.phones
        return np.array([known.index(nearest_phone(own, known)) for own in self.encoder.phones])

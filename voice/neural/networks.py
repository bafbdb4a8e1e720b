"""The networks of a voice: prosody from phones, frames from both, and filter gains from frames."""

from functools import cached_property

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.records import record
from ...dsp.vocoder.parameters import Frames, FrameSpec
from ...dsp.vocoder.sourcefilter import KNOTS
from .inputs import FRAMES_PER_STEP, N_STEP_INPUTS, PITCH_POINTS, PhoneEncoder, step_inputs
from .layers import Array, Operations, ResidualStack, Shapes, Weights
from .melody import N_TIME_INPUTS
from .packed import PackedWeights

# The columns of a phone's prosody.
LENGTH, ENERGY, PITCH = 0, 1, slice(2, 2 + PITCH_POINTS)
N_PROSODY = 2 + PITCH_POINTS
USUAL_FRAMES, LENGTH_SPREAD = 16.0, 0.5
_UNVOICED_PULSE_GAIN, _VOICED_NOISE_GAINS = -4.0, (-4.0, -0.5)
_HEARD_COEFFICIENTS = RECOGNISED_COEFFICIENTS = 24
# Its name in stored voices.
_EXCITATION_FILTER = "colourist"


@record
class Normalisation:
    """The speaker's means and deviations, of the log pitch and of the columns of `frame_rows`."""

    pitch: Floats
    means: Floats
    deviations: Floats

    def rows(self, frames: Frames) -> Floats:
        return ((frame_rows(frames) - self.means) / self.deviations).astype(np.float32)

    def from_hz(self, f0_hz: Floats) -> Floats:
        pitch: Floats = (np.log(f0_hz) - self.pitch[0]) / self.pitch[1]
        return pitch

    def to_hz(self, pitch: Floats) -> Floats:
        f0_hz: Floats = np.exp(pitch * self.pitch[1] + self.pitch[0])
        return f0_hz


def frame_rows(frames: Frames) -> Floats:
    """Return the cepstra and then the aperiodicities, shape (n_frames, n_columns)."""
    return np.hstack([frames.cepstra, frames.aperiodicity_db])


def encode_durations(phone_frames: Floats | Ints) -> Floats:
    lengths: Floats = np.log(np.maximum(phone_frames, 1) / USUAL_FRAMES) / LENGTH_SPREAD
    return lengths


def decode_durations(lengths: Floats) -> Floats:
    phone_frames: Floats = USUAL_FRAMES * np.exp(LENGTH_SPREAD * lengths.astype(np.float64))
    return phone_frames


@record
class Networks:
    """Their sizes, and how they are joined. The weights are given with each call.

    Without a melody network, the pitch is the prosody network's, which is the mean. Only a base
    has a recogniser, with which it teaches other voices.
    """

    phone_encoder: PhoneEncoder
    spec: FrameSpec
    width: int
    has_melody: bool = False
    has_recogniser: bool = False

    @property
    def n_columns(self) -> int:
        return self.spec.coefficients + self.spec.bands

    @cached_property
    def prosody(self) -> ResidualStack:
        width = self.width * 2 // 3
        return ResidualStack(
            "prosody", self.phone_encoder.n_inputs, width, (1, 2, 4, 8, 1), N_PROSODY
        )

    @cached_property
    def melody(self) -> ResidualStack:
        n_inputs = self.phone_encoder.n_inputs + PITCH_POINTS + N_TIME_INPUTS
        width = self.width * 3 // 8
        return ResidualStack("melody", n_inputs, width, (1, 2, 4, 8, 2, 1), PITCH_POINTS)

    @cached_property
    def encoder(self) -> ResidualStack:
        n_inputs = self.phone_encoder.n_inputs + N_PROSODY
        return ResidualStack("encoder", n_inputs, self.width, (1, 1, 2), self.width)

    @cached_property
    def decoder(self) -> ResidualStack:
        n_outputs = FRAMES_PER_STEP * (self.n_columns + 1)
        return ResidualStack("decoder", N_STEP_INPUTS, self.width, (1, 2, 4, 8, 2, 1), n_outputs)

    @cached_property
    def excitation_filter(self) -> ResidualStack:
        n_inputs = len(excitation_columns(self.spec)) + 2
        return ResidualStack(_EXCITATION_FILTER, n_inputs, self.width // 2, (1, 2, 4, 8), 3 * KNOTS)

    @cached_property
    def recogniser(self) -> ResidualStack:
        n_inputs = FRAMES_PER_STEP * RECOGNISED_COEFFICIENTS
        n_phones = len(self.phone_encoder.phones)
        return ResidualStack("recogniser", n_inputs, self.width // 2, (1, 2, 4, 1), n_phones + 2)

    @property
    def phone_stacks(self) -> list[ResidualStack]:
        """Those whose inputs begin with the phone encoder's."""
        return [self.prosody, self.encoder, *[self.melody] * self.has_melody]

    @property
    def parts(self) -> dict[str, Shapes]:
        """The shapes of the weights, grouped by what they learn together."""
        return {
            "prosody": self.prosody.shapes,
            **({"melody": self.melody.shapes} if self.has_melody else {}),
            "spectrum": self.encoder.shapes | self.decoder.shapes,
            "sound": self.excitation_filter.shapes,
            **({"recogniser": self.recogniser.shapes} if self.has_recogniser else {}),
        }

    @property
    def shapes(self) -> Shapes:
        return {name: shape for part in self.parts.values() for name, shape in part.items()}

    def decoded(
        self,
        weights: Weights,
        phone_rows: Array,
        owners: Array,
        steps: Array,
        operations: tuple[Operations, Operations],
    ) -> Array:
        """Return scaled `frame_rows` and the odds of voicing, shape (n_frames, n_columns + 1).

        ``phone_rows`` are inputs and prosody; ``owners`` and ``steps`` come from `step_inputs`.
        """
        encoded = self.encoder(weights, phone_rows, operations[0])
        outputs = self.decoder(weights, steps, operations[1], added=encoded[owners])
        return outputs.reshape(-1, self.n_columns + 1)

    def frame_outputs(
        self, weights: PackedWeights, inputs: Floats, prosody: Floats, edges: Ints, contour: Floats
    ) -> Floats:
        """Do as `decoded` does, to speak."""
        owners, steps = step_inputs(edges, contour)
        encoded = weights.run(self.encoder, np.hstack([inputs, prosody]))
        outputs = weights.run(self.decoder, steps, encoded[owners])
        return outputs.reshape(-1, self.n_columns + 1)[: edges[-1]]


def excitation_columns(spec: FrameSpec) -> Ints:
    """Return the columns of `frame_rows` that the excitation filter network reads.

    Fine detail is left out, as generated frames lack that of the recorded ones.
    """
    heard = np.arange(min(spec.coefficients, _HEARD_COEFFICIENTS))
    return np.append(heard, spec.coefficients + np.arange(spec.bands))


def excitation_inputs(rows: Floats, pitch: Floats, voiced: Floats, spec: FrameSpec) -> Floats:
    return np.column_stack([rows[:, excitation_columns(spec)], pitch, voiced]).astype(np.float32)


def default_filter_gains(voiced: Floats) -> Floats:
    """Return the gains that the excitation filter network corrects, shape (n_frames, 3, KNOTS)."""
    gains = np.zeros((len(voiced), 3, KNOTS), np.float32)
    gains[:, 0] = _UNVOICED_PULSE_GAIN * (1 - voiced[:, None])
    gains[:, 2] = np.outer(voiced, np.linspace(*_VOICED_NOISE_GAINS, KNOTS))
    return gains

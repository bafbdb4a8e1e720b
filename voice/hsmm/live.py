"""One sentence's frames, made in order, each with the controls of its moment."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints
from ...dsp.frames import HOP_S
from ...dsp.modify.shaping import (
    SHAPING_PER_CLARITY,
    compress_powers,
    compression_db,
    normalise_powers,
    shape_spectrum,
)
from ...dsp.vocoder.parameters import Frames, FrameSpec, power_spectra, scale_power
from ...dsp.vocoder.recursive_mlpg import RecursiveMlpg
from ..controls.volume import FADE_S
from ..durations import round_durations
from ..gv import GlobalVariance, speech_ramp
from ..links import Prosody
from ..live.controller import Action
from .contrast import ENDS
from .model import FRAME_STREAMS, PITCH, Gaussians
from .states import StateSequence, stream_name, variant_key

_PREVIEW_FRAMES = 48


class LiveFrames:
    """With no action, each frame has the power that the plain voice gives it, at ``level_db``.

    ``n_planned`` is the number of frames before rounding.
    """

    def __init__(
        self,
        sequence: StateSequence,
        plain: Frames,
        spec: FrameSpec,
        gv: GlobalVariance,
        level_db: float,
        n_window: int,
    ) -> None:
        self._spec, self._gv = spec, gv
        durations = round_durations(sequence.frames)
        self.n_planned = float(sequence.frames.sum())
        self._owners = np.repeat(np.arange(len(sequence)), durations)
        self.is_speech = sequence.is_speech[self._owners]
        self._ramp = speech_ramp(self.is_speech)
        self._plain = plain
        powers = normalise_powers(power_spectra(self._plain, self._spec).mean(axis=1))
        self._compression_db = self._ramp * compression_db(powers)
        inward = np.minimum(np.arange(len(powers)), np.arange(len(powers))[::-1]) + 0.1
        self._powers = powers * np.minimum(inward * HOP_S / FADE_S, 1) ** 2 * 10 ** (level_db / 10)
        self._states = _stack_streams(sequence, None)
        self._ends = {value: _stack_streams(sequence, end) for end, value in ENDS.items()}
        n_dims = self._states.means.shape[1] // 3
        self._trajectory = RecursiveMlpg(n_dims, n_window)
        self._lookahead = n_window - 1
        self._voiced = np.zeros(len(powers), bool)
        self._final = np.zeros((0, n_dims))
        self._n_pushed = self.n_given = 0

    def __len__(self) -> int:
        return len(self._owners)

    def advance(self, n_frames: int, clarity: float, action: Action) -> tuple[Frames, Floats]:
        """Return the next frames and their spectra. Contrast shows a window later."""
        rows = np.arange(self.n_given, min(self.n_given + n_frames, len(self)))
        self.n_given += len(rows)
        if self._n_pushed < len(self):
            self._push(min(self.n_given + self._lookahead, len(self)), action.added_to(clarity))
        values, self._final = self._final[: len(rows)], self._final[len(rows) :]
        width, voiced = self._spec.coefficients, self._voiced[rows]
        frames = Frames(
            self._gv.apply_weighted(values[:, :width], self._ramp[rows]),
            np.exp(values[:, width]) * voiced,
            values[:, width + 1 :] * voiced[:, None],
        )
        return self._shape(frames, rows, clarity, action)

    def preview(self, clarity: float, action: Action) -> Floats:
        """Return the spectra that a sample of the speech would have, contrast apart."""
        rows = np.flatnonzero(self.is_speech)
        rows = rows[:: -(-len(rows) // _PREVIEW_FRAMES)]
        return self._shape(self._plain[rows], rows, clarity, action)[1]

    def _push(self, end: int, clarity: float) -> None:
        span, share = slice(self._n_pushed, end), abs(clarity)
        owners, far = self._owners[span], self._ends[1.0 if clarity > 0 else -1.0]
        means, variances, weights = (
            (1 - share) * a[owners] + share * b[owners]
            for a, b in zip(vars(self._states).values(), vars(far).values(), strict=True)
        )
        self._voiced[span], self._n_pushed = weights > 0.5, end
        is_present = self._voiced[span, None] | (
            np.arange(self._final.shape[1]) < self._spec.coefficients
        )
        final = [self._final, self._trajectory.push(means, variances, is_present)]
        self._final = np.concatenate(
            [*final, self._trajectory.flush()] if end == len(self) else final
        )

    def _shape(
        self, frames: Frames, rows: Ints, clarity: float, action: Action
    ) -> tuple[Frames, Floats]:
        powers = self._powers
        if strength := min(action.shaping + SHAPING_PER_CLARITY * clarity, 1.0):
            frames = shape_spectrum(frames, self._spec, strength)
        if action.shaping:
            powers = compress_powers(powers, self._compression_db, action.shaping)
        spectra = power_spectra(frames, self._spec)
        gains = powers[rows] * 10 ** (action.gain_db / 10) / spectra.mean(axis=1)
        return scale_power(frames, gains), spectra * gains[:, None]


def apply_prosody(sequence: StateSequence, prosody: Prosody) -> StateSequence:
    """Frames that are made one by one cannot be changed afterwards, so their states are."""
    shifts = np.outer(prosody.semitones[sequence.phones] * np.log(2) / 12, [1, 0, 0])
    pitches = {key: own for key, own in sequence.states.items() if stream_name(key) == PITCH}
    moved = {key: replace(own, means=own.means + shifts) for key, own in pitches.items()}
    frames = sequence.frames * prosody.stretches[sequence.phones]
    return replace(sequence, states={**sequence.states, **moved}, frames=frames)


def _stack_streams(sequence: StateSequence, end: str | None) -> Gaussians:
    """Join the streams as one: all the statics, then all the deltas, then the accelerations."""
    streams = {
        name: sequence.states[variant_key(name, end) if end else name] for name in FRAME_STREAMS
    }
    means, variances = (
        np.dstack([getattr(own, part).reshape(len(sequence), 3, -1) for own in streams.values()])
        for part in ("means", "variances")
    )
    shape = len(sequence), -1
    return Gaussians(means.reshape(shape), variances.reshape(shape), streams[PITCH].weights)

"""One sentence's frames, made in order, each with the controls of its moment."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints
from ...dsp.frames import HOP_S
from ...dsp.level import BLOCK_S, active_blocks
from ...dsp.recursion import RecursiveTrajectory
from ...dsp.shaping import compressed, compression_db, shaping_cepstrum
from ...dsp.vocoder import Frames, amplified, heard_spectra
from ..contrast import ENDS
from ..durations import whole_frames
from ..generation import Emphasis, speech_ramp
from ..hsmm import FRAME_STREAMS, PITCH, Gaussians
from ..plan import Plan, version_of
from ..speaking import FADE_S, HsmmVoice
from .controller import Action

_REHEARSED_FRAMES = 48


class Sentence:
    """With no action, each frame has the power that the plain voice gives it, at ``level_db``."""

    def __init__(
        self, voice: HsmmVoice, plan: Plan, emphasis: Emphasis, level_db: float, n_window: int
    ) -> None:
        self._spec, self._emphasis = voice.spec, emphasis
        durations = whole_frames(plan.frames)
        self._owners = np.repeat(np.arange(len(plan)), durations)
        self.is_speech = plan.is_speech[self._owners]
        self._ramp = speech_ramp(self.is_speech)
        self._plain = voice.generated(plan, emphasis)
        powers = _at_unit_level(heard_spectra(self._plain, self._spec).mean(axis=1))
        self._compression_db = self._ramp * compression_db(powers)
        inward = np.minimum(np.arange(len(powers)), np.arange(len(powers))[::-1]) + 0.1
        self._powers = powers * np.minimum(inward * HOP_S / FADE_S, 1) ** 2 * 10 ** (level_db / 10)
        self._states = _side_by_side(plan, None)
        self._ends = {value: _side_by_side(plan, end) for end, value in ENDS.items()}
        n_dims = self._states.means.shape[1] // 3
        self._trajectory = RecursiveTrajectory(n_dims, n_window)
        self._lookahead = n_window - 1
        self._voiced = np.zeros(len(powers), bool)
        self._final = np.zeros((0, n_dims))
        self._n_pushed = self.n_given = 0

    def __len__(self) -> int:
        return len(self._owners)

    def advance(self, n_frames: int, clarity: float, action: Action) -> tuple[Frames, Floats]:
        """Return the next frames and their spectra. ``clarity`` shows a window later."""
        rows = np.arange(self.n_given, min(self.n_given + n_frames, len(self)))
        self.n_given += len(rows)
        if self._n_pushed < len(self):
            self._push(min(self.n_given + self._lookahead, len(self)), clarity)
        values, self._final = self._final[: len(rows)], self._final[len(rows) :]
        width, voiced = self._spec.coefficients, self._voiced[rows]
        frames = Frames(
            self._emphasis.by_shares(values[:, :width], self._ramp[rows]),
            np.exp(values[:, width]) * voiced,
            values[:, width + 1 :] * voiced[:, None],
        )
        return self._shaped(frames, rows, action)

    def rehearsed(self, action: Action) -> Floats:
        """Return the spectra that a sample of the speech would have, contrast apart."""
        rows = np.flatnonzero(self.is_speech)
        rows = rows[:: -(-len(rows) // _REHEARSED_FRAMES)]
        return self._shaped(self._plain[rows], rows, action)[1]

    def _push(self, end: int, clarity: float) -> None:
        span, share = slice(self._n_pushed, end), abs(clarity)
        plain, far = (
            s[self._owners[span]] for s in (self._states, self._ends[np.copysign(1, clarity)])
        )
        means, variances, weights = (
            a + share * (b - a)
            for a, b in zip(vars(plain).values(), vars(far).values(), strict=True)
        )
        self._voiced[span], self._n_pushed = weights > 0.5, end
        is_present = self._voiced[span, None] | (
            np.arange(self._final.shape[1]) < self._spec.coefficients
        )
        final = [self._final, self._trajectory.push(means, variances, is_present)]
        self._final = np.concatenate(
            [*final, self._trajectory.flush()] if end == len(self) else final
        )

    def _shaped(self, frames: Frames, rows: Ints, action: Action) -> tuple[Frames, Floats]:
        powers = self._powers
        if action.shaping:
            lift = action.shaping * shaping_cepstrum(self._spec)
            frames = replace(frames, cepstra=frames.cepstra + lift)
            powers = compressed(powers, self._compression_db, action.shaping)
        spectra = heard_spectra(frames, self._spec)
        gains = powers[rows] * 10 ** (action.gain_db / 10) / spectra.mean(axis=1)
        return amplified(frames, gains), spectra * gains[:, None]


def _at_unit_level(powers: Floats) -> Floats:
    width = round(BLOCK_S / HOP_S)
    blocks = np.convolve(powers, np.ones(width) / width)[width - 1 :: width]
    levelled: Floats = powers / blocks[active_blocks(blocks)].mean()
    return levelled


def _side_by_side(plan: Plan, end: str | None) -> Gaussians:
    """Join the streams as one: all the statics, then all the deltas, then the accelerations."""
    streams = {name: plan.states[version_of(name, end) if end else name] for name in FRAME_STREAMS}
    means, variances = (
        np.dstack([getattr(own, part).reshape(len(plan), 3, -1) for own in streams.values()])
        for part in ("means", "variances")
    )
    shape = len(plan), -1
    return Gaussians(means.reshape(shape), variances.reshape(shape), streams[PITCH].weights)

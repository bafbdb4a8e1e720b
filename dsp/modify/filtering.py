"""A minimum-phase filter that changes every frame, run over sound a few frames at a time."""

import numpy as np

from ...core.arrays import Floats
from ..vocoder.parameters import FrameSpec
from ..vocoder.sourcefilter import (
    LEAD_HOPS,
    RESPONSE_HOPS,
    bases,
    frame_spectra,
    hop_samples,
    overlap_add,
    phasors,
)


class FrameFilter:
    """Frame n is centred on sample ``n * hop``. Cepstra of 0 leave the sound as it is."""

    def __init__(self, samples: Floats, spec: FrameSpec) -> None:
        self.hop, self._n_samples = hop_samples(spec), len(samples)
        self.n_frames = -(-len(samples) // self.hop) + 1
        self._to_amplitudes, self._to_phases, _ = bases(spec)
        self._source = np.zeros((self.n_frames + 1) * self.hop, np.float32)
        self._source[self.hop :][: len(samples)] = samples
        self._summed = np.zeros((self.n_frames + RESPONSE_HOPS) * self.hop, np.float32)
        self._n_pushed = 0

    def power_spectra(self) -> Floats:
        """Return the sound's own, shape (n_frames, n_bins), whose means are the samples' power."""
        size = RESPONSE_HOPS * self.hop
        window = np.hanning(size).astype(np.float32)
        padded = np.pad(self._source, size // 2 - self.hop)
        views = np.lib.stride_tricks.sliding_window_view(padded, size)
        spectra = np.fft.rfft(views[:: self.hop] * (window / np.linalg.norm(window)))
        return np.asarray(spectra.real**2 + spectra.imag**2)

    def power_gains(self, cepstra: Floats) -> Floats:
        """Return what filters, shape (n_frames, n_coefficients), do to `power_spectra`."""
        return np.exp(2 * cepstra.astype(np.float32) @ self._to_amplitudes)

    def n_complete(self, n_frames: int) -> int:
        """Return how many samples have been given in all, once so many frames are pushed."""
        return min(max(n_frames - 1, 0) * self.hop, self._n_samples)

    def push(self, cepstra: Floats) -> Floats:
        """Filter the next frames, and return the samples that they complete."""
        first, hop, cepstra = self._n_pushed, self.hop, cepstra.astype(np.float32)
        self._n_pushed = end = first + len(cepstra)
        spectra = frame_spectra(self._source[first * hop : (end + 1) * hop], hop)
        spectra *= phasors(cepstra @ self._to_amplitudes, cepstra @ self._to_phases)
        block = overlap_add(spectra, hop)[LEAD_HOPS * hop :]
        self._summed[first * hop :][: len(block)] += block
        return self._summed[hop:][self.n_complete(first) : self.n_complete(end)]

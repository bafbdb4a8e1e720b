"""WORLD's own synthesis, which the tests and benchmarks compare our vocoders with."""

import numpy as np

from voicewright.core.arrays import Floats
from voicewright.dsp.cepstrum import to_power
from voicewright.dsp.frames import HOP_S
from voicewright.dsp.vocoder.parameters import MAX_VOICED_APERIODICITY_DB, Frames, FrameSpec
from voicewright.dsp.vocoder.world import load_pyworld


def vocode_world(frames: Frames, spec: FrameSpec) -> Floats:
    world, rate_hz = load_pyworld(), spec.rate_hz
    parts = vars(frames).values()
    cepstra, f0_hz, bands = (np.ascontiguousarray(part, np.float64) for part in parts)
    bands = np.where(f0_hz[:, None] > 0, np.minimum(bands, MAX_VOICED_APERIODICITY_DB), 0.0)
    fft_size = world.get_cheaptrick_fft_size(rate_hz)
    power = to_power(cepstra, fft_size // 2 + 1, spec.alpha)
    aperiodicity = world.decode_aperiodicity(bands, rate_hz, fft_size)
    return world.synthesize(f0_hz, power, aperiodicity, rate_hz, 1000 * HOP_S)

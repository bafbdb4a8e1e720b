"""WORLD itself, which the tests and benchmarks compare our analysis and vocoders with."""

import importlib.machinery
import importlib.util
import sys
from functools import cache
from typing import Any

import numpy as np

from voicewright.core.arrays import Floats
from voicewright.dsp.cepstrum import to_power
from voicewright.dsp.frames import HOP_S
from voicewright.dsp.vocoder.parameters import MAX_VOICED_APERIODICITY_DB, Frames, FrameSpec


def vocode_world(frames: Frames, spec: FrameSpec) -> Floats:
    world, rate_hz = load_pyworld(), spec.rate_hz
    parts = vars(frames).values()
    cepstra, f0_hz, bands = (np.ascontiguousarray(part, np.float64) for part in parts)
    bands = np.where(f0_hz[:, None] > 0, np.minimum(bands, MAX_VOICED_APERIODICITY_DB), 0.0)
    fft_size = world.get_cheaptrick_fft_size(rate_hz)
    power = to_power(cepstra, fft_size // 2 + 1, spec.alpha)
    aperiodicity = world.decode_aperiodicity(bands, rate_hz, fft_size)
    return world.synthesize(f0_hz, power, aperiodicity, rate_hz, 1000 * HOP_S)


@cache
def load_pyworld() -> Any:
    """Load pyworld's compiled module alone: its package imports the defunct pkg_resources."""
    name = "pyworld.pyworld"
    if name in sys.modules:
        return sys.modules[name]
    package = importlib.util.find_spec("pyworld")
    assert package is not None
    spec = importlib.machinery.PathFinder.find_spec(name, package.submodule_search_locations)
    assert spec is not None and spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module

"""Analysis by the WORLD vocoder."""

import importlib.machinery
import importlib.util
import sys
from functools import cache
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ..cepstrum import to_mel_cepstra
from ..frames import frame_times_s
from .parameters import Frames, FrameSpec


def analyse(samples: Floats, f0_hz: Floats, spec: FrameSpec) -> Frames:
    """Describe ``samples``, shape (n_samples,), whose pitch track is ``f0_hz``."""
    world = load_pyworld()
    samples, f0_hz = (np.ascontiguousarray(x, np.float64) for x in (samples, f0_hz))
    times_s = frame_times_s(len(f0_hz))
    power = world.cheaptrick(samples, f0_hz, times_s, spec.rate_hz)
    # Aperiodicity is the dearest part and changes slowly, so every other frame is enough.
    voiced = f0_hz > 0
    measured = voiced & ((np.arange(len(f0_hz)) % 2 == 0) | ~np.roll(voiced, 1))
    bands = np.zeros((len(f0_hz), spec.bands))
    if measured.any():
        ratios = world.d4c(samples, f0_hz[measured], times_s[measured], spec.rate_hz, threshold=0)
        coded = np.nan_to_num(world.code_aperiodicity(ratios, spec.rate_hz))
        for band, values in zip(bands.T, coded.T, strict=True):
            band[voiced] = np.interp(times_s[voiced], times_s[measured], values)
    return Frames(to_mel_cepstra(power, spec.coefficients, spec.alpha), f0_hz, bands)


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

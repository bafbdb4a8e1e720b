"""Analysis and synthesis by the WORLD vocoder."""

import importlib.machinery
import importlib.util
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ..cepstrum import to_mel_cepstra, to_power
from ..frames import HOP_S, frame_times_s
from .parameters import MAX_VOICED_APERIODICITY_DB, Frames, FrameSpec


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


class WorldVocoder:
    """A `Vocoder` that needs an utterance's frames all at once."""

    def __init__(self, spec: FrameSpec) -> None:
        self.spec = spec

    def render(self, blocks: Iterable[Frames]) -> Iterator[Floats]:
        world, rate_hz = load_pyworld(), self.spec.rate_hz
        parts = vars(Frames.joined(blocks)).values()
        cepstra, f0_hz, bands = (np.ascontiguousarray(part, np.float64) for part in parts)
        bands = np.where(f0_hz[:, None] > 0, np.minimum(bands, MAX_VOICED_APERIODICITY_DB), 0.0)
        fft_size = world.get_cheaptrick_fft_size(rate_hz)
        power = to_power(cepstra, fft_size // 2 + 1, self.spec.alpha)
        aperiodicity = world.decode_aperiodicity(bands, rate_hz, fft_size)
        yield world.synthesize(f0_hz, power, aperiodicity, rate_hz, 1000 * HOP_S)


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

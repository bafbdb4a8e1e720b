"""Indices of how well speech is heard in noise."""

import warnings
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..dsp.level import BLOCK_S, active_blocks, block_powers, set_level
from ..dsp.perception.auditory import dau, glimpse_proportion
from ..dsp.perception.noise import loop_noise, snr_db
from ..dsp.perception.sii import extended_sii, sii

LEVEL_DB = -24.0
MIN_SPEECH_S = 0.1


@dataclass(frozen=True)
class Intelligibility:
    """Each index runs from 0 to 1. ``stoi`` is None for less than about 0.4 s of speech."""

    snr_db: float
    sii: float
    esii: float
    dau: float
    glimpse: float
    stoi: float | None


def spoken_span(speech: Floats, rate_hz: int) -> slice:
    """Leave out the silence at both ends, so that its length does not count."""
    blocks = np.flatnonzero(active_blocks(block_powers(speech, rate_hz)))
    width = round(BLOCK_S * rate_hz)
    return slice(blocks[0] * width, min((blocks[-1] + 1) * width, len(speech)))


def score_in_noise(
    speech: Floats, noise: Floats, rate_hz: int, wanted_db: float | None, is_segmental: bool
) -> Intelligibility:
    """Both start together. With a ``wanted_db`` of SNR, their own levels do not matter."""
    span = spoken_span(speech, rate_hz)
    speech = speech[span]
    noise = loop_noise(noise, rate_hz, span.start, len(speech))
    if wanted_db is not None:
        speech = set_level(speech, rate_hz, LEVEL_DB)
        found_db = snr_db(speech, noise, rate_hz, is_segmental=is_segmental)
        noise = noise * 10 ** ((found_db - wanted_db) / 20)
    signals = speech, noise, rate_hz
    esii = extended_sii(*signals).mean()
    indices = sii(*signals), esii, dau(*signals), glimpse_proportion(*signals)
    a, b, c, d = (round(float(index), 4) for index in indices)
    found_db = round(snr_db(*signals, is_segmental=is_segmental), 2) + 0.0
    return Intelligibility(found_db, a, b, c, d, _stoi(*signals))


def _stoi(speech: Floats, noise: Floats, rate_hz: int) -> float | None:
    from pystoi import stoi

    with warnings.catch_warnings():
        # Given too few frames, pystoi only warns, and returns a made-up value.
        warnings.filterwarnings("error", "Not enough STFT frames")
        try:
            return round(float(stoi(speech, speech + noise, rate_hz)), 4)
        except RuntimeWarning:
            return None

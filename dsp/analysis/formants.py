"""The first two formants of vowels, by Praat, and the area that they span."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats
from ...core.audiofile import Audio

_STEP_S, _WINDOW_S = 0.01, 0.025
_N_FORMANTS, _CEILING_HZ, _HIGH_VOICE_HZ = 7, 6500, 155
_REFERENCES_HZ = (550, 1650, 2750, 3850, 4950)
_MAX_HALF_WIDTH_S = 0.05


def midpoint_formants(
    audio: Audio, spans_s: Sequence[tuple[float, float]], f0_hz: float = 0.0
) -> Floats:
    """Return F1 and F2 in the middle of each span, shape (n_spans, 2); NaN if there are none.

    A high ``f0_hz`` is taken for a short vocal tract. That has one formant fewer under the ceiling,
    and a spare pole would be mistaken for the F2 of a front vowel.
    """
    import parselmouth
    from parselmouth.praat import call

    samples, rate_hz = audio.resample(min(2 * _CEILING_HZ, audio.rate_hz))
    # A narrow band holds fewer formants.
    n_formants = round((_N_FORMANTS - (f0_hz > _HIGH_VOICE_HZ)) * rate_hz / _CEILING_HZ) / 2
    found = np.full((len(spans_s), 2), np.nan)
    for row, (start_s, end_s) in zip(found, spans_s, strict=True):
        half = round((min((end_s - start_s) / 4, _MAX_HALF_WIDTH_S) + _WINDOW_S) * rate_hz) + 1
        middle = round((start_s + end_s) / 2 * rate_hz)
        if middle < half or middle + half > len(samples):
            continue
        sound = parselmouth.Sound(samples[middle - half : middle + half].astype(float), rate_hz)
        candidates = sound.to_formant_burg(_STEP_S, n_formants, rate_hz / 2, _WINDOW_S)
        n_tracks = min(call(candidates, "Get minimum number of formants"), len(_REFERENCES_HZ))
        if n_tracks >= 2:
            tracks = call(candidates, "Track", n_tracks, *_REFERENCES_HZ, 1, 1, 1)
            row[:] = [tracks.get_value_at_time(n, half / rate_hz) for n in (1, 2)]
    return found


def convex_hull(points: Floats) -> Floats:
    """Return the corners of the convex hull of ``points``, shape (n, 2), or none if it is flat."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        corners: Floats = points[ConvexHull(points).vertices] if len(points) > 2 else points[:0]
    except QhullError:
        return points[:0]
    return corners


def hull_area(points: Floats) -> float:
    x, y = convex_hull(points).T
    return float(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)

"""The plot of a closed loop: noise, intelligibility and effort over time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.plots import ACCENT, FAINT, SECOND, new_panels
from ..voice.live.loop import Moment

_SMOOTHING_STEPS = 31


def effort_figure(trace: Sequence[Moment], target: float) -> Any:
    seconds, is_speech, noise_db, index, clarity, shaping, gain_db = np.array(trace, float).T
    figure, (noise, esii, gain, free) = new_panels(9, 7.5, 4, 1, sharex=True)
    noise.plot(seconds, noise_db, color="0.4", linewidth=0.8)
    noise.set(ylabel="Noise (dBFS)")
    spoken = np.where(is_speech, index, np.nan)
    esii.plot(seconds, spoken, color=FAINT, linewidth=0.8, label="each 10 ms")
    esii.plot(seconds, _smooth(spoken), color=ACCENT, label="over 0.3 s")
    esii.axhline(target, color="black", linestyle="--", linewidth=1, label="target")
    esii.set(ylabel="Intelligibility (eSII)", ylim=(-0.03, 1.03))
    gain.plot(seconds, gain_db, color=ACCENT, linewidth=1)
    gain.set(ylabel="Effort: gain (dB)")
    free.plot(seconds, clarity, color=ACCENT, label="clarity")
    free.plot(seconds, shaping, color=SECOND, linestyle=":", label="shaping")
    free.set(ylabel="Effort at equal power", ylim=(-1.05, 1.05), xlabel="Seconds")
    for axes in (esii, free):
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.95), ncols=3, frameon=False)
    return figure


def _smooth(values: Floats) -> Floats:
    """Average round each value that is not NaN."""
    from scipy.ndimage import uniform_filter1d

    is_known = np.isfinite(values)
    sums, counts = uniform_filter1d([np.nan_to_num(values), 1.0 * is_known], _SMOOTHING_STEPS)
    return np.where(is_known, sums / np.maximum(counts, 1e-9), np.nan)

"""A new rate and pitch for a whole recording, however long."""

from itertools import pairwise

import numpy as np

from ...core.arrays import Floats
from ...core.progress import SILENT, Progress
from ..level import BLOCK_S, block_powers
from ..pitch.marks import mark_pitch
from ..pitch.tracking import ANY_SPEAKER
from .concatenation import Piece
from .psola import resynthesise
from .wsola import stretch_wsola

_SECTION_S = (20, 30)
# At any rate, this much more of the recording is enough to fade over.
_OVERRUN_S = 0.2
_FADE_S = 0.01
_CEILING = 0.99


def modify_prosody(
    samples: Floats,
    rate_hz: int,
    rate: float,
    semitones: float,
    progress: Progress = SILENT,
    *,
    by_wsola: bool = False,
) -> Floats:
    """Apply LP-PSOLA a section at a time. A result that would clip is turned down as a whole.

    A ``rate`` of 2 is twice as fast. With ``by_wsola``, WSOLA sets it, and PSOLA the pitch alone.
    """
    stretch = 1.0 if by_wsola else 1 / rate
    if stretch == 1 and not semitones:
        result = samples.astype(np.float32)
    else:
        result = _apply_psola(samples, rate_hz, stretch, float(2 ** (semitones / 12)), progress)
    if by_wsola:
        result = stretch_wsola(result, rate_hz, max(round(len(samples) * (1 / rate)), 1))
    if (peak := max(result.max(), -result.min())) > 1:
        result *= _CEILING / peak
    return result


def _apply_psola(
    samples: Floats, rate_hz: int, stretch: float, pitch_factor: float, progress: Progress
) -> Floats:
    cuts, overrun = find_quiet_cuts(samples, rate_hz), round(_OVERRUN_S * rate_hz)
    rise = np.linspace(0, 1, round(_FADE_S * rate_hz))
    n_samples = max(round(len(samples) * stretch), 1)
    result = np.zeros(n_samples + len(rise), np.float32)
    for start, end in progress.track(pairwise(cuts), label="convert", total=len(cuts) - 1):
        section = samples[start : end + overrun]
        section = np.pad(section, (0, end + overrun - start - len(section)))
        at, voiced, _ = mark_pitch(section, rate_hz, ANY_SPEAKER)
        piece = Piece(section, at, voiced, 0, len(section))
        piece = piece._replace(stretch=stretch, pitch_factor=pitch_factor)
        target = result[round(start * stretch) : round(end * stretch) + len(rise)]
        changed = resynthesise([piece], rate_hz).samples[: len(target)]
        if start:
            changed[: len(rise)] = rise * changed[: len(rise)] + (1 - rise) * target[: len(rise)]
        target[:] = changed
    return result[:n_samples]


def find_quiet_cuts(samples: Floats, rate_hz: int) -> list[int]:
    """Return both ends, and between them the quietest place every 20 to 30 seconds."""
    (shortest, longest), cuts = np.multiply(_SECTION_S, rate_hz).tolist(), [0]
    while len(samples) - cuts[-1] > longest + shortest:
        powers = block_powers(samples[cuts[-1] + shortest : cuts[-1] + longest], rate_hz)
        cuts.append(cuts[-1] + shortest + int(powers.argmin()) * round(BLOCK_S * rate_hz))
    return [*cuts, len(samples)]

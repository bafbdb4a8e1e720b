"""How closely a voice copies recordings that it has not heard."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Floats
from ..dsp.cepstrum import distortion_db
from ..dsp.frames import HOP_S
from ..dsp.vocoder import Frames
from ..train.examples import Example
from ..train.features import read_features
from ..voice.speaking import HsmmVoice

SCORE_NAMES = {
    "held_out": "Held-out utterances",
    "mcd_db": "Mel-cepstral distortion, dB",
    "f0_cents": "F0 error, cents RMS",
    "voicing_percent": "Voicing errors, % of frames",
    "duration_ms": "Phone duration error, ms RMS",
    "word_errors_percent": "Word errors, %",
    "opinion": "Predicted opinion, 1 to 5",
}


def copy_scores(voice: HsmmVoice, examples: Sequence[Example]) -> dict[str, float | None]:
    """The voice is given each phone's recorded length, so frames pair up. Pauses do not count."""
    pairs, duration_errors = [], []
    for example in examples:
        lengths, is_phone = np.diff(example.edges), ~example.contexts.is_pause()
        speech = np.flatnonzero(np.repeat(is_phone, lengths))
        recorded = read_features(example.features)[0]
        pairs.append((recorded[speech], voice.frames(example.contexts, lengths)[speech]))
        duration_errors.append((voice.phone_frames(example.contexts) - lengths)[is_phone])
    if not pairs:
        return {}
    recorded, generated = (Frames.joined(parts) for parts in zip(*pairs, strict=True))
    duration_ms = _rms(1000 * HOP_S * np.concatenate(duration_errors))
    return frame_scores(recorded, generated) | {"duration_ms": duration_ms}


def frame_scores(reference: Frames, test: Frames) -> dict[str, float | None]:
    """There is no F0 error if no frame is voiced in both."""
    both = (reference.f0_hz > 0) & (test.f0_hz > 0)
    differs = (reference.f0_hz > 0) != (test.f0_hz > 0)
    return {
        "mcd_db": round(float(distortion_db(reference.cepstra, test.cepstra).mean()), 2),
        "f0_cents": _rms(1200 * np.log2(test.f0_hz[both] / reference.f0_hz[both])),
        "voicing_percent": round(100 * float(differs.mean()), 2),
    }


def _rms(errors: Floats) -> float | None:
    return round(float(np.sqrt(np.mean(np.square(errors)))), 1) if len(errors) else None

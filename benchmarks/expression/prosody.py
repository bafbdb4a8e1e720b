"""How EmoDB's actors change pitch and timing from neutral. The built-in styles come from this."""

from itertools import product
from pathlib import Path

import librosa
import numpy as np
import parselmouth

from benchmarks.common import parser, report
from benchmarks.expression.effort import index_of
from voicewright.core.audiofile import read_audio

_EMOTIONS = ("happiness", "anger", "sadness", "boredom")
_FRAMES = {"n_fft": 400, "hop_length": 160, "n_mels": 32}


def pitch(path: str) -> np.ndarray:
    """Return the median in semitones, and the log of the range."""
    f0_hz = parselmouth.Sound(*read_audio(Path(path))).to_pitch(0.01, 70, 500).selected_array
    low, median, high = np.percentile(
        12 * np.log2(f0_hz["frequency"][f0_hz["frequency"] > 0]), [10, 50, 90]
    )
    return np.array([median, np.log(high - low)])


def log_stretch(neutral: str, styled: str) -> float:
    """Warp two takes together until either ends, so that one which is cut short will do."""
    features = []
    for path in (neutral, styled):
        samples, rate_hz = read_audio(Path(path)).resample(16000)
        speech = librosa.effects.trim(samples, top_db=30, frame_length=400, hop_length=160)[0]
        cepstra = librosa.feature.mfcc(y=speech, sr=rate_hz, n_mfcc=13, **_FRAMES)
        features.append(cepstra - cepstra.mean(axis=1, keepdims=True))
    costs = librosa.sequence.dtw(*features, metric="cosine", weights_mul=[2, 1, 1])[0]
    rows, columns = np.indices(costs.shape) + 1
    is_end = (rows == len(costs)) | (columns == costs.shape[1])
    best = np.argmin(np.where(is_end, costs / (rows + columns), np.inf))
    return float(np.log(columns.flat[best] / rows.flat[best]))


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("emodb", type=Path)
    rows = index_of(arguments.parse_args().emodb)
    for emotion in _EMOTIONS:
        changes = [
            [*(pitch(b["file"]) - pitch(a["file"])), log_stretch(a["file"], b["file"])]
            for a, b in product(rows, rows)
            if (a["emotion"], b["emotion"]) == ("neutral", emotion)
            and (a["speaker"], a["sentence"]) == (b["speaker"], b["sentence"])
        ]
        semitones, *logs = np.mean(changes, axis=0)
        pitch_range, duration = np.exp(logs).round(2)
        shown = {"pitch": round(semitones, 1), "pitch_range": pitch_range, "duration": duration}
        report(emotion=emotion, pairs=len(changes), **shown)


if __name__ == "__main__":
    main()

"""CPU time of what stays ours, beside librosa's: on 4 s of sound, and first use in a process."""

import json
import subprocess
import sys
import time
import timeit

import librosa
import numpy as np
import scipy.signal

from voicewright.dsp.analysis.mfcc import delta, mfcc
from voicewright.dsp.dtw import euclidean_costs, warping_path
from voicewright.dsp.level import block_powers
from voicewright.dsp.lpc import autocorrelations_at, lpc_coefficients

RATE_HZ, HOP = 16000, 80
# What a worker has loaded in any case does not count against librosa.
_FIRST_USE = """
import time, numpy, scipy.fft, voicewright.dsp.dtw as dtw
dtw.warping_path(numpy.ones((2, 2), "f4"))
{}
started_s = time.process_time()
import librosa
{}
print(time.process_time() - started_s)
"""
_FIRST_CALLS = {
    "mfcc": ("", "librosa.feature.mfcc(y=numpy.ones(4000))"),
    "dtw": ("", "librosa.sequence.dtw(C=numpy.ones((2, 2)))"),
    "stft and inverse": ("import scipy.signal", "librosa.istft(librosa.stft(numpy.ones(4000)))"),
}


def main() -> None:
    y = np.random.default_rng(0).normal(0, 0.05, 4 * RATE_HZ).astype(np.float32)
    cepstra, marks = mfcc(y), np.arange(200, len(y) - 200, HOP)
    frames = librosa.util.frame(y, frame_length=400, hop_length=HOP, axis=0)
    mel = {"n_fft": 512, "win_length": 240, "hop_length": HOP, "n_mels": 26, "n_mfcc": 13}
    overlap = {"nperseg": 512, "noverlap": 384}
    pairs = {
        "mfcc": (lambda: mfcc(y), lambda: librosa.feature.mfcc(y=y, sr=RATE_HZ, **mel)),
        "deltas": (
            lambda: delta(cepstra, 2),
            lambda: librosa.feature.delta(cepstra, width=5, axis=0, mode="nearest"),
        ),
        "dtw": (
            lambda: warping_path(euclidean_costs(cepstra, cepstra[::-1])),
            lambda: librosa.sequence.dtw(cepstra.T, cepstra[::-1].T),
        ),
        "lpc": (
            lambda: lpc_coefficients(autocorrelations_at(y, marks, 400, 20)),
            lambda: librosa.lpc(frames, order=20),
        ),
        "rms": (
            lambda: block_powers(y, RATE_HZ),
            lambda: librosa.feature.rms(y=y, frame_length=320, hop_length=320, center=False),
        ),
        "stft and inverse": (
            lambda: scipy.signal.istft(scipy.signal.stft(y, **overlap)[2], **overlap),
            lambda: librosa.istft(librosa.stft(y, n_fft=512)),
        ),
    }
    for name, calls in pairs.items():
        ours_ms, librosa_ms = (
            200 * min(timeit.repeat(call, timer=time.process_time, number=5)) for call in calls
        )
        figures = {"ours_ms": ours_ms, "librosa_ms": librosa_ms, "ratio": librosa_ms / ours_ms}
        if name in _FIRST_CALLS:
            command = [sys.executable, "-c", _FIRST_USE.format(*_FIRST_CALLS[name])]
            figures["first_use_s"] = min(float(subprocess.check_output(command)) for _ in range(3))
        print(json.dumps({"step": name} | {key: round(x, 2) for key, x in figures.items()}))


if __name__ == "__main__":
    main()

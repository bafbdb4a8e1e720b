"""Score each pitch tracker on FLAC files with NAME.f0ref beside them (Hz every 15 ms from 0)."""

import argparse
import time
from pathlib import Path

import numpy as np

from benchmarks.common import report
from voicewright.core.audiofile import read_audio
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, METHODS, estimate_f0

_FRAMES_PER_REFERENCE = 3
_GROSS_ERROR = 0.2


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", type=Path)
    references = sorted(arguments.parse_args().folder.glob("*.f0ref"))
    recordings = [read_audio(path.with_suffix(".flac")) for path in references]
    for method in METHODS:
        estimate_f0(*recordings[0], ANY_SPEAKER, method)
        started_s = time.process_time()
        tracks = [estimate_f0(*audio, ANY_SPEAKER, method) for audio in recordings]
        speed = sum(audio.seconds for audio in recordings) / (time.process_time() - started_s)
        true_hz, found_hz = np.hstack([
            (hz, track.take(_FRAMES_PER_REFERENCE * np.arange(len(hz)), mode="clip"))
            for hz, track in zip(map(np.loadtxt, references), tracks, strict=True)
        ])  # fmt: skip
        both = true_hz * found_hz > 0
        errors = np.abs(found_hz[both] / true_hz[both] - 1)
        shares = {
            "gross": errors > _GROSS_ERROR,
            "missed": found_hz[true_hz > 0] == 0,
            "added": found_hz[true_hz == 0] > 0,
            "missed_of_all_time": (true_hz > 0) & (found_hz == 0),
            "added_of_all_time": (true_hz == 0) & (found_hz > 0),
            "fine": errors[errors <= _GROSS_ERROR],
        }
        percents = {name: round(100 * values.mean(), 2) for name, values in shares.items()}
        report(method=method, **percents, times_real_time=round(speed))


if __name__ == "__main__":
    main()

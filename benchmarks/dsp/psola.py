"""Time pitch marking and LP-PSOLA on a folder of recordings, and measure what they reach."""

import time
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from benchmarks.common import parser, report
from voicewright.core.audiofile import AUDIO_SUFFIXES, read_audio
from voicewright.dsp.analysis.mfcc import RATE_HZ, mfcc
from voicewright.dsp.modify.concatenation import Concatenation, Piece, concatenate
from voicewright.dsp.modify.contours import remove_f0_jumps
from voicewright.dsp.modify.psola import resynthesise
from voicewright.dsp.pitch.marks import mark_pitch
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, PitchRange, estimate_f0, track_pitch

_FACTORS = (0.5, 0.8, 1.25, 2.0)
_UNIT_SAMPLES, _MARGIN_SAMPLES = 2400, 640
_SPAN_S = 0.04


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("folder", type=Path)
    arguments.add_argument("--count", type=int, default=20)
    options = arguments.parse_args()
    paths = sorted(p for p in options.folder.rglob("*") if p.suffix in AUDIO_SUFFIXES)
    speech = [read_audio(path).resample(RATE_HZ).samples for path in paths[: options.count]]
    seconds = sum(map(len, speech)) / RATE_HZ

    def run(name: str, work: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        work(items[0])
        started_s = time.process_time()
        results = [work(item) for item in items]
        report(timed=name, times_real_time=round(seconds / (time.process_time() - started_s)))
        return results

    def keep(name: str, results: Sequence[Concatenation]) -> None:
        if options.work:
            (options.work / name).mkdir(parents=True)
            for n, joined in enumerate(results):
                soundfile.write(options.work / name / f"{n:04}.wav", joined.samples, RATE_HZ)

    tracks = run("tracking", lambda x: (x, track_pitch(x, RATE_HZ, ANY_SPEAKER)), speech)
    marks = run("marking", lambda pair: mark_pitch(pair[0], RATE_HZ, ANY_SPEAKER, pair[1]), tracks)
    wholes = [Piece(x, m.at, m.voiced, 0, len(x)) for x, m in zip(speech, marks, strict=True)]
    copies = run("copying", lambda whole: resynthesise([whole], RATE_HZ), wholes)
    keep("copy", copies)
    original = np.concatenate(speech)
    noise = original - np.concatenate([copy.samples for copy in copies])
    report(
        unmodified_snr_db=round(20 * np.log10(original.std() / noise.std())),
        files_with_peaks_up=sum(m.polarity > 0 for m in marks),
    )
    for field in ("pitch_factor", "stretch"):
        for factor in _FACTORS:
            pieces = [whole._replace(**{field: factor}) for whole in wholes]
            results = [resynthesise([piece], RATE_HZ) for piece in pieces]
            keep(f"{field}-{factor}", results)
            pairs = zip(pieces, results, strict=True)
            errors = np.abs([_errors(piece, joined) for piece, joined in pairs]).max(axis=0)
            report(**{field: factor}, worst_pitch_and_duration_percent=errors.round(2).tolist())

    lists = [_shuffled(whole) for whole in wholes]
    for name, join in {
        "cross-fades": lambda pieces: concatenate(pieces, RATE_HZ),
        "smoothed": lambda pieces: resynthesise(
            pieces, RATE_HZ, smooths_joins=True, contour=remove_f0_jumps
        ),
    }.items():
        results = run(name, join, lists)
        steps = [step for pair in zip(lists, results, strict=True) for step in _steps(*pair)]
        report(joins=name, cepstral_step_at_voiced_joins=round(float(np.mean(steps)), 2))


def _errors(piece: Piece, joined: Concatenation) -> tuple[float, float]:
    """Return the percentages by which the median pitch, by Praat, and the duration miss."""
    wanted_range = PitchRange(*np.multiply(ANY_SPEAKER, piece.pitch_factor))
    found_hz = estimate_f0(joined.samples, RATE_HZ, wanted_range, "praat")
    source_hz = estimate_f0(piece.samples, RATE_HZ, ANY_SPEAKER, "praat")
    frames = np.rint(np.arange(len(found_hz)) / piece.stretch).astype(int)
    wanted_hz = piece.pitch_factor * source_hz.take(frames, mode="clip")
    both = found_hz * wanted_hz > 0
    pitch = np.median(found_hz[both] / wanted_hz[both])
    return 100 * (pitch - 1), 100 * (len(joined.samples) / piece.stretch / piece.end - 1)


def _shuffled(whole: Piece) -> list[Piece]:
    """Cut a recording into units of 150 ms, in a random order."""
    pieces = []
    for start, end in pairwise([*range(0, whole.end, _UNIT_SAMPLES), whole.end]):
        low = max(start - _MARGIN_SAMPLES, 0)
        samples, marks = whole.samples[low : end + _MARGIN_SAMPLES], whole.marks - low
        pieces.append(Piece(samples, marks, whole.voiced, start - low, end - low, _SPAN_S, _SPAN_S))
    return [pieces[n] for n in np.random.default_rng(0).permutation(len(pieces))]


def _steps(pieces: Sequence[Piece], joined: Concatenation) -> list[float]:
    """Return how far the cepstrum moves over the 20 ms round each voiced join."""
    cepstra, steps = mfcc(joined.samples)[:, 1:], []
    for (a, b), edge in zip(pairwise(pieces), joined.edges[1:], strict=False):
        if all(p.voiced[np.abs(p.marks - at).argmin()] for p, at in ((a, a.end), (b, b.start))):
            frames = edge * len(cepstra) // len(joined.samples) + np.array([-2, 2])
            steps.append(np.linalg.norm(np.diff(cepstra.take(frames, 0, mode="clip"), axis=0)))
    return steps


if __name__ == "__main__":
    main()

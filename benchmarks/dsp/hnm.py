"""The harmonic plus noise model: its copies beside WORLD's, its speed, and its measures."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import parselmouth
from parselmouth.praat import call
from scipy.stats import spearmanr
from threadpoolctl import threadpool_limits

from benchmarks.common import entries, parser, report, word_errors
from tools.world_vocoder import vocode_world
from voicewright import api
from voicewright.core.audiofile import Audio, read_audio
from voicewright.dsp.cepstrum import warping_alpha
from voicewright.dsp.hnm.analysis import analyse_hnm
from voicewright.dsp.hnm.synthesis import synthesise_hnm
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch
from voicewright.dsp.vocoder import world
from voicewright.dsp.vocoder.parameters import FrameSpec
from voicewright.measure.predictors import load_mos_predictor

_RATE_HZ, _RANKED_FILES = 16000, 40
_SPEC = FrameSpec(_RATE_HZ, 60, warping_alpha(_RATE_HZ))
ANALYSES = {
    "hnm": lambda x: analyse_hnm(x, _RATE_HZ),
    "world": lambda x: world.analyse(x, track_pitch(x, _RATE_HZ, ANY_SPEAKER), _SPEC),
}
COPIES = {
    "recordings": lambda x: x,
    "hnm": lambda x: synthesise_hnm(replace(ANALYSES["hnm"](x), remainder=None)),
    "world": lambda x: vocode_world(ANALYSES["world"](x), _SPEC),
}


def by_praat(path: Path) -> tuple[float, float, float]:
    samples, rate_hz = read_audio(path)
    sound = parselmouth.Sound(samples.astype(float), rate_hz)
    pulses, limits = call(sound, "To PointProcess (periodic, cc)", 75, 600), (0, 0, 1e-4, 0.02, 1.3)
    return (
        call(pulses, "Get jitter (local)", *limits),
        call([sound, pulses], "Get shimmer (local)", *limits, 1.6),
        call(sound.to_harmonicity_cc(), "Get mean", 0, 0),
    )


def report_ranks(source: Path) -> None:
    found = entries(source)
    paths = [entry.audio for entry in found[:: max(len(found) // _RANKED_FILES, 1)]]
    names, rows = (
        ("jitter_percent", "shimmer_percent", "hnr_db"),
        api.measure_acoustics(paths, by="sentence").rows,
    )
    by_file = {row["file"]: [row[name] for name in names] for row in rows}
    ours = np.array([by_file[str(path)] for path in paths])
    pairs = zip(names, ours.T, np.array(list(map(by_praat, paths))).T, strict=True)
    report(
        of=source.name,
        files=len(paths),
        spearman={n: round(spearmanr(a, b)[0], 2) for n, a, b in pairs},
    )


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("part", choices=["copies", "speed", "ranks"])
    arguments.add_argument("sources", type=Path, nargs="+", help="recordings with transcripts")
    arguments.add_argument("--count", type=int, default=30)
    options = arguments.parse_args()
    for source in options.sources:
        chosen = entries(source)[: options.count]
        speech = [read_audio(entry.audio).resample(_RATE_HZ).samples for entry in chosen]
        if options.part == "ranks":
            report_ranks(source)
        for name, copy in COPIES.items() if options.part == "copies" else ():
            copies, rate = [copy(x).astype(np.float32) for x in speech], load_mos_predictor()
            errors = word_errors([e.text for e in chosen], (Audio(x, _RATE_HZ) for x in copies))
            opinion = round(np.mean(list(map(rate, copies))), 2)
            report(of=source.name, by=name, opinion=opinion, word_errors=errors)
        for name, analyse in ANALYSES.items() if options.part == "speed" else ():
            with threadpool_limits(1):
                analyse(speech[0])
                started_s = time.process_time()
                list(map(analyse, speech))
                speed = sum(map(len, speech)) / _RATE_HZ / (time.process_time() - started_s)
            report(of=source.name, by=name, times_real_time=round(speed, 1))


if __name__ == "__main__":
    main()

"""Three ways to a target recording's effort, on RAVDESS, and which pairs are refused.

Calm speech at normal intensity is taken as low effort, and angry speech at strong as high.
"""

from itertools import permutations
from pathlib import Path

import numpy as np
from scipy.fft import dct

from benchmarks.common import parser, report, work_folder
from benchmarks.expression.effort import index_of
from voicewright import api
from voicewright.core.audiofile import read_audio
from voicewright.dsp.level import active_blocks
from voicewright.measure.predictors import load_mos_predictor

LEVELS = {"low": ("calm", "normal"), "neutral": ("neutral", "normal"), "high": ("angry", "strong")}
_RATE_HZ, _WIDTH, _N_BANDS, _N_TERMS = 16000, 512, 20, 4


def smooth_envelope(path: Path) -> np.ndarray:
    """Return the first cosine terms of the mean log spectrum to 5 kHz, in dB, but for its level."""
    samples = read_audio(Path(path)).resample(_RATE_HZ).samples
    frames = np.lib.stride_tricks.sliding_window_view(samples, _WIDTH)[:: _WIDTH // 4]
    power = np.abs(np.fft.rfft(frames * np.hanning(_WIDTH))) ** 2
    bands = power[active_blocks(power.sum(axis=1)), 1:161].reshape(-1, _N_BANDS, 8).sum(axis=2)
    return dct(10 * np.log10(bands).mean(axis=0), norm="ortho")[1 : _N_TERMS + 1] / _N_BANDS**0.5


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("ravdess", type=Path)
    options = arguments.parse_args()
    rows, rate = index_of(options.ravdess), load_mos_predictor()
    takes = {
        (row["speaker"], row["text"], row["repetition"], level): row["file"]
        for row in rows
        for level, tags in LEVELS.items()
        if (row["emotion"], row["intensity"]) == tags
    }
    speakers, texts = (sorted({key[n] for key in takes}) for n in (0, 1))
    with work_folder(options.work) as work:
        out, scores, refusals = work / "out.wav", {}, {True: [], False: []}
        for speaker in speakers:
            # The codebooks never hear the sentence that they are tried on.
            for text, other_text in permutations(texts):
                books = _codebooks(takes, speaker, other_text, work)
                for a, b in permutations(LEVELS, 2):
                    source, target = (takes[speaker, text, "1", level] for level in (a, b))
                    for words in (other_text, text):
                        try:
                            api.convert(source, out, like=takes[speaker, words, "1", b])
                            refusals[words == text].append(False)
                        except api.InputError:
                            refusals[words == text].append(True)
                    ways = {
                        m: {"like": target, "like_method": m} for m in ("hnm", "aplp", "prosody")
                    }
                    if a == "neutral":
                        ways["codebooks"] = {"effort": 1 if b == "high" else -1, "codebooks": books}
                    for way, changes in (
                        {"source": {}, **ways}.items() if not refusals[True][-1] else ()
                    ):
                        api.convert(source, out, text=text, **changes)
                        distance = np.linalg.norm(smooth_envelope(out) - smooth_envelope(target))
                        opinion = rate(read_audio(out).resample(_RATE_HZ).samples)
                        scores.setdefault(way, {}).setdefault(f"{a}>{b}", []).append(
                            (distance, opinion)
                        )
    for way, own in scores.items():
        distances = {name: round(np.mean(pairs, axis=0)[0], 2) for name, pairs in own.items()}
        from_neutral = np.vstack([own["neutral>low"], own["neutral>high"]]).mean(axis=0).round(2)
        every = np.vstack(list(own.values())).mean(axis=0).round(2)
        report(by=way, db=distances, from_neutral=from_neutral.tolist(), all=every.tolist())
    report(
        pairs=len(refusals[True]),
        same_refused=sum(refusals[True]),
        different_refused=sum(refusals[False]),
    )


def _codebooks(takes: dict[tuple[str, ...], str], speaker: str, text: str, work: Path) -> Path:
    folder = work / f"{speaker}-{text[:4]}"
    api.init(folder)
    lines = [
        f"{path}\t{text}\t{key[3]}" for key, path in takes.items() if key[:2] == (speaker, text)
    ]
    (table := folder.with_suffix(".tsv")).write_text("\n".join(["file\ttext\teffort", *lines]))
    api.ingest(folder, Path(next(iter(takes.values()))).parent, transcripts=table)
    return api.learn_effort(folder, folder / "codebooks").output


if __name__ == "__main__":
    main()

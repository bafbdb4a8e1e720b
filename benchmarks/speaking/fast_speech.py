"""Word errors of each rate method, beside Flite and espeak-ng at the same durations.

The fast readings are the corpus's own, with each class of phone shortened by a known factor.
"""

import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.common import parser, report, sentences_in, spoken, word_errors, work_folder
from benchmarks.corpora import split_of
from tools.world_vocoder import vocode_world
from voicewright import api
from voicewright.core.audiofile import Audio, read_audio
from voicewright.corpus.directory import Corpus
from voicewright.corpus.textgrid import read_alignment
from voicewright.dsp.frames import HOP_S
from voicewright.train.data.features import read_features
from voicewright.voice.controls.table import CONTROLS

FACTORS = {"vowel": 1.8, "approximant": 1.6, "nasal": 1.4, "fricative": 1.4, "consonant": 1.3}
_READINGS, _TRIES = 200, 6
_AUDIBLE = 0.02
PEERS: dict[str, Callable[[str, float, Path], list[object]]] = {
    "flite": lambda text, rate, path: [
        "flite", "-voice", "slt", "--setf", f"duration_stretch={1 / rate}", "-t", text, "-o", path,
    ],
    "espeak-ng": lambda text, rate, path: [
        "espeak-ng", "-v", "en-us", "-s", round(175 * rate), "-w", path, text,
    ],
}  # fmt: skip


_WAYS = [*CONTROLS["rate_method"].choices, *PEERS]


def write_fast_readings(corpus: Corpus, folder: Path) -> None:
    folder.mkdir()
    for take in split_of(corpus).training[:_READINGS]:
        frames, spec = read_features(corpus.features_path(take))
        speeds = np.ones(len(frames))
        for start_s, end_s, label in read_alignment(corpus.alignment_path(take)).phones:
            features = corpus.language.segment(label).phone.features
            factor = next(factor for name, factor in FACTORS.items() if name in features)
            speeds[round(start_s / HOP_S) : round(end_s / HOP_S)] = factor
        clock = np.cumsum(1 / speeds)
        kept = frames[np.searchsorted(clock, np.arange(0.5, clock[-1]))]
        samples = vocode_world(kept, spec)
        soundfile.write(
            folder / f"{take.id}.wav", 0.5 * samples / np.abs(samples).max(), spec.rate_hz
        )
        (folder / f"{take.id}.txt").write_text(take.text, encoding="utf-8")


def speaking_s(audio: Audio) -> float:
    """Leave out the silence at the ends, which differs from one synthesiser to the next."""
    audible = np.flatnonzero(np.abs(audio.samples) > _AUDIBLE * np.abs(audio.samples).max())
    return float(audible[-1] - audible[0]) / audio.rate_hz


def peer_speech(peer: str, text: str, wanted_s: float, path: Path) -> Audio:
    """Set the peer's own rate control until it takes as long as we do."""
    rate, tried = 1.0, []
    for _ in range(_TRIES):
        subprocess.run(list(map(str, PEERS[peer](text, rate, path))), check=True)
        tried.append(read_audio(path))
        rate *= speaking_s(tried[-1]) / wanted_s
        if abs(speaking_s(tried[-1]) / wanted_s - 1) < 0.02:
            break
    return min(tried, key=lambda audio: abs(speaking_s(audio) - wanted_s))


def build_fast_voice(corpus: Corpus, base: Path, work: Path) -> api.Voice:
    write_fast_readings(corpus, work / "readings")
    built = api.build(work / "fast", source=work / "readings", voice="fast-durations", base=base)
    found = api.measure_fast_speech(corpus.root / "alignments", work / "fast/alignments")
    report(planted=FACTORS, **vars(found) | {"missing": len(found.missing)})
    return api.load_voice(built.voice)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("corpus", type=Path, help="with its voice built")
    arguments.add_argument("sentences", type=Path)
    arguments.add_argument("--rates", type=float, nargs="+", default=[1.5, 2, 3])
    arguments.add_argument("--voice", default="hsmm", help="the name of its recipe")
    arguments.add_argument("--by", nargs="+", default=["frames", "uneven"], choices=_WAYS)
    options = arguments.parse_args()
    corpus, sentences = Corpus(options.corpus), sentences_in(options.sentences)
    voice = api.load_voice(base := corpus.voice_path(options.voice))
    normal_s = sum(audio.seconds for audio in spoken(voice, sentences))
    with work_folder(options.work) as work:
        fast_voice = "interpolation" in options.by and build_fast_voice(corpus, base, work)
        for rate in options.rates:
            for method in (way for way in options.by if way not in PEERS):
                fast = fast_voice if method == "interpolation" else None
                speech = list(spoken(voice, sentences, rate=rate, rate_method=method, fast=fast))
                reached = round(normal_s / sum(audio.seconds for audio in speech), 3)
                report(
                    rate=rate,
                    by=method,
                    reached=reached,
                    word_errors=word_errors(sentences, speech),
                )
            wanted_s = [speaking_s(audio) for audio in spoken(voice, sentences, rate=rate)]
            for peer in (way for way in options.by if way in PEERS):
                jobs = zip(sentences, wanted_s, strict=True)
                speech = [peer_speech(peer, *job, work / "peer.wav") for job in jobs]
                reached = round(rate * sum(wanted_s) / sum(map(speaking_s, speech)), 3)
                report(
                    rate=rate, by=peer, reached=reached, word_errors=word_errors(sentences, speech)
                )


if __name__ == "__main__":
    main()

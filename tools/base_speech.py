"""The public speech that the base voice learns from, and how each set becomes a corpus.

Every licence here asks for credit at most. NOTICE gives the terms.
"""

import csv
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from voicewright import api
from voicewright.core.files import write_atomically

LICENCE = "Free for any use, with credit; see Voicewright's NOTICE"
_LJ = "Deep-learning-based-end-to-end-speech-recognition"
# More of one speaker, or of the learners, would cost time and teach little.
_KERSTIN_EVERY, _N_LEARNERS, _ADULT_YEARS = 2, 16, 18

Takes = Iterator[tuple[str, Path, str]]
"""The speaker, recording and transcript of each."""


class SpeechSet(NamedTuple):
    """``source`` is a folder that `ingest` reads as it is, or else lists the takes.

    ``weight`` scales how often a speaker is drawn, beyond the square root of their minutes.
    """

    language: str
    source: str | Callable[[Path], Takes]
    weight: float
    credit: str


def _rows(path: Path, separator: str | None = "|") -> list[list[str]]:
    return [line.split(separator, 1) for line in path.read_text("utf-8").splitlines()]


def _excerpts(data: Path) -> Takes:
    with (data / "80_Excerpts/metadata_80.csv").open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            for reader in ("HS", "LJ", "WS"):
                name = f"{reader}/{reader}-{int(row['Excerpt Number']):02}.wav"
                yield reader.lower(), data / "80_Excerpts/wavs" / name, row["Transcript"]
    with (data / _LJ / "labels.csv").open(encoding="utf-8-sig", newline="") as file:
        # It was saved from a spreadsheet, which took the text's commas for separators.
        for cells in csv.reader(file):
            name, *_, text = ",".join(cells).rstrip(",").split("|")
            if (path := data / _LJ / f"wavs/{name}.wav").exists():
                yield "lj", path, text


def _kerstin(data: Path) -> Takes:
    folder = data / "dataset-voice-kerstin"
    for name, text in _rows(folder / "metadata.csv")[::_KERSTIN_EVERY]:
        yield "kerstin", folder / f"verified/{name}.flac", text


def _learners(data: Path) -> Takes:
    root = data / "speechocean762"
    ages, speakers, paths, texts = (
        dict(_rows(root / "train" / name, None))
        for name in ("spk2age", "utt2spk", "wav.scp", "text")
    )
    adults = sorted(speaker for speaker, age in ages.items() if int(age) >= _ADULT_YEARS)
    chosen = adults[:: len(adults) // _N_LEARNERS][:_N_LEARNERS]
    for name, speaker in speakers.items():
        if speaker in chosen:
            yield f"learner-{speaker}", root / paths[name], texts[name].capitalize() + "."


SETS = {
    "slt": SpeechSet("en-us", "arctic-slt", 1, "CMU ARCTIC slt, Kominek and Black"),
    "bdl": SpeechSet("en-us", "arctic-bdl", 1, "CMU ARCTIC bdl, Kominek and Black"),
    "readers": SpeechSet(
        "en-us", _excerpts, 1, "LJ Speech, Johnson and Ito; 80 Excerpts, Strickland"
    ),
    "p239": SpeechSet(
        "en-us", "speech-recognition-hw/data/VCTK-Corpus", 0.6, "CSTR VCTK Corpus, p239"
    ),
    "kerstin": SpeechSet("de", _kerstin, 0.5, "Rhasspy's kerstin"),
    "flemishguy": SpeechSet("nl", "dataset-voice-flemishguy", 0.6, "Rhasspy's flemishguy"),
    "learners": SpeechSet("en-us", _learners, 0.1, "speechocean762, Zhang and others"),
}


def prepare_corpus(name: str, data: Path, work: Path) -> Path:
    """Ingest, align and analyse a set. What is up to date is not done again."""
    root = ingest_set(name, data, work)
    api.features(root)
    return root


def ingest_set(name: str, data: Path, work: Path) -> Path:
    root, (language, source, *_) = work / name, SETS[name]
    if not root.exists():
        api.init(root, language=language)
    if isinstance(source, str):
        folder = data / source
    else:
        folder = work / f"{name}-takes"
        for speaker, path, text in source(data):
            link = folder / speaker / path.name
            write_atomically(link.with_suffix(".txt"), text, durable=False)
            link.unlink(missing_ok=True)
            link.symlink_to(path.resolve())
    api.ingest(root, folder)
    return root

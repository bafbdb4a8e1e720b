"""What the benchmarks of adaptation share: synthetic corpora, and scores on another's speech."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.common import read_aloud, sentences_in
from voicewright import api
from voicewright.core.work import serial_map
from voicewright.corpus.directory import Corpus
from voicewright.dsp.cepstrum import distortion_db
from voicewright.measure.distortion import generate_aligned_frames
from voicewright.pipeline.inputs.split import DataSplit, locate_files, split_utterances
from voicewright.pipeline.runtime.lockfile import LockFile
from voicewright.pipeline.stages.align import read_aligned
from voicewright.train.data.examples import Example, UtteranceFiles
from voicewright.train.data.training_set import load_examples
from voicewright.voice.voicefile import read_voice


def split_of(corpus: Corpus) -> DataSplit:
    aligned = read_aligned(corpus, LockFile(corpus, corpus.progress, saves=False), corpus.takes())
    return split_utterances(corpus, "hsmm", aligned.utterances, aligned)


def held_out_files(root: Path) -> list[UtteranceFiles]:
    corpus = Corpus(root)
    return locate_files(corpus, split_of(corpus).held_out)


def held_out_examples(root: Path) -> list[Example]:
    corpus, files = Corpus(root), held_out_files(root)
    return load_examples(files, corpus.front_end, corpus.settings.recipe("hsmm"), serial_map)


def distortions(voice: Path, examples: Sequence[Example]) -> dict[str, float]:
    """The second figure leaves out the mean difference, which a microphone or a throat makes."""
    recorded, copied = (
        frames.cepstra for frames in generate_aligned_frames(read_voice(voice), examples)
    )
    levelled = copied + (recorded - copied).mean(axis=0)
    return {
        name: round(float(np.mean(distortion_db(recorded, cepstra))), 2)
        for name, cepstra in (("mcd_db", copied), ("mcd_without_mean_db", levelled))
    }


def short_sentences(pool: Path, count: int) -> list[str]:
    plain = [
        s
        for s in sentences_in(pool)
        if 6 <= len(s.split()) <= 12 and s[:-1].replace(" ", "").isalpha()
    ]
    return plain[:: len(plain) // count][:count]


def add_readings(root: Path, language: str, variant: str, texts: Sequence[str]) -> None:
    """Add espeak-ng's readings to a corpus. The variant of its voice is the speaker."""
    if not root.exists():
        api.init(root, language=language)
    (folder := root.with_name(f"{root.name}-{variant}-source")).mkdir()
    paths = [folder / f"s{n:04}.wav" for n in range(len(texts))]
    read_aloud(texts, f"{language}+{variant}", paths)
    for path, text in zip(paths, texts, strict=True):
        path.with_suffix(".txt").write_text(text, encoding="utf-8")
    api.ingest(root, folder, speaker=variant)

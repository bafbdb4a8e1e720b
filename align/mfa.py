"""Handing a corpus to an installed Montreal Forced Aligner 3, and reading its result back."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..core.audiofile import write_wav
from ..core.errors import InputError
from ..core.files import atomic_file, write_atomically
from ..corpus.directory import Corpus, take_audio
from ..corpus.textgrid import Alignment, read_alignment
from ..dsp.analysis.mfcc import RATE_HZ
from ..dsp.frames import HOP_S, space_edges
from ..dsp.level import soft_limit
from ..text.language.language import Language
from ..text.phones import PAUSE
from ..text.utterance import Pronunciation, Segment, WrittenWord
from .data.clips import TranscribedClip
from .data.features import normalise_audio
from .data.labels import Labels
from .lattice.lattice import END, NO_WORD, PAUSING, START, LatticeBuilder
from .lattice.priors import VariantPriors

_INSTALL = (
    "MFA runs only from conda: `conda create -n mfa -c conda-forge 'montreal-forced-aligner<4'`, "
    "then put that environment's bin folder on the PATH. Or leave align.engine at hmm."
)
_TRAINED_MODEL = "alignments/mfa.zip"
_MIN_PROBABILITY = 0.01
_MAX_FORMS = 8
_LOG_LINES = 8


def find_executable() -> str:
    """Return the path of an `mfa` that runs and has a version that we know."""
    path = shutil.which("mfa")
    if path is None:
        raise InputError(f"align.engine is mfa, but there is no `mfa` on the PATH. {_INSTALL}")
    result = subprocess.run([path, "version"], capture_output=True, text=True, check=False)
    version = re.search(r"(\d+)\.\d+\S*", result.stdout)
    if result.returncode or not version:
        last_words = (result.stderr.strip().splitlines() or ["it printed no version"])[-1]
        raise InputError(f"{path} does not run ({last_words}). {_INSTALL}")
    if version[1] != "3":
        raise InputError(f"{path} is version {version[0]}, and 3 is needed. {_INSTALL}")
    return path


def run_mfa(
    corpus: Corpus, clips: Sequence[TranscribedClip], builder: LatticeBuilder, priors: VariantPriors
) -> list[Labels | None]:
    """Run MFA. A clip that it silently skips has no labels."""
    folder = corpus.scratch() / "mfa"
    shutil.rmtree(folder, ignore_errors=True)
    _write_inputs(folder, corpus.root, clips, builder, priors)
    model = corpus.settings.align.mfa_model
    if model and (corpus.root / model).is_file():
        model = str((corpus.root / model).resolve())
    elif model and Path(model).is_file():
        model = str(Path(model).resolve())
    log = corpus.root / "reports" / "mfa.log"
    with atomic_file(log) as file:
        n_speakers = len({clip.take.speaker for clip in clips})
        command = [find_executable(), *_arguments(folder, model, n_speakers)]
        status = subprocess.call(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file)
    if status:
        tail = "\n  ".join(log.read_text("utf-8", "replace").strip().splitlines()[-_LOG_LINES:])
        raise InputError(f"MFA failed with status {status}. {log} has all it said:\n  {tail}")
    if (trained := folder / "model.zip").exists():
        write_atomically(corpus.root / _TRAINED_MODEL, trained.read_bytes(), durable=False)
    paths = (folder / "out" / f"{name}.TextGrid" for name in _names(clips))
    return [
        _to_labels(read_alignment(path), clip, builder.language) if path.exists() else None
        for path, clip in zip(paths, clips, strict=True)
    ]


def _arguments(folder: Path, model: str | None, n_speakers: int) -> list[str]:
    inputs, out = [str(folder / "corpus"), str(folder / "dictionary.txt")], str(folder / "out")
    trained = [str(folder / "model.zip"), "--output_directory", out]
    job = ["align", *inputs, model, out] if model else ["train", *inputs, *trained]
    options = ["-j", str(os.cpu_count() or 1), "-t", str(folder / "work")]
    # MFA shares out its work by speaker, unless it is told that there is only one.
    options += ["--single_speaker"] * (n_speakers == 1)
    return [*job, *options, "--clean", "--overwrite", "--quiet"]


def _write_inputs(
    folder: Path,
    root: Path,
    clips: Sequence[TranscribedClip],
    builder: LatticeBuilder,
    priors: VariantPriors,
) -> None:
    """Words go as numbered tokens, so that MFA's own splitting of text cannot change them."""
    tokens: dict[tuple[str, frozenset[Pronunciation]], str] = {}
    lines = []
    for clip, name in zip(clips, _names(clips), strict=True):
        said = []
        for word in clip.words:
            key = word.text, frozenset(builder.forms(word))
            if key not in tokens:
                tokens[key] = f"w{len(tokens)}"
                forms = _pronunciations(word, builder, priors)
                lines += [f"{tokens[key]}\t{p:.2f}\t{phones}\n" for p, phones in forms]
            said.append(tokens[key])
        write_atomically(folder / "corpus" / f"{name}.lab", " ".join(said) + "\n", durable=False)
        with atomic_file(folder / "corpus" / f"{name}.wav", durable=False) as file:
            write_wav(file, [soft_limit(normalise_audio(take_audio(root, clip.take)))], RATE_HZ)
    write_atomically(folder / "dictionary.txt", "".join(lines), durable=False)


def _names(clips: Sequence[TranscribedClip]) -> Iterator[str]:
    speakers = {name: n for n, name in enumerate(sorted({p.take.speaker for p in clips}))}
    return (f"s{speakers[p.take.speaker]}/u{n}" for n, p in enumerate(clips))


def _pronunciations(
    word: WrittenWord, builder: LatticeBuilder, priors: VariantPriors
) -> list[tuple[float, str]]:
    """Return the likeliest paths through the word on its own, the best at probability 1."""
    lattice = builder.lattice([word])
    best: dict[int, dict[Pronunciation, float]] = {START: {(): 1.0}}
    for source, target, index in lattice.arcs.tolist():
        made = (choice for choice in lattice.choices[index] if choice.kind != PAUSING)
        chance = float(np.prod([priors.probability(choice) for choice in made]))
        is_phone = target != END and lattice.words[target] != NO_WORD
        reached = best.setdefault(target, {})
        routes = sorted(best.get(source, {}).items(), key=lambda route: -route[1])
        for form, probability in routes[:_MAX_FORMS]:
            longer = (*form, lattice.segments[target]) if is_phone else form
            reached[longer] = max(reached.get(longer, 0.0), probability * chance)
    ranked = sorted(best[END].items(), key=lambda route: -route[1])[:_MAX_FORMS]
    shares = ((probability / ranked[0][1], form) for form, probability in ranked)
    return [(p, builder.language.labels(form)) for p, form in shares if p >= _MIN_PROBABILITY]


def _to_labels(alignment: Alignment, clip: TranscribedClip, language: Language) -> Labels | None:
    if len(alignment.words) != len(clip.words) or "spn" in {p.label for p in alignment.phones}:
        return None
    n_frames = len(clip.features())
    word_ends_s = [word.end_s for word in alignment.words]
    rows, reached = [], 0
    for start_s, end_s, label in alignment.phones:
        if round(start_s / HOP_S) > reached:
            rows.append((Segment(PAUSE), NO_WORD, reached))
        word = int(np.searchsorted(word_ends_s, (start_s + end_s) / 2))
        rows.append((language.segment(label), word, round(start_s / HOP_S)))
        reached = round(end_s / HOP_S)
    if reached < n_frames:
        rows.append((Segment(PAUSE), NO_WORD, reached))
    segments, words, starts = zip(*rows, strict=True)
    return Labels(segments, np.array(words), space_edges(np.array([*starts, n_frames]), 1))

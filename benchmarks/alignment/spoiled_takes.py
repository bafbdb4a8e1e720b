"""Give the studio right, wrong and damaged takes, and `check` the damaged ones."""

import io
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.common import entries, parser, report, work_folder
from voicewright import api
from voicewright.core.audiofile import Audio, read_audio
from voicewright.core.work import group_pairs
from voicewright.corpus.directory import Corpus
from voicewright.corpus.layouts.source import Entry
from voicewright.corpus.takes import plain_letters
from voicewright.dsp.level import BLOCK_S, active_blocks, block_powers
from voicewright.pipeline.studio.session import Studio

DROPOUTS = ("one gap", "every other block", "held sample", "repeated block")
SPEEDS = {"rate 9% off": (48 / 44.1, 44.1 / 48), "rate far off": (2, 0.5, 22.05 / 16, 2 / 3)}
DAMAGES = (*DROPOUTS, *SPEEDS)
BLOCK_SIZES = (128, 256, 480, 1024)
N_NEIGHBOURS, N_FIRST_TAKES = 3, 4
Outcomes = Iterator[tuple[str, bool]]


def damaged(audio: Audio, kind: str, rng: np.random.Generator) -> Audio:
    """A single fault starts anywhere in the speech."""
    if kind in SPEEDS:
        return Audio(audio.samples, round(audio.rate_hz * rng.choice(SPEEDS[kind])))
    samples, size = audio.samples.copy(), rng.choice(BLOCK_SIZES)
    if kind == "every other block":
        blocks = np.pad(samples, (0, -len(samples) % size)).reshape(-1, size)
        return Audio(np.hstack([blocks, 0 * blocks]).ravel(), audio.rate_hz)
    loud = np.flatnonzero(active_blocks(block_powers(*audio))) * round(BLOCK_S * audio.rate_hz)
    at = rng.choice(loud[(loud > size) & (loud < len(samples) - 2 * size)])
    fillings = {"held sample": samples[at - 1], "repeated block": samples[at - size : at]}
    samples[at : at + size] = fillings.get(kind, 0)
    return Audio(samples, audio.rate_hz)


def in_studio(root: Path, own: Sequence[Entry], rng: np.random.Generator) -> Outcomes:
    """The script is one speaker's sentences. Each take is also given as two other prompts'."""
    texts = {plain_letters(entry.text): entry.text for entry in own}
    (root / "script.txt").write_text(
        "".join(f"p{n}\t{text}\n" for n, text in enumerate(texts.values())), encoding="utf-8"
    )
    studio = Studio(Corpus(root), None, None)

    def refusals(number: int, audio: Audio) -> set[str]:
        soundfile.write(wav := io.BytesIO(), *audio, "FLOAT", format="WAV")
        return {p.kind for p in studio.submit(f"p{number}", wav.getvalue()) if p.refuses}

    for entry in own:
        audio, at = read_audio(entry.audio), list(texts).index(plain_letters(entry.text))
        kinds = refusals(at, audio)
        yield "right, refused", bool(kinds)
        yield from (
            (f"right, refused as {k}", k in kinds) for k in ("words", "dropout", "sample-rate")
        )
        if kinds - {"words"}:
            continue
        distances = np.abs(np.arange(len(texts)) - at)
        is_far = distances > N_NEIGHBOURS
        for name, is_other in (("a neighbour's", (distances > 0) & ~is_far), ("a far one", is_far)):
            if is_other.any():
                other = rng.choice(np.flatnonzero(is_other))
                yield f"wrong, {name}", "words" in refusals(other, audio)
        for kind in DAMAGES:
            if kind in DROPOUTS or len(studio.corpus.stored_takes()) > N_FIRST_TAKES:
                wanted = "dropout" if kind in DROPOUTS else "sample-rate"
                yield kind, wanted in refusals(at, damaged(audio, kind, rng))


def in_check(root: Path, chosen: Sequence[Entry], rng: np.random.Generator) -> Outcomes:
    """Every third take is damaged."""
    kinds = {f"t{3 * n:04}": DAMAGES[n % len(DAMAGES)] for n in range(-(-len(chosen) // 3))}
    for n, entry in enumerate(chosen):
        audio, name = read_audio(entry.audio), f"t{n:04}"
        (folder := root.with_name("source") / (entry.speaker or "one")).mkdir(
            parents=True, exist_ok=True
        )
        audio = damaged(audio, kinds[name], rng) if name in kinds else audio
        soundfile.write(folder / f"{name}.wav", *audio)
        (folder / f"{name}.txt").write_text(entry.text, encoding="utf-8")
    for folder in root.with_name("source").iterdir():
        api.ingest(root, folder, speaker=folder.name, jobs=1)
    flags = {(flag.id, flag.kind) for flag in api.check(root, jobs=1).flags}
    for name in (f"t{n:04}" for n in range(len(chosen))):
        if kind := kinds.get(name):
            yield kind, (name, "dropout" if kind in DROPOUTS else "sample-rate") in flags
        else:
            yield from (
                (f"sound, flagged as {k}", (name, k) in flags) for k in ("dropout", "sample-rate")
            )


def tally(outcomes: Outcomes) -> dict[str, str]:
    counts: dict[str, Counter[bool]] = defaultdict(Counter)
    for name, outcome in outcomes:
        counts[name][outcome] += 1
    return {name: f"{own[True]} of {own.total()}" for name, own in counts.items()}


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("source", type=Path)
    arguments.add_argument("--language", default="en-us")
    arguments.add_argument("--count", type=int, default=100)
    arguments.add_argument("--seed", type=int, default=0)
    options = arguments.parse_args()
    chosen, rng = entries(options.source)[: options.count], np.random.default_rng(options.seed)
    with work_folder(options.work) as work:
        outcomes, started_s = [], time.process_time()
        for n, own in enumerate(group_pairs((e.speaker, e) for e in chosen).values()):
            api.init(work / f"studio-{n}", language=options.language)
            outcomes += in_studio(work / f"studio-{n}", own, rng)
        report(studio=tally(iter(outcomes)), cpu_s=round(time.process_time() - started_s))
        api.init(work / "corpus", language=options.language)
        report(check=tally(in_check(work / "corpus", chosen, rng)))


if __name__ == "__main__":
    main()

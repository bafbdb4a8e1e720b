"""Whether more recording would make a better voice, and which lines to read."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..core.progress import SILENT
from ..corpus.script import Prompt, shipped_scripts
from ..corpus.selection.books import read_paragraphs
from ..corpus.selection.pool_script import Request, choose_from_files
from ..corpus.takes import Omission, plain_letters
from .inputs.split import choose_speaker
from .runtime.run import Run
from .stages.check import read_current_flags, run_check

# Up to so many minutes, what more would do. docs/benchmarks.md has the scores behind these.
_ANSWERS = {
    4: "Yes. Up to five minutes, each one makes the voice clearer and more like its speaker.",
    15: "A little. The voice is clear already, and 15 minutes would bring it nearer its speaker.",
}
_ENOUGH = "Hardly. Beyond 15 minutes, the voice gains little from more."
_REQUEST = Request("diphone", 2, 5, "shortest", ("short", "long", "characters"), 3, 20)


@dataclass(frozen=True)
class Advice:
    """``minutes`` leaves out the takes to record ``again``. ``prompts`` are new, best first."""

    minutes: float
    helps: bool
    answer: str
    again: tuple[Omission, ...]
    prompts: tuple[Prompt, ...]


def run_advice(run: Run, pools: Sequence[Path], speaker: str | None) -> Advice:
    corpus = run.corpus
    speaker = choose_speaker(corpus, corpus.require_takes(), speaker)
    aligned = run_check(run)[1]
    own = [take for take in corpus.takes() if take.speaker == speaker]
    again = [Omission(take.name, why) for take, why in read_current_flags(corpus, own)]
    doubted = {*aligned.wrong, *(name for name, _ in again)}
    spoken = [take for take in aligned.utterances if take.speaker == speaker]
    minutes = sum(take.seconds for take in spoken if take.name not in doubted) / 60
    answer = next((text for most, text in _ANSWERS.items() if minutes < most), _ENOUGH)
    recorded = [take.text for take in spoken]
    paths = pools or shipped_scripts(corpus.language)
    offered = {line for path in paths for line in read_paragraphs(path, SILENT)}
    prompts: tuple[Prompt, ...] = ()
    if {*map(plain_letters, offered)} - {*map(plain_letters, recorded)}:
        how = corpus.front_end, (), run.mapper, corpus.progress
        prompts = choose_from_files(paths, recorded, _REQUEST, *how).prompts
    return Advice(round(minutes, 1), answer != _ENOUGH, answer, tuple(again), prompts)

"""Running the stages in order, each only as far as it is stale."""

from dataclasses import dataclass
from pathlib import Path

from ..corpus.ingest import IngestResult
from ..corpus.layouts.source import Source
from ..corpus.takes import Take
from .inputs.bases import load_bases
from .inputs.rooms import clean_if_needed
from .inputs.sources import gather_sources
from .inputs.split import choose_speaker
from .intake import Choices, take_in
from .runtime.run import Run, StageResult
from .stages.align import AlignedUtterances, run_align
from .stages.features import run_features
from .stages.train import require_trainable, run_train


@dataclass(frozen=True)
class BuildResult:
    """What each stage did. If a voice was asked for: its file, and the speech that it used."""

    stages: tuple[StageResult, ...]
    voice: Path | None = None
    utterances: int = 0
    speech_seconds: float = 0.0
    held_out: int = 0


def run_ingest(run: Run, source: Source, choices: Choices) -> IngestResult:
    result = take_in(run, source, choices)
    run.finish("ingest", result.added + result.replaced, result.accepted, list(result.rejected))
    return result


def run_to_features(run: Run, speaker: str | None) -> tuple[AlignedUtterances, list[Take]]:
    aligned = run_align(run)
    return aligned, run_features(run, aligned.utterances, speaker)


def run_to_voice(
    run: Run, voice: str, speaker: str | None, minutes: float | None = None
) -> BuildResult:
    # Faults in the recipe or the domain are told before any long work.
    corpus, recipe, _ = run.corpus, run.corpus.settings.recipe(voice), run.corpus.domain
    speaker = None if recipe.is_average else choose_speaker(corpus, corpus.takes(), speaker)
    bases = load_bases(corpus, voice, speaker)
    require_trainable(corpus, voice, minutes)
    if cleaning := clean_if_needed(corpus, voice, speaker):
        corpus.progress.remark(cleaning)
    aligned, takes = run_to_features(run, None if recipe.pools else speaker)
    own = [take for take in takes if speaker in (None, take.speaker)]
    others = [take for take in takes if speaker not in (None, take.speaker)]
    sources = gather_sources(corpus, run.lock, voice, bases, own, others, aligned)
    split = run_train(run, voice, own, aligned, sources, minutes)
    used = {take.name: take.seconds for take in split.used} | sources.pooled_seconds
    for name, _ in run.lock["train", voice].notes["rushed"]:
        used.pop(name, None)
    path, seconds = corpus.voice_path(voice), round(sum(used.values()), 1)
    return BuildResult(tuple(run.stages), path, len(used), seconds, len(split.held_out))

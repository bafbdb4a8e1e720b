"""Scoring a corpus's voice."""

from collections.abc import Sequence

from ..core.errors import InputError
from ..measure.copies import copy_scores
from ..measure.judges import judged_scores
from ..train.voice import examples_for
from ..voice.voicefile import read_voice
from .build import run_to_features
from .run import Run
from .train import files_of, select, voice_inputs


def run_evaluate(
    run: Run, name: str, sentences: Sequence[str] | None, *, word_errors: bool, opinion: bool
) -> dict[str, float | None]:
    """The judges hear ``sentences``, or else the held-out ones."""
    corpus, recipe = run.corpus, run.corpus.settings.recipe(name)
    voice = read_voice(corpus.voice_path(name))
    aligned, takes = run_to_features(run, voice.provenance.get("speaker"))
    selection = select(corpus, name, takes, aligned)
    inputs = voice_inputs(corpus, run.lock, name, selection.training)
    # A stale voice may have learned from what is now held out.
    if reason := run.lock.why_stale("train", name, inputs):
        raise InputError(
            f"{corpus.voice_path(name)} is out of date ({reason}). Run `voicewright train` first, "
            "or give `evaluate` the --set options that trained it."
        )
    if not selection.held_out and not (sentences and (word_errors or opinion)):
        raise InputError(
            f"{corpus.root}: no utterance is held out. Raise held_out_percent in corpus.yaml and "
            "build again; that takes at least 20 utterances."
        )
    held_out = examples_for(
        files_of(corpus, selection.held_out), corpus.front_end, recipe, run.mapper
    )
    scores = {"held_out": len(held_out), **copy_scores(voice, held_out)}
    texts = sentences or [take.text for take in selection.held_out]
    return scores | judged_scores(
        voice, texts, corpus.progress, word_errors=word_errors, opinion=opinion
    )

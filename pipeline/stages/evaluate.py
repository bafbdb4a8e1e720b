"""Scoring a corpus's voice."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...configs.settings import LabelRecipe, UnitsRecipe
from ...core.errors import InputError
from ...core.work import retry_without_crashes
from ...corpus.directory import Corpus
from ...measure.distortion import score_generated_frames, score_synthesised_speech
from ...measure.limits import OLD
from ...measure.predictors import predict_scores
from ...text.diction import Diction
from ...train.data.examples import Example, UtteranceFiles
from ...train.data.training_set import load_examples
from ...voice.compatibility import frame_difference
from ...voice.hsmm.voice import HsmmVoice
from ...voice.neural.voice import NeuralVoice
from ...voice.voicefile import AnyVoice, read_voice
from ..build import run_to_features
from ..inputs.bases import restore_training_settings
from ..inputs.sources import OUTSIDE_INPUTS
from ..inputs.split import locate_files, split_utterances, trained_speaker
from ..runtime.run import Run
from .train import voice_inputs


def run_evaluate(
    run: Run,
    name: str,
    sentences: Sequence[str] | None,
    *,
    word_errors: bool,
    opinion: bool,
    against: Path | None = None,
) -> dict[str, float | None]:
    """The judges hear ``sentences``, or else the held-out ones."""
    corpus, recipe = run.corpus, run.corpus.settings.recipe(name)
    voice = read_voice(corpus.voice_path(name))
    voices = {"": voice} | ({OLD: _load_baseline(against, voice, run)} if against else {})
    restore_training_settings(corpus, name, voice)
    aligned, takes = run_to_features(run, trained_speaker(corpus, voice.provenance))
    selection = split_utterances(corpus, name, takes, aligned)
    inputs = voice_inputs(corpus, run.lock, name, selection.used, aligned.takes)
    if record := run.lock.get("train", name):
        inputs |= {key: record.inputs[key] for key in OUTSIDE_INPUTS if key in record.inputs}
    # A stale voice may have learned from what is now held out.
    if reason := run.lock.why_stale("train", name, inputs):
        raise InputError(
            f"{corpus.voice_path(name)} is out of date ({reason}). Run `voicewright train` first, "
            "or give `evaluate` the --set options that trained it."
        )
    is_judged = sentences and (word_errors or opinion)
    is_foreign = voice.language != corpus.language.code
    if is_foreign and not is_judged:
        raise InputError(
            f"{corpus.voice_path(name)} speaks {voice.language}, and the recordings are in "
            f"{corpus.language.code}. Score it with --sentences, and --word-errors or --opinion."
        )
    if not selection.held_out and not is_judged:
        raise InputError(
            f"{corpus.root}: no utterance is held out. Raise held_out_percent in corpus.yaml and "
            "build again; that takes at least 20 utterances."
        )
    files = locate_files(corpus, [] if is_foreign else selection.held_out)
    labels = recipe.targets if isinstance(recipe, UnitsRecipe) else recipe
    scores: dict[str, float | None] = {}
    for prefix, loaded in voices.items():
        whole = unheard = attach_parses(loaded, corpus, name)
        held_out = _load_held_out(run, files, whole.front_end.diction, labels)
        scores.setdefault("held_out", len(held_out))
        if isinstance(whole, HsmmVoice | NeuralVoice):
            own = score_generated_frames(whole, held_out)
        else:
            unheard = whole.without({take.id for take in selection.held_out})
            own = score_synthesised_speech(unheard, files)
        judged = (whole, sentences) if sentences else (unheard, [f.take.text for f in files])
        own |= predict_scores(*judged, corpus.progress, word_errors=word_errors, opinion=opinion)
        scores |= {prefix + key: score for key, score in own.items()}
    return scores


def attach_parses(voice: AnyVoice, corpus: Corpus, name: str) -> AnyVoice:
    """A voice keeps none of the parses that it was trained on."""
    if not isinstance(voice, HsmmVoice):
        return voice
    files = corpus.parse_files(corpus.settings.recipe(name))
    return replace(voice, diction=voice.front_end.load_parses(files).diction)


def _load_held_out(
    run: Run, files: Sequence[UtteranceFiles], diction: Diction, recipe: LabelRecipe
) -> list[Example]:
    front_end = run.corpus.front_end.with_diction(diction)
    return retry_without_crashes(
        lambda names: load_examples(
            [own for own in files if own.name not in names], front_end, recipe, run.mapper
        )
    )[0]


def _load_baseline(path: Path, voice: AnyVoice, run: Run) -> AnyVoice:
    rival = read_voice(path)
    differences = [
        f"its {what} is {getattr(rival, what)}, not {getattr(voice, what)}"
        for what in ("kind", "language")
        if getattr(rival, what) != getattr(voice, what)
    ]
    if difference := next(iter(differences), frame_difference(rival.spec, voice.spec)):
        raise InputError(
            f"{path} cannot be compared with this voice: {difference}. Set limits with --max "
            "instead."
        )
    percent = rival.provenance.get("settings", {}).get("held_out_percent", 0)
    if percent < run.corpus.settings.held_out_percent:
        run.corpus.progress.remark(
            f"{path} held out only {percent:g}% of its sentences, so it may have heard these."
        )
    return rival

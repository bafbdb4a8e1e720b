"""The evaluate stage: a voice's objective scores on its held-out utterances."""

from collections.abc import Sequence
from pathlib import Path

from ...configs.settings import LabelRecipe
from ...core.errors import InputError
from ...core.work import retry_without_crashes
from ...corpus.directory import Corpus
from ...measure.distortion import score_generated_frames, score_synthesised_speech
from ...measure.limits import OLD
from ...measure.predictors import predict_scores
from ...text.diction import Diction
from ...train.data.examples import Example, UtteranceFiles
from ...train.data.training_set import load_examples
from ...train.trainer import load_trainer
from ...voice.compatibility import frame_difference
from ...voice.protocol import AnyVoice
from ...voice.voicefile import read_voice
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
    """Word errors and the opinion score are of ``sentences``, or else of the held-out ones."""
    corpus, progress, recipe = run.corpus, run.corpus.progress, run.corpus.settings.recipe(name)
    voice = read_voice(corpus.voice_path(name))
    voices = {"": voice} | ({OLD: _load_baseline(against, voice, run)} if against else {})
    restore_training_settings(corpus, name, voice)
    aligned, takes = run_to_features(run, trained_speaker(corpus, voice.provenance))
    split = split_utterances(corpus, name, takes, aligned)
    inputs = voice_inputs(corpus, run.lock, name, split.used, aligned.takes)
    if record := run.lock.get("train", name):
        inputs |= {key: record.inputs[key] for key in OUTSIDE_INPUTS if key in record.inputs}
    # A stale voice may have learned from what is now held out.
    if reason := run.lock.why_stale("train", name, inputs):
        raise InputError(
            f"{corpus.voice_path(name)} is out of date ({reason}). Run `voicewright train` first, "
            "or give `evaluate` the --set options that trained it."
        )
    has_test_text = sentences and (word_errors or opinion)
    is_foreign = voice.language != corpus.language.code
    if is_foreign and not has_test_text:
        raise InputError(
            f"{corpus.voice_path(name)} speaks {voice.language}, and the recordings are in "
            f"{corpus.language.code}. Score it with --sentences, and --word-errors or --opinion."
        )
    if not split.held_out and not has_test_text:
        raise InputError(
            f"{corpus.root}: no utterance is held out. Raise held_out_percent in corpus.yaml and "
            "build again; that takes at least 20 utterances."
        )
    files = locate_files(corpus, [] if is_foreign else split.held_out)
    ids = {take.id for take in split.held_out}
    scores: dict[str, float | None] = {}
    for prefix, loaded in voices.items():
        whole = attach_parses(loaded, corpus, name)
        unseen = load_trainer(whole.kind).hold_out(whole, ids)
        held_out = _load_held_out(run, files, whole.front_end.diction, recipe.labelling)
        scores.setdefault("held_out", len(held_out))
        if whole.acoustic_model is whole:
            own = score_generated_frames(whole.acoustic_model, held_out)
        else:
            own = score_synthesised_speech(unseen, files)
        tested, texts = (whole, sentences) if sentences else (unseen, [f.take.text for f in files])
        own |= predict_scores(tested, texts, progress, word_errors=word_errors, opinion=opinion)
        scores |= {prefix + key: score for key, score in own.items()}
    return scores


def attach_parses(voice: AnyVoice, corpus: Corpus, name: str) -> AnyVoice:
    paths = corpus.parse_files(corpus.settings.recipe(name))
    parsed: AnyVoice = load_trainer(voice.kind).attach_parses(voice, paths)
    return parsed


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
    baseline = read_voice(path)
    differences = [
        f"its {what} is {getattr(baseline, what)}, not {getattr(voice, what)}"
        for what in ("kind", "language")
        if getattr(baseline, what) != getattr(voice, what)
    ]
    if difference := next(iter(differences), frame_difference(baseline.spec, voice.spec)):
        raise InputError(
            f"{path} cannot be compared with this voice: {difference}. Set limits with --max "
            "instead."
        )
    percent = baseline.provenance.get("settings", {}).get("held_out_percent", 0)
    if percent < run.corpus.settings.held_out_percent:
        run.corpus.progress.remark(
            f"{path} held out only {percent:g}% of its sentences, so it may have heard these."
        )
    return baseline

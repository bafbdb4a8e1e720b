"""The evaluate stage: a voice's objective scores on held-out utterances."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ...configs.settings import DEFAULT_VOICE, LabelRecipe
from ...core.errors import InputError
from ...core.progress import Progress
from ...core.work import retry_without_crashes
from ...corpus.directory import SETTINGS_FILE, Corpus
from ...dsp.vocoder.parameters import FrameSpec
from ...measure.distortion import common_spec, score_generated_frames, score_synthesised_speech
from ...measure.limits import OLD
from ...measure.predictors import predict_scores
from ...text.diction import Diction
from ...train.data.examples import Example, UtteranceFiles
from ...train.data.features import read_features
from ...train.data.training_set import load_examples
from ...train.trainer import load_trainer
from ...voice.protocol import AnyVoice
from ...voice.voicefile import read_voice
from ..build import run_to_features
from ..inputs.bases import restore_training_settings
from ..inputs.sources import OUTSIDE_INPUTS
from ..inputs.split import (
    DataSplit,
    explain_none_held_out,
    locate_files,
    split_utterances,
    trained_speaker,
)
from ..runtime.run import Run
from .train import voice_inputs

Scores = dict[str, float | None]


def find_corpus(*voice_paths: Path | None) -> Path | None:
    """Return the corpus that holds one of these files, or else the one that we are in."""
    folders = [folder for path in voice_paths if path for folder in path.resolve().parents]
    return next((own for own in (*folders, Path()) if (own / SETTINGS_FILE).is_file()), None)


def run_evaluate(
    run: Run,
    name: str,
    sentences: Sequence[str] | None,
    *,
    word_errors: bool,
    opinion: bool,
    against: Path | None = None,
) -> Scores:
    """``name`` is that of a recipe, or the path of any voice file.

    Word errors and the opinion score are of ``sentences``, or else of the held-out ones.
    """
    corpus, progress = run.corpus, run.corpus.progress
    path, name = _locate_voice(corpus, name)
    voices = _read_voices(path, against)
    voice, is_own = voices[""], path.resolve() == corpus.voice_path(name).resolve()
    split = _split_own(run, name, voice) if is_own else _split_for_stranger(run, name, voice, path)
    if against:
        _remark_if_heard(corpus, voices[OLD], against)
    has_test_text = sentences and (word_errors or opinion)
    is_foreign = voice.language != corpus.language.code
    if is_foreign and not has_test_text:
        raise InputError(
            f"{path} speaks {voice.language}, and the recordings are in "
            f"{corpus.language.code}. Score it with --sentences, and --word-errors or --opinion."
        )
    if not split.held_out and not has_test_text:
        raise InputError(
            f"{corpus.root}: no utterance is held out. {explain_none_held_out(corpus, name, split)}"
        )
    files = locate_files(corpus, [] if is_foreign else split.held_out)
    ids = {take.id for take in split.held_out}
    spec, makes_frames = _choose_footing(voices, files, progress)
    labelling = corpus.settings.recipe(name).labelling
    scores: Scores = {}
    for prefix, loaded in voices.items():
        whole = attach_parses(loaded, corpus, name)
        unseen = load_trainer(whole.kind).hold_out(whole, ids)
        held_out = _load_held_out(run, files, whole.front_end.diction, labelling)
        scores.setdefault("held_out", len(held_out))
        if makes_frames:
            own = score_generated_frames(whole.acoustic_model, held_out, spec)
        else:
            own = score_synthesised_speech(unseen, files, spec)
        tested, texts = (whole, sentences) if sentences else (unseen, [f.take.text for f in files])
        own |= predict_scores(tested, texts, progress, word_errors=word_errors, opinion=opinion)
        scores |= {prefix + key: score for key, score in own.items()}
    return scores


def evaluate_without_corpus(
    path: Path,
    sentences: Sequence[str] | None,
    progress: Progress,
    *,
    word_errors: bool,
    opinion: bool,
    against: Path | None = None,
) -> Scores:
    """Give the scores that need no recordings."""
    voices = _read_voices(path, against)
    if not (sentences and (word_errors or opinion)):
        raise InputError(
            f"{path} is in no corpus, so there are no recordings to compare it with. Name one, "
            f"as in `voicewright evaluate CORPUS --voice {path}`, or score it with --sentences, "
            "and --word-errors or --opinion."
        )
    return {
        prefix + key: score
        for prefix, voice in voices.items()
        for key, score in predict_scores(
            voice, sentences, progress, word_errors=word_errors, opinion=opinion
        ).items()
    }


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


def _locate_voice(corpus: Corpus, name: str) -> tuple[Path, str]:
    """Return the voice's file, and the recipe by which the recordings are split and labelled."""
    path = Path(name)
    if name in corpus.settings.voices or not (path.suffix == ".voice" or path.is_file()):
        corpus.settings.recipe(name)
        return corpus.voice_path(name), name
    return path, path.stem if path.stem in corpus.settings.voices else DEFAULT_VOICE


def _read_voices(path: Path, against: Path | None) -> dict[str, AnyVoice]:
    """Return them by the prefix of their scores."""
    voice = read_voice(path)
    if against is None:
        return {"": voice}
    if (old := read_voice(against)).language != voice.language:
        raise InputError(
            f"{against} cannot be compared with this voice: its language is {old.language}, not "
            f"{voice.language}. Set limits with --max instead."
        )
    return {"": voice, OLD: old}


def _split_own(run: Run, name: str, voice: AnyVoice) -> DataSplit:
    corpus = run.corpus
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
    return split


def _split_for_stranger(run: Run, name: str, voice: AnyVoice, path: Path) -> DataSplit:
    """A voice from elsewhere meets its own speaker, or else everyone."""
    corpus, speaker = run.corpus, trained_speaker(run.corpus, voice.provenance)
    if speaker is not None and speaker not in {take.speaker for take in corpus.takes()}:
        corpus.progress.remark(f"{corpus.root} has no speaker `{speaker}`, whose voice {path} is.")
        speaker = None
    _remark_if_heard(corpus, voice, path)
    aligned, takes = run_to_features(run, speaker)
    return split_utterances(corpus, name, takes, aligned)


def _remark_if_heard(corpus: Corpus, voice: AnyVoice, path: Path) -> None:
    percent = voice.provenance.get("settings", {}).get("held_out_percent", 0)
    if percent < corpus.settings.held_out_percent:
        corpus.progress.remark(
            f"{path} held out only {percent:g}% of its sentences, so it may have heard these."
        )


def _choose_footing(
    voices: Mapping[str, AnyVoice], files: Sequence[UtteranceFiles], progress: Progress
) -> tuple[FrameSpec, bool]:
    """Return the spec in which all are compared, and whether each voice makes its own frames."""
    specs = [voice.spec for voice in voices.values()]
    specs += [read_features(own.features)[1] for own in files]
    spec = common_spec(specs)
    makes_frames = {voice.acoustic_model is voice for voice in voices.values()}
    if files and len(set(specs)) > 1:
        progress.remark(
            f"Spectra are compared up to {spec.rate_hz / 2:g} Hz with {spec.coefficients} "
            "coefficients, which is what the voices and the recordings all have."
        )
    if files and len(makes_frames) > 1:
        progress.remark("One voice joins recorded units, so both are scored on their speech.")
    return spec, all(makes_frames)

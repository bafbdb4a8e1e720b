"""The voices that a recipe starts from, and the features that they call for."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ...configs.settings import BASE, kinds_taking
from ...core.errors import InputError
from ...core.files import hash_file
from ...corpus.directory import Corpus
from ...corpus.takes import group_by_speaker
from ...dsp.vocoder.parameters import FrameSpec
from ...train.data.features import choose_frame_spec
from ...train.trainer import load_trainer
from ...voice.kinds import require_kind

if TYPE_CHECKING:
    from ...voice.protocol import AnyVoice


class BaseVoice(NamedTuple):
    voice: "AnyVoice"
    digest: str


def set_base(corpus: Corpus, name: str, base: str | Path | None) -> None:
    """Make ``base``, a path from where we are, that of the recipe for this run."""
    recipe = corpus.settings.recipe(name)
    if base is None:
        return
    if not hasattr(recipe, "base"):
        raise InputError(
            f"--base is for kind {kinds_taking('base')}, and `{name}` is of kind {recipe.kind}. "
            "Leave it out."
        )
    if not Path(base).is_file():
        raise InputError(f"{base}: there is no such voice file. Check the path after --base.")
    corpus.settings = corpus.settings.change_recipe(name, base=str(Path(base).absolute()))


def load_bases(corpus: Corpus, name: str, speaker: str | None) -> dict[str, BaseVoice]:
    """Read the recipe's voices, and have the corpus analysed at a rate that suits everyone."""
    recipe = corpus.settings.recipe(name)
    found = {role: corpus.input_path(text, role) for role, text in recipe.base_paths.items()}
    if recipe.needs_base and not found[BASE]:
        raise InputError(f"`{name}` changes another voice. Give that one with --base VOICE.")
    if not (found[BASE] or recipe.pools):
        return {}
    from ...voice.compatibility import require_frames
    from ...voice.voicefile import read_voice

    paths = {role: path for role, path in found.items() if path}
    voices = {role: read_voice(path) for role, path in paths.items()}
    for role, path in paths.items():
        require_kind(voices[role], recipe.kind, path, f"a {role}")
    specs = _speakers_specs(corpus, None if recipe.pools else speaker)
    rates_hz = [spec.rate_hz for spec in (*specs, *(voice.spec for voice in voices.values()))]
    if specs and _set_analysis_rate(corpus, specs, min(rates_hz)):
        corpus.progress.remark(f"To fit the other speech, the voice will be at {min(rates_hz)} Hz.")
    for role, path in paths.items():
        for spec in _speakers_specs(corpus, speaker)[:1]:
            require_frames(voices[role], path, f"the recordings of {corpus.root}", spec)
        if path.resolve() == corpus.voice_path(name).resolve():
            raise InputError(
                f"{path} is the {role}, and would be written over. Copy it out of voices/ first."
            )
        load_trainer(recipe.kind).check_base(voices[role], role, path, recipe, corpus.language.code)
    return {role: BaseVoice(voices[role], hash_file(path)[:12]) for role, path in paths.items()}


def restore_training_settings(corpus: Corpus, name: str, voice: "AnyVoice") -> None:
    """Do as `set_base` and `load_bases` did for this voice, without the files that they need."""
    if any(source["role"] == BASE for source in voice.provenance.get("sources", ())):
        corpus.settings = corpus.settings.change_recipe(name, base=BASE)
    elif not corpus.settings.recipe(name).pools:
        return
    if rate_hz := voice.provenance["settings"]["features"]["sample_rate_hz"]:
        _set_analysis_rate(corpus, _speakers_specs(corpus, None), rate_hz)


def _speakers_specs(corpus: Corpus, speaker: str | None) -> list[FrameSpec]:
    takes = [take for take in corpus.takes() if speaker in (None, take.speaker)]
    groups = group_by_speaker(takes, lambda take: take).values()
    return [choose_frame_spec(own, corpus.settings.features) for own in groups]


def _set_analysis_rate(corpus: Corpus, specs: list[FrameSpec], rate_hz: int) -> bool:
    """Return whether that changes anything. A rate that the user has set stays."""
    features = corpus.settings.features
    if features.sample_rate_hz or all(spec.rate_hz == rate_hz for spec in specs):
        return False
    changed = features.model_copy(update={"sample_rate_hz": rate_hz})
    corpus.settings = corpus.settings.model_copy(update={"features": changed})
    return True

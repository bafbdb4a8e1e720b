"""The voices that a recipe starts from, and the features that they call for."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...configs.settings import HsmmRecipe, NeuralRecipe, UnitsRecipe
from ...core.errors import InputError
from ...core.files import hash_file
from ...corpus.directory import Corpus
from ...corpus.takes import group_by_speaker
from ...dsp.vocoder.parameters import FrameSpec
from ...train.data.features import choose_frame_spec

if TYPE_CHECKING:
    from ...voice.hsmm.voice import HsmmVoice
    from ...voice.neural.voice import NeuralVoice
    from ...voice.voicefile import AnyVoice

BASE, SOURCE_VOICE = "base", "source voice"


@dataclass(frozen=True)
class BaseVoice:
    voice: "HsmmVoice | NeuralVoice"
    digest: str


def set_base(corpus: Corpus, name: str, base: str | Path | None) -> None:
    """Make ``base``, a path from where we are, that of the recipe for this run."""
    recipe = corpus.settings.recipe(name)
    if base is None:
        return
    if isinstance(recipe, UnitsRecipe):
        raise InputError(
            f"--base is for kind hsmm or neural, and `{name}` is of kind units. Leave it out."
        )
    if not Path(base).is_file():
        raise InputError(f"{base}: there is no such voice file. Check the path after --base.")
    change_recipe(corpus, name, base=str(Path(base).absolute()))


def load_bases(corpus: Corpus, name: str, speaker: str | None) -> dict[str, BaseVoice]:
    """Read the recipe's voices, and have the corpus analysed at a rate that suits everyone."""
    recipe = corpus.settings.recipe(name)
    if isinstance(recipe, NeuralRecipe):
        return _neural_base(corpus, name, recipe, speaker)
    if not isinstance(recipe, HsmmRecipe):
        return {}
    maps = recipe.mapping.rule != "none"
    if not recipe.base and (maps or (recipe.adapt_to and not recipe.pools)):
        raise InputError(f"`{name}` changes another voice. Give that one with --base VOICE.")
    if not (recipe.base or recipe.pools):
        return {}
    from ...voice.compatibility import require_hsmm
    from ...voice.voicefile import read_voice

    written = {BASE: recipe.base, SOURCE_VOICE: recipe.mapping.source_voice if maps else None}
    paths = {
        role: path for role, text in written.items() if (path := corpus.input_path(text, role))
    }
    voices = {role: require_hsmm(read_voice(p), p, f"a {role}") for role, p in paths.items()}
    _match_frame_specs(corpus, name, paths, voices, speaker, None if recipe.pools else speaker)
    for role, path in paths.items():
        if maps:
            _require_mappable(corpus, recipe, voices[role], path, role)
    return {role: BaseVoice(voices[role], hash_file(path)[:12]) for role, path in paths.items()}


def _neural_base(
    corpus: Corpus, name: str, recipe: NeuralRecipe, speaker: str | None
) -> dict[str, BaseVoice]:
    from ...voice.neural.voice import NeuralVoice
    from ...voice.voicefile import read_voice

    if not (path := corpus.input_path(recipe.base, BASE)):
        return {}
    if not isinstance(voice := read_voice(path), NeuralVoice):
        raise InputError(
            f"{path} is of kind {voice.kind}, and the base of `{name}` needs kind neural. Build "
            "one with --voice neural."
        )
    _match_frame_specs(corpus, name, {BASE: path}, {BASE: voice}, speaker, speaker)
    return {BASE: BaseVoice(voice, hash_file(path)[:12])}


def _match_frame_specs(
    corpus: Corpus,
    name: str,
    paths: Mapping[str, Path],
    voices: Mapping[str, "AnyVoice"],
    speaker: str | None,
    heard: str | None,
) -> None:
    """``heard`` is the speaker whose speech is learned from, or None if it is everyone's."""
    from ...voice.compatibility import require_frames

    specs = _speakers_specs(corpus, heard)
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


def restore_training_settings(corpus: Corpus, name: str, voice: "AnyVoice") -> None:
    """Do as `set_base` and `load_bases` did for this voice, without the files that they need."""
    if any(source["role"] == BASE for source in voice.provenance.get("sources", ())):
        change_recipe(corpus, name, base=BASE)
    elif not corpus.settings.recipe(name).pools:
        return
    if rate_hz := voice.provenance["settings"]["features"]["sample_rate_hz"]:
        _set_analysis_rate(corpus, _speakers_specs(corpus, None), rate_hz)


def _require_mappable(
    corpus: Corpus, recipe: HsmmRecipe, voice: "HsmmVoice", path: Path, role: str
) -> None:
    if voice.occupancy is None:
        raise InputError(
            f"{path} does not record the phones of its leaves, which mapping needs. Build it again."
        )
    is_only_source = recipe.mapping.source == "adapted" and not recipe.mapping.source_voice
    if (role == SOURCE_VOICE or is_only_source) and voice.language != corpus.language.code:
        raise InputError(
            f"{path} cannot read these recordings' labels: its language is {voice.language}, not "
            f"{corpus.language.code}. Give one of that language, or use --voice cross-variety "
            "with no source voice."
        )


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


def change_recipe(corpus: Corpus, name: str, **changes: Any) -> None:
    voices = corpus.settings.voices
    changed = voices | {name: voices[name].model_copy(update=changes)}
    corpus.settings = corpus.settings.model_copy(update={"voices": changed})

"""The voices that a recipe starts from, and the features that they call for."""

from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ...configs.settings import BASE, NO_BASE, kinds_taking
from ...configs.yamlfile import SHIPPED_NAME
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
    if Path(base).is_file():
        written = str(Path(base).absolute())
    elif (written := str(base)) not in (NO_BASE, SHIPPED_NAME):
        raise InputError(f"{base}: there is no such voice file. Check the path after --base.")
    corpus.settings = corpus.settings.change_recipe(name, base=written)


def _find_bases(corpus: Corpus, name: str) -> dict[str, Path]:
    """A file that is named as the shipped base or as none is that file."""
    recipe = corpus.settings.recipe(name)
    found: dict[str, Path] = {}
    named = {NO_BASE: None, **({SHIPPED_NAME: recipe.shipped_base} if recipe.shipped_base else {})}
    for role, written in recipe.base_paths.items():
        try:
            path = corpus.input_path(written, role)
        except InputError:
            if written not in named:
                raise
            path = named[written]
        found |= {role: path} if path else {}
    if recipe.base_paths[BASE] and BASE not in found:
        corpus.settings = corpus.settings.change_recipe(name, base=None)
    return found


def load_bases(corpus: Corpus, name: str, speaker: str | None) -> dict[str, BaseVoice]:
    """Read the recipe's voices, and have the corpus analysed at a rate that suits everyone."""
    paths, recipe = _find_bases(corpus, name), corpus.settings.recipe(name)
    if recipe.needs_base and BASE not in paths:
        raise InputError(f"`{name}` changes another voice. Give that one with --base VOICE.")
    if not (BASE in paths or recipe.pools):
        return {}
    from ...voice.compatibility import require_frames
    from ...voice.voicefile import read_voice

    voices = {role: read_voice(path) for role, path in paths.items()}
    for role, path in paths.items():
        if (
            kind := voices[role].kind
        ) != recipe.kind and f"{kind}-{name}" in corpus.settings.voices:
            raise InputError(f"{path} is of kind {kind}. With it, give --voice {kind}-{name}.")
        require_kind(voices[role], recipe.kind, path, f"a {role}")
    if not recipe.shipped_base:
        specs = _speakers_specs(corpus, None if recipe.pools else speaker)
        rates_hz = [spec.rate_hz for spec in (*specs, *(own.spec for own in voices.values()))]
        if specs and _set_analysis_rate(corpus, specs, rate_hz := min(rates_hz)):
            corpus.progress.remark(f"To fit the other speech, the voice will be at {rate_hz} Hz.")
        for (role, path), spec in product(paths.items(), _speakers_specs(corpus, speaker)[:1]):
            require_frames(voices[role], path, f"the recordings of {corpus.root}", spec)
    for role, path in paths.items():
        if path.resolve() == corpus.voice_path(name).resolve():
            raise InputError(
                f"{path} is the {role}, and would be written over. Copy it out of voices/ first."
            )
        load_trainer(recipe.kind).check_base(voices[role], role, path, recipe, corpus.language.code)
    return {role: BaseVoice(voices[role], hash_file(path)[:12]) for role, path in paths.items()}


def restore_training_settings(corpus: Corpus, name: str, voice: "AnyVoice") -> None:
    """Do as the build of this voice did for its run, without the files that it needed."""
    recorded = voice.provenance["settings"]
    if hasattr(corpus.settings.recipe(name), "clean") and recorded["condition"]["denoise"]:
        cleaning = {key: recorded["condition"][key] for key in ("denoise", "high_pass_hz")}
        corpus.settings = corpus.settings.change_section("condition", **cleaning)
    has_base = any(source["role"] == BASE for source in voice.provenance.get("sources", ()))
    if has_base and hasattr(corpus.settings.recipe(name), "base"):
        corpus.settings = corpus.settings.change_recipe(name, base=BASE)
    elif not corpus.settings.recipe(name).pools:
        return
    if rate_hz := recorded["features"]["sample_rate_hz"]:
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
    corpus.settings = corpus.settings.change_section("features", sample_rate_hz=rate_hz)
    return True

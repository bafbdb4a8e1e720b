"""The train stage: a voice is one item."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..configs.settings import HsmmRecipe, Recipe
from ..configs.yamlfile import suggestion
from ..core.errors import InputError
from ..corpus.directory import Corpus
from ..corpus.identity import corpus_version
from ..corpus.takes import Omission, Take, listed
from ..train.examples import Files, is_held_out
from ..train.features import read_features
from .align import Aligned
from .lock import Inputs, Lock
from .packages import package_versions
from .run import Run, short_hash, text_inputs

if TYPE_CHECKING:
    from ..voice.voicefile import AnyVoice

VERSION = 2
_MIN_UTTERANCES_TO_HOLD_OUT = 20


@dataclass(frozen=True)
class Selection:
    """``used`` is all that the voice is made of. A units voice needs the held-out words too."""

    training: list[Take]
    held_out: list[Take]
    left_out: list[Omission]
    used: list[Take]


def chosen_speaker(corpus: Corpus, takes: Sequence[Take], speaker: str | None) -> str | None:
    """Settle whose voice it is, before any long work. There is none if there are no takes."""
    speakers = sorted({take.speaker for take in takes})
    if speaker is None and len(speakers) > 1:
        shown = ", ".join(speakers[:12]) + (", …" if len(speakers) > 12 else "")
        raise InputError(f"{corpus.root} has several speakers: {shown}. Choose one with --speaker.")
    if speaker is not None and speakers and speaker not in speakers:
        raise InputError(
            f"{corpus.root} has no speaker `{speaker}`. {suggestion(speaker, speakers)}"
        )
    return speaker or next(iter(speakers), None)


def speaker_of(corpus: Corpus, provenance: Mapping[str, Any]) -> str | None:
    """Return whose voice it is, by the name that the corpus has for them."""
    return provenance.get("speaker") or corpus.settings.unnamed_speaker


def select(corpus: Corpus, name: str, takes: Sequence[Take], aligned: Aligned) -> Selection:
    left_out = [Omission(t.name, aligned.wrong[t.name]) for t in takes if t.name in aligned.wrong]
    sound = [take for take in takes if take.name not in aligned.wrong]
    recipe = corpus.settings.recipe(name)
    if recipe.only_corrected:
        corrected = [take for take in sound if take.name in aligned.corrections]
        return Selection(corrected, [], [], corrected)
    # A very small corpus can spare nothing.
    percent = corpus.settings.held_out_percent * (len(sound) >= _MIN_UTTERANCES_TO_HOLD_OUT)
    training = [take for take in sound if not is_held_out(take, percent)]
    held_out = [take for take in sound if is_held_out(take, percent)]
    if not training:
        return Selection(sound, [], left_out, sound)
    return Selection(training, held_out, left_out, sound if recipe.kind == "units" else training)


def voice_inputs(
    corpus: Corpus, lock: Lock, name: str, takes: Sequence[Take], all_takes: Sequence[Take]
) -> Inputs:
    """What a voice only records is an input too, or a rebuild from nothing would differ."""
    settings, recorded = corpus.settings, _provenance(corpus, name, takes, all_takes)

    def outputs(stage: str) -> str:
        return short_hash([lock[stage, take.name].outputs for take in takes])

    return {
        **text_inputs(corpus),
        "text": short_hash([take.text for take in takes]),
        "alignments": outputs("align"),
        "features": outputs("features"),
        "recipe": short_hash(settings.recipe(name).model_dump()),
        "corpus": recorded["corpus"],
        "settings": short_hash({**recorded["settings"], "recipe": None}),
        "domain": short_hash(json.dumps(corpus.domain)),
        "credit": short_hash([recorded[key] for key in ("speaker", "credit", "licence")]),
        "version": str(VERSION),
    }


def run_train(run: Run, name: str, takes: Sequence[Take], aligned: Aligned) -> Selection:
    corpus, lock = run.corpus, run.lock
    selection = select(corpus, name, takes, aligned)
    if not selection.training:
        reasons = listed(selection.left_out)
        advice = (
            "Mend their transcripts."
            if reasons
            else "Add recordings, or corrections/ if its recipe has only_corrected."
        )
        raise InputError(
            f"{corpus.root}: no utterance is fit to train `{name}` on. {advice}{reasons}"
        )
    inputs = voice_inputs(corpus, lock, name, selection.used, aligned.takes)
    is_stale = lock.why_stale("train", name, inputs) is not None
    if is_stale:
        from ..voice.voicefile import write_voice

        provenance = _provenance(corpus, name, selection.used, aligned.takes)
        provenance["packages"] = package_versions()
        voice, rushed = _trained(run, corpus.settings.recipe(name), selection, provenance)
        write_voice(corpus.voice_path(name), voice)
        speaker = selection.training[0].speaker
        lock.put("train", name, inputs, [corpus.voice_path(name)], rushed=rushed, speaker=speaker)
    rushed = [Omission(*omission) for omission in lock["train", name].notes["rushed"]]
    run.finish("train", int(is_stale), 1, [*selection.left_out, *rushed])
    return selection


def _trained(
    run: Run, recipe: Recipe, selection: Selection, provenance: Mapping[str, Any]
) -> tuple["AnyVoice", list[Omission]]:
    from ..train.voice import train_voice

    corpus, files = run.corpus, files_of(run.corpus, selection.training)
    if isinstance(recipe, HsmmRecipe):
        return train_voice(corpus, files, recipe, provenance, run.mapper)
    from ..train.units import require_room, units_voice

    require_room(selection.used, read_features(files[0].features)[1].rate_hz)
    model, rushed = train_voice(corpus, files, recipe.targets, provenance, run.mapper)
    unfit = {name for name, _ in rushed}
    sources = files_of(corpus, [take for take in selection.used if take.name not in unfit])
    voice, crashed = units_voice(corpus, sources, model, recipe, run.mapper)
    return voice, [*rushed, *crashed]


def files_of(corpus: Corpus, takes: Sequence[Take]) -> list[Files]:
    return [
        Files(take, corpus.alignment_path(take).absolute(), corpus.features_path(take).absolute())
        for take in takes
    ]


def _provenance(
    corpus: Corpus, name: str, takes: Sequence[Take], all_takes: Sequence[Take]
) -> dict[str, Any]:
    settings = corpus.settings
    return {
        "corpus": corpus_version(corpus, all_takes),
        "speaker": next((t.speaker for t in takes if t.speaker != settings.unnamed_speaker), ""),
        "credit": settings.credit or "",
        "licence": settings.licence or "",
        "utterances": len(takes),
        "seconds": round(sum(take.seconds for take in takes), 1),
        "settings": {
            "align": settings.align.model_dump(exclude={"model", "reference", "mfa_model"}),
            "condition": settings.condition.model_dump(exclude={"trim_margin_ms"}),
            "features": settings.features.model_dump(),
            "held_out_percent": settings.held_out_percent,
            "recipe": settings.recipe(name).model_dump(),
        },
    }

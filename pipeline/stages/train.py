"""The train stage: a voice is one item."""

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ...configs.settings import HsmmRecipe, NeuralRecipe, UnitsRecipe
from ...core.errors import InputError
from ...core.files import hash_file
from ...corpus.directory import Corpus
from ...corpus.identity import corpus_version
from ...corpus.takes import Omission, Take, format_omissions
from ...train.data.features import read_features
from ..inputs.bases import BASE
from ..inputs.sources import Sources
from ..inputs.split import DataSplit, locate_files, split_utterances
from ..neural import NeuralTraining
from ..runtime.lockfile import LockFile
from ..runtime.packages import package_versions
from ..runtime.run import Run, hash_texts, short_hash, text_inputs
from .align import AlignedUtterances

if TYPE_CHECKING:
    from ...voice.voicefile import AnyVoice

VERSION = 5


def voice_inputs(
    corpus: Corpus, lock: LockFile, name: str, takes: Sequence[Take], all_takes: Sequence[Take]
) -> dict[str, str]:
    """What a voice only records is an input too, or a rebuild from nothing would differ."""
    settings, recorded = corpus.settings, _provenance(corpus, name, takes, all_takes)
    parses = corpus.parse_files(settings.recipe(name))

    def outputs(stage: str) -> str:
        return short_hash([lock[stage, take.name].outputs for take in takes])

    return {
        **text_inputs(corpus),
        "text": hash_texts(takes),
        **({"parses": short_hash(list(map(hash_file, parses)))} if parses else {}),
        "alignments": outputs("align"),
        "features": outputs("features"),
        "recipe": short_hash(settings.recipe(name).model_dump()),
        "corpus": recorded["corpus"],
        "settings": short_hash({**recorded["settings"], "recipe": None}),
        "domain": short_hash(json.dumps(corpus.domain)),
        "credit": short_hash([recorded[key] for key in ("speaker", "credit", "licence")]),
        "version": str(VERSION),
    }


def run_train(
    run: Run,
    name: str,
    takes: Sequence[Take],
    aligned: AlignedUtterances,
    sources: Sources,
    minutes: float | None = None,
) -> DataSplit:
    """``minutes`` is how long a neural voice is to train for."""
    corpus, lock = run.corpus, run.lock
    selection = split_utterances(corpus, name, takes, aligned)
    if not selection.training:
        reasons = format_omissions(selection.left_out)
        advice = (
            "Mend their transcripts."
            if reasons
            else "Add recordings, or corrections/ if its recipe has only_corrected."
        )
        raise InputError(
            f"{corpus.root}: no utterance is fit to train `{name}` on. {advice}{reasons}"
        )
    neural = NeuralTraining(run, name, selection, sources)
    if minutes is not None:
        neural.settle_steps(minutes)
    inputs = voice_inputs(corpus, lock, name, selection.used, aligned.takes) | sources.inputs
    is_stale = lock.why_stale("train", name, inputs) is not None
    if is_stale:
        from ...voice.voicefile import write_voice

        if (last := lock.get("train", name)) and BASE in last.inputs.keys() - inputs.keys():
            corpus.progress.remark(
                f"`{name}` was adapted from a base, and now trains from nothing. To keep a base, "
                f"give --base each time, or set voices.{name}.base in corpus.yaml."
            )
        provenance = _provenance(corpus, name, selection.used, aligned.takes)
        provenance["packages"] = package_versions()
        provenance |= sources.provenance
        voice: AnyVoice
        if isinstance(recipe := corpus.settings.recipe(name), NeuralRecipe):
            voice, rushed = neural.trained(inputs, provenance)
        else:
            voice, rushed = _trained(run, recipe, selection, sources, provenance)
        write_voice(corpus.voice_path(name), voice)
        speaker = selection.training[0].speaker
        lock.put("train", name, inputs, [corpus.voice_path(name)], rushed=rushed, speaker=speaker)
    rushed = [Omission(*omission) for omission in lock["train", name].notes["rushed"]]
    run.finish("train", int(is_stale), 1, [*selection.left_out, *sources.left_out, *rushed])
    # Only now is the voice in the saved lock file.
    if is_stale:
        neural.clear()
    return selection


def _trained(
    run: Run,
    recipe: HsmmRecipe | UnitsRecipe,
    selection: DataSplit,
    sources: Sources,
    provenance: Mapping[str, Any],
) -> tuple["AnyVoice", list[Omission]]:
    from ...train.hsmm.trainer import train_voice

    corpus, material = run.corpus, sources.material(run.corpus, selection.training)
    if isinstance(recipe, HsmmRecipe):
        return train_voice(corpus, material, recipe, provenance, run.mapper)
    from ...train.units.inventory import build_units_voice, require_capacity

    require_capacity(selection.used, read_features(material.parts[0].files[0].features)[1].rate_hz)
    model, rushed = train_voice(corpus, material, recipe.targets, provenance, run.mapper)
    unfit = {name for name, _ in rushed}
    files = locate_files(corpus, [take for take in selection.used if take.name not in unfit])
    voice, crashed = build_units_voice(corpus, files, model, recipe, run.mapper)
    return voice, [*rushed, *crashed]


def _provenance(
    corpus: Corpus, name: str, takes: Sequence[Take], all_takes: Sequence[Take]
) -> dict[str, Any]:
    settings = corpus.settings
    named = (take.speaker for take in takes if take.speaker != settings.unnamed_speaker)
    is_average = settings.recipe(name).is_average
    return {
        **({"average": True} if is_average else {}),
        "corpus": corpus_version(corpus, all_takes),
        "speaker": "average" if is_average else next(named, ""),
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

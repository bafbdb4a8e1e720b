"""The train stage: a voice is one item."""

import json
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from typing import Any

from ...configs.settings import BASE, kinds_taking
from ...core.errors import InputError
from ...core.files import hash_file
from ...corpus.directory import Corpus
from ...corpus.identity import corpus_version
from ...corpus.takes import Omission, Take, format_omissions
from ...train.trainer import Trainer, load_trainer
from ..inputs.sources import Sources
from ..inputs.split import DataSplit, remark_if_none_held_out, split_utterances
from ..runtime.lockfile import LockFile
from ..runtime.packages import package_versions
from ..runtime.run import Run, hash_texts, short_hash, text_inputs
from .align import AlignedUtterances

VERSION = 5
_MIN_MINUTES, _MAX_MINUTES = 0.01, 10_000


def require_trainable(corpus: Corpus, name: str, minutes: float | None) -> None:
    recipe = corpus.settings.recipe(name)
    if minutes is not None and not hasattr(recipe, "minutes"):
        raise InputError(
            f"--minutes is for kind {kinds_taking('minutes')}, and `{name}` is of kind "
            f"{recipe.kind}. Add --voice {kinds_taking('minutes')}, or leave it out."
        )
    if minutes is not None and not _MIN_MINUTES <= minutes <= _MAX_MINUTES:
        advice = f"Give {_MIN_MINUTES} to {_MAX_MINUTES}."
        raise InputError(f"{minutes:g} minutes is out of range. {advice}")
    if missing := [package for package in recipe.extra_packages if not find_spec(package)]:
        raise InputError(
            f"Training a {recipe.kind} voice from nothing, or on a GPU, needs {missing[0]}. In "
            f"Voicewright's folder, run: pip install '.[{recipe.kind}]'"
        )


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
    """``minutes`` is how long to train for, if the recipe takes that."""
    corpus, lock, recipe = run.corpus, run.lock, run.corpus.settings.recipe(name)
    split = split_utterances(corpus, name, takes, aligned)
    if not split.training:
        reasons = format_omissions(split.left_out)
        advice = (
            "Mend their transcripts."
            if reasons
            else "Add recordings, or corrections/ if its recipe has only_corrected."
        )
        raise InputError(
            f"{corpus.root}: no utterance is fit to train `{name}` on. {advice}{reasons}"
        )

    @cache
    def trainer() -> Trainer[Any, Any]:
        """Loaded late, so that a run with nothing to do pays nothing."""
        return load_trainer(recipe.kind)(sources.make_job(run, name, split))

    if minutes is not None and minutes != getattr(recipe, "minutes", None):
        trainer().fit_to_minutes(minutes)
    inputs = voice_inputs(corpus, lock, name, split.used, aligned.takes) | sources.inputs
    is_stale = lock.why_stale("train", name, inputs) is not None
    if is_stale:
        from ...voice.voicefile import write_voice

        if (last := lock.get("train", name)) and BASE in last.inputs.keys() - inputs.keys():
            corpus.progress.remark(
                f"`{name}` was adapted from a base, and now trains from nothing. To keep a base, "
                f"give --base each time, or set voices.{name}.base in corpus.yaml."
            )
        remark_if_none_held_out(corpus, name, split)
        provenance = _provenance(corpus, name, split.used, aligned.takes) | sources.provenance
        packages = provenance["packages"] = package_versions(*recipe.extra_packages)
        voice, unfit = trainer().train(provenance, short_hash(inputs, packages))
        write_voice(corpus.voice_path(name), voice)
        speaker = split.training[0].speaker
        lock.put("train", name, inputs, [corpus.voice_path(name)], rushed=unfit, speaker=speaker)
    unfit = [Omission(*omission) for omission in lock["train", name].notes["rushed"]]
    run.finish("train", int(is_stale), 1, [*split.left_out, *sources.left_out, *unfit])
    # Only now is the voice in the saved lock file.
    if is_stale:
        trainer().clean_up()
    return split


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
        "rate_method": "uneven",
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

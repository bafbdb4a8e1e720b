"""The target speaker, and the split of utterances into training and held-out sets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...configs.yamlfile import suggestion
from ...core.errors import InputError
from ...core.work import group_pairs
from ...corpus.directory import Corpus
from ...corpus.takes import Omission, Take
from ...text.transcripts import find_flaw
from ...train.data.examples import UtteranceFiles, is_held_out
from ..stages.align import AlignedUtterances

_MIN_UTTERANCES_TO_HOLD_OUT = 20
_ENOUGH_TO_SCORE, _MAX_PERCENT = 2, 50


@dataclass(frozen=True)
class DataSplit:
    """``used`` is all that the voice is made of. Some kinds keep the held-out takes too."""

    training: list[Take]
    held_out: list[Take]
    left_out: list[Omission]
    used: list[Take]


def choose_speaker(corpus: Corpus, takes: Sequence[Take], speaker: str | None) -> str | None:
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


def trained_speaker(corpus: Corpus, provenance: Mapping[str, Any]) -> str | None:
    """Return whose voice it is, by the name that the corpus has for them. An average has none."""
    if provenance.get("average"):
        return None
    return provenance.get("speaker") or corpus.settings.unnamed_speaker


def split_utterances(
    corpus: Corpus, name: str, takes: Sequence[Take], aligned: AlignedUtterances
) -> DataSplit:
    flaws = {t.name: flaw for t in takes if t.is_spontaneous and (flaw := find_flaw(t.text))}
    unfit = {**aligned.wrong, **flaws}
    left_out = [Omission(take.name, unfit[take.name]) for take in takes if take.name in unfit]
    usable = [take for take in takes if take.name not in unfit]
    recipe = corpus.settings.recipe(name)
    if recipe.only_corrected:
        corrected = [take for take in usable if take.name in aligned.corrections]
        return DataSplit(corrected, [], [], corrected)
    # A very small corpus can spare nothing.
    percent = corpus.settings.held_out_percent * (len(usable) >= _MIN_UTTERANCES_TO_HOLD_OUT)
    parts = group_pairs((is_held_out(take, percent), take) for take in usable)
    training, held_out = parts.get(False, []), parts.get(True, [])
    if not training:
        return DataSplit(usable, [], left_out, usable)
    return DataSplit(training, held_out, left_out, usable if recipe.keeps_held_out else training)


def remark_if_none_held_out(corpus: Corpus, name: str, split: DataSplit) -> None:
    """By chance, a corpus that could spare some may have none in its share."""
    can_spare = len(split.training) >= _MIN_UTTERANCES_TO_HOLD_OUT
    if can_spare and corpus.settings.held_out_percent and not split.held_out:
        corpus.progress.remark(
            "No utterance is held out, so `evaluate` will have none to score. "
            + explain_none_held_out(corpus, name, split)
        )


def explain_none_held_out(corpus: Corpus, name: str, split: DataSplit) -> str:
    """Say why a split has no held-out utterance, and what would give it some."""
    takes, percent = split.training, corpus.settings.held_out_percent
    if corpus.settings.recipe(name).only_corrected:
        return f"`{name}` has only_corrected, and so trains on every correction."
    if len(takes) < _MIN_UTTERANCES_TO_HOLD_OUT:
        return f"It takes {_MIN_UTTERANCES_TO_HOLD_OUT} utterances to spare any. Record more."
    for enough in range(int(percent) + 1, _MAX_PERCENT + 1):
        if (count := sum(is_held_out(take, enough) for take in takes)) >= _ENOUGH_TO_SCORE:
            return (
                f"None of these {len(takes)} falls in the {percent:g}% that is kept back. To hold "
                f"out {count}, write `held_out_percent: {enough}` in corpus.yaml, and build again."
            )
    return "Record more sentences that differ."


def locate_files(corpus: Corpus, takes: Sequence[Take], origin: str = "") -> list[UtteranceFiles]:
    grid, features = corpus.alignment_path, corpus.features_path
    return [UtteranceFiles(t, grid(t).absolute(), features(t).absolute(), origin) for t in takes]

"""Praat's and ELAN's files for whole recordings, on each recording's own clock."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ...core.work import group_pairs
from ...corpus.corrections import read_correction
from ...corpus.directory import Corpus
from ...corpus.elanfile import format_elan
from ...corpus.textgrid import Interval, Tier, format_tiers, join_tiers, read_alignment, shift_tier
from ...corpus.writers import ExportedTake, Lists


class AnnotatedRecording(NamedTuple):
    """``path`` is the WAV file's in the export, and ``tiers`` are by speaker."""

    path: Path
    seconds: float
    tiers: dict[str, list[Tier]]


def annotate_recordings(
    corpus: Corpus, items: Sequence[ExportedTake], aligned: Mapping[str, Path | None]
) -> Iterator[AnnotatedRecording]:
    """``aligned`` gives each name's correction, if any. Other utterances have only their text."""

    def tiers(item: ExportedTake) -> list[Tier]:
        take = item.take
        if take.name not in aligned:
            return [Tier("sentences", (Interval(0.0, take.seconds, take.text),))]
        if correction := aligned[take.name]:
            own = read_correction(correction, take, corpus.language)
        else:
            own = read_alignment(corpus.alignment_path(take))
        spoken = Interval(own.words[0].start_s, own.words[-1].end_s, take.text)
        ours = Tier("words", own.words), Tier("phones", own.phones), Tier("sentences", (spoken,))
        return [*ours, *own.other_tiers]

    for path, own in group_pairs((item.path, item) for item in items).items():
        seconds = own[0].n_file_samples / own[0].take.rate_hz
        parts = group_pairs(
            (item.take.speaker, shift_tier(tier, item.start_s, length_s))
            for item in own
            for length_s in [min(item.seconds, seconds - item.start_s)]
            for tier in tiers(item)
        )
        joined = {speaker: join_tiers(found) for speaker, found in parts.items()}
        for speaker, found in joined.items() if len(joined) > 1 else ():
            found[:] = [tier._replace(name=f"{speaker} - {tier.name}") for tier in found]
        yield AnnotatedRecording(Path(path), seconds, joined)


def textgrid_files(recordings: Iterable[AnnotatedRecording], _target: Path) -> Lists:
    return {
        str(path.with_suffix(".TextGrid")): format_tiers(
            [tier for own in tiers.values() for tier in own], seconds
        )
        for path, seconds, tiers in recordings
    }


def elan_files(recordings: Iterable[AnnotatedRecording], target: Path) -> Lists:
    return {
        str(path.with_suffix(".eaf")): format_elan(tiers, target / path)
        for path, _, tiers in recordings
    }

"""Tiers of timed labels, from Praat and from ELAN: which hold the speech, and whose."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from ...configs.yamlfile import suggestion
from ...core.errors import InputError
from ...core.work import group_pairs
from ..textgrid import Interval, read_tiers
from .source import WHOLE, Source, Span

_UTTERANCES, _UNNAMED, _DEPENDENT, _WORDS, _OTHER = range(5)
_KINDS = {
    _OTHER: r"(phone(me|tic)?|syllable|segment|note|comment|translation|gloss|morph(eme)?|tone"
    r"|gesture|marks|ref|ft|ge|gl[sn]?|mb|pos|ps|nt|lit|mau|kan)s?",
    _WORDS: r"(word|wd|wrd)s?",
    _UTTERANCES: r"(sentence|utterance|phrase|text|transcript(ion)?|speech|silence|ort(ho)?|tx|txt"
    r"|default)s?",
}
_SILENCE = re.compile(r"|sil|sp|pau|<(eps|sil|p:)>")
_PAUSE_S, _MARGIN_S = 0.3, 0.1


class Labelled(NamedTuple):
    span: Span
    text: str
    speaker: str | None


class Tier(NamedTuple):
    name: str
    kind: int
    speaker: str | None
    intervals: list[Interval]


def is_tiered(text: str) -> bool:
    return "ooTextFile" in text[:200] or "<ANNOTATION_DOCUMENT" in text[:2000]


def read_speech(source: Source, path: Path, text: str) -> list[Labelled]:
    """Return the utterances. Where one speaker's words are all that is marked, they are one."""
    read = _read_elan if text.lstrip().startswith("<") else _read_textgrid
    tiers = [tier for tier in read(path, text) if tier.intervals]
    last_s = max((tier.intervals[-1].end_s for tier in tiers), default=0.0)
    names = [tier.name for tier in tiers]
    chosen = [tier for tier in tiers if tier.name in source.tiers]
    if source.tiers and not chosen:
        wanted = source.tiers[0]
        raise InputError(f"{path} has no labels in a tier `{wanted}`. {suggestion(wanted, names)}")
    chosen = chosen or _choose(tiers)
    if len(chosen) > 1 and not source.tiers:
        source.progress.remark(
            f"{path}: each of the tiers {', '.join(tier.name for tier in chosen)} is read as a "
            "speaker. If that is wrong, name those of the speech with --tier."
        )
    if not chosen and names:
        raise InputError(f"{path}: none of {', '.join(names)} seems to be speech. Give --tier.")
    if [tier.kind for tier in chosen] == [_WORDS]:
        return [Labelled(WHOLE, " ".join(w.label for w in chosen[0].intervals), chosen[0].speaker)]
    return [
        Labelled(Span(*interval[:2]), interval.label, tier.speaker)
        for tier in chosen
        for interval in (_join_words(tier, last_s) if tier.kind == _WORDS else tier.intervals)
    ]


def _choose(tiers: Sequence[Tier]) -> list[Tier]:
    """Take each speaker's best tier. A tier that is only a name is a speaker's, as in MFA."""
    usable = [tier for tier in tiers if tier.kind != _OTHER]
    if any((tier.kind, tier.speaker) == (_UTTERANCES, None) for tier in usable):
        # Beside a tier of nobody's sentences, a bare name is some other kind of label.
        usable = [tier for tier in usable if tier.speaker != tier.name]
    groups = group_pairs((tier.speaker, tier) for tier in usable)
    return [min(own, key=lambda tier: tier.kind) for own in groups.values()]


def _join_words(tier: Tier, last_s: float) -> Iterator[Interval]:
    """Words are cut into utterances at pauses. The recording lasts at least until ``last_s``."""
    words = tier.intervals
    gaps_s = [b.start_s - a.end_s for a, b in pairwise(words)]
    cuts = [n for n, gap_s in enumerate(gaps_s, 1) if gap_s >= _PAUSE_S]
    for first, end in zip([0, *cuts], [*cuts, len(words)], strict=True):
        text = " ".join(word.label for word in words[first:end])
        start_s, end_s = words[first].start_s - _MARGIN_S, words[end - 1].end_s + _MARGIN_S
        yield Interval(max(start_s, 0), min(end_s, last_s), text)


def _split_name(name: str) -> tuple[int, str | None]:
    """Return the kind and the speaker that a name such as `ann - words` or `tx@ann` gives."""
    # A second tier of one name is read as `name (2)`.
    head, _, tail = re.sub(r" \(\d+\)$", "", name).partition("@")
    for kind, pattern in _KINDS.items():
        if match := re.search(rf"(?i)(?:^|[\W_]+)(?:{pattern})(?:$|[\W_]+)", head):
            return kind, tail or head[: match.start()] or head[match.end() :] or None
    return _UNNAMED, tail or name


def _read_textgrid(path: Path, text: str) -> Iterator[Tier]:
    for name, intervals in read_tiers(path, text)[0].items():
        said = [own for own in intervals if not _SILENCE.fullmatch(own.label)]
        yield Tier(name, *_split_name(name), said)


def _read_elan(path: Path, text: str) -> Iterator[Tier]:
    try:
        if "<!ENTITY" in text:
            raise ValueError("it defines entities")
        root = ElementTree.fromstring(text.lstrip())
        media = root.find("HEADER/MEDIA_DESCRIPTOR")
        origin_ms = 0 if media is None else int(media.get("TIME_ORIGIN", 0))
        times_s = {
            slot.get("TIME_SLOT_ID"): (origin_ms + int(value)) / 1000
            for slot in root.iter("TIME_SLOT")
            if (value := slot.get("TIME_VALUE"))
        }
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"{path}: not a whole ELAN file ({error}). Save it again.") from None
    notes = {note.get("ANNOTATION_ID"): note for note in root.iterfind("TIER/ANNOTATION/*")}
    parents = {tier.get("TIER_ID"): tier for tier in root.iter("TIER")}

    def timed(tier: ElementTree.Element) -> list[Interval]:
        """Labels with no times of their own share those of what they refer to."""
        labels: dict[tuple[float, float], list[str]] = {}
        start_s, waiting = 0.0, []
        for note in tier.iterfind("ANNOTATION/*"):
            waiting += (note.findtext("ANNOTATION_VALUE") or "").split()
            for _ in parents:
                note = notes.get(note.get("ANNOTATION_REF"), note)
            start_s = times_s.get(note.get("TIME_SLOT_REF1"), start_s)
            if (end_s := times_s.get(note.get("TIME_SLOT_REF2"))) is not None:
                labels.setdefault((start_s, end_s), []).extend(waiting)
                waiting = []
        return sorted(Interval(*span, " ".join(own)) for span, own in labels.items() if own)

    def describe(tier: ElementTree.Element) -> tuple[int, str | None]:
        kind, speaker = _split_name(tier.get("TIER_ID", ""))
        if kind == _UNNAMED and tier.get("PARENT_REF") in parents:
            kind = _DEPENDENT
        top = tier
        for _ in parents:
            top = parents.get(top.get("PARENT_REF"), top)
        speaker = speaker if top is tier else _split_name(top.get("TIER_ID", ""))[1]
        return kind, top.get("PARTICIPANT") or tier.get("PARTICIPANT") or speaker

    for name, tier in parents.items():
        yield Tier(str(name), *describe(tier), timed(tier))

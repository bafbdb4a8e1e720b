"""Faults of the recordings themselves, alone and against the same speaker's others."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, robust_z_scores
from ..corpus.findings import Flag
from ..corpus.takes import Take, group_by_speaker
from ..dsp.analysis.recording_quality import RecordingQuality

_MIN_SNR_DB = 20.0
_MIN_TAKES = 8
_NARROW_SHARE = 0.62
_LEVEL_LIMIT, _MIN_LEVEL_SPREAD_DB = 4.0, 1.75
_RATE_LIMIT, _MIN_LOG_RATE_SPREAD = 4.0, 0.11
_SITTING_TAGS = ("sitting", "session")
# The change that counts as drift, in level, in tilt and in the room's noise.
_DRIFT_DB = {"louder": 4.0, "brighter": 5.0, "noisier": 9.0}
_OPPOSITES = {"louder": "quieter", "brighter": "duller", "noisier": "less noisy"}
_DRIFT_DEVIATIONS = 6.0


class TakeMeasures(NamedTuple):
    """``digest`` is of the samples. There is no speaking rate for a very short utterance.

    ``speed`` is how many times too fast it plays.
    """

    take: Take
    quality: RecordingQuality
    digest: str
    phones_per_s: float | None
    speed: float = 1.0


def recording_flags(measured: Sequence[TakeMeasures]) -> Iterator[Flag]:
    firsts: dict[str, str] = {}
    for item in measured:
        name, quality = item.take.name, item.quality
        if (first := firsts.setdefault(item.digest, name)) != name:
            yield Flag(name, "duplicate", f"it is the same recording as {first}. Remove one.", 3.0)
        if count := len(quality.gaps_s) + len(quality.repeats_s):
            detail = f"it {describe_dropouts(quality)}. Record it again."
            yield _flag(item, "dropout", detail, 2 + np.log10(count))
        if item.speed != 1:
            detail = f"it {describe_speed(item.speed)}, or the speaker is another. Record it again."
            yield _flag(item, "sample-rate", detail, 3.0)
        if quality.clipped_peaks:
            detail = f"{quality.clipped_peaks} peaks are clipped. Record it again, with less gain."
            yield _flag(item, "clipping", detail, 1 + np.log10(quality.clipped_peaks / 5))
        if quality.snr_db < _MIN_SNR_DB:
            detail = (
                f"speech is only {quality.snr_db:.0f} dB above the noise. Record it again, or set "
                "condition.denoise."
            )
            yield _flag(item, "noise", detail, 1 + (_MIN_SNR_DB - quality.snr_db) / 5)
    for own in group_by_speaker(measured, lambda item: item.take).values():
        yield from _bandwidth_flags(own)
        if len(own) >= _MIN_TAKES:
            sittings = _find_sittings(own)
            yield from _drift_flags(sittings)
            yield from (flag for sitting in sittings for flag in _level_flags(sitting))
            yield from _rate_flags([item for item in own if item.phones_per_s])


def describe_dropouts(quality: RecordingQuality) -> str:
    kinds = {"drops out": quality.gaps_s, "repeats a block of samples": quality.repeats_s}
    return " and ".join(
        f"{verb} {f'{len(times_s)} times, first ' * (len(times_s) > 1)}at {times_s[0]:.2f} s"
        for verb, times_s in kinds.items()
        if times_s
    )


def describe_speed(speed: float) -> str:
    way = "fast and high" if speed > 1 else "slow and low"
    return f"sounds about {max(speed, 1 / speed):.1f} times too {way}: its sample rate is wrong"


def _flag(item: TakeMeasures, kind: str, detail: str, severity: float) -> Flag:
    return Flag(item.take.name, kind, detail, round(float(severity), 2))


def _bandwidth_flags(own: Sequence[TakeMeasures]) -> Iterator[Flag]:
    """A band that the whole speaker lacks is told once."""
    usual_hz = float(np.median([item.quality.bandwidth_hz for item in own]))
    offered_hz = float(np.clip(np.median([item.take.rate_hz for item in own]) / 2, 8000, 16000))
    if usual_hz < _NARROW_SHARE * offered_hz:
        detail = (
            f"this speaker's recordings have no sound above about {usual_hz:.0f} Hz, so a voice "
            "will be dull."
        )
        yield _flag(own[0], "bandwidth", detail, _NARROW_SHARE * offered_hz / max(usual_hz, 100))
    # Above 8 kHz, what a sentence holds depends too much on its words.
    limit_hz = _NARROW_SHARE * min(usual_hz, 8000)
    for item in own:
        if (found_hz := item.quality.bandwidth_hz) < limit_hz:
            severity = limit_hz / max(found_hz, 100)
            detail = f"it has no sound above {found_hz:.0f} Hz, where others reach {usual_hz:.0f}."
            yield _flag(item, "bandwidth", f"{detail} Record it again.", severity)


def _level_flags(sitting: Sequence[TakeMeasures]) -> Iterator[Flag]:
    levels_db = np.array([item.quality.level_db for item in sitting])
    sizes = np.abs(robust_z_scores(levels_db, _MIN_LEVEL_SPREAD_DB)) / _LEVEL_LIMIT
    for n in np.flatnonzero(sizes > 1).tolist():
        change_db = levels_db[n] - np.median(levels_db)
        way = "louder" if change_db > 0 else "quieter"
        detail = f"it is {abs(change_db):.0f} dB {way} than the takes round it."
        yield _flag(sitting[n], "level", detail, sizes[n])


def _rate_flags(own: Sequence[TakeMeasures]) -> Iterator[Flag]:
    rates = np.array([item.phones_per_s for item in own], float)
    if len(own) >= _MIN_TAKES:
        sizes = np.abs(robust_z_scores(np.log(rates), _MIN_LOG_RATE_SPREAD)) / _RATE_LIMIT
        for n in np.flatnonzero(sizes > 1).tolist():
            detail = (
                f"it has {rates[n]:.0f} phones a second, where {np.median(rates):.0f} is usual."
            )
            yield _flag(own[n], "speaking-rate", detail, sizes[n])


def _traits(items: Sequence[TakeMeasures]) -> Floats:
    """Return level, tilt and noise in units of `_DRIFT_DB`, shape (n_items, 3)."""
    rows = [(q.level_db, q.tilt_db, -min(q.snr_db, 50)) for _, q, *_ in items]
    return np.asarray(np.array(rows) / list(_DRIFT_DB.values()))


def _find_sittings(own: Sequence[TakeMeasures]) -> list[Sequence[TakeMeasures]]:
    """Go by a tag if there is one, or else by lasting changes in the order of the ids."""
    tag = next((tag for tag in _SITTING_TAGS if all(tag in item.take.tags for item in own)), None)
    if tag is None:
        return _split_at_changes(own)
    names = sorted({item.take.tags[tag] for item in own})
    return [[item for item in own if item.take.tags[tag] == name] for name in names]


def _split_at_changes(own: Sequence[TakeMeasures]) -> list[Sequence[TakeMeasures]]:
    """Binary segmentation, on values clipped so that a single odd take starts no sitting."""
    size, traits = len(own), _traits(own)
    if size < 2 * _MIN_TAKES:
        return [own]
    traits = traits.clip(*np.sort(traits, axis=0)[[2, -3]])
    cuts = np.arange(_MIN_TAKES, size - _MIN_TAKES + 1)
    sums = np.cumsum(traits - traits.mean(axis=0), axis=0)[cuts - 1]
    spreads = np.maximum(np.median(np.abs(np.diff(traits, axis=0)), axis=0), 0.1)
    strengths = (np.abs(sums) / spreads).max(axis=1) * np.sqrt(size / (cuts * (size - cuts)))
    if strengths.max() < _DRIFT_DEVIATIONS:
        return [own]
    cut = int(cuts[strengths.argmax()])
    return [*_split_at_changes(own[:cut]), *_split_at_changes(own[cut:])]


def _drift_flags(sittings: Sequence[Sequence[TakeMeasures]]) -> Iterator[Flag]:
    """Compare each sitting with the largest, and flag its first take."""
    usual = np.median(_traits(max(sittings, key=len)), axis=0)
    for sitting in (sitting for sitting in sittings if len(sitting) >= 3):
        changes = np.median(_traits(sitting), axis=0) - usual
        words = [
            f"{abs(change) * step_db:.0f} dB {word if change > 0 else _OPPOSITES[word]}"
            for (word, step_db), change in zip(_DRIFT_DB.items(), changes, strict=True)
            if abs(change) >= 1
        ]
        if words:
            span = f"the {len(sitting)} takes from this one to {sitting[-1].take.id}"
            detail = f"{span} are {' and '.join(words)} than the speaker's main sitting."
            yield _flag(sitting[0], "drift", detail, np.abs(changes).max())

"""The columns that only a phone's row has: its context, and its measures at several points."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.audiofile import Audio
from ...core.work import Mapper, group_pairs
from ...corpus.textgrid import Alignment, Interval
from ...dsp.frames import HOP_S
from ...dsp.pitch.tracking import PitchRange, estimate_f0
from ...text.language.language import Language
from ...text.utterance import Segment
from .sources import Recording

Row = dict[str, Any]
"""A measure that cannot be taken is None."""

_PERCENTS = (20, 35, 50, 65, 80)
_FORMANTS = (1, 2, 3)
_PAUSE, _MIN_PAUSE_S = "sil", 0.001
# Praat's own defaults, so that a user can repeat any figure there.
_N_FORMANTS, _INTENSITY_FLOOR_HZ, _INTENSITY_WINDOW_S = 5, 100.0, 0.064
_LOW_CEILING_HZ, _HIGH_CEILING_HZ, _HIGH_VOICE_HZ = 5000.0, 5500.0, 155.0
_CEILING_STEPS_HZ = np.arange(-500, 1001, 100)
_MIN_REPEATS, _MAX_TOKENS, _MIN_TOKEN_S, _EXCERPT_S = 10, 300, 0.05, 0.06
_EXCERPT_RATE_HZ = 16000


def parse_labels(phones: Sequence[Interval], language: Language) -> dict[str, Segment | None]:
    """A label that is no phone of the language has None."""
    segments: dict[str, Segment | None] = dict.fromkeys(phone.label for phone in phones)
    for label in segments:
        with suppress(ValueError):
            segments[label] = language.segment(label)
    return segments


def phone_columns(
    audio: Audio, alignment: Alignment, language: Language, f0_hz: Floats, ceiling_hz: float
) -> Iterator[Row]:
    """``f0_hz`` is on the frame clock. Obstruents have no formants."""
    import parselmouth
    from parselmouth.praat import call

    phones, words = alignment.phones, alignment.words
    segments = parse_labels(phones, language)
    starts_s, ends_s = np.array([phone[:2] for phone in phones]).T
    times_s = starts_s[:, None] + np.outer(ends_s - starts_s, _PERCENTS) / 100
    formants_hz = track_formants(audio, times_s.ravel(), ceiling_hz).reshape(*times_s.shape, -1)
    pitches_hz = f0_hz[np.minimum((times_s / HOP_S).round().astype(int), len(f0_hz) - 1)]
    sound = parselmouth.Sound(audio.samples.astype(float), audio.rate_hz)
    intensity = audio.seconds > _INTENSITY_WINDOW_S and sound.to_intensity(_INTENSITY_FLOOR_HZ)
    middles_s = (starts_s + ends_s) / 2
    owners = np.searchsorted([word.end_s for word in words], middles_s)
    is_joined = [False, *(starts_s[1:] - ends_s[:-1] < _MIN_PAUSE_S), False]
    for n, (start_s, end_s, label) in enumerate(phones):
        segment, at = segments[label], int(owners[n])
        has_word = at < len(words) and words[at].start_s <= middles_s[n]
        is_nucleus = segment is not None and segment.phone.is_syllabic
        if segment and "obstruent" in segment.phone.features:
            formants_hz[n] = np.nan
        level_db = call(intensity, "Get mean", start_s, end_s, "energy") if intensity else np.nan
        tracks = {"f0": pitches_hz[n]} | {f"f{k}": formants_hz[n, :, k - 1] for k in _FORMANTS}
        yield {
            "word": words[at].label if has_word else None,
            "word_number": at + 1 if has_word else None,
            "phone": language.phone_name(segment.phone) if segment else label,
            "vowel": int(segment.phone.is_vowel) if segment else None,
            "stress": segment.stress if segment and is_nucleus else None,
            "previous": phones[n - 1].label if is_joined[n] else _PAUSE,
            "following": phones[n + 1].label if is_joined[n + 1] else _PAUSE,
            "end_s": end_s,
            "intensity_db": float(level_db) if np.isfinite(level_db) else None,
            "ceiling_hz": ceiling_hz,
            **{
                f"{name}_{percent}_hz": float(hz) if hz > 0 else None
                for name, track in tracks.items()
                for percent, hz in zip(_PERCENTS, track, strict=True)
            },
        }


def track_formants(audio: Audio, times_s: Floats, ceiling_hz: float) -> Floats:
    """Return Praat's F1 to F3 at these times, shape (n_times, 3); NaN where there is none."""
    import parselmouth

    top_hz = min(ceiling_hz, audio.rate_hz / 2)
    # A narrow band holds fewer formants.
    count = round(2 * _N_FORMANTS * top_hz / ceiling_hz) / 2
    sound = parselmouth.Sound(audio.samples.astype(float), audio.rate_hz)
    found = sound.to_formant_burg(max_number_of_formants=count, maximum_formant=top_hz)
    return np.array([[found.get_value_at_time(k, at) for k in _FORMANTS] for at in times_s])


def find_ceilings(
    recordings: Sequence[Recording], language: Language, mapper: Mapper
) -> dict[str, float]:
    """Return each speaker's formant ceiling in Hz."""
    groups = group_pairs((own.speaker, own) for own in recordings if own.textgrid)
    found = mapper(_find_ceiling, [(own, language) for own in groups.values()])
    return dict(zip(groups, found, strict=True))


def _find_ceiling(job: tuple[list[Recording], Language]) -> float:
    """Choose the one under which each vowel's tokens differ least (Escudero et al. 2009)."""
    recordings, language = job
    size, excerpts, vowels = round(_EXCERPT_S * _EXCERPT_RATE_HZ), [], list[str]()
    for recording in recordings:
        original = recording.audio()
        samples = np.pad(original.resample(_EXCERPT_RATE_HZ).samples, (size // 2, 3 * size))
        phones = recording.alignment(original.seconds).phones
        segments = parse_labels(phones, language)
        for start_s, end_s, label in phones:
            segment = segments[label]
            if segment and segment.phone.is_vowel and end_s - start_s >= _MIN_TOKEN_S:
                first = round((start_s + end_s) / 2 * _EXCERPT_RATE_HZ)
                excerpts.append(samples[first : first + size])
                vowels.append(segment.phone.ipa)
        if len(vowels) >= _MAX_TOKENS:
            break
    if not vowels:
        return _HIGH_CEILING_HZ
    joined = Audio(np.concatenate(excerpts[:_MAX_TOKENS]), _EXCERPT_RATE_HZ)
    f0_hz = estimate_f0(*joined, PitchRange(60.0, 500.0), "praat")
    is_low = f0_hz.any() and np.median(f0_hz[f0_hz > 0]) < _HIGH_VOICE_HZ
    usual_hz = _LOW_CEILING_HZ if is_low else _HIGH_CEILING_HZ
    kinds = np.array(vowels[:_MAX_TOKENS])
    if len(kinds) - len(set(kinds)) < _MIN_REPEATS:
        return usual_hz
    joined = joined.resample(min(original.rate_hz, _EXCERPT_RATE_HZ))

    def scatter(ceiling_hz: float) -> float:
        found_hz = track_formants(joined, (np.arange(len(kinds)) + 0.5) * _EXCERPT_S, ceiling_hz)
        # A formant that is lost counts as far off.
        logs = np.log(np.nan_to_num(found_hz, nan=ceiling_hz))
        groups = (logs[kinds == kind] for kind in sorted(set(kinds)))
        return sum(float(np.abs(own - np.median(own, axis=0)).sum()) for own in groups)

    return float(min(usual_hz + _CEILING_STEPS_HZ, key=scatter))


def add_lobanov(rows: Sequence[Row]) -> None:
    """Give vowels their formants as z-scores among the midpoints of all their speaker's vowels."""
    for own in group_pairs((row["speaker"], row) for row in rows).values():
        for k in _FORMANTS:
            middles = [hz for row in own if row["vowel"] and (hz := row[f"f{k}_50_hz"])]
            mean, spread = (np.mean(middles), np.std(middles, ddof=1)) if middles[1:] else (0, 0)
            for row in own:
                for percent in _PERCENTS:
                    hz = row[f"f{k}_{percent}_hz"] if row["vowel"] and spread else None
                    row[f"f{k}_{percent}_z"] = hz and float((hz - mean) / spread)

"""One recording's rows: a row for each sentence, word or phone."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.errors import InputError
from ...corpus.textgrid import Alignment, Interval
from ...dsp.analysis.formants import midpoint_formants
from ...dsp.analysis.glottal import RATE_HZ
from ...dsp.analysis.spectral_balance import SpectralBalance, spectral_balance
from ...dsp.frames import HOP_S
from ...text.language.language import Language
from ...text.utterance import Segment
from .phone_table import Row, parse_labels, phone_columns
from .sources import Recording
from .tracks import SOURCE_NAMES, STEP_S, Tracks, extract_tracks

_MIN_S = 0.05
_MIN_PAUSE_S = 0.01


@dataclass(frozen=True)
class Analysis:
    """``vowels`` has each vowel's F1 and F2. ``unknown`` labels are no phones of the language."""

    sentences: list[Row]
    rows: list[Row]
    vowels: list[tuple[Segment, float, float]]
    curves: dict[str, Floats]
    unknown: set[str]


def analyse_recording(job: tuple[Recording, Language, str | None, float | None]) -> Analysis:
    """The job ends with what the rows are of, if anything, and for phones the formant ceiling."""
    recording, language, by, ceiling_hz = job
    original = recording.audio()
    audio = original.resample(RATE_HZ)
    if audio.seconds < _MIN_S:
        raise InputError(f"{recording.name} is too short to measure. Leave it out.")
    alignment = recording.alignment(audio.seconds)
    segments = parse_labels(alignment.phones, language)
    known = [(phone, segment) for phone in alignment.phones if (segment := segments[phone.label])]
    vowels = [(phone, segment) for phone, segment in known if segment.phone.is_vowel]
    stops = [phone for phone, segment in known if {"stop", "affricate"} & segment.phone.features]
    spans_s = [phone[:2] for phone, _ in vowels]
    tracks = extract_tracks(audio.samples)
    voiced_hz = tracks.f0_hz[tracks.f0_hz > 0]
    formants = midpoint_formants(
        audio, spans_s, float(np.median(voiced_hz)) if len(voiced_hz) else 0.0
    )
    middles_s = np.reshape(spans_s, (-1, 2)).mean(axis=1)

    def row(span: Interval) -> Row:
        f1_hz, f2_hz = formants[_within(middles_s, [span])].T
        start = {"file": recording.name, "label": span.label, "start_s": span.start_s}
        ends = {"f1_hz": _median(f1_hz), "f2_hz": _median(f2_hz)}
        return start | _measures(audio.samples, tracks, span) | ends

    sentences = []
    for whole, spoken in _sentences(alignment, tracks):
        timing = _timing(alignment, spoken) | _quiet_times(tracks, alignment, stops, whole, spoken)
        sentences.append(row(spoken) | timing)
    spans = alignment.words if by == "word" else alignment.phones if by == "phone" else ()
    rows = sentences if by == "sentence" else list(map(row, spans))
    if ceiling_hz and rows:
        more = phone_columns(original, alignment, language, tracks.f0_hz, ceiling_hz)
        rows = [a | {"speaker": recording.speaker} | b for a, b in zip(rows, more, strict=True)]
    pairs = zip(vowels, formants.tolist(), strict=True)
    tokens = [(segment, f1, f2) for (_, segment), (f1, f2) in pairs if np.isfinite(f1 + f2)]
    unknown = {label for label, segment in segments.items() if not segment}
    return Analysis(sentences, rows, tokens, tracks.curves, unknown)


def _sentences(alignment: Alignment, tracks: Tracks) -> list[tuple[Interval, Interval]]:
    """Return each sentence with the silence round it, and without."""
    found = []
    for whole in alignment.sentences or [Interval(0.0, alignment.seconds, "")]:
        words, loud = _inside(alignment.words, whole), np.flatnonzero(~tracks.is_quiet).tolist()
        if words:
            text = " ".join(word.label for word in words)
            found.append((whole, Interval(words[0].start_s, words[-1].end_s, text)))
        elif loud and not alignment.sentences:
            found.append((whole, Interval(loud[0] * STEP_S, (loud[-1] + 1) * STEP_S, "")))
    return found


def _measures(samples: Floats, tracks: Tracks, span: Interval) -> Row:
    own = samples[round(span.start_s * RATE_HZ) : round(span.end_s * RATE_HZ)]
    balance = dict.fromkeys(SpectralBalance._fields)
    if own.any():
        balance = spectral_balance(own, RATE_HZ)._asdict()
    f0_hz = tracks.f0_hz[round(span.start_s / HOP_S) : round(span.end_s / HOP_S)]
    voiced = f0_hz[f0_hz > 0]
    limits = (float(voiced.min()), float(voiced.max())) if len(voiced) else (None, None)
    source = tracks.source[_within(tracks.source_s, [span])]
    return {
        "seconds": span.end_s - span.start_s,
        **balance,
        "f0_median_hz": _median(voiced),
        **dict(zip(("f0_min_hz", "f0_max_hz"), limits, strict=True)),
        **dict(zip(SOURCE_NAMES, map(_median, source.T), strict=True)),
        **_voice_quality(tracks, span),
    }


def _voice_quality(tracks: Tracks, span: Interval) -> Row:
    found, row = tracks.cycles.quality(_within(tracks.cycles.seconds, [span])), dict[str, Any]()
    for name, ratio in found._asdict().items():
        is_share = name in ("jitter", "shimmer")
        value = float(100 * ratio if is_share else 10 * np.log10(ratio))
        row[f"{name}_{'percent' if is_share else 'db'}"] = value if np.isfinite(value) else None
    return row


def _timing(alignment: Alignment, span: Interval) -> Row:
    words, phones = _inside(alignment.words, span), _inside(alignment.phones, span)
    gaps_s = [gap for a, b in pairwise(words) if (gap := b.start_s - a.end_s) >= _MIN_PAUSE_S]
    lengths_s = ([end_s - start_s for start_s, end_s, _ in own] for own in (words, phones))
    means_s = (float(np.mean(own)) if own else None for own in (*lengths_s, gaps_s))
    named = dict(zip(("word_s", "phone_s", "pause_s"), means_s, strict=True))
    return named | {"pauses": len(gaps_s) if words else None}


def _quiet_times(
    tracks: Tracks, alignment: Alignment, stops: list[Interval], whole: Interval, spoken: Interval
) -> Row:
    quiet_s = (np.flatnonzero(tracks.is_quiet) + 0.5) * STEP_S
    quiet_s, times = quiet_s[_within(quiet_s, [whole])], {}
    classes = {
        "edge": ~_within(quiet_s, [spoken]),
        "closure": _within(quiet_s, _inside(stops, spoken)),
        "between": ~_within(quiet_s, _inside(alignment.words, spoken) or [spoken]),
        "other": np.ones(len(quiet_s), bool),
    }
    is_taken = np.zeros(len(quiet_s), bool)
    for name, is_member in classes.items():
        times[f"quiet_{name}_s"] = STEP_S * int(np.count_nonzero(is_member & ~is_taken))
        is_taken |= is_member
    return times


def _inside(intervals: Sequence[Interval], span: Interval) -> list[Interval]:
    return [own for own in intervals if span.start_s <= (own.start_s + own.end_s) / 2 < span.end_s]


def _within(times_s: Floats, spans: Sequence[Interval]) -> Bools:
    """The ``spans`` are in order, and do not overlap."""
    edges_s = [edge_s for span in spans for edge_s in span[:2]]
    return np.asarray(np.searchsorted(edges_s, times_s, "right") % 2 == 1)


def _median(values: Floats) -> float | None:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else None

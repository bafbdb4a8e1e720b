"""Effort and style as changes to any speech, through its harmonics and noise."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.audiofile import Audio
from ...dsp.frames import HOP_S
from ...dsp.hnm.analysis import analyse_hnm, voiced_instants
from ...dsp.hnm.editing import set_voice_quality
from ...dsp.hnm.model import Hnm
from ...dsp.hnm.modification import modify_hnm
from ...dsp.hnm.quality import measure_cycles
from ...dsp.hnm.synthesis import synthesise_hnm
from ...dsp.level import active_level_db, set_level
from ...dsp.timemap import UNCHANGED, TimeMap
from ...text.labels.context import Contexts
from ...text.language.language import Language
from .effort import Effort
from .styles import Style


class PhoneSegments(NamedTuple):
    """There are no pauses in ``contexts``. ``spans_s`` has shape (n_phones, 2)."""

    contexts: Contexts
    spans_s: Floats

    @classmethod
    def from_edges(cls, contexts: Contexts, edges: Ints) -> "PhoneSegments":
        is_phone = ~contexts.is_pause()
        return cls(contexts[is_phone], HOP_S * np.column_stack([edges[:-1], edges[1:]])[is_phone])

    @property
    def middles_s(self) -> Floats:
        """The central half of each phone, shape (n_phones, 2)."""
        return np.asarray(self.spans_s @ np.array([[0.75, 0.25], [0.25, 0.75]]))


class PhoneLabels(NamedTuple):
    """``shares`` is how much of the effort each phone still lacks."""

    segments: PhoneSegments
    language: Language
    shares: Floats | None = None


def apply_expression(
    audio: Audio, effort: Effort | None, style: Style | None, phones: PhoneLabels | None = None
) -> tuple[Floats, TimeMap] | None:
    """Return the samples at the same level, and where each moment went; None if none is voiced."""
    if not (instants := voiced_instants(*audio)):
        return None
    model, times = analyse_hnm(*audio, instants), UNCHANGED
    if style:
        found = measure_cycles(model).quality()._asdict()
        if style.has_prosody:
            model, times = _apply_prosody(model, style, phones.segments if phones else None)
            if style.factors:
                # The measures need a frame for each period.
                model = analyse_hnm(synthesise_hnm(model), audio.rate_hz)
        model = set_voice_quality(
            model, {name: found[name] * f for name, f in style.factors.items()}
        )
    if effort and model.harmonics.is_voiced.any():
        model = _apply_effort(model, effort, phones, times)
    return set_level(synthesise_hnm(model), audio.rate_hz, active_level_db(*audio)), times


def _apply_prosody(model: Hnm, style: Style, segments: PhoneSegments | None) -> tuple[Hnm, TimeMap]:
    seconds = model.harmonics.at / model.rate_hz
    edges_s, stretches = np.array([0, seconds[-1]]), np.array([style.duration])
    semitones, gains_db = np.full(len(seconds), style.semitones), np.zeros(len(seconds))
    if segments:
        changes, middles_s = style.prosody(segments.contexts), segments.spans_s.mean(axis=1)
        edges_s = np.concatenate([[0], segments.spans_s.ravel(), seconds[-1:]]).clip(0, seconds[-1])
        stretches = np.full(len(edges_s) - 1, style.duration)
        stretches[1::2] = np.exp(changes[:, 0])
        semitones, gains_db = (np.interp(seconds, middles_s, own) for own in changes.T[1:])
    times = TimeMap(edges_s, np.append(0, np.cumsum(np.diff(edges_s) * stretches)))
    factors = style.range_factors(model.harmonics.f0_hz, model.harmonics.is_voiced)
    moved = modify_hnm(model, times.at(seconds) * model.rate_hz, factors * 2 ** (semitones / 12))
    return moved.amplified(10 ** (gains_db / 20)), times


def _apply_effort(model: Hnm, effort: Effort, phones: PhoneLabels | None, times: TimeMap) -> Hnm:
    harmonics, entries = model.harmonics, None
    shares: Floats = np.ones(1)
    rows = np.flatnonzero(harmonics.is_voiced)
    if phones:
        contexts, seconds = phones.segments.contexts, harmonics.at[rows] / model.rate_hz
        voiced = np.array(["voiced" in phone.features for phone in contexts.phones])
        is_voiced = voiced[contexts.column("phone")]
        is_voiced |= not is_voiced.any()
        knots_s = times.at(phones.segments.middles_s[is_voiced].ravel())

        def along(values: Floats) -> Floats:
            """Hold each voiced phone's value over its central half, and glide between them."""
            return np.array(np.interp(seconds, knots_s, values[is_voiced].repeat(2)))

        if (own := effort.entries(contexts, phones.language)) is not None:
            entries = np.apply_along_axis(along, 0, own)
        if phones.shares is not None:
            shares = along(phones.shares)
    gains, median_hz = np.ones(harmonics.values.shape), float(np.median(harmonics.f0_hz[rows]))
    gains[rows] = effort.gains(harmonics.hz[rows], entries, median_hz) ** shares[:, None]
    return replace(model, harmonics=harmonics.reshape_spectrum(gains))

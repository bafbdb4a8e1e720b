"""Recorded utterances as the arrays that the networks learn from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from ...configs.settings import ConditionSettings
from ...core.arrays import Bools, Floats, Ints
from ...corpus.conditioning import condition_audio
from ...corpus.directory import take_audio
from ...dsp.vocoder.parameters import FrameSpec
from ...dsp.vocoder.sourcefilter import hop_samples, working_rate_hz
from ...text.labels.context import ABSENT
from ...voice.neural import networks
from ...voice.neural.inputs import PhoneEncoder, point_frames, smooth_pitch
from ...voice.neural.networks import Normalisation, frame_rows
from ..data.examples import Example, UtteranceFiles
from ..data.features import read_features
from .glottal_closures import interpolate_f0, lock_phase_to_closures

_MIN_DEVIATION = 0.01
_FALLBACK_F0_HZ = 150.0
_MIN_CATEGORY_PHONES = 30
_BAND_WEIGHT = 0.1
_INPUT_DROPOUT = 0.1
_VALIDATED_EVERY, _MAX_VALIDATED = 30, 24

T = TypeVar("T")


@dataclass(frozen=True)
class AcousticExample:
    """``inputs``, ``prosody`` and ``is_timed`` have a row for each phone; the rest for each frame.

    The pauses at a recording's ends are not timed: they say how it was cut. ``loss_weights`` are
    those of the columns of ``rows``. If the networks have other frames than the speaker,
    ``projection`` takes their rows to hers.
    """

    inputs: Floats
    prosody: Floats
    is_timed: Bools
    is_pause: Bools
    edges: Ints
    rows: Floats
    voiced: Bools
    loss_weights: Floats
    projection: Floats | None = None


Segments = Sequence[tuple[AcousticExample, slice]]
"""Each has the decoder's steps that are taken from an example."""


@dataclass(frozen=True)
class AcousticSet:
    training: Sequence[AcousticExample]
    validation: Sequence[AcousticExample]

    def draw(self, random: np.random.Generator) -> AcousticExample:
        """Every frame of the training examples is as likely to be in the one that is drawn."""
        place = random.integers(self._ends[-1])
        return self.training[int(np.searchsorted(self._ends, place, "right"))]

    @cached_property
    def _ends(self) -> Ints:
        return np.cumsum([len(example.rows) for example in self.training])


class WaveformExample(NamedTuple):
    """``samples`` has one hop for each of ``cycles``. ``skew`` is over 0 if its pulses point up."""

    features: Path
    samples: Floats
    cycles: Floats
    skew: float


def estimate_scales(examples: Sequence[Example]) -> Normalisation:
    rows, pitches = [], []
    for example in examples:
        frames = read_features(example.features)[0]
        is_speech = np.flatnonzero(np.repeat(~example.contexts.is_pause(), np.diff(example.edges)))
        rows.append(frame_rows(frames)[is_speech])
        pitches.append(np.log(frames.f0_hz[frames.f0_hz > 0]))
    columns, pitch = np.concatenate(rows), np.concatenate(pitches)
    pitch = pitch if len(pitch) else np.log([_FALLBACK_F0_HZ])
    return Normalisation(
        np.array([pitch.mean(), max(pitch.std(), _MIN_DEVIATION)], np.float32),
        columns.mean(axis=0, dtype=np.float64).astype(np.float32),
        columns.std(axis=0, dtype=np.float64).clip(_MIN_DEVIATION).astype(np.float32),
    )


def normalise_f0(f0_hz: Floats, scales: Normalisation) -> Floats:
    """Interpolate across unvoiced frames. With no voiced frame, hold the speaker's mean."""
    return scales.from_hz(interpolate_f0(f0_hz, scales.to_hz(np.zeros(1))[0]))


def make_acoustic_example(
    example: Example, phone_encoder: PhoneEncoder, scales: Normalisation
) -> AcousticExample:
    edges, is_pause = example.edges, example.contexts.is_pause()
    frames, spec = read_features(example.features)
    frames = frames[: edges[-1]]
    rows, lengths = scales.rows(frames), np.diff(edges)
    pitch = smooth_pitch(normalise_f0(frames.f0_hz, scales))
    prosody = np.empty((len(lengths), networks.N_PROSODY), np.float32)
    prosody[:, networks.LENGTH] = networks.encode_durations(lengths)
    totals = np.concatenate([[0], np.cumsum(rows[:, 0], dtype=np.float64)])
    prosody[:, networks.ENERGY] = np.diff(totals[edges]) / np.maximum(lengths, 1)
    prosody[:, networks.PITCH] = np.interp(point_frames(edges), np.arange(len(pitch)), pitch)
    is_timed = np.ones(len(lengths), bool)
    is_timed[[0, -1]] = ~is_pause[[0, -1]]
    inputs = phone_encoder.inputs(example.contexts)
    targets = rows.astype(np.float16), frames.f0_hz > 0, _loss_weights(scales, spec)
    return AcousticExample(inputs, prosody, is_timed, is_pause, edges, *targets)


def _loss_weights(scales: Normalisation, spec: FrameSpec) -> Floats:
    """Halfway between distance in decibels, and every coefficient counting alike."""
    weights: Floats = np.sqrt(scales.deviations / scales.deviations[: spec.coefficients].mean())
    weights[spec.coefficients :] = np.sqrt(_BAND_WEIGHT * spec.coefficients / spec.bands) / 2
    return weights


def read_waveform_examples(
    job: tuple[list[UtteranceFiles], Path, ConditionSettings],
) -> list[WaveformExample]:
    (batch, root, condition), examples = job, []
    for take, _, features, _ in batch:
        frames, spec = read_features(features)
        audio = condition_audio(take_audio(root, take).resample(spec.rate_hz), condition)
        recorded = audio.resample(working_rate_hz(spec)).samples
        samples = np.zeros(len(frames) * hop_samples(spec), np.float32)
        samples[: len(recorded)] = recorded[: len(samples)]
        cycles, skew = lock_phase_to_closures(samples, frames, spec)
        examples.append(WaveformExample(features, samples, cycles, skew))
    return examples


def drop_inputs(inputs: Floats, random: np.random.Generator | None) -> Floats:
    """Dropout on the phones' rows. ``random`` is left out to validate."""
    if random is None:
        return inputs
    is_kept = random.random(inputs.shape, np.float32) > _INPUT_DROPOUT
    kept: Floats = inputs * is_kept / (1 - _INPUT_DROPOUT)
    return kept


def find_categories(examples: Sequence[Example], fields: Sequence[str]) -> list[tuple[str, int]]:
    """Return each value that a field has often enough to learn from."""
    found = []
    for field in fields:
        column = np.concatenate([example.contexts.column(field) for example in examples])
        values, counts = np.unique(column[column != ABSENT], return_counts=True)
        found += [(field, int(n)) for n in values[counts >= _MIN_CATEGORY_PHONES]]
    return found


def find_unseen_inputs(examples: Sequence[AcousticExample]) -> Ints:
    return np.flatnonzero(~np.any([example.inputs.any(axis=0) for example in examples], axis=0))


def split_validation(items: Sequence[T]) -> tuple[list[T], list[T]]:
    """Set some aside for validation. A very small corpus can spare none, and has them in both."""
    every = max(_VALIDATED_EVERY, len(items) // _MAX_VALIDATED)
    if len(items) < _VALIDATED_EVERY:
        return list(items), list(items[:4])
    return [item for n, item in enumerate(items) if n % every], list(items[::every])

"""Recorded utterances as the arrays that the networks learn from."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...configs.settings import ConditionSettings
from ...core.arrays import Bools, Floats, Ints
from ...corpus.conditioning import condition_audio
from ...corpus.directory import take_audio
from ...dsp.vocoder.sourcefilter import hop_samples, working_rate_hz
from ...voice.neural import networks
from ...voice.neural.inputs import PhoneEncoder, point_frames, smooth_pitch
from ...voice.neural.networks import Normalisation, frame_rows
from ..data.examples import Example, UtteranceFiles
from ..data.features import read_features
from .glottal_closures import interpolate_f0, lock_phase_to_closures

_MIN_DEVIATION = 0.01
_FALLBACK_F0_HZ = 150.0


@dataclass(frozen=True)
class AcousticExample:
    """``inputs``, ``prosody`` and ``is_timed`` have a row for each phone; the rest for each frame.

    The pauses at a recording's ends are not timed: they say how it was cut.
    """

    inputs: Floats
    prosody: Floats
    is_timed: Bools
    is_pause: Bools
    edges: Ints
    rows: Floats
    voiced: Bools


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
    frames = read_features(example.features)[0][: edges[-1]]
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
    return AcousticExample(
        inputs, prosody, is_timed, is_pause, edges, rows.astype(np.float16), frames.f0_hz > 0
    )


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

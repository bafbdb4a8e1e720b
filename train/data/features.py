"""Vocoder features of recordings, and their files."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...configs.settings import ConditionSettings, FeatureSettings
from ...core.archive import read_archive, write_archive
from ...core.arrays import Floats
from ...core.audiofile import AudioError
from ...core.files import hash_values
from ...corpus.conditioning import condition_audio
from ...corpus.directory import take_audio
from ...corpus.takes import Take
from ...dsp.cepstrum import warping_alpha
from ...dsp.pitch.tracking import ANY_SPEAKER, PitchRange, track_pitch
from ...dsp.vocoder.parameters import Frames, FrameSpec
from ...dsp.vocoder.world import analyse

_RATE_RANGE_HZ = (16000, 48000)
_RANGE_TAKES = 40


class ExtractionJob(NamedTuple):
    root: Path
    take: Take
    spec: FrameSpec
    pitch_range: PitchRange
    condition: ConditionSettings
    target: Path


def choose_frame_spec(takes: Sequence[Take], settings: FeatureSettings) -> FrameSpec:
    """Keep the highest rate that nine tenths of a speaker's speech has."""
    ordered = sorted(takes, key=lambda take: take.rate_hz)
    seconds = np.cumsum([take.seconds for take in ordered])
    common_hz = ordered[int(np.searchsorted(seconds, 0.1 * seconds[-1]))].rate_hz
    rate_hz = settings.sample_rate_hz or int(np.clip(common_hz, *_RATE_RANGE_HZ))
    return FrameSpec(rate_hz, settings.coefficients, warping_alpha(rate_hz))


def sample_for_pitch_range(takes: Sequence[Take]) -> list[Take]:
    """Choose the takes that settle a speaker's pitch range: few, so that few changes touch it."""
    return sorted(takes, key=lambda take: hash_values(take.id))[:_RANGE_TAKES]


def track_wide_pitch(job: tuple[Path, Take]) -> Floats:
    """Track a take's pitch with no knowledge of its speaker. A damaged one has no frames."""
    try:
        audio = take_audio(*job).resample(_RATE_RANGE_HZ[0])
    except AudioError:
        return np.zeros(0)
    return track_pitch(audio.samples, audio.rate_hz, ANY_SPEAKER)


def extract(job: ExtractionJob) -> str | None:
    """Write a take's features, or return why there can be none."""
    try:
        audio = take_audio(job.root, job.take).resample(job.spec.rate_hz)
    except AudioError as error:
        return f"{job.take.audio}: {error.reason}"
    samples = condition_audio(audio, job.condition).samples
    frames = analyse(samples, track_pitch(samples, audio.rate_hz, job.pitch_range), job.spec)
    arrays = {name: array.astype("<f4") for name, array in vars(frames).items()}
    write_archive(job.target, asdict(job.spec), arrays, compress=False, durable=False)
    return None


def read_features(path: Path) -> tuple[Frames, FrameSpec]:
    header, arrays = read_archive(path)
    return Frames(**arrays), FrameSpec(**header)

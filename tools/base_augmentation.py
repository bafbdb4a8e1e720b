"""The base's speakers as one set of examples, each drawn in a changed form.

Formants, the room and the microphone's noise are inputs of the networks, so the base still knows
the speech as it was. A microphone's response needs no change: each speaker's mean is taken out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.signal import lfilter

from voicewright.dsp.cepstrum import to_mel_cepstra, to_power
from voicewright.dsp.frames import HOP_S
from voicewright.train.neural.dataset import AcousticExample, AcousticSet
from voicewright.train.neural.transfer import FrameSpace, language_condition, project_rows
from voicewright.voice.neural.inputs import PhoneEncoder
from voicewright.voice.neural.networks import LENGTH, PITCH, Normalisation, encode_durations

FORMANTS, ROOM, NOISE = "formants", "room", "noise"
STRETCHES = np.exp(np.linspace(-0.12, 0.12, 9))
# How often each change is made. Without a name, the networks learn the average speaker.
_NAMELESS, _STRETCHED, _RETIMED, _REPITCHED, _DEGRADED = 0.12, 0.5, 0.3, 0.5, 0.12
_MAX_LOG_RATE, _PITCH_DEVIATION = 0.15, 0.25
_DECAY_S, _MAX_TAIL_SHARE, _SNR_DB = (0.25, 0.6), 0.5, (45, 20)
_N_BINS = 257


@dataclass(frozen=True)
class Speaker:
    """``weight`` is how often they are drawn. ``base`` is the frames of the networks."""

    name: str
    language: str
    weight: float
    scales: Normalisation
    space: FrameSpace
    base: FrameSpace
    examples: AcousticSet

    @property
    def conditions(self) -> dict[str, float]:
        return {f"speaker {self.name}": 1, language_condition(self.language): 1}

    @cached_property
    def projections(self) -> list[np.ndarray]:
        """They end at the speaker's top frequency, so narrow-band speech teaches only its band."""
        return [project_rows(self.base, self.space, stretch) for stretch in STRETCHES]


@dataclass(frozen=True)
class AugmentedSet:
    """It stands in for an `AcousticSet`. Prosody is learned as it was spoken."""

    speakers: Sequence[Speaker]
    encoder: PhoneEncoder
    changes_frames: bool

    @property
    def validation(self) -> list[AcousticExample]:
        plain = len(STRETCHES) // 2
        return [
            replace(self._set(example, own.conditions), projection=own.projections[plain])
            for own in self.speakers
            for example in own.examples.validation
        ]

    def draw(self, random: np.random.Generator) -> AcousticExample:
        speaker = self.speakers[draw_weighted([own.weight for own in self.speakers], random)]
        example, conditions = speaker.examples.draw(random), speaker.conditions
        if random.random() < _NAMELESS:
            del conditions[f"speaker {speaker.name}"]
        if not self.changes_frames:
            return self._set(example, conditions)
        n = random.integers(len(STRETCHES)) if random.random() < _STRETCHED else len(STRETCHES) // 2
        conditions[FORMANTS] = np.log(STRETCHES[n]) / np.log(STRETCHES[-1])
        if random.random() < _RETIMED:
            example = _retime(example, np.exp(random.uniform(-_MAX_LOG_RATE, _MAX_LOG_RATE)))
        if random.random() < _REPITCHED:
            shift, widening = _PITCH_DEVIATION * random.standard_normal(2)
            example = replace(example, prosody=example.prosody.copy())
            example.prosody[:, PITCH] = example.prosody[:, PITCH] * np.exp(widening) + shift
        if random.random() < _DEGRADED:
            conditions[ROOM], conditions[NOISE] = random.uniform(-0.4, 1, 2).clip(0)
            example = _degrade(example, speaker, conditions[ROOM], conditions[NOISE], random)
        return replace(self._set(example, conditions), projection=speaker.projections[n])

    def _set(self, example: AcousticExample, conditions: dict[str, float]) -> AcousticExample:
        inputs, names = example.inputs.copy(), self.encoder.conditions
        inputs[:, -len(names) :] = [conditions.get(name, 0) for name in names]
        return replace(example, inputs=inputs)


def draw_weighted(weights: Sequence[float], random: np.random.Generator) -> int:
    ends = np.cumsum(weights)
    return int(np.searchsorted(ends, random.random() * ends[-1]))


def _retime(example: AcousticExample, stretch: float) -> AcousticExample:
    edges, prosody = np.rint(example.edges * stretch).astype(int), example.prosody.copy()
    frames = ((np.arange(edges[-1]) + 0.5) / stretch).astype(int).clip(0, len(example.rows) - 1)
    prosody[:, LENGTH] = encode_durations(np.diff(edges))
    rows, voiced = example.rows[frames], example.voiced[frames]
    return replace(example, edges=edges, prosody=prosody, rows=rows, voiced=voiced)


def _degrade(
    example: AcousticExample,
    speaker: Speaker,
    room: float,
    noise: float,
    random: np.random.Generator,
) -> AcousticExample:
    """Add a reverberant tail and a steady floor to the envelopes. Each amount is from 0 to 1."""
    spec, scales = speaker.space.spec, speaker.scales
    means, deviations = scales.means[: spec.coefficients], scales.deviations[: spec.coefficients]
    rows = example.rows.astype(np.float32)
    clean = rows[:, : spec.coefficients] * deviations + means
    powers = to_power(clean, _N_BINS, spec.alpha)
    decay = 10 ** (-6 * HOP_S / np.interp(room, (0, 1), _DECAY_S))
    powers += room * _MAX_TAIL_SHARE * lfilter([0, 1 - decay], [1, -decay], powers, axis=0)
    floor = powers.mean(axis=0) ** random.uniform(0.3, 1)
    snr_db = np.interp(noise, (0, 1), _SNR_DB)
    powers += (noise > 0) * floor * powers.mean() / floor.mean() / 10 ** (snr_db / 10)
    changes = to_mel_cepstra(powers, spec.coefficients, spec.alpha) - clean
    is_speech = np.repeat(~example.is_pause, np.diff(example.edges))
    rows[:, : spec.coefficients] += (changes - changes[is_speech].mean(axis=0)) / deviations
    return replace(example, rows=rows)

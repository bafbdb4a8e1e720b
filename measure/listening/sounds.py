"""A test's sounds: one rate, one loudness, and nothing in a file that tells whose it is."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.audiofile import Audio, read_audio, write_wav
from ...core.errors import InputError
from ...core.files import atomic_file, hash_values
from ...core.progress import Progress
from ...dsp.level import set_level
from ...dsp.perception.noise import SILENT_DB, level_db, loop_noise
from ...text.espeak_speech import speak
from .material import Material

_LOUDNESS_LUFS, _LEVEL_DB, _MAX_PEAK = -23.0, -26.0, 0.98
_MIN_METERED_S, _FADE_S = 0.8, 0.05

Source = tuple[str | None, str]
"""A system and an item, or no system and the words of a check."""


def sound_rate_hz(material: Material) -> int:
    """The highest that any system has, so that none loses its top."""
    firsts = (own[next(iter(material.items))] for own in material.paths.values())
    return min(max(read_audio(path).rate_hz for path in firsts), 48000)


def write_sounds(
    folder: Path,
    names: Mapping[Source, str],
    material: Material,
    noise: Floats | None,
    rate_hz: int,
    progress: Progress,
) -> None:
    """If any would clip, all are turned down alike."""
    requests = [words for system, words in names if system is None]
    spoken = dict(zip(requests, speak(requests, "en-us") if requests else (), strict=True))

    def render(system: str | None, item: str) -> Floats:
        if system is None:
            return _match_loudness(spoken[item].audio.resample(rate_hz), is_in_noise=False)
        audio = read_audio(path := material.paths[system][item]).resample(rate_hz)
        if level_db(audio.samples) < SILENT_DB:
            raise InputError(f"{path} is silent. Make it again, or take its item out.")
        if (onset_s := material.items[item].onsets.get(system, 0)) >= audio.seconds:
            raise InputError(f"{path} ends before its onset of {onset_s:g} s. Give seconds.")
        speech = _match_loudness(audio, is_in_noise=noise is not None)
        return speech if noise is None else _add_noise(speech, noise, item, material, rate_hz)

    tracked = progress.track(names, label="measure", total=len(names))
    excess = max(1.0, *(np.abs(render(*source)).max() / _MAX_PEAK for source in tracked))
    for source, name in progress.track(names.items(), label="write", total=len(names)):
        with atomic_file(folder / name, durable=False) as file:
            write_wav(file, [render(*source) / excess], rate_hz)


def _match_loudness(audio: Audio, *, is_in_noise: bool) -> Floats:
    """In noise, systems are compared at equal power; otherwise at equal loudness (BS.1770)."""
    import pyloudnorm

    samples = set_level(audio.samples.astype(np.float64), audio.rate_hz, _LEVEL_DB)
    if is_in_noise:
        return samples
    metered = np.tile(samples, int(_MIN_METERED_S / audio.seconds) + 1)
    found_lufs = pyloudnorm.Meter(audio.rate_hz).integrated_loudness(metered)
    return np.asarray(samples * 10 ** ((_LOUDNESS_LUFS - found_lufs) / 20))


def _add_noise(
    speech: Floats, noise: Floats, item: str, material: Material, rate_hz: int
) -> Floats:
    """Every system's version of an item lies in the same stretch of the noise."""
    padded = np.pad(speech, round(material.lead_s * rate_hz))
    start = int(hash_values(material.settings.seed, item), 16) % len(noise)
    masker = loop_noise(noise, rate_hz, start, len(padded))
    wanted_db = _LEVEL_DB - (material.settings.snr or 0)
    ramp = np.minimum(np.arange(len(padded)) / (_FADE_S * rate_hz), 1)
    gain = 10 ** ((wanted_db - level_db(masker)) / 20)
    return np.asarray(padded + gain * masker * ramp * ramp[::-1])

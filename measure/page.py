"""The report as one HTML page, with its pictures and sounds inside."""

import base64
import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
import librosa
import numpy as np
import soundfile

from ..core.arrays import Floats
from ..core.audiofile import Audio
from ..core.plots import ACCENT, new_figure, render_figure
from ..dsp.level import set_level, soft_limit

_PLAYING_LEVEL_DB = -24.0
_PICTURE_RATE_HZ = 16000
_FFT_SIZE, _WINDOW_SAMPLES, _HOP = 256, 96, 40
_RANGE_DB = 60


def render_page(content: Mapping[str, Any]) -> str:
    """Every value is escaped on its way in, so transcripts and names stay text."""
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    template = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(content)


def audio_uri(audio: Audio, *, levelled: bool = False) -> str:
    samples = (
        soft_limit(set_level(*audio, _PLAYING_LEVEL_DB)) if levelled else audio.samples.clip(-1, 1)
    )
    buffer = io.BytesIO()
    soundfile.write(buffer, samples, audio.rate_hz, "PCM_16", format="FLAC")
    return _data_uri("audio/flac", buffer.getvalue())


def figure_uri(figure: Any) -> str:
    return _data_uri("image/png", render_figure(figure, "png"))


def histogram_uri(values: Sequence[float] | Floats, label: str, counted: str) -> str:
    figure, axes = new_figure(4.6, 2.6)
    axes.hist(values, bins=40, color=ACCENT)
    axes.set(xlabel=label, ylabel=counted)
    return figure_uri(figure)


def spectrogram_uri(audio: Audio) -> str:
    """A wide-band picture up to 8 kHz that spans the audio from edge to edge."""
    from matplotlib.image import imsave

    samples = np.diff(audio.resample(_PICTURE_RATE_HZ).samples)
    spectra = librosa.stft(samples, n_fft=_FFT_SIZE, hop_length=_HOP, win_length=_WINDOW_SAMPLES)
    levels_db = librosa.amplitude_to_db(np.abs(spectra), amin=1e-9, top_db=None)
    top_db, buffer = np.percentile(levels_db, 99.9), io.BytesIO()
    imsave(buffer, levels_db, top_db - _RANGE_DB, top_db, "gray_r", "jpeg", "lower")
    return _data_uri("image/jpeg", buffer.getvalue())


def _data_uri(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"

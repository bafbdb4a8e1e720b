"""The report as one HTML page, with its pictures and sounds inside."""

import base64
import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import soundfile

from ..core.arrays import Floats
from ..core.audiofile import Audio
from ..core.plots import ACCENT, new_figure, rendered
from ..dsp.level import at_level, soft_limit

_PLAYING_LEVEL_DB = -24.0
_PICTURE_RATE_HZ = 16000
_WINDOW_SAMPLES, _HOP_SAMPLES = 96, 40
_RANGE_DB = 60


def render_page(content: Mapping[str, Any]) -> str:
    """Every value is escaped on its way in, so transcripts and names stay text."""
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    template = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(content)


def sound_address(audio: Audio, *, levelled: bool = False) -> str:
    samples = (
        soft_limit(at_level(*audio, _PLAYING_LEVEL_DB)) if levelled else audio.samples.clip(-1, 1)
    )
    buffer = io.BytesIO()
    soundfile.write(buffer, samples, audio.rate_hz, "PCM_16", format="FLAC")
    return _address("audio/flac", buffer.getvalue())


def figure_address(figure: Any) -> str:
    return _address("image/png", rendered(figure, "png"))


def histogram_address(values: Sequence[float] | Floats, label: str, counted: str) -> str:
    figure, axes = new_figure(4.6, 2.6)
    axes.hist(values, bins=40, color=ACCENT)
    axes.set(xlabel=label, ylabel=counted)
    return figure_address(figure)


def spectrogram_address(audio: Audio) -> str:
    """A wide-band picture up to 8 kHz that spans the audio from edge to edge."""
    from matplotlib.image import imsave

    samples = np.pad(np.diff(audio.resampled(_PICTURE_RATE_HZ).samples), _WINDOW_SAMPLES // 2)
    frames = np.lib.stride_tricks.sliding_window_view(samples, _WINDOW_SAMPLES)[::_HOP_SAMPLES]
    levels_db = 20 * np.log10(np.abs(np.fft.rfft(frames * np.hanning(_WINDOW_SAMPLES), 256)) + 1e-9)
    top_db, buffer = np.percentile(levels_db, 99.9), io.BytesIO()
    imsave(buffer, levels_db.T, top_db - _RANGE_DB, top_db, "gray_r", "jpeg", "lower")
    return _address("image/jpeg", buffer.getvalue())


def _address(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"

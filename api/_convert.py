"""Changing a recording's rate, pitch, effort and style."""

from pathlib import Path
from typing import BinaryIO

from ..core.audiofile import read_audio
from ..core.errors import InputError
from ..core.progress import SILENT, Progress
from ..dsp.modify.conversion import modify_prosody
from ..dsp.prosody import LIKE_METHODS, RECORDING_RATE_METHODS
from ..export.targets import refuse_wrong_target, write_speech
from ..text.language.language import DEFAULT_LANGUAGE
from ..text.language.loader import load_language
from ..voice.controls.effort import load_effort
from ..voice.controls.table import check_value
from ..voice.expression.styles import load_style

_BLOCK_SAMPLES = 2**20


def convert(
    source: str | Path,
    target: str | Path | BinaryIO,
    *,
    rate: float = 1.0,
    pitch: float = 0.0,
    rate_method: str = RECORDING_RATE_METHODS[0],
    effort: float | None = None,
    codebooks: str | Path | None = None,
    extrapolate: bool = False,
    style: str | Path | None = None,
    like: str | Path | None = None,
    like_method: str | None = None,
    text: str | None = None,
    language: str = DEFAULT_LANGUAGE,
    progress: Progress = SILENT,
) -> float:
    """Write a copy ``rate`` times as fast and ``pitch`` semitones higher, and return its seconds.

    It is first made ``like`` another recording, then given a ``style``, and then an ``effort``.
    ``target``, a path or an open file, gets one channel at the sample rate of ``source``, as
    `Voice.write` writes it.
    """
    options = {"effort": effort, "codebooks": codebooks, "extrapolate": extrapolate}
    for name, value in {"rate": rate, "pitch": pitch, **options}.items():
        check_value(name, value)
    if rate_method not in RECORDING_RATE_METHODS:
        known = ", ".join(RECORDING_RATE_METHODS)
        raise InputError(f"`{rate_method}` is not a rate method. Choose from: {known}.")
    source = Path(source)
    expression = load_effort(options), None if style is None else load_style(style)
    if like_method and (not like or like_method not in LIKE_METHODS):
        raise InputError(f"--like-method needs --like, and is one of: {', '.join(LIKE_METHODS)}.")
    if isinstance(target, str | Path):
        target = Path(target)
        for kept, role in ((source, "convert"), (Path(like or source), "be like")):
            if target.exists() and kept.exists() and target.samefile(kept):
                raise InputError(f"{target} is the recording to {role}. Write somewhere else.")
        refuse_wrong_target(target)
    audio = read_audio(source)
    if like or any(expression):
        from ..pipeline.transfer import Transcript, restyle

        words = None if text is None else Transcript(text, load_language(language), progress)
        model = (Path(like), like_method or LIKE_METHODS[0]) if like else None
        audio = restyle(audio, source, model, *expression, words, progress)
    samples = modify_prosody(*audio, rate, pitch, progress, by_wsola=rate_method == "wsola")
    blocks = (samples[n : n + _BLOCK_SAMPLES] for n in range(0, len(samples), _BLOCK_SAMPLES))
    return write_speech(blocks, target, audio.rate_hz, durable=True)

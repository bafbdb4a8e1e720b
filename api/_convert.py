"""Changing a recording's rate, pitch, effort and style."""

from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from ..core.audiofile import Audio, read_audio
from ..core.errors import InputError
from ..core.progress import SILENT, Progress
from ..dsp.hnm.analysis import voiced_instants
from ..dsp.level import limit_peaks
from ..dsp.modify.conversion import find_quiet_cuts, modify_prosody
from ..dsp.prosody import LIKE_METHODS, RECORDING_RATE_METHODS, Prosody, require_method
from ..export.targets import refuse_wrong_target, write_speech
from ..text.language.language import DEFAULT_LANGUAGE
from ..text.language.loader import load_language
from ..voice.hsmm.expression import Expression
from ._controls import settled_expression

if TYPE_CHECKING:
    from ..pipeline.transfer import Transcript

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
    prosody, source = Prosody(rate, pitch), Path(source)
    require_method(rate_method, RECORDING_RATE_METHODS)
    expression = settled_expression(effort, codebooks, extrapolate, style)
    if like_method and (not like or like_method not in LIKE_METHODS):
        raise InputError(f"--like-method needs --like, and is one of: {', '.join(LIKE_METHODS)}.")
    if isinstance(target, str | Path):
        target = Path(target)
        for kept, role in ((source, "convert"), (Path(like or source), "be like")):
            if target.exists() and kept.exists() and target.samefile(kept):
                raise InputError(f"{target} is the recording to {role}. Write somewhere else.")
        refuse_wrong_target(target)
    audio = read_audio(source)
    if (like or expression) and not _has_voice(audio):
        progress.remark(
            f"{source} is whispered, silent or very short, so its effort and style are kept."
        )
    elif like or expression:
        from ..pipeline.transfer import Transcript, transfer_delivery

        script = None if text is None else Transcript(text, load_language(language), progress)
        if like:
            samples = transfer_delivery(
                audio, source, Path(like), like_method or LIKE_METHODS[0], script
            )
            audio = Audio(limit_peaks(samples, audio.rate_hz), audio.rate_hz)
        if expression:
            audio = _expressed(audio, source, expression, script, progress)
    samples = modify_prosody(
        audio.samples, audio.rate_hz, prosody, progress, by_wsola=rate_method == "wsola"
    )
    blocks = (samples[n : n + _BLOCK_SAMPLES] for n in range(0, len(samples), _BLOCK_SAMPLES))
    return write_speech(blocks, target, audio.rate_hz, durable=True)


def _sections(audio: Audio) -> list[Audio]:
    return [Audio(audio.samples[a:b], audio.rate_hz) for a, b in pairwise(find_quiet_cuts(*audio))]


def _has_voice(audio: Audio) -> bool:
    return any(voiced_instants(*section) for section in _sections(audio))


def _expressed(
    audio: Audio,
    name: Path,
    expression: Expression,
    script: "Transcript | None",
    progress: Progress,
) -> Audio:
    from ..voice.expression.modification import apply_expression

    phones = script.phones(audio, name) if script and expression.needs_phones else None
    if expression.needs_phones and not script:
        progress.remark("With no --text, every phone is changed alike.")
    sections, parts = [audio] if phones else _sections(audio), []
    for section in progress.track(sections, label="express", total=len(sections)):
        result = apply_expression(section, expression, phones)
        parts.append(
            (limit_peaks(result[0], audio.rate_hz) if result else section.samples).astype(
                np.float32
            )
        )
    return Audio(np.concatenate(parts), audio.rate_hz)

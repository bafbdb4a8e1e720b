"""The end of the chain: sentences as one stream of blocks, with SSML's breaks, and timings."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain

import numpy as np

from ...core.ahead import map_ahead
from ...core.archive import DAMAGE_ERRORS
from ...core.arrays import Floats, Ints
from ...core.audiofile import Audio
from ...core.errors import InputError
from ...dsp.level import limit_peaks
from ...text.ssml.prosody import Break, Mark
from ...text.utterance import Segment
from ..controls.request import prepare_controls
from ..durations import resize_pauses
from ..links import Controls, Waveform
from ..protocol import AnyVoice
from ..timings import MarkTiming, PhoneTiming, Speech, UnitTiming, WordTiming
from .chain import generate_track, synthesise
from .utterances import Line, Turn, explicit_events, read_lines

_USUAL_PITCH_HZ = 160.0


def speak(voice: AnyVoice, text: str, controls: Controls | None = None) -> Floats:
    """Return the samples of a text that has words."""
    controls = controls or prepare_controls(voice, {})
    blocks = stream_speech([Turn.from_text(voice, controls, text)], voice.spec.rate_hz)
    return np.concatenate([speech.samples for speech in blocks])


def usual_pitch_hz(voice: AnyVoice) -> float:
    """Any language can count."""
    turn = Turn.from_text(voice, prepare_controls(voice, {}), "1 2 3 4 5 6 7 8 9 10")
    f0_hz = generate_track(voice, next(read_lines([turn])).sentence)[1].frames.f0_hz
    return float(np.median(f0_hz[f0_hz > 0])) if f0_hz.any() else _USUAL_PITCH_HZ


def stream_speech(
    turns: Sequence[Turn], rate_hz: int, is_timed: bool = False, jobs: int = 1
) -> Iterator[Speech]:
    """Give a block for each sentence, or several if it has a break."""
    # A file's checksums find damage. Only using it shows if it was edited into nonsense.
    try:
        for *_, blocks in speak_lines(turns, rate_hz, is_timed, jobs):
            yield from blocks
    except (*DAMAGE_ERRORS, ArithmeticError, MemoryError) as error:
        raise InputError(
            f"The voice failed to speak ({error!r}). If its file was changed, copy it again."
        ) from error


def speak_lines(
    turns: Sequence[Turn], rate_hz: int, is_timed: bool, jobs: int = 1
) -> Iterator[tuple[Line, Ints, Iterator[Speech]]]:
    """Yield each sentence, the samples at which its phones start, and its blocks."""
    n_before, last_end_s = 0, 0.0
    speak_line = partial(_speak_line, rate_hz=rate_hz)
    for line, waveform in map_ahead(speak_line, read_lines(turns), jobs):
        blocks, edges = resize_pauses(waveform, line.forced_pauses())
        speech = Speech(next(blocks))
        if is_timed:
            edges_s = (n_before + edges) / rate_hz
            speech = _add_timings(speech.samples, line, edges_s, last_end_s)
            speech = speech._replace(units=list(_place_units(waveform.units, line, edges_s)))
            last_end_s = float(edges_s[line.spans[-1, 1]])
        yield line, edges, chain([speech], map(Speech, blocks))
        n_before += int(edges[-1])


def _speak_line(line: Line, rate_hz: int) -> Waveform:
    """No sentence depends on the sound of another, so `jobs` changes no sample."""
    waveform = synthesise(line.source.turn.voice, line.sentence)
    if not np.isfinite(waveform.samples).all():
        raise FloatingPointError("its samples are not numbers")
    samples = Audio(waveform.samples, waveform.rate_hz).resample(rate_hz).samples
    return waveform._replace(samples=limit_peaks(samples, rate_hz), rate_hz=rate_hz)


def _add_timings(samples: Floats, line: Line, edges_s: Floats, last_end_s: float) -> Speech:
    """``edges_s`` has shape (n_phones + 1,). ``last_end_s`` is that of the word before the line."""
    times_s, label = edges_s.round(3).tolist(), line.source.front_end.language.label
    said = (word for phrase in line.sentence.utterance.phrases for word in phrase.words)
    words, phones = [], []
    for word, origin, (start, end) in zip(
        said, line.source.annotated.origins, line.spans, strict=True
    ):
        written = origin or ("", None, None)
        words.append(WordTiming(word.text, times_s[start], times_s[end], *written))
        segments = (
            Segment(phone, own.stress, own.tone) if n == own.nucleus else Segment(phone)
            for own in word.syllables
            for n, phone in enumerate(own.phones)
        )
        phones += [
            PhoneTiming(label(s), *times_s[n : n + 2]) for n, s in enumerate(segments, start)
        ]
    return Speech(samples, words, phones, list(_time_marks(line, words, last_end_s)))


def _time_marks(line: Line, words: Sequence[WordTiming], last_end_s: float) -> Iterator[MarkTiming]:
    """A mark comes with the next word, unless it clings to the last one or a break follows it."""
    ends_s = [last_end_s, *(word.end_s for word in words)]
    for n, gap in enumerate(line.source.annotated.gaps):
        given = explicit_events(gap)
        last_break = max((k for k, p in enumerate(given) if isinstance(p, Break)), default=-1)
        waited_s = 0.0
        for k, point in enumerate(given):
            if not isinstance(point, Mark):
                waited_s += line.source.break_s([point]) or 0.0
                continue
            is_early = (point.follows_word and not waited_s) or k < last_break or n == len(words)
            time_s = round(ends_s[n] + waited_s, 3) if is_early else words[n].start_s
            yield MarkTiming(point.name, time_s, point.start)


def _place_units(units: Sequence[UnitTiming], line: Line, edges_s: Floats) -> Iterator[UnitTiming]:
    """The two halves of a phone share its final time as they shared its first."""
    phones = (n for start, end in line.spans for n in range(start, end))
    for first, second, n in zip(units[::2], units[1::2], phones, strict=False):
        middle_s = np.interp(first.end_s, (first.start_s, second.end_s), edges_s[n : n + 2])
        start_s, middle_s, end_s = np.round([edges_s[n], middle_s, edges_s[n + 1]], 3).tolist()
        yield first._replace(start_s=start_s, end_s=middle_s)
        yield second._replace(start_s=middle_s, end_s=end_s)

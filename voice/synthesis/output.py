"""The end of the chain, the same for every kind of voice: volume, breaks, and timings."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.audiofile import Audio
from ...dsp.level import limit_peaks
from ...text.ssml.prosody import Break, Mark
from ...text.utterance import Segment
from ..hsmm.voice import HsmmVoice
from ..links import Renderer
from ..timings import MarkTiming, PhoneTiming, Speech, UnitTiming, WordTiming
from .chain import Manner, rendered
from .utterances import Line, Part, break_s, lines, unimplied

_GAIN_RAMP_S, _CUT_FADE_S = 0.01, 0.005
_SILENCE_BLOCK_S = 5


def speak(voice: HsmmVoice | Renderer, text: str) -> Floats:
    """Return the samples of a text that has words, with no control."""
    return np.concatenate(list(controlled(voice, text, Manner())))


def controlled(voice: HsmmVoice | Renderer, text: str, manner: Manner) -> Iterator[Floats]:
    """Yield the samples of each sentence."""
    parts = [Part.plain(voice, manner, text)]
    return (speech.samples for speech in narrated(parts, voice.spec.rate_hz, is_timed=False))


def narrated(parts: Sequence[Part], rate_hz: int, *, is_timed: bool) -> Iterator[Speech]:
    """Yield a block for each sentence, or several if it has a break."""
    n_before, last_end_s = 0, 0.0
    for line in lines(parts):
        voice, manner = line.draft.voice, line.draft.manner
        if isinstance(voice, HsmmVoice):
            samples, edges_s, units = rendered(voice, line.wording.utterance, manner, line.changes)
        else:
            samples, edges_s, units = voice.rendered(line.wording, manner, line.changes)
        samples = Audio(samples, voice.spec.rate_hz).resample(rate_hz).samples
        edges = np.rint(edges_s * rate_hz).astype(np.int64).clip(0, len(samples))
        edges[-1] = len(samples)
        samples = limit_peaks(_amplified(samples, edges, line, rate_hz), rate_hz)
        blocks, moved = _with_pauses(samples.astype(np.float32), edges, line, rate_hz)
        speech = Speech(next(blocks))
        if is_timed:
            times_s = (n_before + moved) / rate_hz
            speech = _timed(speech.samples, line, times_s, last_end_s)
            speech = speech._replace(units=_moved_units(units, line, times_s - edges_s))
            last_end_s = float(times_s[line.spans[-1, 1]])
        yield speech
        yield from map(Speech, blocks)
        n_before += int(moved[-1])


def _timed(samples: Floats, line: Line, edges_s: Floats, last_end_s: float) -> Speech:
    """``edges_s`` has shape (n_phones + 1,). ``last_end_s`` is that of the word before the line."""
    times_s, label = edges_s.round(3).tolist(), line.draft.front_end.language.label
    said = (word for phrase in line.wording.utterance.phrases for word in phrase.words)
    words, phones = [], []
    for word, origin, (start, end) in zip(said, line.draft.cued.origins, line.spans, strict=True):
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
    return Speech(samples, words, phones, list(_marks(line, words, last_end_s)))


def _marks(line: Line, words: Sequence[WordTiming], last_end_s: float) -> Iterator[MarkTiming]:
    """A mark comes with the next word, unless it clings to the last one or a break follows it."""
    ends_s = [last_end_s, *(word.end_s for word in words)]
    for n, gap in enumerate(line.draft.cued.gaps):
        given = unimplied(gap)
        last_break = max((k for k, p in enumerate(given) if isinstance(p, Break)), default=-1)
        waited_s = 0.0
        for k, point in enumerate(given):
            if not isinstance(point, Mark):
                waited_s += break_s([point], line.draft.manner.pace.rate) or 0.0
                continue
            is_early = (point.follows_word and not waited_s) or k < last_break or n == len(words)
            time_s = round(ends_s[n] + waited_s, 3) if is_early else words[n].start_s
            yield MarkTiming(point.name, time_s, point.start)


def _moved_units(units: Sequence[UnitTiming], line: Line, shifts_s: Floats) -> list[UnitTiming]:
    halves = (n for start, end in line.spans for n in range(start, end) for _ in range(2))
    return [
        unit._replace(start_s=round(unit.start_s + by, 3), end_s=round(unit.end_s + by, 3))
        for unit, by in zip(units, (float(shifts_s[n]) for n in halves), strict=False)
    ]


def _amplified(samples: Floats, edges: Ints, line: Line, rate_hz: int) -> Floats:
    """This follows the setting of the sentence's level, which would undo it."""
    gains: Floats = 10 ** (line.gains_db / 20)
    if (gains == gains[0]).all():
        return samples * float(gains[0])
    ramps = np.minimum(np.diff(edges) / 2, _GAIN_RAMP_S * rate_hz)
    knots = np.column_stack([edges[:-1] + ramps, edges[1:] - ramps]).ravel()
    return np.array(samples * np.interp(np.arange(len(samples)), knots, gains.repeat(2)))


def _with_pauses(
    samples: Floats, edges: Ints, line: Line, rate_hz: int
) -> tuple[Iterator[Floats], Ints]:
    """Cut the middle out of each forced pause, or put silence there. Return the new edges too."""
    pieces: list[tuple[Floats, int]] = []
    moved, done = edges.copy(), 0
    for phone, seconds in line.forced_pauses().items():
        start, end = edges[phone : phone + 2].tolist()
        wanted = round(seconds * rate_hz)
        kept = min(wanted, end - start)
        head = 0 if phone == 0 else kept if phone == len(edges) - 2 else kept // 2
        pieces.append((samples[done : start + head], wanted - kept))
        done = end - (kept - head)
        moved[phone + 1 :] += wanted - (end - start)
    pieces.append((samples[done:], 0))
    return _blocks(pieces, rate_hz) if len(pieces) > 1 else iter([samples]), moved


def _blocks(pieces: Sequence[tuple[Floats, int]], rate_hz: int) -> Iterator[Floats]:
    """Each piece of sound is followed by so many samples of silence."""
    for sound, n_silent in pieces:
        for view in (sound, sound[::-1]):
            width = min(round(_CUT_FADE_S * rate_hz), len(view))
            view[:width] *= np.linspace(0, 1, width, dtype=np.float32)
        if len(sound):
            yield sound
        for start in range(0, n_silent, size := _SILENCE_BLOCK_S * rate_hz):
            yield np.zeros(min(size, n_silent - start), np.float32)

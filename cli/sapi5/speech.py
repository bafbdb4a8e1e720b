"""From SAPI's fragments of text to sound and events, by way of SSML."""

import html
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ... import api
from ...core.audiofile import to_pcm16
from ...text.ssml.writing import blank_controls, spell_character
from ...voice.kinds import FRAME_CLOCK, has_ability

END, AUDIO, WORD, SENTENCE, BOOKMARK = range(5)
# SAPI's own numbers for what a fragment asks.
SAY, SILENCE, PRONOUNCE, MARK, SPELL = range(5)
# At its furthest step of 10, the rate is three times, and the pitch five semitones off.
_STEPS, _FASTEST, _SEMITONES = 10, 3.0, 5.0
_QUIETEST_DB, _LONGEST_SILENCE_MS = -60.0, 60_000
# The engine can stop only between two pieces.
_PIECE_S = 0.05


class Fragment(NamedTuple):
    """``volume`` is in percent. ``offset`` is in the program's text, in UTF-16 units."""

    action: int
    rate: int
    pitch: int
    volume: int
    emphasis: int
    silence_ms: int
    offset: int
    text: str


class Reply(NamedTuple):
    """The numbers are a count of samples, an offset and a length, or a bookmark's fragment."""

    kind: int
    first: int = 0
    second: int = 0
    samples: bytes = b""


def speak(voice: api.Voice, fragments: Sequence[Fragment], rate: int) -> Iterator[Reply]:
    """Yield pieces of sound, with each event where it comes."""
    document, spans = _write_ssml(fragments, rate)
    controls: dict[str, Any] = {"rate": _speed(rate)}
    if has_ability(voice, FRAME_CLOCK):
        controls["rate_method"] = "uneven"
    events: list[tuple[float, Reply]] = []
    n_given, step, has_spoken = 0, round(_PIECE_S * voice.rate_hz), False
    for block in voice.timed(document, ssml=True, **controls):
        events = sorted([*events, *_events(block, spans)], key=lambda event: event[0])
        samples, has_spoken = to_pcm16(block.samples), True
        while len(samples):
            while events and round(events[0][0] * voice.rate_hz) <= n_given:
                yield events.pop(0)[1]
            due = round(events[0][0] * voice.rate_hz) - n_given if events else step
            piece, samples = samples[: min(due, step)], samples[min(due, step) :]
            n_given += len(piece)
            yield Reply(AUDIO, len(piece), samples=piece.tobytes())
    yield from (reply for _, reply in events)
    if not has_spoken:
        # A screen reader waits for its bookmarks, even among no words.
        yield from (Reply(BOOKMARK, n) for n, own in enumerate(fragments) if own.action == MARK)


def _events(block: api.Speech, spans: dict[int, tuple[int, int]]) -> Iterator[tuple[float, Reply]]:
    yield from ((mark.time_s, Reply(BOOKMARK, int(mark.mark))) for mark in block.marks)
    words: dict[tuple[int, int], float] = {}
    for word in block.words:
        if inside := [
            spans[n] for n in range(word.text_start or 0, word.text_end or 0) if n in spans
        ]:
            words.setdefault((inside[0][0], inside[-1][1]), word.start_s)
    if words:
        (start, _), (_, end) = min(words), max(words)
        yield min(words.values()), Reply(SENTENCE, start, end - start)
    yield from ((time_s, Reply(WORD, start, end - start)) for (start, end), time_s in words.items())


def _write_ssml(fragments: Sequence[Fragment], rate: int) -> tuple[str, dict[int, tuple[int, int]]]:
    """Also return where in the program's text each character of the document comes from."""
    document, spans = "<speak>", dict[int, tuple[int, int]]()
    for number, own in enumerate(fragments):
        if own.action == MARK:
            document += f'<mark name="{number}"/>'
        elif own.action == SILENCE:
            document += f'<break time="{min(max(own.silence_ms, 0), _LONGEST_SILENCE_MS)}ms"/>'
        elif own.action in (SAY, PRONOUNCE, SPELL):
            document += _prosody(own, rate) + "<emphasis>" * (own.emphasis > 0)
            offset = own.offset
            for char in blank_controls(own.text):
                is_spelt = own.action == SPELL and not char.isspace()
                written = f"{spell_character(char)} " if is_spelt else html.escape(char)
                span = offset, (offset := offset + len(char.encode("utf-16-le")) // 2)
                spans |= dict.fromkeys(range(len(document), len(document) + len(written)), span)
                document += written
            document += "</emphasis>" * (own.emphasis > 0) + "</prosody> "
    return f"{document}</speak>", spans


def _prosody(fragment: Fragment, rate: int) -> str:
    share = min(max(_speed(rate + fragment.rate) / _speed(rate), 1 / _FASTEST), _FASTEST)
    semitones = _SEMITONES * min(max(fragment.pitch / _STEPS, -2), 2)
    gain_db = max(20 * math.log10(min(max(fragment.volume, 1e-3), 100) / 100), _QUIETEST_DB)
    return (
        f'<prosody rate="{100 * share:.1f}%" pitch="{semitones:+.1f}st" volume="{gain_db:+.1f}dB">'
    )


def _speed(steps: int) -> float:
    return float(_FASTEST ** min(max(steps / _STEPS, -1), 1))

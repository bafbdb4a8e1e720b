"""The process behind the SAPI5 engine. `make windows` drives the DLL too, under Wine."""

import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from voicewright import api
from voicewright.cli.sapi5.speech import (
    AUDIO,
    BOOKMARK,
    END,
    MARK,
    SAY,
    SENTENCE,
    SILENCE,
    SPELL,
    WORD,
    Fragment,
    speak,
)
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch

VOICE = Path(__file__).parents[1] / "fixtures/format-1/hsmm.voice"
PLAIN = Fragment(SAY, rate=0, pitch=0, volume=100, emphasis=0, silence_ms=0, offset=0, text="")
BREAD = PLAIN._replace(text="Warm bread is on the old wall.")


def replies(*fragments, rate=0):
    return list(speak(api.load_voice(VOICE), fragments, rate))


def sound(*fragments, rate=0):
    joined = b"".join(reply.samples for reply in replies(*fragments, rate=rate))
    return np.frombuffer(joined, "<i2") / 32767


def events(*fragments):
    return [reply[:3] for reply in replies(*fragments) if reply.kind != AUDIO]


def test_words_are_placed_in_the_programs_own_text_by_utf16_units():
    first = PLAIN._replace(offset=10, text="\U0001f35e\x1bWarm & 42")
    mark, last = PLAIN._replace(action=MARK, text="x"), PLAIN._replace(offset=50, text="rolls.")
    found = events(first, mark, last)
    assert found[0][0] == SENTENCE
    assert found[-5:] == [
        (WORD, 13, 4),
        (WORD, 18, 1),
        (WORD, 20, 2),
        (BOOKMARK, 1, 0),
        (WORD, 50, 5),
    ]


@pytest.mark.parametrize("text", ["", " ", "\x07"])
def test_bookmarks_come_even_among_no_words(text):
    mark = PLAIN._replace(action=MARK)
    assert events(mark, PLAIN._replace(text=text), mark) == [(BOOKMARK, 0, 0), (BOOKMARK, 2, 0)]


def test_rate_pitch_volume_silence_and_spelling_have_sapis_scales():
    def median_hz(samples):
        f0_hz = track_pitch(samples, 16000, ANY_SPEAKER)
        return np.median(f0_hz[f0_hz > 0])

    plain = sound(BREAD)
    assert plain == pytest.approx(api.load_voice(VOICE).speak(BREAD.text), abs=1e-4)
    assert len(sound(BREAD, rate=10)) == pytest.approx(len(plain) / 3, rel=0.03)
    assert len(sound(BREAD._replace(rate=-5), rate=5)) == pytest.approx(len(plain), rel=0.1)
    assert sound(BREAD._replace(volume=50)).std() == pytest.approx(plain.std() / 2, rel=0.05)
    raised = median_hz(sound(BREAD._replace(pitch=10))) / median_hz(plain)
    assert raised == pytest.approx(2 ** (5 / 12), rel=0.03)
    paused = sound(BREAD, PLAIN._replace(action=SILENCE, silence_ms=2000))
    assert len(paused) - len(plain) == pytest.approx(32000, abs=4000)
    spelt = events(PLAIN._replace(action=SPELL, text="ab?"))
    assert spelt[1:] == [(WORD, 0, 1), (WORD, 1, 1), (WORD, 2, 1)]


def test_the_process_answers_piece_by_piece_and_drops_a_text_for_the_next():
    def order(text):
        state = struct.pack("<11i", 1, 0, 1, *PLAIN[:-1], len(text))
        return state + text.encode("utf-16-le")

    wanted, one_more = replies(BREAD), struct.pack("<i", 0)
    asked = order("A long book. " * 500) + order(BREAD.text) + one_more * (len(wanted) + 1)
    command = [sys.executable, "-m", "voicewright.cli.sapi5", "speak", VOICE]
    answer = subprocess.run(command, input=asked, capture_output=True, check=True).stdout
    packed = [struct.pack("<3i", *reply[:3]) + reply.samples for reply in wanted]
    assert answer == struct.pack("<i", 16000) + b"".join(packed) + struct.pack("<3i", END, 0, 0)

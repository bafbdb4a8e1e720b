"""What the tests' speech server is started with, and what its voices say without it."""

from functools import cache
from pathlib import Path

import numpy as np

from voicewright import api

_FIXTURES = Path(__file__).parent / "fixtures"
VOICES = {
    "hsmm": _FIXTURES / "format-1/hsmm.voice",
    "units": _FIXTURES / "format-2/units.voice",
    "conversational": _FIXTURES / "format-3/conversational.voice",
}
TOKEN, MAX_CHARS, MAX_REQUESTS = "open-sesame", 4_000_000, 4
TEXT = "Warm bread is good. Then Dr. Smith sold it!"


@cache
def voice(name="hsmm"):
    return api.load_voice(VOICES[name])


def assert_says(samples, text=TEXT, name="hsmm", **controls):
    """The 16-bit samples are those that the library gives."""
    expected = voice(name).speak(text, **controls)
    assert len(samples) == len(expected) > 0
    assert np.abs(samples / 32767 - expected).max() < 1e-4

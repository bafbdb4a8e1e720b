"""When each word, phone and mark of speech comes. Seconds count from the start of the audio."""

from collections.abc import Sequence
from typing import NamedTuple

from ..core.arrays import Floats


class WordTiming(NamedTuple):
    """A spoken word, and what was ``written`` for it from ``text_start`` to ``text_end``.

    The words of a figure share one stretch of the text. A filler has none.
    """

    word: str
    start_s: float
    end_s: float
    written: str
    text_start: int | None
    text_end: int | None


class PhoneTiming(NamedTuple):
    phone: str
    start_s: float
    end_s: float


class MarkTiming(NamedTuple):
    mark: str
    time_s: float
    text_start: int


class UnitTiming(NamedTuple):
    """Half a phone of the speech, from ``start_s`` to ``end_s``, and where it was taken from.

    ``from_s`` and ``to_s`` are on the clock of the TextGrid of ``recording``. ``level`` is that of
    the name that found it, or 0 for the fallback. What the model supplied has no ``recording``.
    """

    word: str
    phone: str
    start_s: float
    end_s: float
    recording: str
    audio: str
    from_s: float
    to_s: float
    level: int
    target_cost: float
    join_cost: float


class Speech(NamedTuple):
    """A block of samples, shape (n_samples,). The first of a sentence has all its timings."""

    samples: Floats
    words: Sequence[WordTiming] = ()
    phones: Sequence[PhoneTiming] = ()
    marks: Sequence[MarkTiming] = ()
    units: Sequence[UnitTiming] = ()

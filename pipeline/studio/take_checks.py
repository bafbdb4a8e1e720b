"""What the studio tells a speaker about a take."""

from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

from ...align.check.confidence import WRONG_TRANSCRIPT
from ...corpus.findings import Flag
from ...dsp.analysis.recording_quality import RecordingQuality

_MIN_LEVEL_DB = -45.0
_MIN_SNR_DB = 28.0
_MAX_DRIFT_DB = 5.0
_MIN_EARLIER_TAKES = 3


class Problem(NamedTuple):
    """A take with a problem that ``refuses`` is saved, but not used."""

    kind: str
    message: str
    refuses: bool = False


def check_audio(quality: RecordingQuality, earlier_levels_db: Sequence[float]) -> Iterator[Problem]:
    if quality.level_db < _MIN_LEVEL_DB:
        yield Problem("quiet", "It is too quiet. Check the microphone, or turn it up.", True)
        return
    if quality.clipped_peaks:
        yield Problem("clipped", "It is clipped. Turn the microphone down, or sit back.", True)
    if quality.snr_db < _MIN_SNR_DB:
        message = f"It is noisy: speech is only {quality.snr_db:.0f} dB above the room."
        yield Problem("noisy", f"{message} Move closer, or quieten the room.")
    if quality.is_cut_at_start:
        yield Problem("cut-off", "The start is cut off. Wait a moment before you speak.")
    if quality.is_cut_at_end:
        yield Problem("cut-off", "The end is cut off. Wait a moment before you stop.")
    if len(earlier_levels_db) >= _MIN_EARLIER_TAKES and not quality.clipped_peaks:
        drift_db = quality.level_db - median(earlier_levels_db)
        if abs(drift_db) > _MAX_DRIFT_DB:
            change = f"{abs(drift_db):.0f} dB {'louder' if drift_db > 0 else 'quieter'}"
            yield Problem("drift", f"It is {change} than your earlier takes. Check your distance.")


def check_words(flags: Sequence[Flag], *, is_sure: bool) -> Iterator[Problem]:
    for flag in flags:
        if flag.kind == WRONG_TRANSCRIPT:
            yield Problem("words", "These do not sound like the prompt's words.", is_sure)
        else:
            yield Problem("words", f"Listen again: {flag.detail.partition(' If it')[0]}")

"""Cleaning the recordings for a recipe that asks for it, if their room calls for that."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...core.audiofile import AudioError
from ...corpus.directory import Corpus, take_audio
from ...dsp.analysis.room import Room, measure_room
from ...train.data.features import sample_for_pitch_range

# Quiet homes measure above 33 and 22. Cleaning what is that clean only makes a voice less alike.
_MIN_SNR_DB, _MIN_FALL_DB = 30.0, 17.0
_N_TAKES, _MAX_SECONDS = 16, 15
# Over the mains' hum, and under a man's pitch.
_HIGH_PASS_HZ = 70.0


def clean_if_needed(corpus: Corpus, name: str, speaker: str | None) -> str | None:
    """Change the corpus's conditioning for this run. If that happens, return a sentence on it."""
    condition, rooms = corpus.settings.condition, []
    if not corpus.settings.recipe(name).cleans or condition.denoise:
        return None
    takes = [take for take in corpus.takes() if speaker in (None, take.speaker)]
    for take in sample_for_pitch_range(takes)[:_N_TAKES]:
        with suppress(AudioError):
            opening = replace(take, seconds=min(take.seconds, _MAX_SECONDS))
            rooms.append(measure_room(take_audio(corpus.root, opening)))
    if not rooms:
        return None
    room = Room(*np.median(rooms, axis=0))
    faults = [f"noise only {room.snr_db:.0f} dB under the speech"] * bool(room.snr_db < _MIN_SNR_DB)
    if is_reverberant := room.fall_db < _MIN_FALL_DB:
        faults.append("a room that rings")
    if not faults:
        return None
    corpus.settings = corpus.settings.change_section(
        "condition",
        denoise="room" if is_reverberant else True,
        high_pass_hz=condition.high_pass_hz or _HIGH_PASS_HZ,
    )
    return (
        f"The recordings have {' and '.join(faults)}, so `{name}` learns from cleaned copies. "
        "A quieter place, with the microphone nearer, would give a better voice."
    )

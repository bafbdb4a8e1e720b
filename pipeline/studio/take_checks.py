"""What the studio tells a speaker about a take."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from statistics import median
from typing import NamedTuple

import numpy as np

from ...align.check.confidence import WRONG_TRANSCRIPT
from ...align.data.preparation import lattice_builder
from ...align.hmm.cmllr import CmllrStatistics
from ...align.rivals import compare_texts, speaker_statistics
from ...align.single import flag_words
from ...core.arrays import Floats
from ...core.audiofile import Audio, AudioError
from ...corpus.directory import Corpus, take_audio
from ...corpus.takes import Take
from ...dsp.analysis.rate_errors import find_speed, spectral_envelopes
from ...dsp.analysis.recording_quality import RecordingQuality, measure_quality
from ...dsp.level import BLOCK_S, active_blocks, active_level_db, block_powers
from ...measure.recordings import describe_dropouts, describe_speed

_MIN_LEVEL_DB = -45.0
_MIN_SNR_DB = 28.0
_MAX_DRIFT_DB = 5.0
_MIN_EARLIER_TAKES, _MAX_EARLIER_TAKES = 3, 20
# Longer ones are chapters, which would take long to align.
_MAX_ADAPTING_S = 30.0
# Half the step from 44.1 to 48 kHz.
_MAX_CLOCK_ERROR = 0.04
# A weak consonant may lie this far outside the loud part of a take.
_SPEECH_MARGIN_S = 0.15
_RECONNECT = "Close other programs that use sound, and plug the microphone in again."


class Problem(NamedTuple):
    """A take with a problem that ``refuses`` is saved, but not used."""

    kind: str
    message: str
    refuses: bool = False


class Capture(NamedTuple):
    """What the page saw of a take.

    ``text`` was on show, and ``counted_hz`` is how many samples came in a second of its clock.
    """

    text: str | None = None
    counted_hz: float | None = None
    is_interrupted: bool = False


class _Reference(NamedTuple):
    level_db: float
    envelopes: Floats
    statistics: CmllrStatistics | None


class Judge:
    def __init__(self, corpus: Corpus) -> None:
        self._corpus, self._builder = corpus, lattice_builder(corpus)
        self._references: dict[object, _Reference] = {}

    def problems(
        self,
        take: Take,
        audio: Audio,
        capture: Capture,
        earlier: Sequence[Take],
        rivals: Mapping[str, str],
    ) -> list[Problem]:
        """The first of the ``earlier`` takes set the standard. ``rivals`` are texts, by name."""
        if capture.is_interrupted:
            message = "The microphone was lost during the take. Check its plug."
            return [Problem("interrupted", message, True)]
        quality = measure_quality(*audio)
        if quality.level_db < _MIN_LEVEL_DB:
            return [Problem("quiet", "It is too quiet. Check the microphone, or turn it up.", True)]
        references = list(islice(self._read_references(earlier), _MAX_EARLIER_TAKES))
        problems = list(_check_damage(audio, quality, capture, references))
        if not any(problem.refuses for problem in problems):
            problems += _check_sound(quality, [reference.level_db for reference in references])
        if not any(problem.refuses for problem in problems):
            problems += self._check_words(take, audio, rivals, references)
        # The reason for a refusal comes first.
        return sorted(problems, key=lambda problem: not problem.refuses)

    def _read_references(self, takes: Sequence[Take]) -> Iterator[_Reference]:
        for take in takes:
            with suppress(AudioError):
                if (key := (take.sound, take.text)) not in self._references:
                    self._references[key] = self._study(take)
                yield self._references[key]

    def _study(self, take: Take) -> _Reference:
        audio, statistics = take_audio(self._corpus.root, take), None
        if take.seconds <= _MAX_ADAPTING_S and (words := self._corpus.front_end.words(take.text)):
            settings = self._corpus.settings.align
            statistics = speaker_statistics(audio, words, self._builder, settings)
        return _Reference(active_level_db(*audio), spectral_envelopes(*audio), statistics)

    def _check_words(
        self, take: Take, audio: Audio, rivals: Mapping[str, str], references: Sequence[_Reference]
    ) -> Iterator[Problem]:
        read, settings = self._corpus.front_end.words, self._corpus.settings.align
        if not (words := read(take.text)):
            return
        others = {name: own for name, text in rivals.items() if (own := read(text))}
        heard = [reference.statistics for reference in references if reference.statistics]
        found = compare_texts(audio, words, list(others.values()), self._builder, settings, heard)
        if found.rival is not None:
            message = f"These sound like the words of {list(others)[found.rival]}, not this one."
            yield Problem("words", message, True)
        elif not found.is_said:
            yield Problem("words", "These do not sound like the prompt's words.", True)
        else:
            for flag in flag_words(take, audio, words, self._builder, settings):
                is_vague = flag.kind == WRONG_TRANSCRIPT
                detail = "some words are unclear." if is_vague else flag.detail
                yield Problem("words", f"Listen again: {detail.partition(' If it')[0]}")


def _check_damage(
    audio: Audio, quality: RecordingQuality, capture: Capture, references: Sequence[_Reference]
) -> Iterator[Problem]:
    if times_s := [*quality.gaps_s, *quality.repeats_s]:
        loud_s = BLOCK_S * np.flatnonzero(active_blocks(block_powers(*audio)))
        start_s, end_s = loud_s[0] - _SPEECH_MARGIN_S, loud_s[-1] + _SPEECH_MARGIN_S
        is_in_speech = any(start_s <= time_s <= end_s for time_s in times_s)
        yield Problem("dropout", f"It {describe_dropouts(quality)}. {_RECONNECT}", is_in_speech)
        if is_in_speech:
            return
    speed = audio.rate_hz / (capture.counted_hz or audio.rate_hz)
    if abs(speed - 1) <= _MAX_CLOCK_ERROR:
        speed = find_speed(spectral_envelopes(*audio), [own.envelopes for own in references])
    if speed != 1:
        yield Problem("sample-rate", f"It {describe_speed(speed)}. {_RECONNECT}", True)


def _check_sound(
    quality: RecordingQuality, earlier_levels_db: Sequence[float]
) -> Iterator[Problem]:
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

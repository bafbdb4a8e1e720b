"""Acoustics, word errors and indices of mumbled, plain and clear speech, at equal RMS."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import parselmouth
import soundfile

from benchmarks.common import report, sentences_in, spoken, word_errors, work_folder
from benchmarks.noise.maskers import RATE_HZ, levelled, maskers, noise_parser, stretch
from tools.textgrid_files import write_alignment
from voicewright import api
from voicewright.corpus.textgrid import Alignment, Interval, read_alignment
from voicewright.dsp.analysis.formants import hull_area
from voicewright.dsp.perception.auditory import dau
from voicewright.dsp.perception.noise import snr_db
from voicewright.dsp.perception.sii import sii
from voicewright.measure.intelligibility import LEVEL_DB, spoken_span

SEGMENTAL_SNRS_DB = (1, -4, -9)
SETTINGS = {"mumbled": -1, "plain": 0, "clear": 1}
_INDEXED_SENTENCES, _LOW_VOICE_HZ = 30, 155
_VOWELS = ("IY1", "IH1", "EH1", "AE1", "AA1", "AO1", "UH1", "UW1", "AH1")
_SHOWN = ("seconds", "energy_1_3k_db", "tilt_db_per_octave", "centre_hz", "f0_median_hz")


def write_speech(voice: api.Voice, text: str, clarity: float, path: Path) -> None:
    """The TextGrid has the voice's own timings."""
    blocks = list(voice.timed(text, clarity=clarity))
    samples = np.concatenate([block.samples for block in blocks])
    soundfile.write(path, levelled(samples, LEVEL_DB), RATE_HZ, "FLOAT")
    words, phones = (
        tuple(Interval(own.start_s, own.end_s, own[0]) for b in blocks for own in getattr(b, name))
        for name in ("words", "phones")
    )
    write_alignment(path.with_suffix(".TextGrid"), Alignment(words, phones, len(samples) / RATE_HZ))


def praat_area_hz2(folder: Path, f0_hz: float) -> int:
    """Take each stressed vowel's median by Praat's usual settings, so lost formants do no harm."""
    found = defaultdict(list)
    for path in sorted(folder.glob("*.wav")):
        ceiling_hz = 5500 if f0_hz > _LOW_VOICE_HZ else 5000
        formants = parselmouth.Sound(str(path)).to_formant_burg(0.01, 5, ceiling_hz)
        for start_s, end_s, label in read_alignment(path.with_suffix(".TextGrid")).phones:
            found[label].append(
                [formants.get_value_at_time(n, (start_s + end_s) / 2) for n in (1, 2)]
            )
    return round(hull_area(np.array([np.nanmedian(found[own], axis=0) for own in _VOWELS])))


def indices(paths: list[Path], noise: np.ndarray, wanted_db: float) -> tuple[float, float]:
    scores = []
    for number, path in enumerate(paths):
        speech = soundfile.read(path)[0]
        speech = levelled(speech[spoken_span(speech, RATE_HZ)], LEVEL_DB)
        masker = stretch(noise, number, len(speech))
        masker *= 10 ** ((snr_db(speech, masker, RATE_HZ, is_segmental=True) - wanted_db) / 20)
        scores.append((sii(speech, masker, RATE_HZ), dau(speech, masker, RATE_HZ)))
    return tuple(np.mean(scores, axis=0))


def report_indices(folders: list[Path], noises: dict[str, np.ndarray]) -> None:
    files = [sorted(folder.glob("*.wav"))[:_INDEXED_SENTENCES] for folder in folders]
    changes = []
    for name, noise in noises.items():
        for wanted_db in SEGMENTAL_SNRS_DB:
            scores = np.array([indices(paths, noise, wanted_db) for paths in files])
            changes.append(100 * (scores / scores[1] - 1))
            by_sii, by_dau = scores.T.round(3).tolist()
            is_ordered = bool((np.diff(scores, axis=0) > 0).all())
            report(noise=name, snr_db=wanted_db, sii=by_sii, dau=by_dau, ordered=is_ordered)
    by_sii, by_dau = np.mean(changes, axis=0).T.round(1).tolist()
    report(
        of=[folder.name for folder in folders], sii_change_percent=by_sii, dau_change_percent=by_dau
    )


def main() -> None:
    options = noise_parser(__doc__, count=100).parse_args()
    voice = api.load_voice(options.voice)
    sentences = sentences_in(options.sentences)[: options.count]
    with work_folder(options.work) as work:
        for name, clarity in SETTINGS.items():
            (work / name).mkdir()
            for number, text in enumerate(sentences):
                write_speech(voice, text, clarity, work / name / f"{number:03}.wav")
            found = api.measure_acoustics(work / name, vowel_plot=work / f"{name}.png", jobs=1)
            means = {key: found.summary[key].mean for key in _SHOWN}
            errors = word_errors(sentences, spoken(voice, sentences, clarity=clarity))
            areas = found.vowel_area_hz2, praat_area_hz2(work / name, means["f0_median_hz"])
            report(speech=name, **means, vowel_areas_hz2=areas, word_errors=errors)
        noises = maskers(options.noises, options.talkers)
        report_indices([work / name for name in SETTINGS], noises)


if __name__ == "__main__":
    main()

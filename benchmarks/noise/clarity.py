"""Acoustics and indices of mumbled, plain and clear speech, at equal RMS."""

from pathlib import Path

import numpy as np
import soundfile

from benchmarks.common import report, sentences_in, work_folder
from benchmarks.noise.maskers import RATE_HZ, levelled, maskers, noise_parser, stretch
from tools.textgrid_files import write_alignment
from voicewright import api
from voicewright.corpus.textgrid import Alignment, Interval
from voicewright.dsp.frames import HOP_S
from voicewright.dsp.perception.auditory import dau
from voicewright.dsp.perception.noise import snr_db
from voicewright.dsp.perception.sii import sii
from voicewright.dsp.vocoder.pulses import vocode_pulses
from voicewright.measure.intelligibility import LEVEL_DB, spoken_span
from voicewright.text.labels.context import extract_contexts
from voicewright.text.utterance import Segment
from voicewright.voice.controls.request import prepare_controls
from voicewright.voice.controls.volume import fade_and_level
from voicewright.voice.hsmm.contrast import ENDS
from voicewright.voice.hsmm.model import N_STATES
from voicewright.voice.hsmm.voice import HsmmVoice
from voicewright.voice.synthesis.output import speak
from voicewright.voice.voicefile import read_voice

SEGMENTAL_SNRS_DB = (1, -4, -9)
_SHOWN = ("seconds", "energy_1_3k_db", "tilt_db_per_octave", "centre_hz", "f0_median_hz")


def write_speech(
    voice: HsmmVoice, text: str, alphas: list[float], clarity: float, path: Path
) -> None:
    """With no ``clarity``, the transforms act alone. The TextGrid has the times as planned."""
    utterance = next(voice.front_end.utterances(text))
    contexts = extract_contexts([utterance])
    states = voice.contrast.at_alphas(voice.model.states(contexts), contexts, alphas)
    plan = voice.sequence(contexts, states=states)
    if clarity:
        samples = speak(voice, text, prepare_controls(voice, {"clarity": clarity}))
    else:
        frames = voice.generate(plan, voice.gv)
        samples = fade_and_level(vocode_pulses(frames, voice.spec), RATE_HZ)
    soundfile.write(path, levelled(samples, LEVEL_DB), RATE_HZ, "FLOAT")
    edges_s = np.append(0, np.cumsum(plan.frames))[::N_STATES] * HOP_S
    label, stresses = voice.front_end.language.label, contexts.column("stress")
    phones = tuple(
        Interval(*edges_s[n : n + 2], label(Segment(phone, stresses[n] * phone.is_vowel)))
        for n, phone in enumerate(utterance.phones())
        if not contexts.is_pause()[n]
    )
    whole = Interval(phones[0].start_s, phones[-1].end_s, text)
    write_alignment(path.with_suffix(".TextGrid"), Alignment((whole,), phones, edges_s[-1]))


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
    files = [sorted(folder.glob("*.wav")) for folder in folders]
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
    options = noise_parser(__doc__, count=50).parse_args()
    voice, sentences = read_voice(options.voice), sentences_in(options.sentences)[: options.count]
    vowels, consonants = voice.contrast.transforms
    settings = {
        "mumbled": [vowels.mumbled, consonants.mumbled],
        "plain": [0, 0],
        "clear": [vowels.clear, consonants.clear],
        "mumbled vowels": [vowels.mumbled, 0],
        "clear vowels": [vowels.clear, 0],
    }
    with work_folder(options.work) as work:
        for name, alphas in settings.items():
            (work / name).mkdir()
            for number, text in enumerate(sentences):
                write_speech(
                    voice, text, alphas, ENDS.get(name, 0), work / name / f"{number:03}.wav"
                )
            found = api.measure_acoustics(work / name, vowel_plot=work / f"{name}.png")
            means = {key: found.summary[key].mean for key in _SHOWN}
            report(speech=name, alphas=alphas, **means, vowel_area_hz2=found.vowel_area_hz2)
        noises = maskers(options.noises, options.talkers)
        for names in (("mumbled", "plain", "clear"), ("mumbled vowels", "plain", "clear vowels")):
            report_indices([work / name for name in names], noises)


if __name__ == "__main__":
    main()

"""Build a units voice, score it beside the speaker's recordings, and time it beside Flite."""

import shutil
import time
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.common import VOICEWRIGHT, entries, parser, report, sentences_in, timed, work_folder
from voicewright import api
from voicewright.core.audiofile import read_audio
from voicewright.measure.predictors import load_mos_predictor

_RATED_RECORDINGS = 40
# The opinion model marks down a lone word, so the recordings that it rates are sentences too.
_SENTENCE_WORDS = range(5, 16)


def recordings_opinion(source: Path) -> float:
    rate = load_mos_predictor()
    sentences = [e.audio for e in entries(source) if len(e.text.split()) in _SENTENCE_WORDS]
    chosen = sorted(sentences)[:: max(len(sentences) // _RATED_RECORDINGS, 1)][:_RATED_RECORDINGS]
    return round(np.mean([rate(read_audio(path).resample(16000).samples) for path in chosen]), 2)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("source", type=Path)
    arguments.add_argument("sentences", type=Path)
    options = arguments.parse_args()
    lines = sentences_in(options.sentences)
    with work_folder(options.work) as work:
        corpus, path = work / "corpus", work / "corpus/voices/units.voice"
        seconds, peak_gb = timed(
            *VOICEWRIGHT, "build", corpus, "--from", options.source, "--voice", "units"
        )
        report(build_s=seconds, peak_gb=peak_gb, voice_mb=round(path.stat().st_size / 1e6))
        voice = api.load_voice(path)
        voice.speak("The first sentence loads the compiled code.")
        started_s = time.monotonic()
        spoken_s = sum(len(voice.speak(line)) for line in lines) / voice.rate_hz
        report(times_real_time_once_loaded=round(spoken_s / (time.monotonic() - started_s)))
        units = [unit for line in lines for unit in voice.units(line)]
        report(neural_percent=round(100 * np.mean([not unit.recording for unit in units])))
        output = work / "all.wav"
        commands = {"voicewright": [*VOICEWRIGHT, "say", path], "flite": ["flite", "-voice", "slt"]}
        for name, command in commands.items():
            if shutil.which(command[0]):
                seconds = timed(*command, "-f", options.sentences, "-o", output)[0]
                speed = soundfile.info(output).duration / seconds
                report(whole_process=name, times_real_time=round(speed))
        judged = {"word_errors": True, "opinion": True}
        report(**api.evaluate(corpus, voice="units", sentences=lines, **judged))
        report(opinion_of_the_recordings=recordings_opinion(options.source))


if __name__ == "__main__":
    main()

"""Ingest recordings with no text, and score the transcripts and the voice against the true ones."""

import os
import shutil
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.common import (
    VOICEWRIGHT,
    entries,
    parser,
    report,
    sentences_in,
    timed,
    work_folder,
)
from voicewright import api
from voicewright.core.audiofile import read_audio
from voicewright.core.edits import count_edits
from voicewright.corpus.directory import Corpus
from voicewright.measure.predictors import normalise_words


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("source", type=Path)
    arguments.add_argument("--join", type=int, metavar="N", help="make one file of the first N")
    arguments.add_argument("--model", default="small")
    arguments.add_argument("--sentences", type=Path, help="also score both voices' word errors")
    options = arguments.parse_args()
    chosen = sorted(entries(options.source), key=lambda entry: entry.id)[: options.join]
    with work_folder(options.work) as work:
        (bare := work / "bare").mkdir()
        if options.join:
            sounds = [read_audio(entry.audio) for entry in chosen]
            joined = np.concatenate([own.samples for own in sounds])
            soundfile.write(bare / "talk.wav", joined, sounds[0].rate_hz)
        else:
            for entry in chosen:
                shutil.copyfile(entry.audio, bare / f"{entry.id}{entry.audio.suffix}")
        api.init(root := work / "machine")
        command = [*VOICEWRIGHT, "ingest", root, bare, "--transcribe", "--model", options.model]
        seconds, peak_gb = timed(*command)
        used = os.times()
        report(seconds=seconds, cpu_s=round(used.children_user + used.children_system), gb=peak_gb)
        corpus = Corpus(root)

        def words(texts: list[str]) -> list[str]:
            said = (word.text for text in texts for word in corpus.front_end.words(text))
            return normalise_words(" ".join(said))

        takes = sorted(corpus.takes(), key=lambda take: take.id)
        wanted, heard = words([e.text for e in chosen]), words([take.text for take in takes])
        errors = round(100 * sum(count_edits(wanted, heard)) / len(wanted), 1)
        speech_s = round(sum(take.seconds for take in takes))
        report(sentences=len(chosen), pieces=len(takes), speech_s=speech_s, word_errors=errors)
        report(trained_on=api.build(root).utterances)
        if options.sentences:
            api.build(work / "true", source=options.source)
            lines = sentences_in(options.sentences)
            for name in ("machine", "true"):
                scores = api.evaluate(work / name, sentences=lines, word_errors=True)
                report(voice=name, word_errors=scores["word_errors_percent"])


if __name__ == "__main__":
    main()

"""Have a speaker's other language speak English, and score that against her real English.

With --work, each voice's readings of her held-out sentences are kept, beside her own in recorded/.
"""

import shutil
from dataclasses import replace
from pathlib import Path

import soundfile

from benchmarks.common import parser, report, sentences_in, spoken, word_errors, work_folder
from benchmarks.corpora import distortions, held_out_examples, held_out_files
from voicewright import api
from voicewright.corpus.directory import take_audio
from voicewright.voice.voicefile import read_voice, write_voice


def mapped_voices(root: Path, base: Path, work: Path) -> dict[str, Path]:
    source = shutil.copyfile(api.train(root).voice, work / "source.voice").absolute()
    voices = {"average": base}
    for rule in ("common-phone", "data", "structural"):
        mapping = {"rule": rule, "source_voice": str(source)}
        settings = {f"voices.cross-variety.mapping.{k}": v for k, v in mapping.items()}
        built = api.train(root, voice="cross-variety", base=base, settings=settings).voice
        voices[rule] = shutil.copyfile(built, work / f"{rule}.voice")
    # Ordinary adaptation, which sorts her labels with the English trees, made to speak English.
    unmapped = read_voice(api.train(root, base=base).voice)
    english = replace(unmapped, language="en-us", lexicon={}, habits=read_voice(base).habits)
    write_voice(work / "unmapped.voice", english)
    return voices | {"unmapped": work / "unmapped.voice"}


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("english", type=Path, help="a corpus of her English")
    arguments.add_argument("other", type=Path, help="a corpus of her other language")
    arguments.add_argument("sentences", type=Path)
    arguments.add_argument(
        "--average", type=Path, help="an English hsmm voice that never heard her"
    )
    options = arguments.parse_args()
    sentences, english = sentences_in(options.sentences), options.english
    with work_folder(options.work) as work:
        voices = {"own": api.train(english, voice="hsmm" if options.average else "neural").voice}
        if options.average:
            voices |= mapped_voices(options.other, options.average, work)
        else:
            voices["cross"] = api.train(options.other, voice="neural-cross-variety").voice
        takes, held_out = [own.take for own in held_out_files(english)], held_out_examples(english)
        readings = {"recorded": [take_audio(english, take) for take in takes]}
        for name, path in voices.items():
            voice = api.load_voice(path)
            errors = word_errors(sentences, spoken(voice, sentences))
            links = voice.provenance.get("mapping", {})
            report(voice=name, **distortions(path, held_out), word_errors=errors, **links)
            readings[name] = list(spoken(voice, [take.text for take in takes]))
        for name, sounds in readings.items():
            (work / name).mkdir()
            for n, audio in enumerate(sounds):
                soundfile.write(work / name / f"{n:03}.wav", *audio)


if __name__ == "__main__":
    main()

"""Map a speaker's other language to English, and score that against her real English."""

import shutil
from dataclasses import replace
from pathlib import Path

from benchmarks.common import parser, report, sentences_in, spoken, word_errors, work_folder
from benchmarks.corpora import distortions, held_out_examples
from voicewright import api
from voicewright.voice.voicefile import read_voice, write_voice


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("average", type=Path, help="an English voice that never heard her")
    arguments.add_argument("english", type=Path)
    arguments.add_argument("other", type=Path)
    arguments.add_argument("sentences", type=Path)
    arguments.add_argument("--language", default="es-419")
    options = arguments.parse_args()
    sentences, base = sentences_in(options.sentences), options.average
    with work_folder(options.work) as work:
        own = api.build(work / "english", source=options.english).voice
        held_out, root = held_out_examples(work / "english"), work / "other"

        def score(name: str, path: Path) -> None:
            voice = api.load_voice(path)
            errors = word_errors(sentences, spoken(voice, sentences))
            links = voice.provenance.get("mapping", {})
            report(voice=name, **distortions(path, held_out), word_errors=errors, **links)

        score("her own English", own)
        score("average", base)
        first = api.build(root, source=options.other, language=options.language).voice
        source = shutil.copyfile(first, work / "source.voice").absolute()
        for rule in ("common-phone", "data", "structural"):
            mapping = {"rule": rule, "source_voice": str(source)}
            settings = {f"voices.cross-variety.mapping.{k}": v for k, v in mapping.items()}
            score(rule, api.train(root, voice="cross-variety", base=base, settings=settings).voice)
        # Ordinary adaptation, which sorts her labels with the English trees, made to speak English.
        unmapped = read_voice(api.train(root, base=base).voice)
        english = replace(unmapped, language="en-us", lexicon={}, habits=read_voice(base).habits)
        write_voice(work / "unmapped.voice", english)
        score("no mapping", work / "unmapped.voice")


if __name__ == "__main__":
    main()

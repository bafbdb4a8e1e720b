"""Design the hotel script, build a units voice from it, and speak the test script strictly.

The speech is espeak-ng's. It has no Xhosa, so its Swahili reads that text: this exercises the
language's rules, names and search, and says nothing about the sound.
"""

from collections import Counter

from common import parser, read_aloud, report, work_folder

from voicewright import api

READERS = {"en-us": "en-us", "af": "af", "xh": "sw"}


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("languages", nargs="*", default=list(READERS))
    options = arguments.parse_args()
    with work_folder(options.work) as work:
        for language in options.languages:
            script, speech = (
                api.select(domain="hotel", language=language),
                work / f"{language}-read",
            )
            speech.mkdir()
            paths = [speech / f"{prompt.id}.flac" for prompt in script.prompts]
            read_aloud([prompt.text for prompt in script.prompts], READERS[language], paths)
            for path, prompt in zip(paths, script.prompts, strict=True):
                path.with_suffix(".txt").write_text(prompt.text, encoding="utf-8")
            built = api.build(work / language, source=speech, language=language, voice="units")
            voice, levels, refused = api.load_voice(built.voice), Counter(), 0
            for prompt in script.test_prompts:
                try:
                    levels.update(unit.level for unit in voice.units(prompt.text, strict=True))
                except api.InputError:
                    refused += 1
            report(
                language=language,
                prompts=len(paths),
                used=built.utterances,
                test_sentences=len(script.test_prompts),
                refused=refused,
                units_by_level=dict(sorted(levels.items())),
            )


if __name__ == "__main__":
    main()

"""Design the hotel script, build a units voice from it, and speak the test script strictly.

The speech is espeak-ng's. It has no Xhosa, so its Swahili reads that text: this exercises the
language's rules, names and search, and says nothing about the sound.
"""

import shutil
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from benchmarks.common import parser, read_aloud, report, work_folder
from voicewright import api

READERS = {"en-us": "en-us", "af": "af", "xh": "sw"}


def spoken_strictly(path: Path, prompts: Sequence[Any]) -> dict[str, object]:
    voice, levels, refused = api.load_voice(path), Counter(), 0
    for prompt in prompts:
        try:
            levels.update(unit.level for unit in voice.units(prompt.text, strict=True))
        except api.InputError:
            refused += 1
    return {"sentences": len(prompts), "refused": refused, "levels": dict(sorted(levels.items()))}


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
            root = work / language
            built = api.build(root, source=speech, language=language, voice="units")
            doubted = [omission.source for omission in built.stages[-1].left_out]
            report(language=language, prompts=len(paths), doubted=len(doubted))
            report(**spoken_strictly(built.voice, script.test_prompts))
            # Every reading is right, so the doubted ones are confirmed, as a listener would do.
            for name in doubted:
                target = root / "corrections" / f"{name}.TextGrid"
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(root / "alignments" / f"{name}.TextGrid", target)
            confirmed = api.build(root, voice="units").voice
            report(once_confirmed=spoken_strictly(confirmed, script.test_prompts))


if __name__ == "__main__":
    main()

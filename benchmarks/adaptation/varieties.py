"""Train the six multi-variety recipes on espeak-ng's accents, for a speaker with 30 sentences."""

from collections import Counter
from pathlib import Path

from benchmarks.common import parser, report, work_folder
from benchmarks.corpora import add_readings, short_sentences
from voicewright import api
from voicewright.corpus.directory import Corpus
from voicewright.text.labels.context import ABSENT, FIELDS, VARIETY, extract_contexts
from voicewright.voice.hsmm.model import SPECTRUM
from voicewright.voice.voicefile import read_voice

RECIPES = ("sd-dd", "si-dd", "si-sn", "si-sdn", "si-sdnc", "dhn")
TARGET = "m3"
# The first accent is the voice's. Its speaker has also recorded the second.
READINGS = {
    "en-gb-scotland": {TARGET: 60, "m1": 120},
    "en-gb-x-rp": {TARGET: 120, "m7": 120},
    "en-029": {"m2": 120, "m6": 120},
}


def single_variety_percent(voice: Path, roots: list[Path]) -> float:
    model, seen = read_voice(voice).model.first_set(), Counter()
    for number, corpus in enumerate(map(Corpus, roots), ABSENT):
        contexts = extract_contexts(
            [u for t in corpus.takes() for u in corpus.front_end.utterances(t.text)]
        )
        contexts.values[:, FIELDS.index(VARIETY)] = number
        seen.update(set(model.leaves(contexts)[SPECTRUM].ravel().tolist()))
    return round(100 * sum(count == 1 for count in seen.values()) / len(seen), 1)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("pool", type=Path)
    options = arguments.parse_args()
    texts = short_sentences(options.pool, sum(sum(own.values()) for own in READINGS.values()))
    with work_folder(options.work) as work:
        for accent, speakers in READINGS.items():
            for variant, count in speakers.items():
                add_readings(work / accent, accent, variant, [texts.pop() for _ in range(count)])
        roots = [work / accent for accent in READINGS]
        for recipe in RECIPES:
            settings = {f"voices.{recipe}.corpora": [f"../{root.name}" for root in roots[1:]]}
            settings["held_out_percent"] = 50
            voice = api.train(roots[0], voice=recipe, speaker=TARGET, settings=settings).voice
            scores = api.evaluate(roots[0], voice=recipe, settings=settings)
            report(recipe=recipe, **scores, single_variety=single_variety_percent(voice, roots))


if __name__ == "__main__":
    main()

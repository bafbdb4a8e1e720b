"""Build voices from ten minutes of a corpus, chosen by `select` or at random, and score them."""

import random
from itertools import accumulate
from pathlib import Path

from benchmarks.common import entries, parser, report, sentences_in, work_folder, write_folder
from voicewright import api
from voicewright.core.audiofile import read_audio

SECONDS = 600


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("source", type=Path)
    arguments.add_argument("sentences", type=Path)
    options = arguments.parse_args()
    by_text = {entry.text: entry for entry in entries(options.source)}
    sentences = sentences_in(options.sentences)
    with work_folder(options.work) as work:
        (work / "pool.txt").write_text("\n".join(by_text), encoding="utf-8")
        # Asking for a little more lets every subset be cut to the same recorded length.
        script = api.select(work / "pool.txt", minutes=1.2 * SECONDS / 60, filtered=False)
        orders = {"selected": [by_text[p.text] for p in script.prompts if p.text in by_text]}
        for seed in range(3):
            orders[f"random {seed}"] = random.Random(seed).sample(
                list(by_text.values()), len(by_text)
            )
        for name, order in orders.items():
            totals_s = [
                s for s in accumulate(read_audio(e.audio).seconds for e in order) if s <= SECONDS
            ]
            source = write_folder(work / "sources" / name, order[: len(totals_s)])
            settings = {"held_out_percent": 0}
            api.build(work / name, source=source, settings=settings)
            scores = api.evaluate(
                work / name, word_errors=True, sentences=sentences, settings=settings
            )
            report(subset=name, utterances=len(totals_s), seconds=round(totals_s[-1]), **scores)


if __name__ == "__main__":
    main()

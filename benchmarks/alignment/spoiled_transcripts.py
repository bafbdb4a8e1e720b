"""Spoil a fifth of 300 transcripts, and count what `check` flags."""

import random
from collections import Counter
from dataclasses import replace
from pathlib import Path

from benchmarks.common import entries, parser, report, work_folder, write_folder
from voicewright import api
from voicewright.corpus.layouts.source import Entry

KINDS = ("swapped", "dropped", "added", "replaced")


def spoiled(sound: list[Entry], rng: random.Random) -> tuple[list[Entry], dict[str, str]]:
    """New words are drawn from the running text, so short ones are as common as in speech."""
    vocabulary = [w.strip('.,;:!?"').lower() for entry in sound for w in entry.text.split()]
    chosen = rng.sample(range(len(sound)), len(sound) // 5)
    kinds = {index: KINDS[n % len(KINDS)] for n, index in enumerate(chosen)}
    swapped = chosen[:: len(KINDS)]
    result = list(sound)
    for index, kind in kinds.items():
        words = sound[index].text.split()
        at = rng.randrange(len(words))
        other = rng.choice([w for w in vocabulary if w != words[at].strip('.,;:!?"').lower()])
        if kind == "swapped":
            words = sound[swapped[swapped.index(index) - 1]].text.split()
        else:
            changes = {"dropped": [], "added": [other, words[at]], "replaced": [other]}
            words[at : at + 1] = changes[kind]
        result[index] = replace(sound[index], text=" ".join(words))
    return result, {sound[index].id: kind for index, kind in kinds.items()}


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("source", type=Path)
    arguments.add_argument("--start", type=int, default=0, help="the first of the 300")
    arguments.add_argument("--seed", type=int, default=0)
    options = arguments.parse_args()
    sound = entries(options.source)[options.start :][:300]
    chosen, kinds = spoiled(sound, random.Random(options.seed))
    with work_folder(options.work) as work:
        api.init(work / "corpus")
        api.ingest(work / "corpus", write_folder(work / "source", chosen))
        flagged = {flag.id for flag in api.check(work / "corpus").flags}
    totals = Counter(kinds.get(entry.id, "sound") for entry in sound)
    found = Counter(kinds.get(name, "sound") for name in flagged)
    report(**{kind: f"{found[kind]} of {totals[kind]}" for kind in (*KINDS, "sound")})


if __name__ == "__main__":
    main()

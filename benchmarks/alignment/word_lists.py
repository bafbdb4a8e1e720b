"""Score the aligner on fieldworkers' word lists, given only each word's phones in IPA.

Each ZIP is a language of VoxAngeles's data/audited_aligned, and is aligned alone. A word that is
left out misses all its boundaries.
"""

import json
import zipfile
from pathlib import Path

import numpy as np

from benchmarks.common import parser, report, work_folder
from voicewright import api
from voicewright.corpus.textgrid import Interval, read_alignment

TOLERANCE_S = 0.020001


def edges_s(phones: tuple[Interval, ...]) -> np.ndarray:
    return np.array([*(phone.start_s for phone in phones), phones[-1].end_s])


def score(archive: Path, folder: Path, settings: dict[str, object]) -> float:
    zipfile.ZipFile(archive).extractall(folder / "all")
    (source := folder / "source").mkdir()
    truths = {}
    for n, path in enumerate(sorted(folder.glob("all/*/[!.]*.TextGrid"))):
        word = "word" + "".join("abcdefghij"[int(digit)] for digit in str(n))
        if path.with_suffix(".wav").exists() and (phones := read_alignment(path).phones):
            truths[word] = phones
            path.with_suffix(".wav").rename(source / f"{word}.wav")
            (source / f"{word}.txt").write_text(word)
    spelled = {word: [p.label.replace(" ", "") for p in own] for word, own in truths.items()}
    labels = sorted({label for own in spelled.values() for label in own})
    lexicon = "".join(f"{word} {' '.join(own)}\n" for word, own in spelled.items())
    language = {"code": "field", "phones": " ".join(labels), "lexicon": lexicon}
    (path := folder / "field.yaml").write_text(json.dumps(language))
    api.init(corpus := folder / "corpus", language=str(path))
    api.ingest(corpus, source, jobs=1)
    api.align(corpus, settings=settings, jobs=1)
    near = 0
    for path in corpus.glob("alignments/*/*.TextGrid"):
        errors_s = edges_s(read_alignment(path).phones) - edges_s(truths[path.stem])
        near += int(np.sum(np.abs(errors_s) <= TOLERANCE_S))
    return 100 * near / sum(len(phones) + 1 for phones in truths.values())


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("archives", metavar="ZIP", type=Path, nargs="+")
    arguments.add_argument("--no-refinement", action="store_true")
    options = arguments.parse_args()
    settings = {"align.refine": not options.no_refinement}
    with work_folder(options.work) as work:
        shares = {path.stem: score(path, work / path.stem, settings) for path in options.archives}
    shares["mean"] = sum(shares.values()) / len(shares)
    report(**{name: round(share, 1) for name, share in shares.items()})


if __name__ == "__main__":
    main()

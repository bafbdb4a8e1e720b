"""Score the aligner on TIMIT, with each of its parts switched off in turn.

TIMIT is a folder of speakers, with NAME.phn, NAME.wrd and NAME.lab beside each recording. The
Montreal Forced Aligner is scored too, if `mfa` is on the PATH.
"""

import shutil
from dataclasses import replace
from pathlib import Path

from benchmarks.common import entries, parser, report, work_folder, write_folder
from tools.textgrid_files import write_alignment
from voicewright import api
from voicewright.core.work import shards
from voicewright.corpus.textgrid import Alignment, Interval, read_alignment

RATE_HZ = 16000
SYSTEMS = {
    "default": {},
    "no lattices": {"variants": False, "rules": False},
    "variants only": {"rules": False},
    "rules only": {"variants": False},
    "probabilities not learned": {"learn_probabilities": False},
    "no refinement": {"refine": False},
    "no speaker adaptation": {"adapt_speakers": False},
    "flat start": {"start": "flat"},
    "DTW start": {"start": "dtw"},
    "DTW alone": {"engine": "dtw"},
    "MFA": {"engine": "mfa"},
}
# Lee and Hon's 39 classes.
CLASSES = {
    "aa": "ao", "ah": "ax ax-h", "er": "axr", "hh": "hv", "ih": "ix", "l": "el", "m": "em",
    "n": "en nx", "ng": "eng", "sh": "zh", "uw": "ux", "": "h# pau epi",
}  # fmt: skip
FOLDED = {label: name for name, labels in CLASSES.items() for label in labels.split()}
AFFRICATES = {"tcl": "ch", "dcl": "jh"}


def read_labels(path: Path) -> list[Interval]:
    rows = map(str.split, path.read_text().splitlines())
    return [Interval(int(start) / RATE_HZ, int(end) / RATE_HZ, label) for start, end, label in rows]


def folded(phones: list[Interval] | tuple[Interval, ...]) -> tuple[Interval, ...]:
    """Join each closure to its release, and put labels into the 39 classes."""
    result: list[Interval] = []
    closure = None
    for start_s, end_s, label in phones:
        label = label.lower().rstrip("012")
        if closure and label in (closure[0], AFFRICATES.get(closure)):
            start_s = result.pop().start_s
        closure = label if label.endswith("cl") else None
        result.append(Interval(start_s, end_s, FOLDED.get(label, label.removesuffix("cl"))))
    return tuple(phone for phone in result if phone.label)


def align(source: Path, corpus: Path, target: Path, settings: dict[str, object]) -> None:
    api.init(corpus)
    api.ingest(corpus, source, jobs=1)
    api.align(corpus, settings={f"align.{key}": value for key, value in settings.items()}, jobs=1)
    for path in corpus.glob("alignments/*/*.TextGrid"):
        alignment = read_alignment(path)
        name = path.relative_to(corpus / "alignments")
        write_alignment(target / name, replace(alignment, phones=folded(alignment.phones)))


def score(name: str, reference: Path, test: Path) -> None:
    scores = api.measure_alignment(reference, test, ignore=["q"])
    report(
        system=name,
        files=scores.files,
        phone_f20=scores.phone_f20,
        word_20=scores.words.within_20_ms,
        word_ms=scores.words.mean_ms,
        per=scores.phone_error_rate,
    )


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("timit", type=Path)
    arguments.add_argument("--only", nargs="+", choices=SYSTEMS, help="score just these")
    options = arguments.parse_args()
    runnable = [name for name in SYSTEMS if name != "MFA" or shutil.which("mfa")]
    recordings = entries(options.timit)
    with work_folder(options.work) as work:
        for entry in recordings:
            phones = read_labels(entry.audio.with_suffix(".phn"))
            words = tuple(read_labels(entry.audio.with_suffix(".wrd")))
            path = work / "reference" / str(entry.speaker) / f"{entry.id}.TextGrid"
            write_alignment(path, Alignment(words, folded(phones), phones[-1].end_s))
        for name in options.only or runnable:
            align(options.timit, work / "corpora" / name, work / name, SYSTEMS[name])
            score(name, work / "reference", work / name)
        for name, count in () if options.only else (("ten sentences", 10), ("one file", 1)):
            for number, own in enumerate(shards(recordings, count)):
                source = work / "sources" / name / str(number)
                write_folder(source / str(own[0].speaker), own)
                align(source, work / "corpora" / name / str(number), work / name, {})
            score(name, work / "reference", work / name)


if __name__ == "__main__":
    main()

"""Five settings of effort on EmoDB, with learned codebooks."""

import csv
from pathlib import Path

from benchmarks.common import parser, report, work_folder
from voicewright import api

SETTINGS = (-1, -0.5, 0, 0.5, 1)
HELD_OUT = ("a02", "a05", "b02", "b10")
_SHOWN = ("pe1000_db", "hammarberg_db", "f0_median_hz", "seconds", "level_db")


def index_of(folder: Path) -> list[dict[str, str]]:
    with (folder / "index.tsv").open(encoding="utf-8") as file:
        rows = csv.DictReader(file, delimiter="\t")
        return [row | {"file": str((folder / row["file"]).resolve())} for row in rows]


def training_corpus(emodb: Path, work: Path) -> Path:
    rows = [row for row in index_of(emodb) if row["sentence"] not in HELD_OUT]
    lines = ["\t".join(row) for row in (rows[0], *(row.values() for row in rows))]
    (work / "index.tsv").write_text("\n".join(lines), encoding="utf-8")
    api.init(work / "corpus", language="de")
    api.ingest(work / "corpus", emodb, transcripts=work / "index.tsv")
    return work / "corpus"


def held_out(emodb: Path, speaker: str, emotion: str) -> list[dict[str, str]]:
    rows = (row for row in index_of(emodb) if row["sentence"] in HELD_OUT)
    return [row for row in rows if (row["speaker"], row["emotion"]) == (speaker, emotion)]


def converted(rows: list[dict[str, str]], folder: Path, **changes: object) -> Path:
    folder.mkdir()
    for number, row in enumerate(rows):
        api.convert(
            row["file"], folder / f"{number}.wav", text=row["text"], language="de", **changes
        )
    return folder


def means(recordings: object, names: tuple[str, ...] = _SHOWN) -> dict[str, float]:
    summary = api.measure_acoustics(recordings, jobs=1).summary
    return {name: summary[name].mean for name in names}


def report_settings(folders: list[Path], **about: object) -> None:
    found = [means(folder) for folder in folders]
    report(**about, effort=SETTINGS, **{name: [own[name] for own in found] for name in _SHOWN})


def on_emodb(emodb: Path, work: Path) -> None:
    corpus = training_corpus(emodb, work)
    for speaker in sorted({row["speaker"] for row in index_of(emodb)}):
        books = work / f"codebooks-{speaker}"
        rows = held_out(emodb, speaker, "neutral")
        for rule in ("ratio", "rescaled"):
            learned = api.learn_effort(
                corpus, books, low="sadness", high="anger", rule=rule, speaker=speaker
            )
            folders = [
                converted(rows, work / f"{speaker}{rule}{e}", effort=e, codebooks=books)
                for e in SETTINGS
            ]
            report_settings(
                folders, speaker=speaker, rule=rule, takes=learned.takes, files=len(rows)
            )
        for emotion in ("sadness", "anger"):
            report(
                real=emotion, **means([row["file"] for row in held_out(emodb, speaker, emotion)])
            )


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("emodb", type=Path)
    options = arguments.parse_args()
    with work_folder(options.work) as work:
        on_emodb(options.emodb, work)


if __name__ == "__main__":
    main()

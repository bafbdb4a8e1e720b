"""Styles learned from some of EmoDB's sentences, beside the real takes of the others."""

from pathlib import Path

from benchmarks.common import parser, report, work_folder
from benchmarks.expression.effort import converted, held_out, index_of, means, training_corpus
from voicewright import api
from voicewright.voice.expression.styles import load_style

_MEASURES = {
    "jitter": "jitter_percent", "shimmer": "shimmer_percent", "hnr": "hnr_db",
    "hammarberg": "hammarberg_db", "pe1000": "pe1000_db",
}  # fmt: skip


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("emodb", type=Path)
    options = arguments.parse_args()
    emodb, verdicts = options.emodb, []
    with work_folder(options.work) as work:
        corpus = training_corpus(emodb, work)
        for speaker in sorted({row["speaker"] for row in index_of(emodb)}):
            for emotion in ("anger", "happiness", "sadness"):
                path = work / f"{speaker}-{emotion}.yaml"
                api.learn_style(corpus, emotion, path, speaker=speaker)
                neutral, real = (held_out(emodb, speaker, name) for name in ("neutral", emotion))
                style = load_style(path)
                names = ("f0_median_hz", *(_MEASURES[name] for name in style.factors))
                made = converted(neutral, work / path.stem, style=path)
                files = ([row["file"] for row in neutral], made, [row["file"] for row in real])
                found = [means(own, names) for own in files]
                figures = {name: [own[name] for own in found] for name in names}
                is_nearer = {name: abs(b - c) < abs(a - c) for name, (a, b, c) in figures.items()}
                verdicts += [
                    ((b - a) * (c - a) > 0, is_nearer[n]) for n, (a, b, c) in figures.items()
                ]
                further = [name for name in names if not is_nearer[name]]
                report(style=path.stem, duration=style.duration, **figures, further=further)
    towards, nearer = map(sum, zip(*verdicts, strict=True))
    report(measures_edited=len(verdicts), moved_towards=towards, ended_nearer=nearer)


if __name__ == "__main__":
    main()

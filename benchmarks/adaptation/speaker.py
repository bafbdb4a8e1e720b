"""Adapt an average voice to a few of a speaker's sentences, and train on those alone."""

from pathlib import Path

from benchmarks.common import (
    VOICEWRIGHT,
    entries,
    parser,
    report,
    sentences_in,
    spoken,
    timed,
    word_errors,
    work_folder,
    write_folder,
)
from benchmarks.corpora import distortions, held_out_examples, split_of
from voicewright import api
from voicewright.core.plots import ACCENT, new_figure, render_figure
from voicewright.corpus.directory import Corpus

PANELS = {"mcd_db": "Held-out distortion, dB", "word_errors": "Word errors, %"}


def plot(rows: list[dict], path: Path) -> None:
    figure, unused = new_figure(8, 3.2)
    unused.remove()
    for axes, (key, title) in zip(figure.subplots(1, 2), PANELS.items(), strict=True):
        for way, colour in (("alone", "grey"), ("adapted", ACCENT)):
            counts, scores = zip(
                *((r["count"], r[key]) for r in rows if r["way"] == way), strict=True
            )
            axes.plot(counts, scores, "o-", color=colour, label=way.title())
        axes.set(xscale="log", xlabel="Sentences", title=title)
        axes.set_xticks(counts, map(str, counts))
        axes.minorticks_off()
        axes.spines[["top", "right"]].set_visible(False)
    axes.set_ylim(bottom=0)
    axes.legend(frameon=False)
    path.write_bytes(render_figure(figure, path.suffix[1:]))


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("average", type=Path, help="a voice that never heard the speaker")
    arguments.add_argument("source", type=Path)
    arguments.add_argument("sentences", type=Path)
    arguments.add_argument("--counts", type=int, nargs="+", default=[10, 50, 200, 500])
    arguments.add_argument("--plot", type=Path)
    options = arguments.parse_args()
    sentences, rows = sentences_in(options.sentences), []
    with work_folder(options.work) as work:
        full_s = timed(*VOICEWRIGHT, "build", work / "full", "--from", options.source)[0]
        held_out = held_out_examples(work / "full")
        report(full_build_s=full_s, average=distortions(options.average, held_out))
        training = {take.id for take in split_of(Corpus(work / "full")).training}
        usable = [entry for entry in entries(options.source) if entry.id in training]
        for count in options.counts:
            source = write_folder(work / "sources" / str(count), usable[:count])
            for way, base in (("adapted", ["--base", options.average]), ("alone", [])):
                root = work / f"{way}-{count}"
                command = ["build", root, "--from", source, "--set", "held_out_percent=0", *base]
                seconds, path = timed(*VOICEWRIGHT, *command)[0], root / "voices/hsmm.voice"
                errors = word_errors(sentences, spoken(api.load_voice(path), sentences))
                rows.append({"count": count, "way": way, "word_errors": errors})
                rows[-1] |= distortions(path, held_out)
                report(**rows[-1], build_s=seconds, share_of_full=round(seconds / full_s, 3))
    if options.plot:
        plot(rows, options.plot)


if __name__ == "__main__":
    main()

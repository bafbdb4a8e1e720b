"""Time `select` on an English pool, and compare its methods."""

from pathlib import Path

from benchmarks.common import VOICEWRIGHT, parser, report, timed, work_folder
from voicewright.core.progress import SILENT
from voicewright.corpus.selection.books import read_paragraphs
from voicewright.corpus.selection.pool import FILTERS, phonetise
from voicewright.corpus.selection.pool_script import METHODS, Request, choose_script
from voicewright.pipeline.runtime.pool import local_mapper
from voicewright.text.frontend import FrontEnd
from voicewright.text.language.loader import load_language

FIGURES = (
    "pool_sentences",
    "units_in_pool",
    "units_covered",
    "units_lost_to_filters",
    "sentences",
    "phones",
    "lower_bound",
)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("pool", type=Path)
    options = arguments.parse_args()
    with work_folder(options.work) as work:
        for unit in ("diphone", "triphone"):
            seconds, peak_gb = timed(
                *VOICEWRIGHT, "select", options.pool, "--unit", unit, "-q", "-o", work / unit
            )
            report(unit=unit, seconds=seconds, peak_gb=peak_gb)
    front_end = FrontEnd(load_language("en-us"))
    with local_mapper(None) as mapper:
        pool = phonetise(read_paragraphs(options.pool, SILENT), front_end, (), mapper, SILENT)
    runs = [("diphone", count, "shortest", FILTERS) for count in (1, 5, 10)]
    runs += [("triphone", 1, "shortest", FILTERS)]
    # The methods are compared on the sentences whose words are all in CMUdict.
    runs += [("diphone", 1, method, ["guessed"]) for method in METHODS]
    for unit, count, method, filters in runs:
        script = choose_script(
            pool, 0, Request(unit, count, None, method, filters, 4, 20), front_end.language
        )
        figures = {name: getattr(script, name) for name in FIGURES}
        report(unit=unit, count=count, method=method, filters=len(filters), **figures)


if __name__ == "__main__":
    main()

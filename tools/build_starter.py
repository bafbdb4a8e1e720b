"""Rebuild the aligner's English starter model, configs/starter.model.

It trains from a flat start, so the model owes nothing to an earlier one or to anyone's labels.
"""

import argparse
import csv
import shutil
import tempfile
from pathlib import Path

from voicewright.align.corpus_aligner import CorpusAligner
from voicewright.align.hmm.modelfile import write_model
from voicewright.configs.yamlfile import STARTER
from voicewright.core.progress import SILENT
from voicewright.corpus.directory import Corpus, create_corpus
from voicewright.corpus.ingest import ingest_source
from voicewright.corpus.layouts.source import Source
from voicewright.pipeline.runtime.pool import local_mapper

# More of the two ARCTIC speakers would drown the many voices of Common Voice.
SETTINGS = {"align.start": "flat", "align.training_minutes": 22}


def as_speaker_folders(common_voice: Path, target: Path) -> Path:
    with (common_voice / "validated.tsv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE):
            clip = target / row["client_id"][:12] / row["path"]
            clip.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(common_voice / "clips" / row["path"], clip)
            clip.with_suffix(".txt").write_text(row["sentence"], encoding="utf-8")
    return target


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="holds arctic-slt, arctic-bdl, ljspeech, common-voice"
    )
    data = parser.parse_args().data
    with tempfile.TemporaryDirectory() as folder, local_mapper(None) as mapper:
        create_corpus(Path(folder, "corpus"), "en-us")
        corpus = Corpus(Path(folder, "corpus"), SETTINGS, SILENT)
        for name in ("arctic-slt", "arctic-bdl", "ljspeech"):
            ingest_source(corpus, Source(data / name), mapper, speaker=name)
        crowd = as_speaker_folders(data / "common-voice", Path(folder, "crowd"))
        ingest_source(corpus, Source(crowd), mapper)
        aligned = CorpusAligner(corpus, mapper).align(corpus.takes(), Path(folder, "findings"))
        write_model(STARTER, aligned.model)


if __name__ == "__main__":
    main()

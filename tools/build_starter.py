"""Rebuild one of the aligner's starter models: configs/starter.model or configs/multilingual.model.

Both train from a flat start, and owe nothing to anyone's labels.
"""

import argparse
import csv
import shutil
import tempfile
from pathlib import Path

from base_speech import ingest_set
from multilingual_starter import align_set, pooled_clips, train_tied

from voicewright import api
from voicewright.align.corpus_aligner import CorpusAligner
from voicewright.align.hmm.modelfile import write_model
from voicewright.align.starters import MULTILINGUAL_STARTER
from voicewright.configs.yamlfile import STARTER
from voicewright.core.progress import SILENT
from voicewright.core.work import Mapper
from voicewright.corpus.directory import Corpus, create_corpus
from voicewright.corpus.ingest import ingest_source
from voicewright.corpus.layouts.source import Source
from voicewright.pipeline.runtime.pool import local_mapper

# More of the two ARCTIC speakers would drown the many voices of Common Voice.
SETTINGS = {"align.start": "flat", "align.training_minutes": 22}
# So much of each set is aligned, and every second take is pooled. German and Dutch have a speaker
# each, so English gives the variety of voices.
MINUTES = {"kerstin": 10, "flemishguy": 12, "learners": 5, "p239": 2, "slt": 2, "bdl": 2}
MINUTES |= {"readers": 4, "crowd": 5}
TIED_SETTINGS = {"align.rounds": 1, "align.passes": 1, "align.mixtures": [1, 2, 4, 6, 8, 8]}


def as_speaker_folders(common_voice: Path, target: Path) -> Path:
    with (common_voice / "validated.tsv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE):
            clip = target / row["client_id"][:12] / row["path"]
            clip.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(common_voice / "clips" / row["path"], clip)
            clip.with_suffix(".txt").write_text(row["sentence"], encoding="utf-8")
    return target


def build_english(data: Path, work: Path, mapper: Mapper) -> None:
    create_corpus(work / "corpus", "en-us")
    corpus = Corpus(work / "corpus", SETTINGS, SILENT)
    for name in ("arctic-slt", "arctic-bdl", "ljspeech"):
        ingest_source(corpus, Source(data / name), mapper, speaker=name)
    ingest_source(corpus, Source(as_speaker_folders(data / "common-voice", work / "crowd")), mapper)
    aligned = CorpusAligner(corpus, mapper).align(corpus.takes(), work / "findings")
    write_model(STARTER, aligned.model)


def build_multilingual(data: Path, work: Path, mapper: Mapper) -> None:
    api.init(crowd := work / "crowd")
    api.ingest(crowd, as_speaker_folders(data / "common-voice", work / "crowd-takes"))
    clips = []
    for name, minutes in MINUTES.items():
        corpus = Corpus(crowd if name == "crowd" else ingest_set(name, data, work))
        if not corpus.language.is_english:
            # Its labels must not come from the model that is being replaced.
            corpus = Corpus(corpus.root, {"align.start": "dtw"})
        clips += pooled_clips(corpus, align_set(corpus, minutes, mapper)[::2], work)
    settings = Corpus(crowd, TIED_SETTINGS).settings.align
    write_model(MULTILINGUAL_STARTER, train_tied(clips, settings, mapper))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds the sets that docs/alignment.md names")
    parser.add_argument("--multilingual", action="store_true", help="and not the English one")
    options = parser.parse_args()
    build = build_multilingual if options.multilingual else build_english
    with tempfile.TemporaryDirectory() as folder, local_mapper(None) as mapper:
        build(options.data, Path(folder), mapper)


if __name__ == "__main__":
    main()

"""Check what we hand to MFA with MFA's own parsers, which run without Kaldi.

First: pip install 'montreal-forced-aligner<4' pynini jinja2 pgvector hdbscan
"""

import importlib.abc
import importlib.util
import os
import sys
import tempfile
import types
import zipfile
from pathlib import Path

from voicewright.align import mfa
from voicewright.align.data.clips import GraphCompiler
from voicewright.align.data.preparation import lattice_builder, prepare
from voicewright.align.lattice.priors import VariantPriors
from voicewright.core.work import serial_map
from voicewright.corpus.directory import Corpus
from voicewright.pipeline.runtime.mutex import lock_corpus


class _Stub(types.ModuleType):
    def __getattr__(self, name: str) -> type:
        if name.startswith("__"):
            raise AttributeError(name)
        return type(name, (), {"__init__": lambda *_, **__: None})


class _KaldiStubs(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    def find_spec(self, name, path, target=None):
        is_kaldi = name.split(".")[0] in ("kalpy", "_kalpy")
        return importlib.util.spec_from_loader(name, self, is_package=True) if is_kaldi else None

    def create_module(self, spec):
        return _Stub(spec.name)

    def exec_module(self, module) -> None:
        pass


def check(corpus: Corpus, folder: Path) -> None:
    os.environ["MFA_ROOT_DIR"] = str(folder / "root")
    sys.meta_path.insert(0, _KaldiStubs())
    from montreal_forced_aligner.command_line.align import align_corpus_cli
    from montreal_forced_aligner.command_line.train_acoustic_model import train_acoustic_model_cli
    from montreal_forced_aligner.corpus.classes import FileData
    from montreal_forced_aligner.utils import parse_dictionary_file

    maker = lattice_builder(corpus)
    reader = GraphCompiler(corpus.front_end, maker)
    clips = list(map(reader.compile, prepare(corpus, corpus.takes(), reader, serial_map).clips))
    mfa.write_inputs(folder, corpus.root, clips, maker, VariantPriors(maker.rules.rules))
    entries = list(parse_dictionary_file(folder / "dictionary.txt"))
    for _, phones, probability, *_ in entries:
        assert 0.01 <= probability <= 1 and corpus.language.parse(" ".join(phones))
    tokens = {word for word, *_ in entries}
    for wav in folder.glob("corpus/*/*.wav"):
        passage = clips[int(wav.stem[1:])]
        parsed = FileData.parse_file(
            wav.stem, str(wav), str(wav.with_suffix(".lab")), wav.parent.name, 0
        )
        (utterance,) = parsed.utterances
        assert utterance.speaker_name == wav.parent.name
        assert abs(utterance.end - passage.take.seconds) < 0.01
        assert len(utterance.text.split()) == len(passage.words) and tokens >= {
            *utterance.text.split()
        }
    with zipfile.ZipFile(folder / "given.zip", "w") as archive:
        archive.writestr("given/meta.json", "{}")
    for command, model in (
        (train_acoustic_model_cli, None),
        (align_corpus_cli, folder / "given.zip"),
    ):
        name, *arguments = mfa.arguments(folder, model and str(model))
        context = command.make_context(name, arguments)
        assert not context.args and Path(context.params["output_directory"]) == folder / "out"
    print(f"MFA read {len(entries)} pronunciations, {len(clips)} utterances and both commands.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        own = Corpus(Path(sys.argv[1]))
        with lock_corpus(own.root, own.progress):
            check(own, Path(temporary))

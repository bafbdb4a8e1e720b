import shutil

import pytest
from support import write_speech

from voicewright import api


@pytest.fixture(scope="session")
def source(tmp_path_factory):
    return write_speech(tmp_path_factory.mktemp("speech") / "source")


@pytest.fixture(scope="session")
def built(tmp_path_factory, source):
    """A whole corpus, to be read only. Its speaker is `reader`."""
    root = tmp_path_factory.mktemp("built") / "reader"
    api.init(root)
    with (root / "corpus.yaml").open("a") as file:
        file.write("held_out_percent: 15\nvoices: {hsmm: {trees: 2}}\n")
    api.build(root, source=source, jobs=1)
    return root


@pytest.fixture
def corpus(built, tmp_path):
    """A copy of the built corpus, to change."""
    return shutil.copytree(built, tmp_path / "moved")


@pytest.fixture(scope="session")
def voice_path(built):
    return built / "voices" / "hsmm.voice"

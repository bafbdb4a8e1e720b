import shutil

import pytest
from support import write_speech

from voicewright import api
from voicewright.core.work import serial_map
from voicewright.pipeline.runtime import pool


@pytest.fixture(scope="session", autouse=True)
def _one_job_in_this_process():
    """A worker costs a second to start. Commands, and calls with more jobs, still have theirs."""
    ordered_map = pool.OrderedMap
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            pool, "OrderedMap", lambda w: serial_map if w.count() == 1 else ordered_map(w)
        )
        yield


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

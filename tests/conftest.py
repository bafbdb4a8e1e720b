import gc
import os
import shutil

# The workers of pytest-xdist fill the cores. NumPy and torch read these as they load.
THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
os.environ.update(dict.fromkeys(THREAD_LIMITS, "1"))

import pytest  # noqa: E402
from filelock import FileLock  # noqa: E402
from support import write_speech  # noqa: E402

from voicewright import api  # noqa: E402
from voicewright.core.work import serial_map  # noqa: E402
from voicewright.pipeline.runtime import pool  # noqa: E402

pytest_plugins = ["browsing"]

# These start first, so that no worker ends alone on a long file. The second needs no corpus, so
# its worker does not wait while the first builds one.
LONGEST_FILES = (
    "pipeline/runtime/test_survival.py",
    "corpus/selection/test_domain_script.py",
    "pipeline/test_adapting.py",
    "train/neural/test_neural.py",
    "train/neural/test_adapting.py",
    "web/test_listening.py",
    "pipeline/test_build.py",
    "pipeline/test_status.py",
    "pipeline/runtime/test_cluster.py",
    "web/test_studio.py",
    "pipeline/test_talk.py",
    "docs/test_walkthroughs.py",
    "align/test_corpus_aligner.py",
    "text/disfluency/test_conversation.py",
    "corpus/layouts/test_layouts.py",
    "corpus/selection/test_selection.py",
    "voice/expression/test_expression.py",
    "measure/test_limits.py",
    "web/speech/test_page.py",
    "web/speech/test_routes.py",
    "web/test_report.py",
)
IS_WORKER = "PYTEST_XDIST_WORKER" in os.environ


def pytest_collection_modifyitems(config, items):
    if IS_WORKER:
        ranks = {config.rootpath / "tests" / name: n for n, name in enumerate(LONGEST_FILES)}
        items.sort(key=lambda item: ranks.get(item.path, len(ranks)))
    # Otherwise each full garbage collection walks torch, openai and all else that was imported.
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _one_job_in_this_process():
    """A worker costs a second to start. Commands, and calls with more jobs, still have theirs."""
    ordered_map = pool.OrderedMap
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            pool, "OrderedMap", lambda w: serial_map if w.count() == 1 else ordered_map(w)
        )
        yield


@pytest.fixture
def unlimited_threads(monkeypatch):
    """New processes get a user's environment, so that Voicewright must limit their threads."""
    for name in THREAD_LIMITS:
        monkeypatch.delenv(name)


@pytest.fixture(scope="session")
def build_once(tmp_path_factory):
    """Return the folder of this name, which the first worker to ask fills with ``build``."""
    base = tmp_path_factory.getbasetemp()
    (shared := (base.parent if IS_WORKER else base) / "shared").mkdir(exist_ok=True)

    def get(name, build):
        folder, done = shared / name, shared / f"{name}.done"
        with FileLock(shared / f"{name}.lock"):
            if not done.exists():
                shutil.rmtree(folder, ignore_errors=True)
                build(folder)
                done.touch()
        return folder

    return get


@pytest.fixture(scope="session")
def source(build_once):
    return build_once("source", write_speech)


@pytest.fixture(scope="session")
def built(build_once, source):
    """A whole corpus, to be read only. Its speaker is `reader`."""

    def build(root):
        api.init(root)
        with (root / "corpus.yaml").open("a") as file:
            file.write("held_out_percent: 15\nvoices: {hsmm: {trees: 2}}\n")
        api.build(root, source=source, jobs=1)

    return build_once("reader", build)


@pytest.fixture(scope="session")
def built_scots(build_once):
    """A whole corpus in another accent, to be read only. Its speaker is `her`."""

    def build(root):
        speech = write_speech(root.with_name("scots-source"), language="en-gb-scotland+f3")
        api.init(root, language="en-gb-scotland")
        api.ingest(root, speech, speaker="her", jobs=1)
        api.build(root, settings={"voices.hsmm.trees": 1}, jobs=1)

    return build_once("scots", build)


@pytest.fixture
def corpus(built, tmp_path):
    """A copy of the built corpus, to change."""
    return shutil.copytree(built, tmp_path / "moved")


@pytest.fixture(scope="session")
def voice_path(built):
    return built / "voices" / "hsmm.voice"

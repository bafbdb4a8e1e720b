import hashlib
import tarfile
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
from check_layers import faults
from get_demo_corpus import from_web


def test_only_downward_relative_imports_pass(tmp_path):
    (tmp_path / "text/deep").mkdir(parents=True)
    (tmp_path / "text/a.py").write_text(
        "from ..core import x\nfrom . import y\nfrom ..dsp.z import z\nimport voicewright.core\n"
    )
    (tmp_path / "text/deep/b.py").write_text("from ..a import x\ndef f():\n from ... import cli\n")
    assert list(faults(tmp_path)) == [
        "text/a.py:3: text may not import dsp",
        "text/a.py:4: import relatively",
        "text/deep/b.py:3: text may not import cli",
    ]


def test_a_cycle_between_files_is_refused_however_late_its_imports(tmp_path):
    (tmp_path / "text/deep").mkdir(parents=True)
    (tmp_path / "text/a.py").write_text("from .deep import b\n")
    (tmp_path / "text/deep/b.py").write_text("def f():\n from ..c import x\n")
    (tmp_path / "text/c.py").write_text("")
    assert list(faults(tmp_path)) == []
    (tmp_path / "text/c.py").write_text("if TYPE_CHECKING:\n from .a import y\n")
    assert list(faults(tmp_path)) == [
        "a cycle of imports: text/a.py -> text/deep/b.py -> text/c.py -> text/a.py"
    ]


def test_a_folder_of_more_than_twenty_modules_is_refused(tmp_path):
    (tmp_path / "dsp").mkdir()
    for name in ("__init__", *range(20)):
        (tmp_path / f"dsp/{name}.py").touch()
    assert list(faults(tmp_path)) == []
    (tmp_path / "dsp/more.py").touch()
    assert list(faults(tmp_path)) == ["dsp: 21 modules are too many. Group them by topic."]


def test_the_demo_download_is_checked_and_unpacked(tmp_path):
    (tmp_path / "one").write_bytes(b"sound")
    with tarfile.open(tmp_path / "a.tar.gz", "w:gz") as archive:
        archive.add(tmp_path / "one", "digits/1.g722")
    digest = hashlib.sha256((tmp_path / "a.tar.gz").read_bytes()).hexdigest()
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/a.tar.gz"
        with pytest.raises(OSError, match="SHA-256"):
            from_web(tmp_path / "bad", url)
        from_web(tmp_path / "good", url, digest)
        server.shutdown()
    assert (tmp_path / "good/digits/1.g722").read_bytes() == b"sound"
    assert not (tmp_path / "bad").exists()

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

"""A build with nothing to do reads no recording and nothing derived, and still misses nothing."""

import os
import sys
import time
from pathlib import Path

import pytest
from support import counts

from voicewright import api
from voicewright.core import hashcache
from voicewright.corpus.directory import Corpus
from voicewright.pipeline.versions.snapshots import hash_current_files

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows remembers no hash")


@pytest.fixture
def read(corpus, monkeypatch):
    """The files that are hashed after the corpus's hashes have been remembered."""
    names, hash_stream = [], hashcache.hash_stream

    def spy(file):
        names.append(Path(file.name).relative_to(corpus).as_posix())
        return hash_stream(file)

    monkeypatch.setattr(hashcache, "SETTLING_NS", 0)
    monkeypatch.setattr(hashcache, "hash_stream", spy)
    # On a coarse clock, the copy may take a few tries to be in the past.
    for _ in range(50):
        names.clear()
        api.build(corpus, jobs=1)
        if not names:
            break
        time.sleep(0.05)
    return names


def flip_a_bit(path):
    before, content = path.stat(), bytearray(path.read_bytes())
    content[-20] ^= 1
    path.write_bytes(content)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_nothing_is_read_and_neither_lock_nor_version_holds_the_cache(corpus, built, read):
    cache = (corpus / ".work/hashes").read_bytes()
    assert api.status(corpus).up_to_date and counts(api.build(corpus, jobs=1))["train"] == (0, 1)
    assert read == [] and (corpus / ".work/hashes").read_bytes() == cache
    assert (corpus / "corpus.lock").read_bytes() == (built / "corpus.lock").read_bytes()
    assert sorted(hash_current_files(corpus)) == ["corpus.yaml", "lexicon.txt", "utterances.jsonl"]


def test_a_derived_file_of_the_same_size_and_mtime_is_built_again(corpus, built, read):
    flip_a_bit(corpus / (name := "features/reader/s03.npz"))
    assert [stage.stale for stage in api.status(corpus).stages] == [0, 1, 1] and read == [name]
    assert counts(api.build(corpus, jobs=1))["features"] == (1, 29)
    assert (corpus / name).read_bytes() == (built / name).read_bytes()


def test_a_recording_of_the_same_size_and_mtime_is_named(corpus, read):
    flip_a_bit(corpus / (name := Corpus(corpus).takes()[4].audio))
    assert [take for take, _ in api.status(corpus).damaged] == ["reader/s04"] and read == [name]


def test_check_and_ingest_find_what_a_failing_disk_changed(corpus, source, read, monkeypatch):
    path = corpus / Corpus(corpus).takes()[4].audio
    whole, status, stamp = path.read_bytes(), path.stat(), hashcache._stamp
    flip_a_bit(path)
    monkeypatch.setattr(
        hashcache, "_stamp", lambda own: stamp(status if own.st_ino == status.st_ino else own)
    )
    assert not api.status(corpus).damaged
    flags = api.check(corpus, jobs=1).flags
    assert [flag.id for flag in flags if "is damaged" in flag.detail] == ["s04"]
    api.ingest(corpus, source, speaker="reader", jobs=1)
    assert path.read_bytes() == whole

import sys

import pytest
import yaml

from voicewright.configs import yamlfile


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.setattr(yamlfile, "SHIPPED", tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    monkeypatch.setattr(sys, "pycache_prefix", None)
    (tmp_path / "a.yaml").write_text("parts: {2: half}\n")
    return lambda: yamlfile.shipped_yaml.__wrapped__("a.yaml")


def test_a_shipped_file_is_parsed_again_only_when_it_changes(read, tmp_path, monkeypatch):
    parsed, load = [], yaml.load
    monkeypatch.setattr(yaml, "load", lambda *given: parsed.append(1) or load(*given))
    assert read() == read() == {"parts": {2: "half"}} and len(parsed) == 1
    (tmp_path / "a.yaml").write_text("parts: {2: halb}\n")
    assert read() == {"parts": {2: "halb"}}


def test_a_cache_that_is_cut_short_or_cannot_be_written_is_done_without(read, tmp_path):
    (folder := tmp_path / "__pycache__").touch()
    assert read() == {"parts": {2: "half"}}
    folder.unlink()
    read()
    (cached,) = folder.iterdir()
    content = cached.read_bytes()
    for length in range(len(content)):
        cached.write_bytes(content[:length])
        assert read() == {"parts": {2: "half"}}

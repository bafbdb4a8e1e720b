import os
import threading
import zipfile

import numpy as np
import pytest

from voicewright.core.archive import DamagedArchiveError, read_archive, write_archive
from voicewright.core.files import atomic_file, hash_values, write_atomically
from voicewright.core.tables import format_tsv


def test_a_failed_write_keeps_the_old_file_and_leaves_no_other(tmp_path):
    path = tmp_path / "file"
    path.write_text("old")
    with pytest.raises(RuntimeError), atomic_file(path) as file:
        file.write(b"new")
        raise RuntimeError
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("file", "old")]


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe, received = tmp_path / "pipe", []
    os.mkfifo(pipe)
    reader = threading.Thread(target=lambda: received.append(pipe.read_bytes()), daemon=True)
    reader.start()
    write_atomically(pipe, b"speech")
    reader.join(10)
    assert received == [b"speech"] and pipe.is_fifo()


def test_hashes_ignore_the_order_of_keys_but_not_of_lists():
    assert hash_values({"a": 1, "b": 2}) == hash_values({"b": 2, "a": 1})
    assert hash_values([1, 2]) != hash_values([2, 1])


def test_an_archive_opens_in_numpy_and_refuses_pickles(tmp_path):
    path = tmp_path / "a.npz"
    write_archive(path, {"format": 1}, {"x": np.arange(3)})
    assert np.load(path)["x"].tolist() == [0, 1, 2]
    with zipfile.ZipFile(path, "a") as archive, archive.open("y.npy", "w") as member:
        np.save(member, np.array([{}], object), allow_pickle=True)
    with pytest.raises(DamagedArchiveError):
        read_archive(path)


def test_table_cells_stay_text():
    table = format_tsv(["a", "b"], [["=1+1", -2], ["two\tcells\nor lines", '"open']])
    assert table == "a\tb\n'=1+1\t-2\ntwo cells or lines\t'\"open\n"

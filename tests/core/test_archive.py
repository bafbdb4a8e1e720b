import zipfile

import numpy as np
import pytest

from voicewright.core.archive import DamagedArchiveError, read_archive, write_archive

ARRAYS = {
    f"{kind} {shape}": np.arange(np.prod(shape)).reshape(shape).astype(kind)
    for kind in ("?", "i1", "<u2", "<f2", "<f4", ">f4", "<i8", "<c8", "<U3")
    for shape in ((0,), (5,), (3, 0), (2, 3, 4))
}


@pytest.mark.parametrize("compress", [True, False])
def test_arrays_come_back_as_numpy_itself_reads_them(tmp_path, compress):
    write_archive(path := tmp_path / "a.zip", {"a": 1}, ARRAYS, compress=compress)
    header, arrays = read_archive(path)
    assert header == {"a": 1} and arrays.keys() == ARRAYS.keys()
    with np.load(path) as theirs:
        for name, own in arrays.items():
            assert own.dtype == theirs[name].dtype and np.array_equal(own, ARRAYS[name])
            assert own.flags.writeable and own.flags.aligned


def test_no_changed_bit_is_misread(tmp_path):
    numbers = np.arange(6.0).reshape(2, 3)
    write_archive(path := tmp_path / "a.zip", {}, {"n": numbers}, compress=False)
    content, n_refused = path.read_bytes(), 0
    for at in range(content.index(b"\x93NUMPY"), content.index(b"PK\x01\x02")):
        path.write_bytes(content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :])
        with pytest.raises(DamagedArchiveError):
            read_archive(path)
        n_refused += 1
    assert n_refused == 128 + numbers.nbytes


def test_a_pickle_is_refused(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        archive.writestr("header.json", "{}")
        with archive.open("n.npy", "w") as member:
            np.save(member, np.array([{}]), allow_pickle=True)
    with pytest.raises(DamagedArchiveError, match="pickle"):
        read_archive(path)

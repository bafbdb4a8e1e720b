"""A zip of one JSON header and named arrays: the container of voices, models and features."""

import io
import json
import re
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .files import atomic_file

_HEADER = "header.json"
# On arrays of floats this packs as well as the default, in half the time.
_DEFLATE_LEVEL = 3
MAX_UNPACKED_BYTES = 1 << 30
_NPY_HEADING = re.compile(
    rb"(?s)\x93NUMPY\x01\x00..{'descr': '([<|][biuf][1248])', 'fortran_order': False, "
    rb"'shape': \(([\d, ]*)\), } *\n"
)
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError)


class DamagedArchiveError(Exception):
    """The file is not a whole archive. Callers say what the user should do about it."""


# What a reader meets when an archive is whole, but holds the wrong things.
DAMAGE_ERRORS = (DamagedArchiveError, AttributeError, LookupError, TypeError, ValueError)


def write_array(path: Path, array: NDArray[Any]) -> None:
    """Write a scratch .npy file, atomically, as a job that is run again may have a reader."""
    with atomic_file(path, durable=False) as file:
        # Given a real file, NumPy would write past Python, and a full disk would lose its name.
        file.write(_as_npy(array))


def write_archive(
    path: Path,
    header: Mapping[str, Any],
    arrays: Mapping[str, NDArray[Any]],
    *,
    compress: bool = True,
    durable: bool = True,
) -> None:
    """Write atomically. The same content always gives the same bytes."""
    method = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    with atomic_file(path, durable=durable) as file, zipfile.ZipFile(file, "w") as archive:
        text = json.dumps(header, sort_keys=True, ensure_ascii=False)
        archive.writestr(zipfile.ZipInfo(_HEADER), text, method, _DEFLATE_LEVEL)
        for name in sorted(arrays):
            member = zipfile.ZipInfo(f"{name}.npy")
            archive.writestr(member, _as_npy(arrays[name]), method, _DEFLATE_LEVEL)


def _as_npy(array: NDArray[Any]) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, np.ascontiguousarray(array), allow_pickle=False)
    return buffer.getvalue()


def read_archive(path: Path) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    """Return the header and the arrays. Pickled arrays are refused."""
    with path.open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                    raise ValueError("it unpacks to more than 1 GiB")
                header = json.loads(archive.read(_HEADER))
                if not isinstance(header, dict):
                    raise ValueError("its header is not a mapping")
                arrays = {
                    member.filename[:-4]: _view_npy(_read_member(file, archive, member))
                    for member in archive.infolist()
                    if member.filename.endswith(".npy")
                }
        except (
            *_ZIP_ERRORS,
            KeyError,
            MemoryError,
            OSError,
            RuntimeError,
            TypeError,
            ValueError,
        ) as error:
            raise DamagedArchiveError(str(error).strip("\"'")) from error
    return header, arrays


def _read_member(
    file: io.BufferedReader, archive: zipfile.ZipFile, member: zipfile.ZipInfo
) -> NDArray[np.uint8]:
    """A member that is not deflated goes straight to its place, with no copy on the way."""
    if member.compress_type != zipfile.ZIP_STORED:
        return np.frombuffer(bytearray(archive.read(member)), np.uint8)
    content = np.empty(member.file_size, np.uint8)
    # Opening it checks its heading, and leaves the file at its start.
    with archive.open(member):
        n_read = file.readinto(content.data)
    if n_read != len(content) or zlib.crc32(content.data) != member.CRC:
        raise ValueError(f"its {member.filename} fails its checksum")
    return content


def _view_npy(content: NDArray[np.uint8]) -> NDArray[Any]:
    """`np.load` copies, and evaluates the heading. It is left to read what we would not write."""
    found = _NPY_HEADING.match(content.data)
    if not found or found.end() != 10 + int.from_bytes(content[8:10], "little"):
        array: NDArray[Any] = np.load(io.BytesIO(content.data), allow_pickle=False)
        return array
    shape = [int(size) for size in found[2].replace(b",", b" ").split()]
    return content[found.end() :].view(found[1].decode()).reshape(shape)

"""The one reader of users' text files."""

import codecs
import gzip
import re
import unicodedata
import zlib
from pathlib import Path

from .codepages import guess_code_page, is_mostly_high
from .errors import InputError
from .progress import SILENT, Progress

_MAX_BYTES = 1 << 30
_MAX_LINE_CHARS = 1 << 22
_ADVICE = "save the file as UTF-8"
# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u00ad\u2060\x1a"))
_SPACES = dict.fromkeys(map(ord, "\u00a0\u202f\u2007\u2009"), " ")
_DECLARED = re.compile(rb"(?i)(?:charset|encoding) *= *[\"']?([a-z][\w-]{1,20})")
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5\xd0\xd1][\x80-\xbf]|\xe2\x80[\x90-\xa6]")


def read_text(
    path: Path,
    *,
    encoding: str | None = None,
    progress: Progress = SILENT,
    advice: str = _ADVICE,
    is_markup: bool = False,
) -> str:
    """Return a plain or gzipped file's text; see `decode_text` and `decode_markup`."""
    try:
        with path.open("rb") as plain:
            data = b"" if path.stat().st_size > _MAX_BYTES else plain.read(_MAX_BYTES + 1)
        if data.startswith(b"\x1f\x8b"):
            with gzip.open(path) as file:
                data = file.read(_MAX_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path}: the gzip file is damaged. Get or pack it again.") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path and its rights.") from None
    if max(len(data), path.stat().st_size) > _MAX_BYTES:
        raise InputError(f"{path}: holds more than 1 GiB of text. Split it.")
    if is_markup:
        return decode_markup(data, name=str(path), progress=progress)
    return decode_text(data, name=str(path), encoding=encoding, progress=progress, advice=advice)


def decode_markup(data: bytes, *, name: str, progress: Progress = SILENT) -> str:
    """HTML and XML may name their encoding, but editors save UTF-8 under any name."""
    declared = _DECLARED.search(data[:2048])
    encoding = declared[1].decode().lower() if declared and not _unmarked_unicode(data) else None
    # As browsers do.
    encoding = "cp1252" if encoding in ("iso-8859-1", "latin1", "us-ascii", "utf-8") else encoding
    return decode_text(data, name=name, encoding=encoding, progress=progress)


def decode_text(
    data: bytes,
    *,
    name: str,
    encoding: str | None = None,
    progress: Progress = SILENT,
    advice: str = _ADVICE,
) -> str:
    """Decode to composed Unicode with plain spaces and ``\\n`` line ends.

    A byte-order mark wins over ``encoding``. A guessed code page is told to ``progress``, with
    ``advice`` on overriding it.
    """
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    codec = marked or encoding or _unmarked_unicode(data)
    if codec is None:
        codec = guess_code_page(data)
        progress.remark(f"{name}: not UTF-8, so read as {codec}. If that is wrong, {advice}.")
    try:
        text = data.decode(codec)
    except LookupError:
        raise InputError(f"{codec!r} is not an encoding. Try utf-8 or cp1252.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}:{line}: not valid {codec}. Save the file as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{name}: not a text file. Save it as plain text in UTF-8.")
    text = clean_text(text)
    for number, content in enumerate(text.split("\n") if len(text) > _MAX_LINE_CHARS else (), 1):
        if len(content) > _MAX_LINE_CHARS:
            raise InputError(
                f"{name}:{number}: is over {_MAX_LINE_CHARS:,} characters. Break it up."
            )
    return text


def clean_text(text: str) -> str:
    """Remove the differences between texts that look the same."""
    text = re.sub(r"\r+\n?|[\x85\u2028\u2029]", "\n", text)
    if text.isascii():
        return text.replace("\x1a", "")
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE | _SPACES))


def numbered_lines(text: str, padding: str | None = None) -> list[tuple[int, str]]:
    """Return the lines that are not blank, stripped of ``padding``, each with its number from 1."""
    return [(n, line.strip(padding)) for n, line in enumerate(text.split("\n"), 1) if line.strip()]


def lines_by_stem(text: str) -> dict[str, str]:
    """Return `numbered_lines` by names for their files, which sort in order: 0001 for line 1."""
    lines = numbered_lines(text)
    digits = max(4, len(str(lines[-1][0]))) if lines else 4
    return {f"{number:0{digits}}": line for number, line in lines}


def _unmarked_unicode(data: bytes) -> str | None:
    head = data[:4096]
    if head.count(0) > len(head) // 20:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # UTF-8 with a stray byte: any code page would silently garble the valid lines.
        text = data.decode("utf-8", errors="replace")
        is_mixed = _UTF8_LETTER.search(data) and not is_mostly_high(data)
        n_valid = len(re.findall(r"[^\x00-\x7f\ufffd]", text))
        return "utf-8" if is_mixed or n_valid > 4 * text.count("\ufffd") else None
    return "utf-8"

"""Reading books and sentence lists."""

import re
from pathlib import Path
from statistics import median

from ...core.progress import Progress
from ...core.textfile import read_text
from ...text.documents.reader import markup_of, read_document

_GUTENBERG = re.compile(r"^\*\*\* ?(START|END) OF .*$", re.MULTILINE)
_ENDINGS = tuple(".?!\"'”’»)।؟。？！")
_MIN_WRAP_COLUMNS = 40
_QUOTES = re.compile('["“”„«»]')


def read_paragraphs(path: Path, progress: Progress) -> list[str]:
    """Return each line of a list, or each paragraph of a document or of wrapped text."""
    if markup_of(path):
        document = read_document(path, progress=progress)
        for remark in document.remarks:
            progress.remark(f"{path}: {remark}")
        return [" ".join(block.text.split()) for block in document.blocks() if not block.level]
    text = read_text(path, progress=progress)
    parts = _GUTENBERG.split(text)
    if parts[1:2] == ["START"]:
        text = parts[2]
    lines = [line for line in map(str.strip, text.split("\n")) if line]
    if all("\t" in line for line in lines):
        # A script, whose first column holds ids.
        lines = [line.split("\t")[1] for line in lines if line[0] != "#"]
    elif _is_wrapped(lines):
        lines = re.split(r"\n\s*\n", text)
    return [" ".join(line.split()) for line in lines]


def tidy_sentence(sentence: str) -> str:
    """Drop what splitting a paragraph leaves behind: half a pair of quotes, marks of italics."""
    if len(_QUOTES.findall(sentence)) % 2:
        sentence = _QUOTES.sub("", sentence)
    if "_" in sentence:
        sentence = re.sub(r"(?<![^\W_])_|_(?![^\W_])", "", sentence)
    return sentence.strip()


def _is_wrapped(lines: list[str]) -> bool:
    """Wrapped lines mostly stop in mid-sentence, and at about one width."""
    widths = sorted(len(line) for line in lines if not line.endswith(_ENDINGS))
    if len(widths) <= 0.3 * len(lines):
        return False
    return median(widths) >= max(0.8 * widths[len(widths) * 19 // 20], _MIN_WRAP_COLUMNS)

"""Writing the TextGrids that the tests and benchmarks take as input."""

from pathlib import Path

from voicewright.core.files import write_atomically
from voicewright.corpus.textgrid import Alignment, format_textgrid


def write_alignment(path: Path, alignment: Alignment) -> None:
    write_atomically(path, format_textgrid(alignment), durable=False)

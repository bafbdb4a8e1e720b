"""Make audiobooks of a short and a long text, and give the memory and time that each takes."""

import argparse
import os
import subprocess
import tempfile
import zipfile
from html import escape
from pathlib import Path

from benchmarks.common import VOICEWRIGHT, report
from voicewright.core.textfile import read_text

_CHAPTER_SENTENCES, _PARAGRAPH_SENTENCES = 200, 5
_CONTAINER = '<container><rootfile full-path="book.opf"/></container>'


def _write_epub(path: Path, sentences: list[str]) -> None:
    starts = range(0, len(sentences), _CHAPTER_SENTENCES)
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("META-INF/container.xml", _CONTAINER)
        items = (f'<item id="c{n}" href="{n}.html"/><itemref idref="c{n}"/>' for n in starts)
        book.writestr("book.opf", f"<package>{''.join(items)}</package>")
        for start in starts:
            firsts = range(start, start + _CHAPTER_SENTENCES, _PARAGRAPH_SENTENCES)
            texts = (escape(" ".join(sentences[n : n + _PARAGRAPH_SENTENCES])) for n in firsts)
            book.writestr(f"{start}.html", "<p>".join(["<h1>A chapter</h1>", *texts]))


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("voice")
    arguments.add_argument("pool", type=Path, help="a sentence on each line")
    arguments.add_argument("--sentences", type=int, nargs="+", default=[200, 2000])
    options = arguments.parse_args()
    for count in options.sentences:
        sentences = read_text(options.pool).split("\n")[:count]
        with tempfile.TemporaryDirectory() as folder:
            _write_epub(book := Path(folder, "book.epub"), sentences)
            command = [*VOICEWRIGHT, "say", options.voice, "-f", book, "-o", f"{book}.m4b"]
            _, status, used = os.wait4(subprocess.Popen(command).pid, 0)
            assert not status
        words = sum(len(own.split()) for own in sentences)
        report(words=words, mb=round(used.ru_maxrss / 1024), cpu_seconds=round(used.ru_utime))


if __name__ == "__main__":
    main()

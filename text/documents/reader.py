"""Telling what kind a text or a file is, and reading it as a document."""

import re
from pathlib import Path

from ...core.errors import InputError
from ...core.progress import SILENT, Progress
from ...core.textfile import read_text
from .document import Block, Document, describe_skipped, split_chapters

PLAIN, MARKDOWN, HTML, EPUB = "plain", "markdown", "html", "epub"
_BY_ENDING = {
    ".md": MARKDOWN, ".markdown": MARKDOWN, ".html": HTML, ".htm": HTML, ".xhtml": HTML,
    ".epub": EPUB,
}  # fmt: skip
_UNREAD_ENDINGS = (".pdf", ".doc", ".docx", ".odt", ".rtf", ".mobi", ".azw", ".azw3", ".kfx")
# "# 40" is a number, and "> 5" a comparison. Each begins with a fixed character, which a search
# skips to quickly: a book's first audio waits for them.
_MARKDOWN = (
    r"(?m)\n {0,3}(?:#{2,6} |[#>*+-] +[^\d\s]|[*-] \d.*\n *[*-] |```|~~~|[-*_=]{3,} *$|\|.*\| *$)",
    r"\]\([^)\s]",
    r"\*\*\w",
    r"`(?<![\w`]`)[^`\n]+`(?!\w)",
)
_HTML = re.compile(r"(?i)\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html)\b")
_CHAPTER = re.compile(
    r"(?i)(?:chapter|kapitel|chapitre|cap[ií]tulo|capitolo|hoofd?stuk|глава) \S+(?:[.:]?\s.{0,80})?"
)


def guess_markup(text: str) -> str:
    if _HTML.match(text):
        return HTML
    return MARKDOWN if any(re.search(sign, f"\n{text}") for sign in _MARKDOWN) else PLAIN


def markup_of(path: Path) -> str | None:
    """Return what the file's name says that it holds."""
    if path.suffix.lower() in _UNREAD_ENDINGS:
        raise InputError(f"{path}: cannot be read. Convert it to EPUB, HTML or plain text.")
    return _BY_ENDING.get(path.suffix.lower())


def read_document(path: Path, markup: str | None = None, progress: Progress = SILENT) -> Document:
    markup = markup or markup_of(path)
    if markup == EPUB:
        from .epub import read_epub

        return read_epub(path)
    return parse_document(read_text(path, progress=progress, is_markup=markup == HTML), markup)


def parse_document(text: str, markup: str | None = None) -> Document:
    """The parsers load late, as each takes a quarter of the time of a first sentence."""
    markup = markup or guess_markup(text)
    if markup == PLAIN:
        paragraphs = filter(None, map(str.strip, re.split(r"\n\s*\n", text)))
        blocks = [Block(own, level=int(bool(_CHAPTER.fullmatch(own)))) for own in paragraphs]
        return Document(split_chapters(blocks), source=text)
    if markup == MARKDOWN:
        from .markdown import parse_markdown

        page = parse_markdown(text)
    else:
        from .html import parse_html

        page = parse_html(text)
    tops = [block.text for block in page.blocks if block.level == 1]
    title = page.title or (tops[0] if len(tops) == 1 else "")
    chapters = split_chapters(page.blocks, title)
    return Document(chapters, title, page.author, b"", describe_skipped(page.skipped), text)


def plain_text(text: str) -> str:
    """Return the text without any markup that it seems to have."""
    if guess_markup(text) == PLAIN:
        return text
    return "\n\n".join(block.text for block in parse_document(text).blocks())

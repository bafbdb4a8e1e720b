"""EPUB books, a file at a time. Only the book's own members are ever opened."""

import posixpath
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from lxml import etree

from ...core.errors import InputError
from ...core.textfile import decode_markup
from .document import RULE_S, Block, Chapter, Document, describe_skipped
from .html import Page, parse_html

_MAX_MEMBER_BYTES, _MAX_TEXT_BYTES = 16 << 20, 64 << 20
_MAX_CONTENTS_DEPTH = 2
_EPUB_TYPE = "{http://www.idpf.org/2007/ops}type"

_Place = tuple[int, int]
"""The number of a file in the order of reading, and of a block in it."""


def read_epub(path: Path) -> Document:
    """Every page is read once now, so that damage is refused before anything is spoken."""
    return _Book(path).document()


class _Book:
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            self._zip = zipfile.ZipFile(path)
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            raise self._damaged("it is not a whole ZIP file") from None
        self._sizes = {member.filename: member.file_size for member in self._zip.infolist()}
        self._page = lru_cache(1)(self._parse_page)
        if "META-INF/container.xml" not in self._sizes:
            raise InputError(f"{path}: is not an EPUB book. Convert it to one, or to plain text.")
        root = self._xml("META-INF/container.xml").find(".//{*}rootfile")
        self._package_name = "" if root is None else root.get("full-path", "")
        self._package = self._xml(self._package_name)
        self._items = {item.get("id"): item for item in self._package.iter("{*}item")}
        order = (
            own.get("idref")
            for own in self._package.iter("{*}itemref")
            if own.get("linear") != "no"
        )
        items = (self._items[key] for key in order if key in self._items)
        pages = (item for item in items if "html" in item.get("media-type", "html"))
        self._spine = list(dict.fromkeys(map(self._member, pages)))

    def document(self) -> Document:
        self._refuse_unreadable()
        title, authors = (self._metadata(name) for name in ("title", "creator"))
        contents, skipped = self._contents(), Counter[str]()
        starts: dict[_Place, str] = {}
        for n, name in enumerate(self._spine):
            page = self._page(name)
            skipped += page.skipped
            places = {a: k for k, block in enumerate(page.blocks) for a in block.anchors}
            for anchor, label in contents.get(name, ()):
                starts.setdefault((n, places.get(anchor, 0)), label)
            if page.blocks and not (contents and starts):
                first = page.blocks[0]
                starts[n, 0] = first.text if first.level else page.title
        edges = pairwise([*sorted({(0, 0), *starts}), (len(self._spine), 0)])
        chapters = [Chapter(starts.get(a, ""), partial(self._blocks, a, b)) for a, b in edges]
        chapters = [chapter for chapter in chapters if any(chapter.blocks())]
        return Document(
            chapters,
            "".join(title[:1]),
            ", ".join(authors),
            self._cover(),
            describe_skipped(skipped),
        )

    def _blocks(self, start: _Place, end: _Place) -> Iterator[Block]:
        for n in range(start[0], end[0] + bool(end[1])):
            for k, block in enumerate(self._page(self._spine[n]).blocks):
                if start <= (n, k) < end:
                    yield block if k else block._replace(pause_s=RULE_S)

    def _refuse_unreadable(self) -> None:
        if not self._spine:
            raise self._damaged("it lists no pages")
        if sum(self._sizes.get(name, 0) for name in self._spine) > _MAX_TEXT_BYTES:
            raise self._too_large(_MAX_TEXT_BYTES, "its pages hold")
        if "META-INF/encryption.xml" in self._sizes:
            # Books that are free to read may still scramble their fonts.
            locked = self._xml("META-INF/encryption.xml").iter("{*}CipherReference")
            if {unquote(own.get("URI", "")) for own in locked} & set(self._spine):
                raise self._locked()

    def _contents(self) -> dict[str, list[tuple[str, str]]]:
        """Return each file's anchors and their labels, from EPUB 3's table or else EPUB 2's."""
        entries: list[tuple[str, str, str]] = []
        for item in self._items.values():
            if (name := self._member(item)) not in self._sizes:
                continue
            if "nav" in item.get("properties", "").split():
                tables = [
                    own for own in self._xml(name).iter("{*}nav") if own.get(_EPUB_TYPE) == "toc"
                ]
                links = (a for table in tables for a in table.iter("{*}a") if _is_near_top(a, "ol"))
                entries[:0] = [(name, a.get("href", ""), "".join(a.itertext())) for a in links]
            elif item.get("media-type") == "application/x-dtbncx+xml":
                targets = (
                    own
                    for own in self._xml(name).iterfind(".//{*}navPoint/{*}content")
                    if _is_near_top(own, "navPoint")
                )
                entries += [
                    (name, own.get("src", ""), own.getparent().findtext(".//{*}text", ""))
                    for own in targets
                ]
        contents: dict[str, list[tuple[str, str]]] = {}
        for owner, link, label in entries:
            target, _, anchor = link.partition("#")
            contents.setdefault(_resolve(owner, target), []).append(
                (anchor, " ".join(label.split()))
            )
        return contents

    def _cover(self) -> bytes:
        named = {
            own.get("content")
            for own in self._package.iter("{*}meta")
            if own.get("name") == "cover"
        }
        for key, item in self._items.items():
            is_cover = key in named or "cover-image" in item.get("properties", "").split()
            if is_cover and 0 < self._sizes.get(self._member(item), 0) <= _MAX_MEMBER_BYTES:
                return self._read(self._member(item))
        return b""

    def _metadata(self, name: str) -> list[str]:
        found = self._package.iterfind(f"{{*}}metadata//{{*}}{name}")
        return [" ".join(own.text.split()) for own in found if own.text]

    def _member(self, item: Any) -> str:
        return _resolve(self._package_name, item.get("href", ""))

    def _parse_page(self, name: str) -> Page:
        return parse_html(decode_markup(self._read(name), name=f"{self._path}:{name}"))

    def _xml(self, name: str) -> Any:
        parser = etree.XMLParser(resolve_entities=False, no_network=True, recover=True)
        try:
            root = etree.fromstring(self._read(name), parser)
        except etree.XMLSyntaxError:
            root = None
        if root is None:
            raise self._damaged(f"{name} is not XML")
        return root

    def _read(self, name: str) -> bytes:
        if name not in self._sizes:
            raise self._damaged(f"{name or 'its list of files'} is missing")
        if self._sizes[name] > _MAX_MEMBER_BYTES:
            raise self._too_large(_MAX_MEMBER_BYTES, f"{name} holds")
        if self._zip.getinfo(name).flag_bits & 1:
            raise self._locked()
        try:
            with self._zip.open(name) as member:
                return member.read(_MAX_MEMBER_BYTES)
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError):
            raise self._damaged(f"{name} cannot be unpacked") from None

    def _damaged(self, why: str) -> InputError:
        return InputError(f"{self._path}: the book is damaged, as {why}. Get it again.")

    def _locked(self) -> InputError:
        return InputError(f"{self._path}: the book is locked (DRM). Get a copy that is not.")

    def _too_large(self, n_bytes: int, what: str) -> InputError:
        return InputError(f"{self._path}: {what} more than {n_bytes >> 20} MiB. Split the book.")


def _resolve(owner: str, link: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(owner), unquote(link)))


def _is_near_top(element: Any, tag: str) -> bool:
    """Parts and their chapters count, and a chapter's sections do not."""
    return sum(1 for _ in element.iterancestors(f"{{*}}{tag}")) <= _MAX_CONTENTS_DEPTH

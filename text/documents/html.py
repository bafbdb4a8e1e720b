"""HTML as blocks. Nothing that a page names is opened or fetched."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from lxml import etree

from .document import HEADING_S, ITEM_S, LINE_S, PARAGRAPH_S, RULE_S, Block

_HEADINGS = {f"h{level}": level for level in range(1, 7)}
_PAUSES_S = {
    **dict.fromkeys(_HEADINGS, HEADING_S),
    **dict.fromkeys(["p", "blockquote", "pre", "ul", "ol", "dl", "table", "figure"], PARAGRAPH_S),
    **dict.fromkeys(["section", "article", "header", "footer", "aside", "main"], PARAGRAPH_S),
    **dict.fromkeys(["li", "dt", "dd", "tr", "div", "caption", "figcaption", "summary"], ITEM_S),
    "br": LINE_S,
    "hr": RULE_S,
}
_UNSEEN = (
    "title",
    "script",
    "style",
    "template",
    "noscript",
    "rt",
    "rp",
    "button",
    "select",
    "svg",
)
_SKIPPED = {
    "nav": "menu",
    "math": "formula",
    "video": "video",
    "audio": "recording",
    "iframe": "frame",
}
_INLINE = (
    "html body a abbr b bdi big center cite code col colgroup del details dfn em font i img input "
    "ins kbd label mark picture q ruby s samp small source span strike strong sub sup tbody td "
    "tfoot th thead time tt u var wbr"
)
_NOTE = re.compile(r"\b(?:doc-)?(?:foot|end|rear)notes?\b")
_MARKER = re.compile(r"\b(?:doc-)?(?:noteref|backlink|pagebreak)\b|\bpagenum\b")
_HIDDEN = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden")
_EMPTY_ELEMENT = re.compile(r"<(?!(?:br|hr)\b)([A-Za-z][\w:]{0,20})((?:\s[^<>]{0,2000})?)/>")
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass
class Page:
    blocks: list[Block] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    title: str = ""
    author: str = ""


def parse_html(text: str, *, is_markdown: bool = False) -> Page:
    """In what was Markdown, line ends count, and a word in angle brackets is a word."""
    reader = _Reader(is_markdown)
    # To HTML, XHTML's <title/> would stay open, and swallow the page.
    text = _EMPTY_ELEMENT.sub(r"<\1\2></\1>", text)
    parser = etree.HTMLParser(target=reader, encoding="utf-8", huge_tree=True)
    parser.feed(text.encode(errors="replace") or b" ")
    parser.close()
    return reader.page


class _Reader:
    """The target of lxml's parser, which closes the tags that a page leaves open."""

    def __init__(self, is_markdown: bool) -> None:
        self.page, self._is_markdown = Page(), is_markdown
        self._open: list[str] = []
        self._counts = Counter[str]()
        self._skipped_depth = 0
        self._parts: list[str] = []
        self._anchors: list[str] = []
        self._pause_s, self._number = 0.0, ""
        self._list_numbers: list[int | None] = []
        self._headers: list[str] = []
        self._cells: list[tuple[str, str]] = []

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        self._open.append(tag)
        if tag == "meta" and attributes.get("name", "").lower() == "author":
            self.page.author = attributes.get("content", "")
        if not self._skipped_depth and self._is_skipped(tag, attributes):
            self._skipped_depth = len(self._open)
        if not self._skipped_depth:
            self._break_at(tag)
            self._enter(tag, attributes)
        self._counts[tag] += 1
        self._anchors += filter(None, map(attributes.get, ("id", "name")))

    def end(self, tag: str) -> None:
        if not self._skipped_depth:
            self._leave(tag)
            self._break_at(tag, PARAGRAPH_S if tag in _HEADINGS else RULE_S)
        if self._skipped_depth == len(self._open):
            self._skipped_depth = 0
        self._counts[self._open.pop()] -= 1

    def data(self, text: str) -> None:
        if self._open[-1:] == ["title"] and not self._counts["svg"]:
            self.page.title += text
        elif not self._skipped_depth:
            is_power = self._counts["sup"] and text.isdecimal()
            self._parts.append(text.translate(_SUPERSCRIPTS) if is_power else text)

    def close(self) -> None:
        self._end_block()
        self.page.title = " ".join(self.page.title.split())

    def _is_skipped(self, tag: str, attributes: Mapping[str, str]) -> bool:
        roles = " ".join(attributes.get(key, "") for key in ("epub:type", "role", "class"))
        is_marker = _MARKER.search(roles) or (tag == "a" and self._counts["sup"])
        is_marker = is_marker or (tag == "sup" and self._open[-2:-1] == ["a"])
        is_hidden = "hidden" in attributes or attributes.get("aria-hidden") == "true"
        if tag in _UNSEEN or is_marker or is_hidden or _HIDDEN.search(attributes.get("style", "")):
            return True
        if kind := _SKIPPED.get(tag) or (_NOTE.search(roles) and "note"):
            self.page.skipped[kind] += 1
        return bool(kind)

    def _enter(self, tag: str, attributes: Mapping[str, str]) -> None:
        if tag in ("ul", "ol"):
            start = re.fullmatch(r"\d{1,9}", attributes.get("start", "1"))
            self._list_numbers.append(int(start[0] if start else 1) if tag == "ol" else None)
        elif tag == "li" and self._list_numbers and (n := self._list_numbers[-1]) is not None:
            self._number, self._list_numbers[-1] = f"{n}: ", n + 1
        elif tag == "table":
            self._headers = []
        elif tag == "img":
            alt = attributes.get("alt", "?").strip()
            if re.fullmatch(r"\?|\S+\.\w{3,4}", alt):
                self.page.skipped["picture"] += 1
            elif alt:
                self._parts.append(f" ({alt}) " if len(alt) > 1 else alt)
        elif self._is_markdown and tag not in (*_PAUSES_S, *_INLINE.split()):
            self._parts.append(" ".join(["", tag, *attributes, ""]))

    def _leave(self, tag: str) -> None:
        if tag in ("ul", "ol"):
            self._list_numbers.pop()
        elif tag == "code" and self._counts["pre"] and "\n" in "".join(self._parts).strip():
            self.page.skipped["code block"] += 1
            self._parts = []
        elif tag in ("td", "th"):
            self._cells.append((tag, " ".join("".join(self._parts).split())))
            self._parts = []
        elif tag == "tr":
            self._end_row()

    def _end_row(self) -> None:
        """Each cell is read after the heading of its column."""
        cells = [text for _, text in self._cells]
        if len(cells) > 1 and not self._headers and all(tag == "th" for tag, _ in self._cells):
            self._headers = cells
        elif len(cells) == len(self._headers):
            pairs = zip(self._headers, cells, strict=True)
            self._parts.append("; ".join(f"{name}: {text}" for name, text in pairs if text))
        else:
            self._parts.append("; ".join(filter(None, cells)))
        self._cells = []

    def _break_at(self, tag: str, longest_s: float = RULE_S) -> None:
        if tag not in _PAUSES_S:
            return
        is_heading = any(self._counts[name] for name in _HEADINGS)
        if self._counts["td"] or self._counts["th"] or (tag == "br" and is_heading):
            self._parts.append(" ")
            return
        self._end_block()
        self._pause_s = max(self._pause_s, min(_PAUSES_S[tag], longest_s))

    def _end_block(self) -> None:
        text, self._parts = "".join(self._parts).strip(), []
        if not (self._is_markdown or self._counts["pre"]):
            text = " ".join(text.split())
        if any(map(str.isalnum, text)):
            level = next((n for name, n in _HEADINGS.items() if self._counts[name]), 0)
            block = Block(self._number + text, self._pause_s, level, tuple(self._anchors))
            self.page.blocks.append(block)
            self._pause_s, self._number, self._anchors = 0.0, "", []
        elif text:
            self._pause_s = RULE_S

"""Markdown, by way of HTML."""

import re

from markdown_it import MarkdownIt

from .document import Block
from .html import Page, parse_html

_FRONT_MATTER = re.compile(r"\A---\n((?:\w[\w-]*:.*\n(?:[ \t-].*\n)*)+)---\n")
_NOTE = re.compile(r"(?m)^\[\^[^]\s]{1,40}\]:.*(?:\n[ \t]+\S.*)*")
_MARKERS = re.compile(r"\[\^[^]\s]{1,40}\]|(?<=[-*+] )\[[ xX]\] ")
# Neither 2*3*4 nor I`ll is markup.
_NOT_MARKUP = re.compile(r"(?<=\d)\*(?=\d)|(?<=[^\W\d])`(?=[^\W\d])")
_MAX_NESTING = 60
# In speech, indented text is more often verse than code.
_PARSER = (
    MarkdownIt("commonmark", {"maxNesting": _MAX_NESTING})
    .enable(["table", "strikethrough"])
    .disable("code")
)


def parse_markdown(text: str) -> Page:
    front = _FRONT_MATTER.match(text)
    fields = dict(
        re.findall(r"(?m)^(title|author): *[\"']?(.*?)[\"']?$", front[1] if front else "")
    )
    text, n_notes = _NOTE.subn("", text[front.end() if front else 0 :])
    text = _NOT_MARKUP.sub(lambda m: "×" if m[0] == "*" else "'", _MARKERS.sub("", text))
    tokens = _PARSER.parse(text)
    if any(token.level >= _MAX_NESTING - 1 for token in tokens):
        # The parser would drop what lies deeper.
        return Page([Block(text)])
    page = parse_html(_PARSER.renderer.render(tokens, _PARSER.options, {}), is_markdown=True)
    page.skipped.update(["note"] * n_notes)
    page.title, page.author = fields.get("title", ""), fields.get("author", "")
    return page

"""Every relative link of the manual leads to a file, and to a heading if it names one."""

import re

import pytest
from docs.manual import PAGES, ROOT, page_name, read_prose


def anchors(page):
    """Return the names that GitHub gives to the headings."""
    headings = re.findall(r"^#+ (.*)", read_prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def relative_links(page):
    prose = re.sub(r"`[^`\n]*`", "", read_prose(page))
    return [link for link in re.findall(r"\]\(([^)]+)\)", prose) if not re.match(r"\w+:", link)]


def broken_links(page):
    broken = []
    for link in relative_links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    return broken


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_resolve(page):
    assert broken_links(page) == []


def test_a_missing_file_or_heading_is_found(tmp_path):
    (page := tmp_path / "a.md").write_text(
        "# The `.voice` file\n```sh\n# comment\n```\n"
        "[a](#the-voice-file) [b](a.md#comment) [c](b.md) [d](https://example.org/) `[e](f)`\n"
    )
    assert broken_links(page) == ["a.md#comment", "b.md"]


def test_the_index_lists_every_page():
    listed = {link.partition("#")[0] for link in relative_links(ROOT / "docs/README.md")}
    assert {page.name for page in PAGES} - listed == {"README.md"}

"""Markdown, HTML and EPUB, as they are read aloud."""
# ruff: noqa: E501

import io
import json
import random
import zipfile
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile
from support import invoke

from voicewright import api
from voicewright.text.documents.reader import parse_document

VOICE = Path(__file__).parents[1] / "fixtures/format-1/hsmm.voice"
MARKDOWN = """\
---
title: Errands
---
# Shopping

* **Warm** milk &amp; [bread](http://example.com/a)[^1]
* `eggs`

> done

***

3. Open
4. Close

| Name | Age |
|---|---|
| Ann | 5 |

```python
import os
print(1)
```

[^1]: A note.
"""
PAGE = '<?xml version="1.0"?><html xmlns="http://www.w3.org/1999/xhtml"><head><title/></head><body>{}</body></html>'


def printed(*arguments):
    result = invoke(*arguments)
    assert result.returncode == 0, result.err
    return result.out


def texts(document):
    return [block.text for block in document.blocks()]


def write_epub(path, version=3, changes=None):
    from matplotlib.image import imsave

    imsave(cover := io.BytesIO(), np.zeros((8, 6, 3)), format="png")
    links = [("One", "a%20b.xhtml"), ("Two", "a%20b.xhtml#two"), ("Three & more", "c.xhtml")]
    links = [(label.replace("&", "&amp;"), link) for label, link in links]
    contents = {
        3: PAGE.format(
            '<nav xmlns:epub="http://www.idpf.org/2007/ops" epub:type="toc"><ol>'
            + "".join(f'<li><a href="{link}">{label}</a></li>' for label, link in links)
            + "</ol></nav>"
        ),
        2: '<ncx xmlns="http://www.daisy.org/z3986/2005/ncx/"><navMap>'
        + "".join(
            f'<navPoint><navLabel><text>{label}</text></navLabel><content src="{link}"/></navPoint>'
            for label, link in links
        )
        + "</navMap></ncx>",
    }
    kind = 'properties="nav"' if version == 3 else 'media-type="application/x-dtbncx+xml"'
    members = {
        "META-INF/container.xml": '<container><rootfiles><rootfile full-path="o/p.opf"/></rootfiles></container>',
        "o/p.opf": f"""<package xmlns="http://www.idpf.org/2007/opf">
            <metadata xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>Geese</dc:title>
            <dc:creator>Anon</dc:creator><meta name="cover" content="i"/></metadata><manifest>
            <item id="a" href="a%20b.xhtml"/><item id="c" href="c.xhtml"/><item id="d" href="d.xhtml"/>
            <item id="t" href="toc" {kind}/><item id="i" href="i.png" media-type="image/png"/>
            </manifest><spine><itemref idref="a"/><itemref idref="c"/><itemref idref="d"/></spine>
            </package>""",
        "o/toc": contents[version],
        "o/i.png": cover.getvalue(),
        "o/a b.xhtml": PAGE.format(
            '<h1>One</h1><p>Warm&nbsp;bread.</p><a id="two"/><p>Seven geese.</p>'
        ),
        "o/c.xhtml": PAGE.format('<p>The moon rose.</p><aside epub:type="footnote">No.</aside>'),
        "o/d.xhtml": PAGE.format("<p>It set.</p>"),
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        for name, content in (members | (changes or {})).items():
            if content is not None:
                book.writestr(name, content)
    return path


def test_markdown_is_its_words():
    document = parse_document(MARKDOWN)
    assert texts(document) == [
        "Shopping", "Warm milk & bread", "eggs", "done", "3: Open", "4: Close", "Name: Ann; Age: 5"
    ]  # fmt: skip
    assert [block.pause_s for block in document.blocks()][1:6] == [0.7, 0.45, 0.7, 1.4, 0.45]
    assert (document.title, document.remarks) == (
        "Errands",
        ("Not read aloud: 1 code block, 1 note.",),
    )


def test_text_that_only_looks_like_markup_is_kept():
    assert texts(parse_document("# Sums\n\n2*3*4 is a `List<int>`, or a Map<key>. I`ll see, I`ll go.")) == [
        "Sums", "2×3×4 is a List<int>, or a Map key . I'll see, I'll go."
    ]  # fmt: skip


def test_nothing_is_lost_in_deep_markdown():
    assert texts(parse_document("> " * 500 + "deep"))[0].endswith("deep")


def test_html_as_browsers_show_it(tmp_path):
    page = """<!DOCTYPE html><meta charset="iso-8859-1"><title>T</title><style>p {}</style>
        <nav>Home</nav><h1>Caf\xe9<br>Noir</h1><p>One\n  t<b>w</b>o<sup><a href="#n">1</a></sup>, 5 m<sup>2</sup>
        <p hidden>No<p><img src="http://example.com/a.png" alt="A cat"><script>x("<p>")</script>
        <ul><li>a<li>b</ul>"""
    (path := tmp_path / "a.html").write_bytes(page.encode("cp1252"))
    document = api.read_document(path)
    assert texts(document) == ["Café Noir", "One two, 5 m²", "(A cat)", "a", "b"]
    assert document.remarks == ("Not read aloud: 1 menu.",)
    assert texts(parse_document("<div>" * 5000 + "deep", "html")) == ["deep"]


def test_blocks_have_their_pauses_and_words_their_places():
    text = "# Warm\n\n* [bread](http://example.com) for $2\n* geese"
    words = [word for speech in api.load_voice(VOICE).timed(text) for word in speech.words]
    assert [text[w.text_start : w.text_end] for w in words] == [
        "Warm",
        "bread",
        "for",
        "$2",
        "$2",
        "geese",
    ]
    gaps_s = [words[n + 1].start_s - words[n].end_s for n in (0, 4)]
    assert gaps_s == pytest.approx([0.7, 0.45], abs=0.01)
    assert list(api.load_voice(VOICE).spoken_words("* a * b", markup="plain")) == ["star a star b."]


@pytest.mark.parametrize("version", [2, 3])
def test_an_epubs_chapters_follow_its_contents(tmp_path, version):
    book = api.read_document(write_epub(tmp_path / "a.epub", version))
    assert [(own.title, [block.text for block in own.blocks()]) for own in book.chapters] == [
        ("One", ["One", "Warm bread."]),
        ("Two", ["Seven geese."]),
        ("Three & more", ["The moon rose.", "It set."]),
    ]
    assert (book.title, book.author, book.remarks) == (
        "Geese",
        "Anon",
        ("Not read aloud: 1 note.",),
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"o/c.xhtml": None}, "damaged, as o/c.xhtml is missing"),
        ({"o/p.opf": ""}, "damaged, as o/p.opf is not XML"),
        ({"META-INF/container.xml": None}, "not an EPUB"),
        ({"o/c.xhtml": b" " * (17 << 20)}, "more than 16 MiB"),
        ({"META-INF/encryption.xml": '<e><CipherReference URI="o/c.xhtml"/></e>'}, "locked"),
    ],
)
def test_a_bad_book_is_refused(tmp_path, changes, message):
    with pytest.raises(api.InputError, match=message):
        api.read_document(write_epub(tmp_path / "a.epub", changes=changes))


def test_a_book_names_no_other_file(tmp_path):
    (secret := tmp_path / "secret.txt").write_text("hidden")
    entity = f'<!DOCTYPE html [<!ENTITY e SYSTEM "{secret.as_uri()}">]>'
    with zipfile.ZipFile(write_epub(tmp_path / "a.epub")) as book:
        package = book.read("o/p.opf").decode()
    changes = {"o/p.opf": entity + package.replace("Geese", "&e;"), "o/d.xhtml": entity + "<p>&e;"}
    book = api.read_document(write_epub(tmp_path / "b.epub", changes=changes))
    assert "hidden" not in " ".join([book.title, *texts(book)])
    with pytest.raises(api.InputError, match="is missing"):
        outside = {"o/p.opf": package.replace("c.xhtml", "../secret.txt")}
        api.read_document(write_epub(tmp_path / "c.epub", changes=outside))


def test_any_damage_gives_a_book_or_our_own_error(tmp_path):
    whole, rng, n_refused = write_epub(tmp_path / "a.epub").read_bytes(), random.Random(0), 0
    for _ in range(300):
        content = bytearray(whole)
        content[rng.randrange(len(whole))] = rng.randrange(256)
        (path := tmp_path / "b.epub").write_bytes(content)
        try:
            assert texts(api.read_document(path))[-1] == "It set."
        except api.InputError:
            n_refused += 1
    assert 100 < n_refused < 300


def test_an_audiobook_has_chapters_tags_and_a_cover(tmp_path):
    book = write_epub(tmp_path / "a.epub")
    result = json.loads(printed("say", VOICE, "-f", book, "-o", tmp_path / "a.m4b", "--json"))
    with av.open(str(tmp_path / "a.m4b")) as file:
        assert (file.metadata["title"], file.metadata["artist"]) == ("Geese", "Anon")
        assert [(own.width, own.height) for own in file.streams.video] == [(6, 8)]
        chapters = [
            (own["metadata"]["title"], own["start"] * own["time_base"]) for own in file.chapters()
        ]
        samples = np.concatenate([frame.to_ndarray()[0] for frame in file.decode(audio=0)])
    assert [title for title, _ in chapters] == ["One", "Two", "Three & more"]
    assert len(samples) / 16000 == pytest.approx(result["seconds"], abs=0.1)
    for _, start_s in chapters[1:]:
        before, after = (samples[int(16000 * (start_s + s)) :][:12000] for s in (-1, 0))
        assert before.std() < 0.001 and 0.03 < after.std() < 0.15
    assert sorted(own.name for own in tmp_path.iterdir()) == ["a.epub", "a.m4b"]

    printed("say", VOICE, "-f", book, "--out-dir", tmp_path / "d")
    files = sorted((tmp_path / "d").iterdir())
    assert [own.name for own in files] == ["01-One.wav", "02-Two.wav", "03-Three-more.wav"]
    plain = api.load_voice(VOICE).speak("Seven geese.")
    np.testing.assert_allclose(soundfile.read(files[1])[0][: len(plain)], plain, atol=1e-4)


class Stopping(api.Progress):
    def __init__(self, n_parts):
        self.n_parts, self.remarks = n_parts, []

    def track(self, items, *, label, total):
        for n, item in enumerate(items):
            if n == self.n_parts:
                raise KeyboardInterrupt
            yield item

    def remark(self, message):
        self.remarks.append(message)


@pytest.mark.parametrize(
    ("controls", "remarks"), [({}, ["2 of 3 parts had been spoken already."]), ({"rate": 1.5}, [])]
)
def test_a_stopped_book_goes_on_unless_its_speech_would_differ(tmp_path, controls, remarks):
    voice, book = api.load_voice(VOICE), api.read_document(write_epub(tmp_path / "a.epub"))
    with pytest.raises(KeyboardInterrupt):
        voice.write_book(book, tmp_path / "a.m4b", progress=Stopping(2))
    assert not (tmp_path / "a.m4b").exists()
    voice.write_book(book, tmp_path / "a.m4b", progress=(progress := Stopping(9)), **controls)
    voice.write_book(book, tmp_path / "b.m4b", **controls)
    assert progress.remarks == remarks
    assert (tmp_path / "a.m4b").read_bytes() == (tmp_path / "b.m4b").read_bytes()


@pytest.mark.parametrize("name", ["a.m4a", "a.m4b"])
def test_any_text_may_be_written_as_mp4(tmp_path, name):
    printed("say", VOICE, "Warm bread.", "-o", tmp_path / name)
    with av.open(str(tmp_path / name)) as file:
        assert "mp4" in file.format.name and file.streams.audio[0].name == "aac"


def test_select_takes_a_books_sentences(tmp_path):
    printed(
        "select",
        write_epub(
            tmp_path / "a.epub",
            changes={"o/d.xhtml": "<p>The <i>baker</i> sold warm bread before sunrise."},
        ),
        "-o",
        tmp_path / "s.txt",
    )
    assert "\tThe baker sold warm bread before sunrise." in (tmp_path / "s.txt").read_text()


def test_proofreading_and_correcting(tmp_path):
    text = "Blorf paid Zorblat $4.50 😀. Zorblat left."
    result = invoke("say", VOICE, text, "--print-words")
    assert result.out == "blorf paid zorblat four dollars and fifty cents.\nzorblat left.\n"
    assert "Not read aloud: 😀." in result.err
    guesses = printed("say", VOICE, text, "--print-guesses")
    assert [line.split("\t")[::2] for line in guesses.splitlines()] == [
        ["zorblat", "# 2"],
        ["blorf", "# 1"],
    ]

    (lexicon := tmp_path / "words.txt").write_text(guesses)
    assert printed("say", VOICE, text, "--print-guesses", "--lexicon", lexicon) == ""
    lexicon.write_text("Blorf = blue-moon\nleft  R AY1 T\n")
    speech = api.load_voice(VOICE).timed("Blorf left.", lexicon=lexicon)
    assert (
        " ".join(own.phone for block in speech for own in block.phones) == "B L UW1 M UW1 N R AY1 T"
    )

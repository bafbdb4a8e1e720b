"""Recording scripts: a line for each prompt."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..configs.yamlfile import SHIPPED
from ..core.errors import InputError
from ..core.files import hash_values
from ..core.progress import SILENT, Progress
from ..core.textfile import numbered_lines, read_text
from ..text.language.language import Language
from .layouts.fields import rejoin_sentence, split_fields
from .takes import plain_letters, safe_name

SCRIPT_FILE = "script.txt"


class Prompt(NamedTuple):
    """``note`` tells the speaker the context. ``example`` is a recording's path in the corpus."""

    id: str
    text: str
    note: str = ""
    example: str = ""


def shipped_scripts(language: Language) -> list[Path]:
    """Return the five-minute script and then the lines that follow it, if the language has any."""
    return [SHIPPED / f"scripts/{name}.txt" for name in ("en", "en-more") if language.is_english]


def make_prompt(text: str) -> Prompt:
    """The id follows the words, so that a later script cannot reuse it for another sentence."""
    return Prompt(f"p{hash_values(plain_letters(text))[:10]}", text)


def make_domain_prompt(text: str, note: str = "") -> Prompt:
    """In a domain, "Yes." and "Yes?" are two prompts, so the id follows the punctuation too."""
    return Prompt(f"d{hash_values(text)[:10]}", text, note)


def format_script(prompts: Sequence[Prompt]) -> str:
    """Notes get a header, or `ingest` would take them for LJSpeech's spelled-out texts."""
    header = "# id\ttext\tnote\n" if any(prompt.note for prompt in prompts) else ""
    return header + "".join("\t".join(prompt).rstrip("\t") + "\n" for prompt in prompts)


def read_script(path: Path, progress: Progress = SILENT) -> list[Prompt]:
    """Read lines of id, text, note and example between tabs, or of text alone."""
    lines = numbered_lines(read_text(path, progress=progress), padding=" ")
    lines = [(n, line) for n, line in lines if line[0] != "#" and plain_letters(line)]
    delimiter = _delimiter([line for _, line in lines])
    rows = [(number, _cells(line, delimiter)) for number, line in lines]
    # Above the first line with an id, a line with none is a title.
    first = next((n for n, (_, fields) in enumerate(rows) if len(fields) > 1), 0)
    first *= first < len(rows) / 2
    prompts: dict[str, Prompt] = {}
    for number, fields in rows[first:]:
        if not prompts and tuple(map(str.lower, fields[:2])) in (("id", "text"), ("id", "prompt")):
            continue
        head, *rest = fields
        prompt = Prompt(safe_name(head), *rest[:3]) if rest else make_prompt(head)
        is_swapped = rest and head.count(" ") > 1 and " " not in rest[0]
        if len(fields) > len(Prompt._fields) or not plain_letters(prompt.text) or is_swapped:
            raise InputError(
                f"{path}:{number}: expected an id and a text, then at most a note and an "
                "example's path, with one tab between each two."
            )
        if prompts.setdefault(prompt.id.casefold(), prompt) != prompt:
            raise InputError(f"{path}:{number}: the id {prompt.id} is used twice. Change one.")
    return list(prompts.values())


def _delimiter(lines: list[str]) -> str:
    """A spreadsheet may have used another than the tab. In a sentence, a space would follow it."""
    others = (d for d in "|;," if all(re.match(rf"[^\s{d}]+[{d}]\S", line) for line in lines))
    return "\t" if any("\t" in line for line in lines) else next(others, "\t")


def _cells(line: str, delimiter: str) -> list[str]:
    fields = split_fields(line, delimiter, quoted=delimiter != "\t" or '"\t' in line)
    cells = [" ".join(field.split()) for field in rejoin_sentence(fields, delimiter)]
    while not cells[-1]:
        cells.pop()
    return cells

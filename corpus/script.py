"""Recording scripts: a line for each prompt."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ..core.errors import InputError
from ..core.files import hash_values
from ..core.progress import SILENT, Progress
from ..core.textfile import numbered_lines, read_text
from .takes import plain_letters, safe_name

SCRIPT_FILE = "script.txt"


class Prompt(NamedTuple):
    """``note`` tells the speaker the context. ``example`` is a recording's path in the corpus."""

    id: str
    text: str
    note: str = ""
    example: str = ""


def prompt_for(text: str) -> Prompt:
    """The id follows the words, so that a later script cannot reuse it for another sentence."""
    return Prompt(f"p{hash_values(plain_letters(text))[:10]}", text)


def as_script(prompts: Iterable[Prompt]) -> str:
    return "".join("\t".join(prompt).rstrip("\t") + "\n" for prompt in prompts)


def read_script(path: Path, progress: Progress = SILENT) -> list[Prompt]:
    """Read lines of id, text, note and example between tabs, or of text alone."""
    prompts: dict[str, Prompt] = {}
    for number, line in numbered_lines(read_text(path, progress=progress)):
        fields = [" ".join(field.split()) for field in line.split("\t")]
        if line[0] == "#" or (not prompts and [f.lower() for f in fields[:2]] == ["id", "text"]):
            continue
        prompt = Prompt(safe_name(fields[0]), *fields[1:4]) if fields[1:] else prompt_for(fields[0])
        if len(fields) > len(Prompt._fields) or not plain_letters(prompt.text):
            raise InputError(
                f"{path}:{number}: expected an id and a text, then at most a note and an "
                "example's path, with one tab between each two."
            )
        if prompts.setdefault(prompt.id.casefold(), prompt) != prompt:
            raise InputError(f"{path}:{number}: the id {prompt.id} is used twice. Change one.")
    return list(prompts.values())

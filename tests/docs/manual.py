"""The pages of the manual, and the code in them."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def read_prose(page):
    """Return the page without its blocks of code."""
    return _FENCE.sub("", page.read_text(encoding="utf-8"))


def read_commands(page):
    """Return the commands of the `sh` blocks, and those after `$` in the `console` blocks."""
    commands = []
    for language, block in _FENCE.findall(page.read_text(encoding="utf-8")):
        lines = [line.strip() for line in block.replace("\\\n", " ").splitlines()]
        if language == "sh":
            commands += [line for line in lines if line and not line.startswith("#")]
        elif language == "console":
            commands += [line[2:] for line in lines if line.startswith("$ ")]
    return commands

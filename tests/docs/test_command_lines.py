"""Every `voicewright` command line of the manual names real commands and flags."""

import re

import click
import pytest
from docs.manual import PAGES, page_name, read_commands, read_prose

from voicewright.cli.main import voicewright

_QUOTED = re.compile(r"""'[^']*'|"[^"]*"|\s#.*""")
_CALL = re.compile(r"(?:^|\s)voicewright +([^|&;<>]+)")


def calls(page):
    """Return the words after each `voicewright`, in blocks and in running text."""
    lines = read_commands(page) + re.findall(r"`(voicewright [^`]+)`", read_prose(page))
    return [call.split() for line in lines for call in _CALL.findall(_QUOTED.sub(" TEXT ", line))]


def unknown_names(words):
    command, words = voicewright, list(words)
    while isinstance(command, click.Group) and words and not words[0].startswith("-"):
        if (name := words.pop(0)).isupper():
            return []  # a placeholder, such as COMMAND
        if name not in command.commands:
            return [name]
        command = command.commands[name]
    parameters = command.get_params(click.Context(command))
    known = {flag for option in parameters for flag in (*option.opts, *option.secondary_opts)}
    flags = [match[1] for word in words if (match := re.match(r"\[?(--?[a-zA-Z][\w-]*)", word))]
    return [flag for flag in flags if flag not in known]


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_commands_and_flags_exist(page):
    faults = {" ".join(words): names for words in calls(page) if (names := unknown_names(words))}
    assert faults == {}


def test_a_wrong_command_or_flag_is_found(tmp_path):
    (page := tmp_path / "a.md").write_text(
        "```sh\n"
        "voicewright init me && voicewright version safe me\n"
        "cut -f2 a | voicewright say v 'a --b' --pitch -2 \\\n  [--rat 2] -o - | play -q  # --c\n"
        "```\n```console\n$ voicewright check me -x\nvoicewright printed this\n```\n"
        "Run `voicewright bild`.\n"
    )
    found = [unknown_names(words) for words in calls(page)]
    assert found == [[], ["safe"], ["--rat"], ["-x"], ["bild"]]

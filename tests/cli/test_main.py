import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import run

MANUAL = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
# Each does what the shell would on a tab after `voicewright $line`, and prints the offers.
TABS = {
    "bash": 'COMP_WORDS=(voicewright $line); COMP_CWORD=$((${#COMP_WORDS[@]} - 1));'
    ' $(complete -p voicewright | grep -o "_voicewright[a-z_]*") voicewright;'
    ' printf "%s\\n" "${COMPREPLY[@]}"',
    "zsh": "_describe() { print -l ${(P)3} | cut -d: -f1 }; compadd() { print -l"
    " ${(P)@[-1]} }; words=(voicewright ${=line}); CURRENT=$#words; $_comps[voicewright]",
    "fish": 'complete -C "voicewright $line" | cut -f1',
}  # fmt: skip


def test_help_lists_each_command_once_under_a_heading():
    listed = run("--help").out.partition("and exit.\n\n")[2]
    assert listed.startswith("Start here:\n  build ") and "Put it to use:\n  serve " in listed
    names = re.findall(r"^  (\w+) ", listed, re.MULTILINE)
    released = (
        "align build check convert disfluency effort evaluate export features ingest init language "
        "listen measure record report say select status style train version"
    )
    assert len(names) == len(set(names)) and {"serve", *released.split()} <= set(names)
    assert "..." not in listed


def test_a_command_loads_no_other():
    code = (
        "import sys; from voicewright.cli.main import voicewright as group\n"
        "group(['say', '-h'], standalone_mode=False); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "voicewright.cli.speaking" in loaded
    assert not {f"voicewright.cli.{own}" for own in ("building", "serving")} & set(loaded)
    result = run("sey")
    assert result.returncode == 2 and "No such command" in result.err


@pytest.mark.parametrize("shell", TABS)
def test_the_manuals_line_makes_a_shell_complete(shell, tmp_path):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    (command := tmp_path / "voicewright").write_text(
        f'#!/bin/sh\nexec "{sys.executable}" -m voicewright.cli "$@"\n'
    )
    command.chmod(0o755)
    (set_up,) = re.findall(rf".*={shell}_source.*", MANUAL)
    opening = "autoload compinit; compinit -uD" if shell == "zsh" else ""
    script = "\n".join([opening, set_up, TABS[shell]])
    env = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "HOME": str(tmp_path)}
    for line, offers in {
        "se": ["select", "serve"],
        "serve --wy": ["--wyoming-port"],
        "say --rate-method w": ["wsola"],
    }.items():
        printed = subprocess.check_output(
            [shell, "-c", script], env=env | {"line": line}, cwd=tmp_path, text=True
        )
        assert printed.split() == offers

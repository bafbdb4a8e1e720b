"""The files that make a voice an output module of speech-dispatcher.

The module is found by its file's name in the user's own folder of modules. An `AddModule` line
would do too, but the first such line stops the server from finding any other module.
"""

import re
import shlex
import sys
from pathlib import Path

from ..configs.yamlfile import read_template


def plain_name(speaker: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", speaker.lower())) or "voice"


def make_module_files(voice: Path, speaker: str) -> dict[str, str | bytes]:
    """Return them by name. The voice is copied, so that no rebuild can silence a screen reader."""
    plain = plain_name(speaker)
    name, python = f"voicewright-{plain}", shlex.quote(sys.executable)
    return {
        f"{plain}.voice": voice.read_bytes(),
        f"sd_{name}": read_template("speechd-module.sh.in", python=python, speaker=plain),
        "install.sh": read_template("speechd-install.sh.in", name=shlex.quote(name)),
    }

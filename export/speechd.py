"""The files that make a voice an output module of speech-dispatcher.

The module is found by its file's name in the user's own folder of modules. An `AddModule` line
would do too, but the first such line stops the server from finding any other module.
"""

import re
import shlex
import sys
from pathlib import Path

_MODULE = """\
#!/bin/sh
# An output module of speech-dispatcher. It speaks with the voice file beside it.
here=$(dirname -- "$(readlink -f -- "$0")")
exec {python} -P -m voicewright.cli.speechd "$here/{speaker}.voice"
"""
_INSTALLER = """\
#!/bin/sh
# Links the module into this user's speech-dispatcher. `install.sh --remove` undoes that.
set -eu
name={name}
here=$(dirname -- "$(readlink -f -- "$0")")
data=${{XDG_DATA_HOME:-$HOME/.local/share}}
modules=$data/../libexec/speech-dispatcher-modules
settings=${{XDG_CONFIG_HOME:-$HOME/.config}}/speech-dispatcher/speechd.conf
[ -f "$settings" ] || settings=/etc/speech-dispatcher/speechd.conf

case "$*" in
"") ;;
--remove)
  rm -f -- "$modules/sd_$name"
  echo "Removed $name."
  exit ;;
*)
  echo "Usage: install.sh [--remove]" >&2
  exit 2 ;;
esac
mkdir -p -- "$data" "$modules"
ln -sfn -- "$here/sd_$name" "$modules/sd_$name"
if grep -qsi '^[[:space:]]*AddModule' "$settings" && ! grep -q "^[^#]*sd_$name\\"" "$settings"; then
  printf '%s lists its modules, so add this line to it:\\n' "$settings"
  echo "  AddModule \\"$name\\" \\"sd_$name\\" \\"\\""
fi
echo "Installed. Log out and in again, then try: spd-say -o $name Hello"
"""


def make_module_files(voice: Path, speaker: str) -> dict[str, str | bytes]:
    """Return them by name. The voice is copied, so that no rebuild can silence a screen reader."""
    plain = "-".join(re.findall(r"[^\W_]+", speaker.lower())) or "voice"
    name = f"voicewright-{plain}"
    return {
        f"{plain}.voice": voice.read_bytes(),
        f"sd_{name}": _MODULE.format(python=shlex.quote(sys.executable), speaker=plain),
        "install.sh": _INSTALLER.format(name=shlex.quote(name)),
    }

"""The engine's DLL talks to `speak` over its standard input and output."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from ... import api
from ...core.errors import InputError
from .protocol import serve

if len(sys.argv) != 3 or sys.argv[1] not in ("speak", "install", "uninstall"):
    sys.exit("Usage: python -m voicewright.cli.sapi5 speak|install|uninstall VOICE")
action, path = sys.argv[1], Path(sys.argv[2]).absolute()
try:
    if action == "speak":
        # Whatever a library prints must stay out of the protocol.
        with suppress(EOFError, OSError), os.fdopen(os.dup(1), "wb") as replies:
            os.dup2(2, 1)
            serve(api.load_voice(path), sys.stdin.buffer, replies)
    elif sys.platform == "win32":
        from .registry import install, uninstall

        print((install if action == "install" else uninstall)(path))
    else:
        sys.exit("SAPI5 is part of Windows. Copy the folder there.")
except InputError as error:
    sys.exit(f"Error: {error}")
except PermissionError:
    sys.exit("Error: Windows lists its voices for all users. Run this as an administrator.")

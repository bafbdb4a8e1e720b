"""The server talks to a module over its standard input and output, and logs its standard error."""

import os
import sys
from pathlib import Path

from .protocol import Module

if len(sys.argv) != 2:
    sys.exit("Usage: python -m voicewright.cli.speechd VOICE")
# Whatever a library prints must go to the log, and not into the protocol.
with os.fdopen(os.dup(1), "wb") as replies:
    os.dup2(2, 1)
    Module(Path(sys.argv[1]), sys.stdin.buffer, replies).serve()

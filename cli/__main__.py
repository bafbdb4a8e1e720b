"""Lets `python -m voicewright.cli` stand for `voicewright`."""

from .main import main

if __name__ == "__main__":
    main()

"""Rebuild configs/default.voice: the shipped base, fine-tuned as a user's voice would be."""

import argparse
from pathlib import Path

from base_speech import LICENCE, prepare_corpus

from voicewright import api
from voicewright.configs.yamlfile import DEFAULT_VOICE_FILE
from voicewright.core.files import write_atomically

SETTINGS = {"credit": "Linda Johnson, in LJ Speech and 80 Excerpts", "licence": LICENCE}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds the sets that tools/base_speech.py names")
    parser.add_argument("--work", type=Path, default=Path(".cache/base"))
    options = parser.parse_args()
    root = prepare_corpus("readers", options.data, options.work)
    built = api.train(root, voice="neural", speaker="lj", settings=SETTINGS)
    write_atomically(DEFAULT_VOICE_FILE, built.voice.read_bytes())


if __name__ == "__main__":
    main()

"""Build an English average voice from CMU ARCTIC speakers and Asterisk's prompts."""

import argparse
import shutil
import sys
from pathlib import Path

import yaml
from build_references import succeeds
from get_demo_corpus import fetch

from voicewright.configs.settings import CORPUS_FORMAT
from voicewright.core.files import write_atomically

ARCTIC = {"credit": "CMU ARCTIC, John Kominek and Alan W Black", "licence": "That of CMU ARCTIC"}
ALLISON = {"credit": "Allison Smith, for Asterisk's core sounds", "licence": "CC BY-SA 3.0"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds a folder named *arctic* for each speaker")
    parser.add_argument("--without", nargs="+", default=[], help="folders' names, or allison")
    parser.add_argument("--prompts", type=Path, default=Path(".cache/asterisk-prompts"))
    parser.add_argument("--work", type=Path, default=Path(".cache/average"))
    parser.add_argument("--output", type=Path, default=Path("demo/average.voice"))
    options = parser.parse_args()
    sources = {p.name: (p, ARCTIC) for p in sorted(options.data.glob("*arctic*")) if p.is_dir()}
    sources["allison"] = options.prompts, ALLISON
    names = [name for name in sources if name not in options.without]
    if len(names) < 2:
        sys.exit(f"An average needs two speakers. Unpack CMU ARCTIC's into {options.data}.")
    if "allison" in names and not options.prompts.exists():
        fetch(options.prompts)
    for name in names:
        (source, terms), root = sources[name], options.work / name
        others = [f"../{other}" for other in names if other != name]
        settings = {"format": CORPUS_FORMAT, "speaker": name, **terms}
        settings |= {"features": {"sample_rate_hz": 16000}}
        settings |= {"voices": {"average": {"corpora": others}}}
        write_atomically(root / "corpus.yaml", yaml.safe_dump(settings))
        if not succeeds("ingest", root, source, "--quiet"):
            sys.exit(1)
    if not succeeds("train", options.work / names[0], "--voice", "average"):
        sys.exit(1)
    options.output.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(options.work / names[0] / "voices" / "average.voice", options.output)
    print(f"Adapt it with: voicewright build DIR --from SOURCE --base {options.output}")


if __name__ == "__main__":
    main()

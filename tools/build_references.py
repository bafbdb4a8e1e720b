"""Build the reference voices of configs/references/, and fail if a score passes its limit."""

import argparse
import subprocess
import sys
from pathlib import Path
from typing import Any

import yaml
from get_demo_corpus import fetch

from voicewright.configs.settings import CORPUS_FORMAT
from voicewright.configs.yamlfile import SHIPPED
from voicewright.core.files import write_atomically
from voicewright.corpus.layouts.detect import read_source
from voicewright.corpus.layouts.source import Source

FETCHED = "asterisk"


def succeeds(*arguments: object) -> bool:
    command = [sys.executable, "-m", "voicewright.cli", *map(str, arguments)]
    return subprocess.run(command, check=False).returncode == 0


def build(recipe: dict[str, Any], source: Path, root: Path) -> bool:
    """The corpus is kept, so the next run computes only what has changed."""
    write_atomically(
        root / "corpus.yaml", yaml.safe_dump({"format": CORPUS_FORMAT, **recipe["corpus"]})
    )
    entries = sorted(read_source(Source(source))[1].entries, key=lambda entry: entry.id)
    lines = (
        f"{entry.audio.relative_to(source).as_posix()}|{' '.join(entry.text.split())}\n"
        for entry in entries[:: recipe.get("every", 1)]
    )
    write_atomically(listing := root / "transcripts.csv", "".join(lines))
    voice = "--voice", recipe["voice"]
    limits = [
        f"--{side}={k}={v}" for side in ("max", "min") for k, v in recipe.get(side, {}).items()
    ]
    built = succeeds("build", root, "--from", source, "--transcripts", listing, "--quiet", *voice)
    return built and succeeds("evaluate", root, *voice, *limits)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="by default, all whose source is at hand")
    parser.add_argument("--recipes", type=Path, default=SHIPPED / "references")
    parser.add_argument("--data", type=Path, help="holds the sources that are not fetched")
    parser.add_argument("--prompts", type=Path, default=Path(".cache/asterisk-prompts"))
    parser.add_argument("--work", type=Path, default=Path(".cache/references"))
    options = parser.parse_args()
    failed = []
    for name in options.names or sorted(path.stem for path in options.recipes.glob("*.yaml")):
        recipe = yaml.safe_load((options.recipes / f"{name}.yaml").read_bytes())
        is_fetched = recipe["source"] == FETCHED
        if not (is_fetched or options.data):
            print(f"{name} is not built: give DATA, a folder that holds {recipe['source']}.")
            failed += [name] if options.names else []
            continue
        if is_fetched and not options.prompts.exists():
            fetch(options.prompts)
        print(f"{name}:", flush=True)
        source = options.prompts if is_fetched else options.data / recipe["source"]
        failed += [] if build(recipe, source.resolve(), options.work / name) else [name]
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()

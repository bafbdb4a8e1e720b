"""Fail if a folder imports from its own layer or one above, or by an absolute name."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

LAYERS = (
    "cli", "web", "api", "pipeline", "measure", "train", "align", "corpus voice", "text dsp",
    "configs", "core",
)  # fmt: skip
DEPTHS = {folder: depth for depth, layer in enumerate(LAYERS) for folder in layer.split()}


def faults(root: Path) -> Iterator[str]:
    for folder, depth in DEPTHS.items():
        for path in sorted((root / folder).rglob("*.py")):
            relative = path.relative_to(root)
            for node in ast.walk(ast.parse(path.read_bytes())):
                if not isinstance(node, ast.Import | ast.ImportFrom):
                    continue
                names = [getattr(node, "module", None) or alias.name for alias in node.names]
                level = getattr(node, "level", 0)
                for target in {name.split(".")[0] for name in names}:
                    if level == 0 and target == "voicewright":
                        yield f"{relative}:{node.lineno}: import relatively"
                    elif (
                        level == len(relative.parts)
                        and target != folder
                        and DEPTHS[target] <= depth
                    ):
                        yield f"{relative}:{node.lineno}: {folder} may not import {target}"


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(__file__).parent.parent)) or 0)

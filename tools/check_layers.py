"""Fail on an import that points up the layers or is absolute, on a cycle, or on a full folder."""

import ast
import sys
from collections import Counter
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

LAYERS = (
    "cli", "web", "api", "pipeline", "measure export", "train", "align", "corpus voice",
    "text dsp", "configs", "core",
)  # fmt: skip
DEPTHS = {folder: depth for depth, layer in enumerate(LAYERS) for folder in layer.split()}
MAX_MODULES = 20


def imports(root: Path, path: Path) -> Iterator[tuple[int, Path | None]]:
    """Yield the line and the file of each import of ours, however late. None is absolute."""
    for node in ast.walk(ast.parse((root / path).read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.level:
            home = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                named = home / alias.name
                files = [Path(f"{named}.py"), named / "__init__.py", home / "__init__.py"]
                found = (file for file in files if (root / file).is_file())
                yield node.lineno, next(found, Path(f"{home if home.name else named}.py"))
        elif isinstance(node, ast.Import | ast.ImportFrom):
            names = [getattr(node, "module", None) or alias.name for alias in node.names]
            if any(name.split(".")[0] == "voicewright" for name in names):
                yield node.lineno, None


def faults(root: Path) -> Iterator[str]:
    paths = [
        p.relative_to(root) for folder in DEPTHS for p in sorted(root.glob(f"{folder}/**/*.py"))
    ]
    graph: dict[Path, set[Path]] = {path: set() for path in paths}
    for path in paths:
        for line, target in dict.fromkeys(imports(root, path)):
            if target is None:
                yield f"{path}:{line}: import relatively"
                continue
            graph[path].add(target)
            own, other = path.parts[0], Path(target.parts[0]).stem
            if other != own and DEPTHS[other] <= DEPTHS[own]:
                yield f"{path}:{line}: {own} may not import {other}"
    while cycle := _find_cycle(graph):
        yield "a cycle of imports: " + " -> ".join(map(str, reversed(cycle)))
        graph[cycle[1]].remove(cycle[0])
    for folder, count in Counter(p.parent for p in paths if not p.stem.startswith("__")).items():
        if count > MAX_MODULES:
            yield f"{folder}: {count} modules are too many. Group them by topic."


def _find_cycle(graph: dict[Path, set[Path]]) -> list[Path]:
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return []


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(__file__).parent.parent)) or 0)

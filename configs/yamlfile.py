"""YAML whose faults are reported with their line."""

import marshal
import re
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.util import cache_from_source
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import InputError
from ..core.files import write_atomically
from ..core.textfile import read_text

if TYPE_CHECKING:
    import yaml

SHIPPED = Path(__file__).parent
STARTER = SHIPPED / "starter.model"
DEFAULT_VOICE_FILE, BASE_VOICE_FILE = SHIPPED / "default.voice", SHIPPED / "base.voice"
# Where a voice or a base is asked for, this stands for the shipped one.
SHIPPED_NAME = "default"
_MAX_DEPTH = 32
_MAX_NODES = 100_000

Key = tuple[str, ...]


@dataclass
class Document:
    """A mapping, with the place where each of its nested keys was written."""

    values: dict[str, Any] = field(default_factory=dict)
    places: dict[Key, str] = field(default_factory=dict)

    def place(self, key: Key) -> str:
        """Return ``file:line`` for the key, or for the nearest enclosing one that has a place."""
        while key and key not in self.places:
            key = key[:-1]
        return self.places.get(key, "settings")

    def overlay(self, other: "Document") -> "Document":
        return Document(deep_merge(self.values, other.values), self.places | other.places)


def nest(key: Key, value: object) -> dict[str, object]:
    return {key[0]: nest(key[1:], value) if key[1:] else value}


def deep_merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Merge nested mappings. A section left empty changes nothing."""
    result = dict(base)
    for key, value in changes.items():
        if isinstance(result.get(key), dict) and (value is None or isinstance(value, dict)):
            result[key] = deep_merge(result[key], value or {})
        else:
            result[key] = value
    return result


def read_template(name: str, /, **values: object) -> str:
    """Return a file of configs/templates/, with a value in place of each ``@key@``."""
    text = (SHIPPED / "templates" / name).read_text(encoding="utf-8")
    return re.sub(r"@(\w+)@", lambda match: str(values[match[1]]), text)


@cache
def shipped_yaml(name: str) -> dict[str, Any]:
    """Return one of our own files, by its path below this folder. Do not change the result.

    Loading PyYAML and parsing would be a tenth of the time to a first sentence. So the values are
    cached as bytecode is: in the same form, in the same place, and only if Python would.
    """
    content = (SHIPPED / name).read_bytes()
    cached = Path(cache_from_source(str(SHIPPED / name))).with_suffix(".values")
    with suppress(OSError, EOFError, ValueError, TypeError):
        source, known = marshal.loads(cached.read_bytes())
        if source == content:
            return dict(known)
    import yaml

    values: dict[str, Any] = yaml.load(content, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    if not sys.dont_write_bytecode:
        with suppress(OSError):
            write_atomically(cached, marshal.dumps((content, values)), durable=False)
    return values


def read_document(path: Path, text: str | None = None) -> Document:
    """Read a user's file, or ``text`` as if it were in that file.

    Scalars other than null stay text, for the schema to convert. So the language ``no`` is not
    false, and the speaker ``007`` is not 7.
    """
    import yaml

    try:
        root = yaml.compose(read_text(path) if text is None else text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(
            f"{path}:{line}: not valid YAML: {error.problem}. Indent with spaces, and put text "
            "that holds a colon in quotes."
        ) from None
    except (yaml.YAMLError, RecursionError):
        raise InputError(f"{path}: not valid YAML. Remove odd characters or nesting.") from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{path}:1: expected lines of `key: value`. Restore the file.")
    document = Document(places={(): str(path)})
    document.values = _convert(root, (), path, document.places)
    return document


def from_assignments(assignments: Mapping[str, object]) -> Document:
    """Turn ``{"align.engine": "hmm"}``, as from ``--set``, into a nested document."""
    document = Document()
    for dotted, value in assignments.items():
        key = tuple(dotted.split("."))
        parsed: object = None if value == "null" else value
        if isinstance(value, str) and value.startswith("[") and value.endswith("]"):
            parsed = value[1:-1].replace(",", " ").split()
        places = {key[: n + 1]: f"--set {dotted}" for n in range(len(key))}
        document = document.overlay(Document(nest(key, parsed), places))
    return document


def suggestion(wrong: str, known: Sequence[str]) -> str:
    """Return a sentence that offers the nearest of the known names, or lists them."""
    import difflib

    nearest = difflib.get_close_matches(wrong.lower(), known, n=1)
    return f"Did you mean `{nearest[0]}`?" if nearest else f"Choose from: {', '.join(known)}."


def _convert(node: "yaml.Node", key: Key, path: Path, places: dict[Key, str]) -> Any:
    import yaml

    if len(key) > _MAX_DEPTH or len(places) > _MAX_NODES:
        raise InputError(
            f"{path}: nested over {_MAX_DEPTH} deep, or its aliases make over {_MAX_NODES} "
            "values. Write it out plainly."
        )
    if isinstance(node, yaml.ScalarNode):
        return None if node.tag.endswith(":null") else node.value.strip()
    is_mapping = isinstance(node, yaml.MappingNode)
    values = {}
    for index, child in enumerate(node.value):
        marked, value = child if is_mapping else (child, child)
        name = str(marked.value) if is_mapping else str(index)
        place = f"{path}:{marked.start_mark.line + 1}"
        if name in values:
            raise InputError(f"{place}: `{name}` is given twice. Keep one.")
        places[*key, name] = place
        values[name] = _convert(value, (*key, name), path, places)
    return values if is_mapping else list(values.values())

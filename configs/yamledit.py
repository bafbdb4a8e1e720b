"""Setting a value in a user's YAML file, and leaving every other character as it is."""

import codecs
import json
from pathlib import Path

import yaml

from ..core.errors import InputError
from ..core.files import write_atomically
from .yamlfile import Key, deep_merge, nest, read_document

_INDENT = "  "


def set_numbers(path: Path, section: Key, numbers: dict[str, float]) -> None:
    """Write them under ``section``, or else raise an error that says what to write."""
    values, written = read_document(path).values, path.read_bytes()
    mark = codecs.BOM_UTF8 * written.startswith(codecs.BOM_UTF8)
    try:
        text = written.removeprefix(mark).decode()
        for name, number in numbers.items():
            key, spelled = (*section, name), f"{number:.10g}"
            text, values = _set_value(text, key, spelled), deep_merge(values, nest(key, spelled))
        # Anchors and other rare forms could make the change mean more than it should.
        is_right = read_document(path, text).values == values
    except (InputError, ValueError, yaml.YAMLError):
        is_right = False
    if not is_right:
        wanted = ", ".join(f"`{name}: {number:.10g}`" for name, number in numbers.items())
        raise InputError(
            f"{path}: it is written in a way that cannot be changed safely. Put {wanted} under "
            f"{'.'.join(section)} yourself, and run the command again."
        )
    write_atomically(path, mark + text.encode())


def _set_value(text: str, key: Key, value: str) -> str:
    node, newline = yaml.compose(text, yaml.SafeLoader), "\r\n" if "\r\n" in text else "\n"
    is_root = True
    while key and isinstance(node, yaml.MappingNode):
        inner = next((child for name, child in node.value if name.value == key[0]), None)
        if inner is None:
            break
        node, key, is_root = inner, key[1:], False
    assert node is not None
    start, end = node.start_mark.index, node.end_mark.index
    if not isinstance(node, yaml.MappingNode):
        entry = f"{{{_flow_entry(key, value)}}}" if key else value
        return text[:start] + " " * (start == end) + entry + text[end:]
    if node.flow_style:
        comma = ", " * bool(node.value)
        return text[: start + 1] + _flow_entry(key, value) + comma + text[start + 1 :]
    margin = " " * node.start_mark.column
    lines = [f"{_INDENT * n}{_quote(name)}:" for n, name in enumerate(key)]
    block = (newline + margin).join(lines) + f" {value}{newline}"
    if is_root:
        return text.rstrip("\r\n") + 2 * newline + margin + block
    return text[:start] + block + margin + text[start:]


def _flow_entry(key: Key, value: str) -> str:
    return f"{_quote(key[0])}: " + (f"{{{_flow_entry(key[1:], value)}}}" if key[1:] else value)


def _quote(name: str) -> str:
    return name if yaml.safe_load(name) == name else json.dumps(name, ensure_ascii=False)

"""Reading parses: CoNLL-U, and trees in brackets as the Penn Treebank writes them."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...core.errors import InputError
from ...core.textfile import read_text
from .parses import ROOT, Constituent, Parse

_COLUMNS = 10
_WRAPPERS = ("", "ROOT", "TOP")
_ESCAPES = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "``": "“", "''": "”"}
_SPACE_TO_DROP = re.compile(r" (?=n['’]t\b|['’](?:s|d|m|ll|re|ve)\b|[,.;:?!%)\]”])|(?<=[$£€(\[“]) ")


def read_parses(path: Path) -> list[Parse]:
    text = read_text(path)
    is_bracketed = re.match(r"(\s*#.*\n)*\s*\(", text)
    if not (parses := list(_read_trees(text, path) if is_bracketed else _read_conllu(text, path))):
        raise InputError(f"{path}: holds no parse. Give CoNLL-U, or trees in brackets.")
    return parses


def _detokenise(tokens: Sequence[str]) -> str:
    return _SPACE_TO_DROP.sub("", " ".join(tokens))


def _read_conllu(text: str, path: Path) -> Iterator[Parse]:
    """A sentence ends where the numbers start again, so a lost blank line does no harm."""
    rows: list[tuple[int, list[str]]] = []
    sentence_text = next_text = ""
    for number, line in enumerate(text.split("\n"), 1):
        if comment := re.fullmatch(r"#\s*(text\s*=(.*))?.*", line := line.strip()):
            next_text = comment[2] or next_text
        elif line and not re.match(r"\d+[-.]\d+\s", line):
            cells = [cell.strip() for cell in line.split("\t" if "\t" in line else None)]
            if cells[0] == "1":
                if rows:
                    yield _parse_rows(rows, sentence_text, path)
                rows, sentence_text, next_text = [], next_text.strip(), ""
            if not (
                8 <= len(cells) <= _COLUMNS
                and cells[0] == str(len(rows) + 1)
                and cells[6].isdecimal()
            ):
                raise InputError(
                    f"{path}:{number}: expected token {len(rows) + 1} of a sentence in CoNLL-U: "
                    f"{_COLUMNS} columns with tabs between, and its head's number in the seventh."
                )
            rows.append((number, cells))
    if rows:
        yield _parse_rows(rows, sentence_text, path)


def _parse_rows(rows: Sequence[tuple[int, list[str]]], sentence_text: str, path: Path) -> Parse:
    heads = [int(cells[6]) - 1 for _, cells in rows]
    for token, (number, _) in enumerate(rows):
        for _ in range(len(rows)):
            token = heads[token] if ROOT < token < len(rows) else token
        if token != ROOT:
            raise InputError(
                f"{path}:{number}: its heads lead to no root. Mend the seventh column."
            )
    tokens, relations = ([cells[n] for _, cells in rows] for n in (1, 7))
    tags = [cells[4] if cells[3] == "_" else cells[3] for _, cells in rows]
    return Parse(sentence_text or _detokenise(tokens), tokens, tags, heads, relations)


def _read_trees(text: str, path: Path) -> Iterator[Parse]:
    text = re.sub(r"(?m)^\s*?#.*", lambda comment: "\n" * comment[0].count("\n"), text)
    stack: list[tuple[str, int, int]] = []
    tokens: list[str] = []
    tags: list[str] = []
    constituents: list[Constituent] = []

    def fault(at: int, what: str) -> InputError:
        return InputError(f"{path}:{text.count(chr(10), 0, at) + 1}: {what}. Mend the tree.")

    for match in re.finditer(
        r"\(\s*([^\s()]+)\s+([^\s()]+)\s*\)|\(\s*([^\s()]*)|\)|[^\s()]+", text
    ):
        tag, word, label = match.groups()
        if label is not None:
            if label in _WRAPPERS and stack:
                raise fault(stack[0][2], "this bracket is never closed")
            stack.append((re.split(r"(?<=.)[-=]", label)[0], len(tokens), match.start()))
        elif not stack:
            raise fault(match.start(), f"`{match[0]}` lies outside any tree")
        elif tag and tag != "-NONE-":
            tokens.append(_ESCAPES.get(word, word))
            tags.append(tag)
        elif match[0] == ")":
            name, start, _ = stack.pop()
            if name not in _WRAPPERS:
                constituents.append(Constituent(name, start, len(tokens)))
            if not stack:
                yield Parse(_detokenise(tokens), tokens, tags, constituents=constituents)
                tokens, tags, constituents = [], [], []
        elif not tag:
            raise fault(match.start(), f"`{match[0]}` needs its tag, as in (NN {match[0]})")
    if stack:
        raise fault(stack[0][2], "this bracket is never closed")

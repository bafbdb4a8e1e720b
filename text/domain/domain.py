"""A limited domain: prompts with slots, and the words for each way of filling them."""

import re
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...configs.yamlfile import SHIPPED, Document, read_document
from ...core.errors import InputError
from ...core.textfile import clean_text, read_text
from ..language.language import DEFAULT_LANGUAGE, Language, is_language_file
from ..language.loader import load_language
from ..language.tags import subtags
from ..normalise.tokens import SENTENCE_ENDS
from .slots import SLOT, Pieces, Template, format_choices

_MARKS = tuple(".?!,;:")
_CLOSERS = "\"'”’»)]"


@dataclass(frozen=True)
class Domain:
    language: Language
    prompts: Mapping[str, Template]
    split_final_words: bool
    written: Mapping[str, Any]

    def text(self, prompt: str, slots: Mapping[str, str]) -> str:
        """Return a prompt with its slots filled, as words and punctuation."""
        if prompt not in self.prompts:
            raise InputError(f"The domain has no prompt `{prompt}`. {format_choices(self.prompts)}")
        template = self.prompts[prompt]
        spoken, faults = {}, []
        for name in (name for name in slots if name not in template.slots):
            advice = format_choices(template.slots) if template.slots else "It has none."
            faults.append(f"The prompt `{prompt}` has no slot `{name}`. {advice}")
        for name, slot_type in template.slots.items():
            if name not in slots:
                faults.append(f"The prompt `{prompt}` needs the slot `{name}`. {slot_type.allowed}")
                continue
            value = " ".join(clean_text(str(slots[name])).split())
            try:
                spoken[name] = slot_type.say(value)
            except ValueError as error:
                faults.append(f"The slot `{name}`: `{value}` {error}. {slot_type.allowed}")
        if faults:
            raise InputError("\n".join(faults))
        literals, names = split_slots(template.text)
        pieces: Pieces = (literals[0],)
        for name, literal in zip(names, literals[1:], strict=True):
            pieces += (*spoken[name], literal)
        return join_pieces(pieces)

    def as_json(self) -> dict[str, Any]:
        """Return all that the file said, for `domain_from_json`."""
        return deepcopy(dict(self.written))


def load_domain(name_or_path: str | Path, language: Language | None) -> Domain:
    """Read a domain file, or one of ours by name. With no ``language``, the file's own holds."""
    path = domain_path(name_or_path, language)
    document = read_document(path)
    domain = _build_domain(document, language)
    # Phone lines speak of the # key, where YAML would silently end the text.
    source = read_text(path)
    for name, prompt in domain.prompts.items():
        cut = rf":\s+{re.escape(prompt.text)}[ \t]+#"
        if prompt.text[-1] not in SENTENCE_ENDS and re.search(cut, source):
            raise InputError(
                f"{document.place(('prompts', name, 'text'))}: # starts a comment, so the prompt "
                f"ends at `{prompt.text}`. Name the key in words, or add a full stop."
            )
    return domain


def domain_from_json(values: Mapping[str, Any], language: Language) -> Domain:
    return _build_domain(Document(deepcopy(dict(values)), {(): "the stored domain"}), language)


def domain_path(name_or_path: str | Path, language: Language | None) -> Path:
    """A file wins over a shipped domain of the same name; a folder does not."""
    name, path = str(name_or_path), Path(name_or_path)
    if not re.fullmatch(r"[\w-]+", name) or path.is_file():
        return path
    shipped: dict[str, dict[str, Path]] = {}
    for file in sorted((SHIPPED / "domains").glob("*.yaml")):
        stem, code = file.stem.split(".")
        shipped.setdefault(stem, {})[code] = file
    if name not in shipped:
        raise InputError(
            f"`{name}` is neither a file nor a shipped domain. Give the path of a YAML file, or "
            f"one of: {', '.join(shipped)}."
        )
    code = language.code if language else DEFAULT_LANGUAGE
    # Accents of one language share their domains.
    if (family := subtags(code)[0]) not in shipped[name]:
        raise InputError(
            f"The domain `{name}` comes in {', '.join(shipped[name])}, but not in {code}. Copy "
            f"one from {SHIPPED / 'domains'} and translate it."
        )
    return shipped[name][family]


def split_slots(text: str) -> tuple[list[str], list[str]]:
    """Return the texts around the slots, and the slots' names, of which there is one fewer."""
    parts = SLOT.split(text)
    return parts[::3], parts[1::3]


def join_pieces(pieces: Iterable[str]) -> str:
    """Put pieces together. Where two marks meet, one stays; a sentence opens with a capital."""
    text = ""
    for piece in pieces:
        before, after = text.rstrip(), piece.lstrip()
        opens = not before or before.rstrip(_CLOSERS).endswith(tuple(SENTENCE_ENDS))
        if after.startswith(_MARKS) and opens:
            piece = after.lstrip("".join(_MARKS))
        elif after.startswith(_MARKS):
            text, piece = before.rstrip("".join(_MARKS)), after
        # The front end takes a full stop before a small letter for an abbreviation's.
        if opens:
            piece = re.sub(r"^\s*\w", lambda match: match[0].upper(), piece)
        text += piece
    return " ".join(text.split())


def _build_domain(document: Document, language: Language | None) -> Domain:
    from ...configs.domainfile import DomainFile
    from ...configs.settings import validate_section
    from .reader import read_prompts

    file = validate_section(DomainFile, document.values, document)
    place = document.place(("language",))
    if is_language_file(file.language or ""):
        raise InputError(
            f"{place}: write the language's code here, and give its file as --language."
        )
    if language is None:
        try:
            language = load_language(file.language or DEFAULT_LANGUAGE)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    elif file.language and subtags(file.language)[0] != subtags(language.code)[0]:
        raise InputError(
            f"{place}: the domain is in {file.language}, not in {language.code}. Use a domain in "
            "that language, or change this line."
        )
    prompts = read_prompts(file, document, language)
    return Domain(language, prompts, file.split_final_words, document.values)

"""A user's own language file: reading it, finding its faults, and copying it into a corpus."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ...configs.languagefile import LanguageFile
from ...configs.settings import validate_section
from ...configs.yamlfile import Document, Key, read_document, suggestion
from ...core.errors import InputError
from ...core.files import write_atomically
from ...core.textfile import numbered_lines, read_text
from ..g2p import espeak
from ..g2p.graphones import check_aligned
from ..g2p.lexicon import format_faults
from ..g2p.rules import letter_pattern, parse_rewrite
from ..labels.context import WORD_CLASSES
from ..normalise import spelling
from ..normalise.locale import locale_of
from ..normalise.spelling import CARDINAL, ORDINAL, YEAR, Speller
from .language import ANY_ONSET, Language, builtin_language, custom_language, ipa_segment

LANGUAGE_FILE = "language.yaml"
_SOURCES = ("rules", "lexicon", "learned", "espeak", "dictionary")

_Checks = Iterator[tuple[Key, Callable[[], object]]]
"""Each raises ValueError, with a remedy, if what is written at its key is wrong."""


def read_language(path: Path, *, is_learning: bool = False) -> Language:
    """``is_learning`` leaves out the learned file, which is about to be written."""
    document, data = _read(path)
    if "learned" in data:
        learned = learned_path(path)
        if not (is_learning or learned.is_file()):
            raise InputError(
                f"{document.place(('learned',))}: there is no file {learned}. Make it with "
                f"`voicewright language learn {path} LEXICON`."
            )
        data["learned"] = "" if is_learning else read_text(learned)
    lines = read_text(path).split("\n")
    found = [*_find_faults(data), *_find_hash_boundaries(data, document, lines)]
    if faults := [f"{_place(path, document, key)}: {why}" for key, why in found]:
        raise InputError(format_faults(faults))
    return custom_language(data)


def restore_language(data: Mapping[str, Any]) -> Language:
    """Restore a language from its ``data``. Raises ValueError if they are damaged."""
    LanguageFile.model_validate(data)
    for key, why in _find_faults(data):
        raise ValueError(f"{'.'.join(key)}: {why}")
    return custom_language(data)


def learned_path(path: Path) -> Path:
    """Return where a language file keeps what was learned from a lexicon."""
    document, data = _read(path)
    if "learned" not in data:
        raise InputError(
            f"{path}: add the line `learned: {path.stem}.learned`, to name the result."
        )
    if not re.fullmatch(r"[^/\\:]+\.learned", data["learned"]):
        raise InputError(
            f"{document.place(('learned',))}: give a name that ends in .learned, with no folder. "
            "That file is made from a lexicon by `voicewright language learn`."
        )
    return path.with_name(data["learned"])


def copy_language(path: Path, root: Path) -> None:
    """Copy a language file into a corpus, with what it has learned. Nothing is overwritten."""
    copies = {root / LANGUAGE_FILE: path}
    if "learned" in _read(path)[1]:
        copies[root / learned_path(path).name] = learned_path(path)
    for target, source in copies.items():
        if target.exists() and read_text(target) != read_text(source):
            raise InputError(f"{target} is already there, and differs from {source}. Move it away.")
    for target, source in copies.items():
        if not target.exists():
            write_atomically(target, read_text(source))


def _read(path: Path) -> tuple[Document, dict[str, Any]]:
    document = read_document(path)
    given = {key: value for key, value in document.values.items() if value}
    content = validate_section(LanguageFile, given, document)
    return document, content.model_dump(exclude_unset=True)


def _place(path: Path, document: Document, key: Key) -> str:
    """The lines of a lexicon are one value to YAML, so they are counted here."""
    if key[0] == "learned" and len(key) > 1:
        return f"{learned_path(path)}:{key[1]}"
    if key[0] == "lexicon":
        return f"{path}:{_line(document, key) + int(key[1])}"
    return document.place(key)


def _line(document: Document, key: Key) -> int:
    return int(document.place(key).rpartition(":")[2])


def _find_hash_boundaries(
    data: Mapping[str, Any], document: Document, lines: list[str]
) -> Iterator[tuple[Key, str]]:
    """Linguists write # for the edge of a word, and YAML would silently drop it."""
    for n, rule in enumerate(data.get("rules", ())):
        key = ("rules", str(n))
        if " /" in rule and re.search(r"\s#\s*(#.*)?$", lines[_line(document, key) - 1]):
            yield key, "# starts a comment. Write ^ for the start of a word and $ for its end."


def _find_faults(data: Mapping[str, Any]) -> list[tuple[Key, str]]:
    # Nothing else can be judged until the phones are valid.
    return _run_checks(_first_checks(data)) or _run_checks(_checks(custom_language(data)))


def _run_checks(checks: _Checks) -> list[tuple[Key, str]]:
    faults = []
    for key, check in checks:
        try:
            check()
        except ValueError as error:
            faults.append((key, str(error)))
    return faults


def _require(holds: object, remedy: str) -> Callable[[], None]:
    def check() -> None:
        if not holds:
            raise ValueError(remedy)

    return check


def _require_known(name: str, names: list[str], what: str) -> Callable[[], None]:
    advice = "" if name in names or not names else suggestion(name, names)
    return _require(name in names, f"`{name}` is not {what}. {advice or 'Add it.'}")


def _first_checks(data: Mapping[str, Any]) -> _Checks:
    is_code = re.fullmatch(r"[a-z][a-z0-9-]*", data["code"])
    yield ("code",), _require(is_code, "write the code in small letters, digits and dashes.")
    has_source = any(key in data for key in _SOURCES)
    yield (
        ("code",),
        _require(has_source, "to give phones, add `rules`, `lexicon`, `learned` or `espeak`."),
    )
    if "espeak" in data:
        codes = sorted(espeak.voices())
        yield ("espeak",), _require_known(data["espeak"], codes, "a code of espeak-ng's")
    phones = data.get("phones", "")
    if isinstance(phones, str):
        yield from ((("phones",), partial(_check_ipa, ipa)) for ipa in phones.split())
    elif isinstance(phones, dict):
        for name, ipa in phones.items():
            is_name = re.fullmatch(r"\S+", name) and name != "_"
            is_clear = name[-1:] not in tuple("012") or name[:-1] not in phones
            remedy = f"`{name}` reads as a stressed vowel, or holds a space. Rename or remove it."
            yield ("phones", name), _require(is_name and is_clear, remedy)
            yield ("phones", name), partial(_check_ipa, ipa)
    else:
        yield ("phones",), _require(False, "write IPA with spaces between, or `name: IPA` lines.")
    for name, ipa in data.get("reduced", {}).items():
        is_vowel = isinstance(phones, dict) and name[:-1] in phones and name[-1] in "012"
        yield ("reduced", name), _require(is_vowel, "write a vowel's name and a stress digit.")
        yield ("reduced", name), partial(_check_ipa, ipa)
    for kind, rules in data.get("numbers", {}).items():
        for base in rules:
            is_base = re.fullmatch(r"(0|[1-9]\d{0,17})(/[1-9]\d{0,17})?", base)
            yield ("numbers", kind, base), _require(is_base, f"write `{base}` as plain digits.")


def _check_ipa(ipa: object) -> None:
    if not isinstance(ipa, str) or " " in ipa or any(ipa_segment(ipa)[1:]):
        raise ValueError(f"`{ipa}` is not one phone. Write its IPA, with no stress or tone.")


def _checks(language: Language) -> _Checks:
    data = language.data
    for number, line in numbered_lines(data.get("lexicon", "")):
        word, *labels = line.removesuffix("!").split() or [line]
        key = ("lexicon", str(number))
        yield key, _require(labels, f"`{word}` has no phones. Write them after it, with spaces.")
        yield key, partial(language.parse, " ".join(labels))
    for number, line in numbered_lines(data.get("learned", "")):
        yield ("learned", str(number)), partial(check_aligned, line, language)
    for n, rule in enumerate(data.get("rules", ())):
        yield ("rules", str(n)), partial(parse_rewrite, rule, language)
    for n, text in enumerate(data.get("foreign", ())):
        yield ("foreign", str(n)), partial(letter_pattern, text, data.get("letter_classes", {}))
    for table in ("from_espeak", "letters", "before_vowel"):
        for name, written in data.get(table, {}).items():
            yield (table, name), partial(language.parse, written)
    for pair in data.get("competitors", {}).items():
        yield from ((("competitors", pair[0]), partial(language.segment, label)) for label in pair)
    for name in ("allophones", "never_onset", "onsets"):
        if data.get(name, ANY_ONSET) != ANY_ONSET:
            yield (name,), partial(language.parse, data[name].replace("-", " "))
    if "dictionary" in data:
        yield ("dictionary",), partial(_check_arpabet, language)
    for name in data.get("word_classes", {}):
        yield ("word_classes", name), _require_known(name, list(WORD_CLASSES), "a word class")
    for word, (cue, *forms) in ((w, f or [""]) for w, f in data.get("homographs", {}).items()):
        key = ("homographs", word)
        yield key, _require(len(forms) == 2, "write [cue, phones after it, usual phones].")
        yield key, _require_known(cue, list(data.get("cues", {})), "in `cues`")
        yield key, partial(language.parse, " ".join(forms))
    for table in ("prefixes", "suffixes"):
        for affix, stems in data.get(table, {}).items():
            letters = affix + stems
            is_plain = letters == letters.lower() and not re.search("[-:,]", letters)
            yield (table, affix), _require(is_plain, "use small letters, and only spaces between.")
    yield from _number_checks(data, locale_of(language).speller)


def _check_arpabet(language: Language) -> None:
    missing = builtin_language("en-us").dictionary_phones - language.dictionary_phones
    if missing:
        raise ValueError(f"CMUdict needs more phones. Add {' '.join(sorted(missing))}.")


def _number_checks(data: Mapping[str, Any], speller: Speller) -> _Checks:
    sets, figures, dates = (data.get(name, {}) for name in ("numbers", "figures", "dates"))
    if sets or figures:
        key = ("numbers",) if sets else ("figures",)
        yield key, partial(speller.spell, 0, CARDINAL)
    if "ordinal_endings" in figures:
        yield ("figures", "ordinal_endings"), partial(speller.spell, 1, ORDINAL)
    for kind, rules in sets.items():
        for base, text in rules.items():
            yield ("numbers", kind, base), partial(_check_number_rule, speller, kind, base, text)
    check_pair = partial(_check_pattern, fields=["count", "rest"], kinds=[*sets, CARDINAL])
    yield ("figures", "time"), partial(check_pair, figures.get("time", ""))
    for sign, text in figures.get("currencies", {}).items():
        yield ("figures", "currencies", sign), partial(check_pair, text)
    for name, length in (("weekdays", 7), ("months", 12)) if dates else ():
        remedy = f"give {length} names, from {'Monday' if length == 7 else 'January'} on."
        yield ("dates", name), _require(len(dates[name]) == length, remedy)
    kinds = [*sets, YEAR] if sets else [CARDINAL, ORDINAL, YEAR]
    for name in ("full", "short"):
        fields = ["weekday", "day", "month", "year"]
        yield ("dates", name), partial(_check_pattern, dates.get(name, ""), fields, kinds)


def _check_number_rule(speller: Speller, kind: str, key: str, text: str) -> None:
    _check_pattern(text, ["n", "count", "rest"], [*speller.sets, CARDINAL])
    base, _ = spelling.base_and_divisor(key)
    for n in (base, base + 1):
        speller.spell(n, kind)


def _check_pattern(text: str, fields: list[str], kinds: list[str]) -> None:
    for field, kind in spelling.FIELD.findall(text):
        _require_known(field, fields, "a field here")()
        if kind:
            _require_known(kind, kinds, "a set under `numbers`")()
    plain = spelling.CHOICE.sub(r"\1\2", text) if "rest" in fields else text
    if re.search(r"[][{}|\d]", spelling.FIELD.sub("", plain)):
        raise ValueError(f"`{text}` has a digit or a stray bracket. Write words and fields.")

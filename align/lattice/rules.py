"""Optional phonological rules: their notation, and where they apply."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from ...configs.settings import RuleFile, validate_section
from ...configs.yamlfile import SHIPPED, read_document, suggestion
from ...core.errors import InputError
from ...text.g2p.lexicon import word_key
from ...text.language.language import Language
from ...text.phones import known_features, phone_from_features
from ...text.utterance import Pronunciation, Segment


class Boundary(IntEnum):
    """What lies between two phones. Each kind is also one of every weaker kind."""

    NONE = 0
    SYLLABLE = 1
    WORD = 2
    PHRASE = 3
    SENTENCE = 4


Side = tuple[tuple[Boundary, Segment | None], ...]
"""What stands on one side of a phone, nearest first: each boundary, and the phone beyond it."""

_BOUNDARIES = {
    ".": Boundary.SYLLABLE, "#": Boundary.WORD, "|": Boundary.PHRASE, "$": Boundary.SENTENCE,
}  # fmt: skip
_TOKEN = re.compile(r"(?:\[[^\]]*\]|\S)+")
_STRESS_FEATURES = ("unstressed", "stressed")
_SAME, _NOTHING = "same", "nothing"


class _Class(NamedTuple):
    """Phones that have ``features`` and lack ``without``, or one phone, perhaps of one stress."""

    features: frozenset[str] = frozenset()
    without: frozenset[str] = frozenset()
    ipa: str | None = None
    stress: int | None = None

    def holds(self, segment: Segment, target: Segment) -> bool:
        if self.ipa is not None:
            wanted = target.phone.ipa if self.ipa == _SAME else self.ipa
            return segment.phone.ipa == wanted and self.stress in (None, segment.stress)
        features = segment.phone.features | {_STRESS_FEATURES[segment.stress > 0]}
        return self.features <= features and not self.without & features

    def apply(self, segment: Segment) -> Segment:
        features = segment.phone.features - self.without | self.features
        changed = None if features == segment.phone.features else phone_from_features(features)
        return segment._replace(phone=changed or segment.phone)


class _Token(NamedTuple):
    """A boundary, or else any of ``classes``. ``repeat`` is empty, ``?`` or ``*``."""

    boundary: Boundary
    classes: tuple[_Class, ...]
    repeat: str


@dataclass(frozen=True)
class Rule:
    """Each part of ``result`` is a phone, or the target with its features changed."""

    name: str
    probability: float
    target: tuple[_Class, ...]
    result: tuple[Segment | _Class, ...]
    left: tuple[_Token, ...]
    right: tuple[_Token, ...]

    def changes(self, segment: Segment) -> bool:
        is_target = any(option.holds(segment, segment) for option in self.target)
        return is_target and self.rewrite(segment) != (segment,)

    def rewrite(self, segment: Segment) -> Pronunciation:
        return tuple(p if isinstance(p, Segment) else p.apply(segment) for p in self.result)

    def fits(self, side: Side, target: Segment, *, on_left: bool) -> bool:
        return _matches(self.left if on_left else self.right, side, target, may_cross=False)


@dataclass(frozen=True)
class RuleSet:
    rules: tuple[Rule, ...] = ()
    weak_forms: Mapping[str, tuple[Pronunciation, ...]] = field(default_factory=dict)

    def weak_labels(self, language: Language) -> dict[str, list[str]]:
        return {word: list(map(language.labels, own)) for word, own in self.weak_forms.items()}


def load_rules(language: Language, own: Path | None = None, without: Iterable[str] = ()) -> RuleSet:
    """Return the language's rules, then those of the file ``own``, but for the named ones."""
    rules: dict[str, Rule] = {}
    weak_forms = {}
    for path in (SHIPPED / "rules" / f"{language.code}.yaml", own):
        if path is None or not path.exists():
            continue
        document = read_document(path)
        content = validate_section(RuleFile, document.values, document)
        key: tuple[str, ...] = ()
        try:
            for name, rule in content.rules.items():
                key = ("rules", name)
                notation = rule.change, rule.context
                rules[name] = parse_rule(name, *notation, rule.probability, language)
            for word, forms in content.weak_forms.items():
                key = ("weak_forms", word)
                weak_forms[word_key(word)] = tuple(map(language.parse, forms))
        except ValueError as error:
            raise InputError(f"{document.place(key)}: {error}") from None
    for name in without:
        if name not in rules:
            advice = suggestion(name, list(rules)) if rules else "This language has none."
            raise InputError(f"align.without_rules: there is no rule `{name}`. {advice}")
    return RuleSet(tuple(rule for name, rule in rules.items() if name not in without), weak_forms)


def parse_rule(
    name: str, change: str, context: str, probability: float, language: Language
) -> Rule:
    """Raises ValueError, with a remedy, if the notation is wrong."""
    sides = [side.strip() for side in re.split(r"->|→", change)]
    if len(sides) != 2 or len(_TOKEN.findall(sides[0])) != 1 or not sides[1]:
        raise ValueError("write `change` as one phone, `->`, then phones or `nothing`.")
    written = _TOKEN.findall(context)
    if written.count("_") != 1:
        raise ValueError("`context` needs one `_`, with spaces round it, for the phone's place.")
    place = written.index("_")
    left = tuple(_token(text, language) for text in reversed(written[:place]))
    right = tuple(_token(text, language) for text in written[place + 1 :])
    result = tuple(
        _class(text, language) if text[0] == "[" or text == _SAME else language.segment(text)
        for text in _TOKEN.findall(sides[1])
        if text != _NOTHING
    )
    return Rule(name, probability, _token(sides[0], language).classes, result, left, right)


def _token(text: str, language: Language) -> _Token:
    repeat = text[-1] if len(text) > 1 and text[-1] in "?*" else ""
    text = text.removesuffix(repeat)
    if text in _BOUNDARIES:
        return _Token(_BOUNDARIES[text], (), repeat)
    return _Token(Boundary.NONE, tuple(_class(t, language) for t in text.split("|") if t), repeat)


def _class(text: str, language: Language) -> _Class:
    if text == _SAME:
        return _Class(ipa=_SAME)
    if text[0] != "[":
        segment = language.segment(text)
        has_stress = segment.stress > 0 or text.endswith("0")
        return _Class(ipa=segment.phone.ipa, stress=segment.stress if has_stress else None)
    names = text.strip("[]").replace(",", " ").split()
    known = sorted({*known_features(), *_STRESS_FEATURES})
    for name in (name.removeprefix("!") for name in names):
        if name not in known:
            raise ValueError(f"`{name}` is not a phone feature. {suggestion(name, known)}")
    without = frozenset(name[1:] for name in names if name[0] == "!")
    return _Class(frozenset(name for name in names if name[0] != "!"), without)


def _matches(tokens: Sequence[_Token], side: Side, target: Segment, *, may_cross: bool) -> bool:
    """A pattern passes syllable boundaries freely, but word boundaries only where it names one."""
    if not tokens:
        return True
    token, rest = tokens[0], tokens[1:]
    if token.repeat and _matches(rest, side, target, may_cross=may_cross):
        return True
    if not side:
        return False
    boundary, segment = side[0]
    if token.boundary:
        crosses = may_cross or token.boundary >= Boundary.WORD
        return boundary >= token.boundary and _matches(rest, side, target, may_cross=crosses)
    return (
        segment is not None
        and (boundary < Boundary.WORD or may_cross)
        and any(option.holds(segment, target) for option in token.classes)
        and _matches(tokens if token.repeat == "*" else rest, side[1:], target, may_cross=False)
    )

"""Grapheme-to-phoneme conversion by context-sensitive rules, such as ``n -> ŋ / _ k|g``."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from ...configs.yamlfile import suggestion
from ...core.work import group_pairs
from ..language.language import Language
from ..utterance import Pronunciation, Segment

_NOTHING = "nothing"
_EDGES = {"^": r"\A", "$": r"\Z"}
_SILENT = "'-\u200c\u200d"
_STRESSED_SYLLABLE = {"first": 0, "last": -1, "penultimate": -2, "antepenultimate": -3}


class RewriteRule(NamedTuple):
    letters: str
    result: Pronunciation
    left: re.Pattern[str]
    right: re.Pattern[str]


class RuleG2P:
    """Reads from left to right. Of the rules that fit, the longest wins, and then the first."""

    def __init__(self, language: Language) -> None:
        data = language.data
        rules = [parse_rewrite(text, language) for text in data.get("rules", ())]
        rules.sort(key=lambda rule: -len(rule.letters))
        self._rules = group_pairs((rule.letters[0], rule) for rule in rules)
        self.letters = {rule.letters for rule in rules if rule.result}
        self._known = {letter for rule in rules for letter in rule.letters}
        self._foreign = [
            re.compile(letter_pattern(text, data.get("letter_classes", {})))
            for text in data.get("foreign", ())
        ]
        self._stressed = _STRESSED_SYLLABLE.get(data.get("stress", ""))

    def pronounce(self, word: str) -> Pronunciation:
        """Return no phones if the word looks foreign, or no rule fits one of its letters."""
        word = "".join(c if c in self._known else strip_accents(c) for c in word)
        if any(pattern.search(word) for pattern in self._foreign):
            return ()
        segments: list[Segment] = []
        at = 0
        while at < len(word):
            if rule := self._match_rule(word, at):
                segments += rule.result
                at += len(rule.letters)
            elif word[at] in _SILENT:
                at += 1
            else:
                return ()
        return self._assign_stress(segments)

    def _match_rule(self, word: str, at: int) -> RewriteRule | None:
        for rule in self._rules.get(word[at], ()):
            if (
                word.startswith(rule.letters, at)
                and rule.right.match(word, at + len(rule.letters))
                and rule.left.search(word, 0, at)
            ):
                return rule
        return None

    def _assign_stress(self, segments: list[Segment]) -> Pronunciation:
        nuclei = [n for n, segment in enumerate(segments) if segment.phone.is_syllabic]
        if self._stressed is not None and nuclei and all(s.stress != 1 for s in segments):
            at = nuclei[max(self._stressed, -len(nuclei))]
            segments[at] = segments[at]._replace(stress=1)
        return tuple(segments)


def parse_rewrite(text: str, language: Language) -> RewriteRule:
    """Raises ValueError, with a remedy, if the notation is wrong."""
    change, slash, context = re.sub(r"\s+", " ", text).partition(" /")
    sides = [side.strip() for side in re.split("->|→", change)]
    if len(sides) != 2 or len(sides[0].split()) != 1 or not sides[1]:
        raise ValueError(
            f"write the rule `{text}` as letters with no space among them, `->`, then phones or "
            f"`{_NOTHING}`."
        )
    if sides[0] != sides[0].lower():
        raise ValueError(f"words are read in small letters, so write `{sides[0].lower()}`.")
    if slash and context.count("_") != 1:
        raise ValueError(
            "what follows `/` needs one `_`, for the place of the letters. The start of a word "
            "is ^ and its end is $."
        )
    classes = language.data.get("letter_classes", {})
    left, _, right = (letter_pattern(part, classes) for part in context.partition("_"))
    result = () if sides[1] == _NOTHING else language.parse(sides[1])
    return RewriteRule(sides[0], result, re.compile(rf"{left}\Z"), re.compile(right))


def letter_pattern(text: str, classes: Mapping[str, str]) -> str:
    """Turn ``^ [vowel]* k|g`` into a regular expression. Raises ValueError with a remedy."""
    pattern = ""
    for token in text.split():
        repeat = token[-1] if token[-1] in "?*" else ""
        choices = [
            choice
            for written in token.removesuffix(repeat).split("|")
            for choice in _choices(written, classes)
        ]
        pattern += f"(?:{'|'.join(choices)}){repeat}"
    return pattern


def strip_accents(word: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFD", word) if not unicodedata.combining(c))


def _choices(written: str, classes: Mapping[str, str]) -> list[str]:
    if written in _EDGES:
        return [_EDGES[written]]
    if name := re.fullmatch(r"\[(.*)\]", written):
        if name[1] not in classes:
            advice = suggestion(name[1], list(classes)) if classes else "Add it there."
            raise ValueError(f"`{name[1]}` is not in `letter_classes`. {advice}")
        return list(map(re.escape, classes[name[1]].split()))
    if not written or written != written.lower() or re.search(r"[][^$#?*(),]", written):
        raise ValueError(
            f"`{written}` is not a context. Use small letters, [a class], ^ for the start of the "
            "word and $ for its end, with spaces between them and | between choices."
        )
    return [re.escape(written)]

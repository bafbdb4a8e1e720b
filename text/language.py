"""A language: its phone labels, syllables and word classes, from a YAML file or from espeak-ng."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

from ..configs.yamlfile import SHIPPED, shipped_yaml, suggestion
from ..core.errors import InputError
from . import espeak
from .phones import Phone, ipa_letters, nearest_phone, phone_from_ipa, respelled
from .utterance import Pronunciation, Segment, Syllable

DEFAULT_LANGUAGE = "en-us"
_ALIASES = {"en": DEFAULT_LANGUAGE}
_STRESS_MARKS = ("", "ˈ", "ˌ")


class Language:
    """Labels are the file's own names with stress digits, or IPA if it has no phone set."""

    def __init__(self, code: str, data: Mapping[str, Any]) -> None:
        self.code = code
        self.data = data
        self.espeak_code: str = data.get("espeak", code)
        self._phones = {name: phone_from_ipa(ipa) for name, ipa in data.get("phones", {}).items()}
        self._reduced = {name: phone_from_ipa(ipa) for name, ipa in data.get("reduced", {}).items()}
        self._names = {phone: name for name, phone in (self._phones | self._reduced).items()}
        self._onsets = {self._cluster(onset) for onset in data.get("onsets", "").split()}
        self._never_onset = {self._phones[name] for name in data.get("never_onset", "").split()}
        self.word_classes: dict[str, str] = {
            word: name
            for name, words in data.get("word_classes", {}).items()
            for word in words.split()
        }
        self._parsed: dict[str, Segment] = {}
        self._mapped: dict[str, list[str]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return load_language, (self.code,)

    @property
    def is_english(self) -> bool:
        return self.code.split("-")[0] == "en"

    @property
    def dictionary_phones(self) -> set[str]:
        """The names of the phones that a lexicon may use; none if there is no phone set."""
        return set(self._names.values()) - set(self.data.get("allophones", "").split())

    def phone_name(self, phone: Phone) -> str:
        """Return a label without its stress or tone."""
        return str(self._names.get(phone, phone.ipa))

    def ascii_name(self, phone: Phone) -> str:
        """Return a name for tools that allow only small letters."""
        name = self._names.get(phone, "")
        return name.lower() if name in self._phones else phone.name

    def parse(self, labels: str) -> Pronunciation:
        """Read labels that spaces separate. Raises ValueError with a remedy for a wrong one."""
        return tuple(map(self.segment, labels.split()))

    def segment(self, label: str) -> Segment:
        if label not in self._parsed:
            self._parsed[label] = self._named(label) if self._phones else _from_ipa_label(label)
        return self._parsed[label]

    def label(self, segment: Segment) -> str:
        """Return what lexicons and TextGrids write for a segment."""
        phone, stress, tone = segment
        if not self._phones:
            return f"{_STRESS_MARKS[stress]}{phone.ipa}{tone or ''}"
        name = self._names[phone]
        return f"{name}{stress}" if phone.is_vowel and name in self._phones else name

    def labels(self, pronunciation: Iterable[Segment]) -> str:
        return " ".join(map(self.label, pronunciation))

    def from_espeak(self, sounds: Iterable[espeak.Sound]) -> Pronunciation:
        """Put espeak-ng's sounds into this language's phone set."""
        if not self._phones:
            return tuple(Segment(phone_from_ipa(s.ipa), s.stress, s.tone) for s in sounds)
        segments: list[Segment] = []
        for ipa, stress, _ in sounds:
            if ipa not in self._mapped:
                self._mapped[ipa] = self._names_for(ipa.replace("ː", ""))
            for name in self._mapped[ipa]:
                is_vowel = self._phones[name].is_vowel
                # espeak-ng writes a linking r after an r-coloured sound.
                if (
                    not is_vowel
                    and segments
                    and _both_rhotic(segments[-1].phone, self._phones[name])
                ):
                    continue
                segments.append(self.segment(f"{name}{stress}" if is_vowel else name))
                stress = 0 if is_vowel else stress
        return tuple(segments)

    def syllabify(self, pronunciation: Pronunciation) -> tuple[Syllable, ...]:
        """Give each nucleus the longest onset that the language allows."""
        phones = tuple(segment.phone for segment in pronunciation)
        nuclei = [n for n, phone in enumerate(phones) if phone.is_syllabic] or [0]
        starts = [0]
        for previous, nucleus in pairwise(nuclei):
            candidates = range(previous + 1, nucleus + 1)
            starts.append(next(n for n in candidates if self._is_onset(phones[n:nucleus])))
        return tuple(
            Syllable(phones[start:end], nucleus - start, *pronunciation[nucleus][1:])
            for nucleus, start, end in zip(nuclei, starts, [*starts[1:], len(phones)], strict=True)
        )

    def _is_onset(self, cluster: Sequence[Phone]) -> bool:
        if len(cluster) <= 1:
            return not self._never_onset.intersection(cluster)
        if self._onsets:
            return tuple(cluster) in self._onsets
        first, second = cluster[0].features, cluster[1].features
        rises = "glide" in second or ("liquid" in second and "sibilant" not in first)
        return len(cluster) == 2 and rises and ("obstruent" in first or "glide" in second)

    def _cluster(self, names: str) -> tuple[Phone, ...]:
        return tuple(self._phones[name] for name in names.split("-"))

    def _named(self, label: str) -> Segment:
        label = label.upper()
        name, digit = (label[:-1], label[-1]) if label[-1] in "012" else (label, "")
        phone = self._phones.get(name)
        if phone is None or (digit and not phone.is_vowel):
            raise ValueError(
                f"`{label}` is not a phone of {self.code}. Use {' '.join(self._phones)}, with 0, "
                "1 or 2 after a vowel for its stress."
            )
        return Segment(self._reduced.get(label, phone), int(digit or 0))

    def _names_for(self, ipa: str) -> list[str]:
        given = self.data.get("from_espeak", {})
        if ipa in given:
            return list(given[ipa].split())
        phone = phone_from_ipa(ipa)
        letters = ipa_letters(ipa)
        if phone not in self._names and len(letters) > 1:
            head = "".join(letters[:2])
            cut = 2 if phone_from_ipa(head) in self._names else 1
            parts = ("".join(letters[:cut]), "".join(letters[cut:]))
            return [name for part in parts if part for name in self._names_for(part)]
        return [self._names[nearest_phone(phone, self._names)].rstrip("012")]


@cache
def load_language(code: str) -> Language:
    """Return the language with our own file for ``code``, or else espeak-ng's."""
    code = code.strip().lower().replace("_", "-")
    code = _ALIASES.get(code, code)
    if code in {path.stem for path in (SHIPPED / "languages").glob("*.yaml")}:
        return Language(code, shipped_yaml(f"languages/{code}.yaml"))
    known = sorted(espeak.voices())
    if code not in known:
        family = [other for other in known if other.split("-")[0] == code.split("-")[0]]
        advice = f"Choose from: {', '.join(family)}." if family else suggestion(code, known)
        raise InputError(f"`{code}` is not a language that espeak-ng knows. {advice}")
    return Language(code, {"normaliser": "en"} if code.startswith("en-") else {})


def _from_ipa_label(label: str) -> Segment:
    parts = re.fullmatch(r"([ˈˌ']?)([^\dA-Zˈˌ]+)([1-9]?)", unicodedata.normalize("NFC", label))
    ipa = respelled(parts[2]) if parts else ""
    if not parts or not 0 < len(ipa_letters(ipa)) <= 3:
        raise ValueError(
            f"`{label}` is not a phone. Write IPA with a space between phones, and ˈ before a "
            "stressed vowel."
        )
    stress = _STRESS_MARKS.index(parts[1].replace("'", "ˈ"))
    return Segment(phone_from_ipa(ipa), stress, int(parts[3] or 0))


def _both_rhotic(first: Phone, second: Phone) -> bool:
    return "rhotic" in first.features & second.features

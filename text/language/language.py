"""A language: its phone labels, syllables and word classes, from a YAML file or from espeak-ng."""

import json
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

from ...configs.yamlfile import SHIPPED, shipped_yaml, suggestion
from ...core.errors import InputError
from ..g2p import espeak
from ..phones import Phone, ipa_letters, nearest_phone, normalise_ipa, phone_from_ipa
from ..utterance import Pronunciation, Segment, Syllable

DEFAULT_LANGUAGE = "en-us"
ANY_ONSET = "any"
_ALIASES = {"en": DEFAULT_LANGUAGE}
_ENGLISH_FILLED_PAUSES = "uh um er erm uhm"
_STRESS_MARKS = ("", "ˈ", "ˌ")
# Chao's tone letters, from low to high. A tone that is written in them is this plus their digits.
_TONE_LETTERS, _LETTERED = "˩˨˧˦˥", 1000
_TONE = re.compile(rf"(?:[{_TONE_LETTERS}]{{1,3}}|(?<!\d)[1-9]\d?\d?)$")


class Language:
    """Labels are the file's own names with stress digits, or IPA if it names no phones.

    ``is_own`` marks a user's language, which cannot be had again from its code.
    """

    def __init__(self, code: str, data: Mapping[str, Any], *, is_own: bool = False) -> None:
        self.code = code
        self.data = data
        self.is_own = is_own
        self.has_espeak = "espeak" in data
        # Where espeak-ng lacks the language, it still reads foreign words, as English.
        self.espeak_code: str = data.get("espeak", DEFAULT_LANGUAGE)
        phones = data.get("phones", "")
        self._is_ipa = isinstance(phones, str)
        if self._is_ipa:
            phones = {ipa: ipa for ipa in map(normalise_ipa, phones.split())}
        self._phones = {name: phone_from_ipa(normalise_ipa(ipa)) for name, ipa in phones.items()}
        self._reduced = {name: phone_from_ipa(ipa) for name, ipa in data.get("reduced", {}).items()}
        self._names = {phone: name for name, phone in (self._phones | self._reduced).items()}
        self._parsed: dict[str, Segment] = {}
        self._mapped: dict[str, list[Phone]] = {}
        usual = _ENGLISH_FILLED_PAUSES if self.is_english else ""
        self.filled_pauses: list[str] = data.get("filled_pauses", usual).split()
        self.word_classes: dict[str, str] = {
            word: name
            for name, words in data.get("word_classes", {}).items()
            for word in words.split()
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return (custom_language, (self.data,)) if self.is_own else (builtin_language, (self.code,))

    @property
    def is_english(self) -> bool:
        return self.code.split("-")[0] == "en"

    @property
    def dictionary_phones(self) -> set[str]:
        """The names of the phones that a lexicon may use; none if there is no phone set."""
        return set(self._names.values()) - set(self.data.get("allophones", "").split())

    def shares_phone_set(self, other: "Language") -> bool:
        """Two users' own languages may share a code, and not their labels."""
        return (self.code, self.dictionary_phones) == (other.code, other.dictionary_phones)

    def is_phone_name(self, name: str) -> bool:
        return name in self._phones

    def phone_name(self, phone: Phone) -> str:
        """Return a label without its stress or tone."""
        return str(self._names.get(phone, phone.ipa))

    def ascii_name(self, phone: Phone) -> str:
        """Return a name for tools that allow only small letters."""
        name = self._names.get(phone, "")
        return name.lower() if name in self._phones and self._has_plain_names else phone.name

    def parse(self, labels: str) -> Pronunciation:
        """Read labels that spaces separate. Raises ValueError with a remedy for a wrong one."""
        segments = list(map(self.segment, re.sub(f" +(?=[{_TONE_LETTERS}])", "", labels).split()))
        # A tone is often written after its syllable, and belongs to the nucleus.
        for n, segment in enumerate(segments):
            if segment.tone and not segment.phone.is_syllabic:
                nuclei = (k for k in range(n, -1, -1) if segments[k].phone.is_syllabic)
                if (k := next(nuclei, None)) is not None and not segments[k].tone:
                    segments[k], segments[n] = (
                        segments[k]._replace(tone=segment.tone),
                        Segment(segment.phone),
                    )
        return tuple(segments)

    def segment(self, label: str) -> Segment:
        if label not in self._parsed:
            self._parsed[label] = (self._parse_ipa if self._is_ipa else self._parse_name)(label)
        return self._parsed[label]

    def label(self, segment: Segment) -> str:
        """Return what lexicons and TextGrids write for a segment."""
        phone, stress, tone = segment
        if self._is_ipa:
            return f"{_STRESS_MARKS[stress]}{phone.ipa}{_format_tone(tone)}"
        name = self.phone_name(phone)
        name += str(stress) * (phone.is_vowel and name in self._phones)
        return name + _format_tone(tone) * (tone > _LETTERED)

    def labels(self, pronunciation: Iterable[Segment]) -> str:
        return " ".join(map(self.label, pronunciation))

    def from_espeak(self, phonemes: Iterable[espeak.Phoneme]) -> Pronunciation:
        """Put espeak-ng's phonemes into this language's phone set."""
        if not self._phones:
            return tuple(Segment(phone_from_ipa(s.ipa), s.stress, s.tone) for s in phonemes)
        segments: list[Segment] = []
        for ipa, stress, tone in phonemes:
            if ipa not in self._mapped:
                self._mapped[ipa] = self._map_ipa(ipa)
            for phone in self._mapped[ipa]:
                if phone.is_vowel and self._is_ipa:
                    segments.append(Segment(phone, stress, tone))
                elif phone.is_vowel:
                    name = self._names[phone]
                    name = name[:-1] if name in self._reduced else name
                    segments.append(self.segment(f"{name}{stress}"))
                # espeak-ng writes a linking r after an r-coloured sound.
                elif not (segments and "rhotic" in segments[-1].phone.features & phone.features):
                    segments.append(Segment(phone))
                stress = 0 if phone.is_vowel else stress
        return tuple(segments)

    def syllabify(self, pronunciation: Pronunciation) -> tuple[Syllable, ...]:
        """Syllabify by the maximal onset principle."""
        phones = tuple(segment.phone for segment in pronunciation)
        nuclei = [n for n, phone in enumerate(phones) if phone.is_syllabic] or [0]
        starts = [0]
        for previous, nucleus in pairwise(nuclei):
            candidates = range(previous + 1, nucleus + 1)
            starts.append(next(n for n in candidates if self.is_onset(phones[n:nucleus])))
        return tuple(
            Syllable(phones[start:end], nucleus - start, *pronunciation[nucleus][1:])
            for nucleus, start, end in zip(nuclei, starts, [*starts[1:], len(phones)], strict=True)
        )

    def is_onset(self, cluster: Sequence[Phone]) -> bool:
        if len(cluster) <= 1:
            return not self._never_onset.intersection(cluster)
        if self.data.get("onsets") == ANY_ONSET:
            return True
        if self._onsets:
            return tuple(cluster) in self._onsets
        first, second = cluster[0].features, cluster[1].features
        rises = "glide" in second or ("liquid" in second and "sibilant" not in first)
        return len(cluster) == 2 and rises and ("obstruent" in first or "glide" in second)

    @cached_property
    def _onsets(self) -> set[tuple[Phone, ...]]:
        clusters = (onset.split("-") for onset in self.data.get("onsets", "").split())
        return {tuple(self.segment(label).phone for label in cluster) for cluster in clusters}

    @cached_property
    def _never_onset(self) -> set[Phone]:
        return {segment.phone for segment in self.parse(self.data.get("never_onset", ""))}

    @cached_property
    def _has_plain_names(self) -> bool:
        names = {name.lower() for name in self._phones if re.fullmatch("[A-Za-z]+", name)}
        return not self._is_ipa and len(names) == len(self._phones)

    def _parse_name(self, label: str) -> Segment:
        # Here a digit is the stress.
        if label[-1] in _TONE_LETTERS and (parts := _split_tone(label))[0] not in ("", label):
            return self._parse_name(parts[0])._replace(tone=parts[1])
        for written in (label, label.upper(), label.lower()):
            has_digit = written not in self._phones and written[-1] in "012"
            name, digit = (written[:-1], written[-1]) if has_digit else (written, "")
            phone = self._phones.get(name)
            if phone and (phone.is_vowel or not digit):
                return Segment(self._reduced.get(written, phone), int(digit or 0))
        raise ValueError(
            f"`{label}` is not a phone of {self.code}. Use {' '.join(self._phones)}, with 0, "
            "1 or 2 after a vowel for its stress."
        )

    def _parse_ipa(self, label: str) -> Segment:
        segment = ipa_segment(label)
        # Labels stored before an espeak-ng language had a phone set may hold any sound.
        if self._phones and not self.has_espeak and segment.phone not in self._names:
            raise ValueError(
                f"`{label}` is not a phone of {self.code}. Use {' '.join(self._phones)}, with ˈ "
                "before a stressed vowel."
            )
        return segment

    def _map_ipa(self, ipa: str) -> list[Phone]:
        given = self.data.get("from_espeak", {})
        if ipa not in given and phone_from_ipa(ipa) not in self._names:
            ipa = ipa.replace("ː", "")
        if ipa in given:
            return [segment.phone for segment in self.parse(given[ipa])]
        phone = phone_from_ipa(ipa)
        letters = ipa_letters(ipa)
        if phone not in self._names and len(letters) > 1:
            head = "".join(letters[:2])
            cut = 2 if phone_from_ipa(head) in self._names else 1
            parts = ("".join(letters[:cut]), "".join(letters[cut:]))
            return [found for part in parts if part for found in self._map_ipa(part)]
        return [nearest_phone(phone, self._names)]


def is_language_file(name: str) -> bool:
    return Path(name).suffix.lower() in (".yaml", ".yml")


def custom_language(data: Mapping[str, Any]) -> Language:
    """Return the same object for the same data, so that a worker keeps what it has worked out."""
    return _language_from_json(json.dumps(data, sort_keys=True))


@cache
def _language_from_json(text: str) -> Language:
    data = json.loads(text)
    return Language(data["code"], data, is_own=True)


@cache
def builtin_language(code: str) -> Language:
    code = code.strip().lower().replace("_", "-")
    code = _ALIASES.get(code, code)
    shipped = {path.stem for path in (SHIPPED / "languages").glob("*.yaml")}
    if code in shipped:
        return Language(code, shipped_yaml(f"languages/{code}.yaml"))
    known = sorted({*shipped, *espeak.voices()})
    if code not in known:
        family = [other for other in known if other.split("-")[0] == code.split("-")[0]]
        advice = f"Choose from: {', '.join(family)}." if family else suggestion(code, known)
        raise InputError(
            f"`{code}` is not a language that espeak-ng knows. {advice} Or give a language file, "
            "whose name ends in .yaml."
        )
    return Language(code, {"espeak": code} | ({"normaliser": "en"} if code[:3] == "en-" else {}))


def ipa_segment(label: str) -> Segment:
    """Read a label in IPA. Raises ValueError with a remedy for a wrong one."""
    sound, tone = _split_tone(unicodedata.normalize("NFC", label))
    parts = re.fullmatch(rf"([ˈˌ']?)([^\dA-Zˈˌ{_TONE_LETTERS}]+)", sound)
    ipa = normalise_ipa(parts[2]) if parts else ""
    if not parts or not 0 < len(ipa_letters(ipa)) <= 3:
        raise ValueError(
            f"`{label}` is not a phone. Write IPA with a space between phones, and ˈ before a "
            "stressed vowel."
        )
    stress = _STRESS_MARKS.index(parts[1].replace("'", "ˈ"))
    return Segment(phone_from_ipa(ipa), stress, tone)


def _split_tone(label: str) -> tuple[str, int]:
    label = label.translate(str.maketrans("¹²³⁴⁵", "12345"))
    if not (tone := _TONE.search(label)):
        return label, 0
    digits = "".join(str(_TONE_LETTERS.find(char) + 1) for char in tone[0])
    return label[: tone.start()], int(tone[0]) if tone[0].isdecimal() else _LETTERED + int(digits)


def _format_tone(tone: int) -> str:
    if tone < _LETTERED:
        return str(tone or "")
    return "".join(_TONE_LETTERS[int(digit) - 1] for digit in str(tone - _LETTERED))

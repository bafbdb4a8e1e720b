"""SSML's say-as and phoneme elements: numbers, dates, letters and phonetic transcriptions."""

import datetime
import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ...configs.yamlfile import shipped_yaml, suggestion
from ..g2p.espeak import Phoneme
from ..g2p.lexicon import Lexicon
from ..language.language import Language
from ..normalise import numbers
from ..normalise.spelling import ORDINAL, YEAR, spell_date, spell_number
from ..phones import ipa_letters, normalise_ipa, phone_from_ipa
from ..utterance import Pronunciation

_SPELLED = ("characters", "spell-out", "verbatim", "letters")
_AS_USUAL = ("time", "currency", "fraction", "unit", "address")
_KINDS = (*_SPELLED, "digits", "cardinal", "number", "ordinal", "date", "telephone", *_AS_USUAL)
_DATE_FORMATS = ("ymd", "dmy", "mdy", "ym", "my", "md", "dm", "y", "m", "d")
_ARPABET = ("x-arpabet", "cmu-arpabet", "arpabet")
_ROMAN = re.compile(r"(?=.)(?:XL|L?X{0,3})(?:IX|IV|V?I{0,3})")
_LEAP_YEAR = 2000
_STRESSES = {"ˈ": 1, "'": 1, "ˌ": 2}
_TIES, _SEPARATORS = "\u0361\u035c", " .-‿"
# For a language with no phone set, these are one phone even without a tie bar.
_JOINED = re.compile(r"t[ʃs]|d[ʒz]|pf|[aɑeɛoɔə][ɪʊ]")


class Expansion(NamedTuple):
    """Text for the front end to read, or else one word with its ``form``."""

    text: str
    form: Pronunciation = ()


def expand_say_as(text: str, attributes: Mapping[str, str], lexicon: Lexicon) -> list[Expansion]:
    """Raises ValueError with a remedy."""
    kind, language = attributes["interpret-as"], lexicon.language
    if kind not in _KINDS:
        raise ValueError(f"`{kind}` is no way to interpret text. {suggestion(kind, _KINDS)}")
    if kind == "number" and attributes.get("format") in ("ordinal", "digits", "telephone"):
        kind = attributes["format"]
    if kind in _SPELLED:
        return [_spell_character(char, lexicon) for char in text if not char.isspace()]
    if kind in ("digits", "telephone"):
        joint = ", " if kind == "telephone" else " "
        groups = re.findall(r"\+?\w+", text)
        return [Expansion(joint.join(_spell_digits(group, language) for group in groups))]
    if kind == "date":
        return [Expansion(_spell_date(text, attributes.get("format", ""), language))]
    if kind == "ordinal":
        digits = re.sub(r"(?<=\d)[^\d\s]{1,3}$", "", text)
        return [Expansion(spell_number(language, _parse_integer(digits, text), ORDINAL))]
    return [Expansion(text if kind in _AS_USUAL else _spell_cardinal(text, language))]


def parse_phoneme(attributes: Mapping[str, str], language: Language) -> Pronunciation:
    """Raises ValueError with a remedy."""
    alphabet, written = attributes.get("alphabet", "ipa").lower(), attributes["ph"]
    if alphabet in _ARPABET and language.is_phone_name("AA"):
        return language.parse(written)
    if alphabet != "ipa":
        raise ValueError(f"{language.code} has no alphabet `{alphabet}`. Write the phones in ipa.")
    if not (phonemes := list(_parse_ipa(written, language))):
        raise ValueError(f"`{written}` has no phones. Write them in IPA.")
    full = (n for n, s in enumerate(phonemes) if phone_from_ipa(s.ipa).is_vowel and s.ipa != "ə")
    if not any(phoneme.stress for phoneme in phonemes) and (first := next(full, None)) is not None:
        phonemes[first] = phonemes[first]._replace(stress=1)
    return language.from_espeak(phonemes)


def _spell_character(char: str, lexicon: Lexicon) -> Expansion:
    if char.isalpha() and (forms := lexicon.letter_name(char)):
        return Expansion(char, forms[0])
    if char.isdecimal():
        return Expansion(_spell_digits(char, lexicon.language))
    # Punctuation groups a code, and must not end the sentence.
    return Expansion("," if char in ".?!-" else char)


def _spell_digits(text: str, language: Language) -> str:
    return re.sub(r"\d", lambda m: f" {_spell_integer(int(m[0]), language)} ", text).strip()


def _spell_integer(n: int, language: Language) -> str:
    """Where we have no rules, espeak-ng reads the digits."""
    has_rules = language.is_english or language.data.get("numbers")
    return spell_number(language, n) if has_rules else str(n)


def _parse_integer(digits: str, text: str) -> int:
    if _ROMAN.fullmatch(digits):
        return numbers.roman(digits)
    if not re.fullmatch(r"\d{1,12}|\d{1,3}(?:[, ]\d{3}){1,3}", digits):
        raise ValueError(f"`{text}` is not a whole number of up to 12 digits. Write it as one.")
    return int(re.sub("[, ]", "", digits))


def _spell_cardinal(text: str, language: Language) -> str:
    parts = re.fullmatch(r"([-−+]?)(\d[\d,. ]*)", text)
    if not parts or (not parts[1] and parts[2].isdecimal()):
        return _spell_integer(_parse_integer(text, text), language)
    if not (
        language.is_english and re.fullmatch(r"(?:\d+|\d{1,3}(?:,\d{3})+)(?:\.\d+)?", parts[2])
    ):
        return text
    return {"": "", "+": "plus "}.get(parts[1], "minus ") + numbers.decimal(parts[2])


def _spell_date(text: str, order: str, language: Language) -> str:
    if any(map(str.isalpha, text)):
        return text
    fields = re.findall(r"\d{1,4}", text)
    order = re.sub(r"(\w)\1*\W*", r"\1", order.lower())
    order = order or ("ymd"[: len(fields)] if fields and len(fields[0]) == 4 else "")
    if order not in _DATE_FORMATS or len(order) != len(fields):
        raise ValueError(
            f"the date `{text}` needs a format that fits it. Choose from: "
            f"{', '.join(_DATE_FORMATS)}."
        )
    values = dict(zip(order, map(int, fields), strict=True))
    try:
        date = datetime.date(values.get("y") or _LEAP_YEAR, values.get("m", 1), values.get("d", 1))
    except ValueError:
        raise ValueError(f"`{text}` is no date in the format {order}. Mend one of them.") from None
    table = shipped_yaml("normalisers/en.yaml")["months"].split() if language.is_english else None
    if not (months := language.data.get("dates", {}).get("months", table)) and "m" in values:
        raise ValueError(f"{language.code} has no names for months. Write the date in words.")
    if len(order) == 3 and values["y"] >= 100 and "short" in language.data.get("dates", {}):
        return spell_date(language, date, "short")
    words = {"m": months[date.month - 1]} if "m" in values else {}
    if "d" in values:
        is_ordinal = language.is_english
        words["d"] = numbers.ordinal(date.day) if is_ordinal else _spell_integer(date.day, language)
    if "y" in values:
        year, is_short = values["y"], values["y"] < 100 and language.is_english
        words["y"] = numbers.two_digits(year) if is_short else spell_number(language, year, YEAR)
    return " ".join(words[key] for key in ("mdy" if language.is_english else "dmy") if key in words)


def _parse_ipa(written: str, language: Language) -> Iterator[Phoneme]:
    """A mark of stress may stand before the syllable, or before its vowel."""
    known = {language.segment(name).phone.ipa for name in language.dictionary_phones}
    is_one_phone = known.__contains__ if known else _JOINED.fullmatch
    letters: list[tuple[str, int]] = []
    stress, is_tied, is_separated = 0, False, True
    for char in unicodedata.normalize("NFC", written.strip("/[]")):
        ipa = normalise_ipa(char) if not char.isupper() else ""
        if char in _STRESSES or char in _SEPARATORS:
            stress, is_separated = _STRESSES.get(char, stress), True
        elif char in _TIES:
            is_tied = True
        elif not ipa or not (letters or ipa_letters(ipa)):
            raise ValueError(f"`{char}` in `{written}` is not IPA. Mend it, or name the alphabet.")
        elif letters and (
            is_tied
            or not ipa_letters(ipa)
            or (not is_separated and is_one_phone(letters[-1][0] + ipa))
        ):
            letters[-1], is_tied = (letters[-1][0] + ipa, letters[-1][1]), False
        else:
            is_vowel = phone_from_ipa(ipa).is_vowel
            letters.append((ipa, stress * is_vowel))
            stress, is_separated = stress * (not is_vowel), False
    return (Phoneme(ipa, level, 0) for ipa, level in letters)

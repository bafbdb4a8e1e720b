"""SSML's say-as and phoneme elements: numbers, dates, letters and phonetic transcriptions."""

import datetime
import re
import unicodedata
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import NamedTuple

from ...configs.yamlfile import suggestion
from ..g2p.espeak import Phoneme
from ..g2p.lexicon import Lexicon
from ..language.language import Language
from ..normalise.locale import Amount, Locale, locale_of
from ..normalise.ordinals import ROMAN, parse_roman
from ..normalise.spelling import ORDINAL
from ..phones import ipa_letters, normalise_ipa, phone_from_ipa
from ..utterance import Pronunciation
from .writing import name_character

_SPELLED = ("characters", "spell-out", "verbatim", "letters")
_AS_USUAL = ("time", "currency", "fraction", "unit", "address")
_KINDS = (*_SPELLED, "digits", "cardinal", "number", "ordinal", "date", "telephone", *_AS_USUAL)
_DATE_FORMATS = ("ymd", "dmy", "mdy", "ym", "my", "md", "dm", "y", "m", "d")
_ARPABET = ("x-arpabet", "cmu-arpabet", "arpabet")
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
    kind, locale = attributes["interpret-as"], locale_of(lexicon.language)
    form, detail = attributes.get("format", ""), attributes.get("detail", "")
    if kind not in _KINDS:
        raise ValueError(f"`{kind}` is no way to interpret text. {suggestion(kind, _KINDS)}")
    if kind == "number" and form in ("ordinal", "digits", "telephone"):
        kind = form
    if kind in _SPELLED:
        return _spell_characters(text.replace(" ", ""), detail, lexicon)
    if kind in ("digits", "telephone"):
        groups = (
            re.sub(r"\d", lambda m: f" {locale.digits(m[0])} ", own).strip()
            for own in re.findall(r"\+?\w+", text)
        )
        text = (", " if kind == "telephone" else " ").join(groups)
    elif kind == "date":
        text = _spell_date(text, form, locale)
    elif kind == "time":
        text = re.sub(r"^(\d\d?)[. ]?(\d\d)\b", r"\1:\2", text)
    elif kind == "ordinal":
        digits = re.sub(r"(?<=\d)[^\d\s]{1,3}$", "", text)
        text = locale.number(_parse_integer(digits, text), ORDINAL)
    elif kind not in _AS_USUAL:
        text = _spell_cardinal(text, form, detail, locale)
    return [Expansion(text)]


def parse_phoneme(attributes: Mapping[str, str], language: Language) -> Pronunciation:
    """Raises ValueError with a remedy."""
    alphabet, written = attributes.get("alphabet", "ipa").lower(), attributes["ph"]
    if alphabet in _ARPABET and language.is_phone_name("AA"):
        return language.parse(written)
    if alphabet != "ipa":
        raise ValueError(f"{language.code} has no alphabet `{alphabet}`. Write the phones in ipa.")
    if re.search("[˩˨˧˦˥]", written):
        return language.parse(written)
    if not (phonemes := list(_parse_ipa(written, language))):
        raise ValueError(f"`{written}` has no phones. Write them in IPA.")
    full = (n for n, s in enumerate(phonemes) if phone_from_ipa(s.ipa).is_vowel and s.ipa != "ə")
    if not any(phoneme.stress for phoneme in phonemes) and (first := next(full, None)) is not None:
        phonemes[first] = phonemes[first]._replace(stress=1)
    return language.from_espeak(phonemes)


def _spell_characters(text: str, detail: str, lexicon: Lexicon) -> list[Expansion]:
    """``detail`` may give the lengths of the groups, between which there is a pause."""
    ends, spelled = set(accumulate(map(int, re.findall(r"\d{1,3}", detail)))), []
    locale = locale_of(lexicon.language)
    names = locale.character_names
    for n, char in enumerate(text, 1):
        if char.isalpha() and (forms := lexicon.letter_name(char)):
            spelled.append(Expansion(char, forms[0]))
        else:
            name = locale.digits(char) or names.get(char)
            spelled.append(
                Expansion(name or (char if lexicon.guess(char) else name_character(char)))
            )
        spelled += [Expansion(",")] * (n in ends)
    return spelled


def _parse_integer(digits: str, text: str) -> int:
    if re.fullmatch(ROMAN, digits):
        return parse_roman(digits)
    if not re.fullmatch(r"\d{1,12}|\d{1,3}(?:[,. ]\d{3}){1,3}", digits):
        raise ValueError(f"`{text}` is not a whole number of up to 12 digits. Write it as one.")
    return int(re.sub(r"\D", "", digits))


def _spell_cardinal(text: str, point: str, group: str, locale: Locale) -> str:
    """``point`` and ``group`` are the marks of decimals and of thousands, if they are given."""
    if re.fullmatch(ROMAN, text):
        return locale.number(parse_roman(text))
    if len(point) != 1:
        point = next(mark for mark in (locale.marks[1], ".", ",") if mark != group)
    group = re.escape(group[:1] or (locale.marks[0] if locale.marks[0] != point else ""))
    parts = re.fullmatch(rf"([-−+]?) ?([\d {group}]*)(?:{re.escape(point)}(\d+))?", text)
    if not parts or not re.search(r"\d", text):
        raise ValueError(f"`{text}` is not a number. Give its decimal mark as `format`.")
    sign = {"": "", "+": "+"}.get(parts[1], locale.minus)
    whole = re.sub(r"^0+(?=\d)", "", re.sub(r"\D", "", parts[2]))
    return f"{sign} {locale.amount(Amount(whole, parts[3] or ''))}"


def _spell_date(text: str, order: str, locale: Locale) -> str:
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
    year = f"{values['y']:02}" if "y" in values else ""
    if order in ("y", "d"):
        return locale.number(values[order], "year" if order == "y" else ORDINAL)
    words = locale.months and (
        locale.months[date.month - 1]
        if order == "m"
        else locale.date(year, date.month, values.get("d", 0))
    )
    if not words:
        raise ValueError(
            f"{locale.language.code} has no names for months. Write the date in words."
        )
    return words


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

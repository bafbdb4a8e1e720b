"""Pronunciations from the espeak-ng library that pip installs."""

import ctypes
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError
from ..phones import ipa_letters, normalise_ipa, phone_from_ipa

_SYNCHRONOUS_OUTPUT = 2
_PHONEME_EVENTS_IN_IPA, _DO_NOT_EXIT = 3, 0x8000
_UTF8, _MAX_PATH = 1, 1024
_NAMES_WITH_SEPARATORS = ord("_") << 8
_IPA_WITH_SEPARATORS = 2 | _NAMES_WITH_SEPARATORS
_MANDARIN = b"cmn"
_STRESS_MARKS = {"ˈ": 1, "ˌ": 2}

# The library has one current voice, for the whole process.
_lock = threading.Lock()
_current_voice = b""


class Phoneme(NamedTuple):
    ipa: str
    stress: int
    tone: int


class _VoiceRecord(ctypes.Structure):
    _fields_ = (
        ("name", ctypes.c_char_p),
        ("languages", ctypes.c_void_p),
        ("identifier", ctypes.c_char_p),
    )


@cache
def voices() -> dict[str, bytes]:
    """Map each language code to the voice that espeak-ng prefers for it."""
    ranked = []
    with _lock:
        for pointer in _library().espeak_ListVoices(None):
            if not pointer:
                break
            # A run of records: a priority byte, then a code that ends in a zero.
            address = pointer.contents.languages
            while priority := ctypes.string_at(address, 1)[0]:
                code = ctypes.string_at(address + 1)
                ranked.append((priority, code.decode().lower(), pointer.contents.identifier))
                address += len(code) + 2
    return {code: identifier for _, code, identifier in sorted(ranked, reverse=True)}


@contextmanager
def use_voice(language: str) -> Iterator[ctypes.CDLL]:
    """Lend the library, set to a language, to one thread. `en-us+f3` is another speaker."""
    global _current_voice
    code, plus, variant = language.partition("+")
    voice = voices()[code] + (plus + variant).encode()
    with _lock:
        library = _library()
        if voice != _current_voice:
            if library.espeak_SetVoiceByName(voice):
                raise InputError(f"espeak-ng cannot load the language {language}. Choose another.")
            _current_voice = voice
        yield library


@lru_cache(maxsize=1 << 16)
def transcribe(text: str, language: str) -> tuple[tuple[Phoneme, ...], ...]:
    """Return the phonemes of each word that espeak-ng says for ``text``."""
    written = _convert(text, language, _IPA_WITH_SEPARATORS)
    if _MANDARIN in voices()[language.partition("+")[0]]:
        # The IPA has only the first digit of a tone, which for 55 and for 51 is 5.
        contours = iter(re.findall(r"5\d", _convert(text, language, _NAMES_WITH_SEPARATORS)))
        written = re.sub("5", lambda _: "5" if next(contours, "55") == "55" else "4", written)
    return tuple(filter(None, map(_parse_phonemes, written.split())))


def _convert(text: str, language: str, mode: int) -> str:
    clauses = []
    with use_voice(language) as library:
        # Double square brackets would switch espeak-ng to reading phoneme codes.
        encoded = text.replace("[", " ").replace("\0", " ").encode(errors="ignore")
        cursor = ctypes.c_char_p(encoded)
        while cursor.value is not None:
            ipa = library.espeak_TextToPhonemes(ctypes.byref(cursor), _UTF8, mode)
            clauses.append((ipa or b"").decode(errors="ignore"))
    # Without the marks of a switch to another language.
    return re.sub(r"\([\w-]+\)", "", " ".join(clauses))


def _parse_phonemes(word: str) -> tuple[Phoneme, ...]:
    phonemes: list[Phoneme] = []
    stress = 0
    for token in word.split("_"):
        stress = next((n for mark, n in _STRESS_MARKS.items() if mark in token), stress)
        # espeak-ng's IPA output writes tone 3 as the vowel ɜ.
        parts = re.fullmatch(r"(.+?)([1-9ɜ]?)\d*", re.sub("[ˈˌ]", "", token))
        ipa = normalise_ipa(parts[1]) if parts else ""
        if not parts or not ipa_letters(ipa):
            continue
        if phone_from_ipa(ipa).is_syllabic:
            phonemes.append(Phoneme(ipa, stress, int(parts[2].replace("ɜ", "3") or 0)))
            stress = 0
        else:
            phonemes.append(Phoneme(ipa, 0, 0))
    return tuple(phonemes)


def _narrow_path(path: Path) -> bytes:
    """On Windows the library opens files by the ANSI code page, which a short name fits."""
    if sys.platform == "win32" and not str(path).isascii():
        short = ctypes.create_unicode_buffer(_MAX_PATH)
        ctypes.windll.kernel32.GetShortPathNameW(str(path), short, _MAX_PATH)
        return (short.value or str(path)).encode("mbcs", "replace")
    return bytes(path)


@cache
def _library() -> ctypes.CDLL:
    import espeakng_loader

    library = ctypes.CDLL(espeakng_loader.get_library_path())
    data = Path(espeakng_loader.get_data_path())
    options = _PHONEME_EVENTS_IN_IPA | _DO_NOT_EXIT
    if library.espeak_Initialize(_SYNCHRONOUS_OUTPUT, 0, _narrow_path(data), options) <= 0:
        raise InputError(
            f"{data}: espeak-ng cannot load its data. Install Voicewright again, under a path "
            "of fewer than 100 characters."
        )
    library.espeak_TextToPhonemes.restype = ctypes.c_char_p
    library.espeak_ListVoices.restype = ctypes.POINTER(ctypes.POINTER(_VoiceRecord))
    return library

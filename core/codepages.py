"""Guessing the code page of text that is not Unicode."""

import re

# General detectors are erratic on short Latin text. Instead, a reading is good if its accented
# letters all belong to one language. Earlier pages win ties.
_WESTERN = "àâæçéèêëîïôœùûü äöüß áéíñóúü¿¡ áâãàçéêíóôõú àèéìòù æøåé åäöé áéèêëíîïóôöúûü áðéíóúýþæö"
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű ăâîşţ čćđšž",
    "cp1254": "çğıİöşüâî",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž õäöüšž",
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
}
_MARKS = "‘’“”„«»–—…€£°½©\u00a0"
_OTHER_SCRIPTS = "cp1251 koi8_r cp1253 cp1255 cp1256 cp874 cp932 gb18030 big5 cp949"
_SAMPLE_BYTES = 1 << 20


def guess_code_page(data: bytes) -> str:
    sample = b"\n".join(line for line in data[:_SAMPLE_BYTES].split(b"\n") if not line.isascii())
    if is_mostly_high(sample):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=_OTHER_SCRIPTS.split()).best():
            return best.encoding
    # A single foreign name must not move Western text to a rarer page.
    return min(_ALPHABETS, key=lambda p: _implausibility(sample, p) * (1 if p == "cp1252" else 3))


def is_mostly_high(data: bytes) -> bool:
    """Whether words are spelled in bytes above ASCII, as Greek or Cyrillic ones are."""
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{4,}", data)))
    return in_runs > len(re.findall(rb"[\x80-\xff]", data)) / 2


def _implausibility(data: bytes, page: str) -> float:
    text = data.decode(page, errors="replace")
    high = re.findall(r"[^\x00-\x7f]", text)
    strangers = min(
        sum(char not in alphabet + alphabet.upper() + _MARKS for char in high)
        for alphabet in _ALPHABETS[page].split()
    )
    misplaced = re.findall(r"[a-z][À-ÞŠŽŒŸ]|[a-z][‘“”„«»€£°½©][a-z]|\ufffd", text)
    # Turkish ı reads as ý, and Icelandic never has that without commoner accents.
    strangers += text.count("ý") * (not re.search("[áí]", text))
    return strangers + 2 * len(misplaced) + 0.1

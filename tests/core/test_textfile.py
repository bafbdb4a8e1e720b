import gzip
import unicodedata

import pytest

from voicewright.core.errors import InputError
from voicewright.core.progress import Progress
from voicewright.core.textfile import read_text

TEXT = "Él pidió un café.\n“Déjà vu”, señor.\n"
SAVED = {
    "utf-8": TEXT.encode(),
    "mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 with no mark": TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "windows": TEXT.replace("\n", "\r\n").encode("cp1252"),
    "old mac line ends": TEXT.replace("\n", "\r").encode(),
    "decomposed": unicodedata.normalize("NFD", TEXT).encode(),
    "no-break spaces": TEXT.replace(" ", "\u00a0").encode(),
    "gzip": gzip.compress(TEXT.encode()),
}


class Remarks(Progress):
    def __init__(self):
        self.said = []

    def remark(self, message):
        self.said.append(message)


@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_gives_the_same_text(tmp_path, form):
    (tmp_path / "a").write_bytes(SAVED[form])
    remarks = Remarks()
    assert read_text(tmp_path / "a", progress=remarks) == TEXT
    assert ["cp1252" in remark for remark in remarks.said] == [True] * (form == "windows")


@pytest.mark.parametrize(
    ("text", "code_page"),
    [
        ("Сегодня утром в городе шёл сильный дождь, и мы остались дома.", "cp1251"),
        ("Dzień dobry, proszę pana. Zażółć gęślą jaźń, bo był już późny wieczór.", "cp1250"),
        ("Příliš žluťoučký kůň úpěl ďábelské ódy.", "cp1250"),
        ("Søren købte æbler på torvet.", "cp1252"),
        ("The café’s señor said “naïve” of Zoë and Müller.", "cp1252"),
        ("Yarın sabah erken kalkacağım, değil mi? Şimdi uyuyorum.", "cp1254"),
        ("Die Bäume wären größer, würde es öfter regnen.", "mac_roman"),
        ("Die Bäume wären größer, würde es öfter regnen.", "cp850"),
        ("Καλημέρα σας, σήμερα ο καιρός είναι πολύ καλός στην πόλη.", "cp1253"),
    ],
)
def test_other_code_pages_are_recognised(tmp_path, text, code_page):
    (tmp_path / "a").write_bytes(text.encode(code_page))
    assert read_text(tmp_path / "a") == text


def test_a_stray_byte_in_utf8_is_named_by_its_line(tmp_path):
    (tmp_path / "a").write_bytes("café\n".encode() + b"na\xefve\n")
    with pytest.raises(InputError, match=r"a:2: not valid utf-8"):
        read_text(tmp_path / "a")

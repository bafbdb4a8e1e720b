import json

import pytest
from support import invoke

from voicewright import api

ROWS = [("a", "a"), ("ā", "aː"), ("ng", "ŋ"), ("x", "k s"), ("h", "-"), ("'", "ʔ")]


def phones(text, language):
    return [word.phones for word in api.pronounce(text, language=language).words]


@pytest.mark.parametrize(
    "table",
    [
        "a a\nā aː\nng ŋ\nx k s\nh -\n' ʔ\n",
        "Letter,IPA\r\nA,/a/\r\nĀ,/aː/\r\nNg,/ŋ/\r\nx,k s\r\nh,∅\r\n',ʔ\r\n,\r\n",
        'My letters\n"Note","IPA","Letter"\n' + "".join(f'"x","{b}","{a}"\n' for a, b in ROWS),
        "# mine\na -> a\nā -> a:\nng\tŋ\nx;k s\nh = nothing\n' → ʔ\n",
    ],
)
def test_a_table_becomes_rules_and_what_they_lack_is_reported(tmp_path, table):
    (tmp_path / "t.txt").write_text(table, encoding="utf-8", newline="")
    (tmp_path / "s.txt").write_text("Ngāha 'axa zaz qa zaz.", encoding="utf-8")
    path = tmp_path / "mine.yaml"
    result = json.loads(
        invoke("language", "new", path, tmp_path / "t.txt", "-f", tmp_path / "s.txt", "--json").out
    )
    assert phones("Ngāha 'axa", path) == ["ŋ aː a", "ʔ a k s a"]
    assert (result["unread_letters"], result["unread_words"]) == ({"z": 4, "q": 1}, ["zaz", "qa"])
    assert "already there" in invoke("language", "new", path, tmp_path / "t.txt").err


def test_a_bare_list_of_words_gives_a_guess_for_each_letter(tmp_path):
    (tmp_path / "words.txt").write_text("nyumba\nmaji\nsheng\n")
    api.draft_language(tmp_path / "a.yaml", tmp_path / "words.txt")
    assert phones("nyumba maji", tmp_path / "a.yaml") == ["ɲ u m b a", "m a dʒ i"]


def test_a_dictionary_is_learned_from(tmp_path):
    syllables = [consonant + vowel for consonant in "cmt" for vowel in "aiu"]
    words = [a + b + a for a in syllables for b in syllables]
    lines = (f"{word}\t{' '.join(word).replace('c', 'ʃ')}\n" for word in words)
    (tmp_path / "words.txt").write_text("".join(lines), encoding="utf-8")
    api.draft_language(tmp_path / "a.yaml", tmp_path / "words.txt")
    assert phones("mucita", tmp_path / "a.yaml") == ["m u ʃ i t a"]


def test_a_wrong_row_is_named_and_nothing_is_written(tmp_path):
    (tmp_path / "t.txt").write_text("a a\nb 7\nc k\nc s\n")
    with pytest.raises(api.InputError, match=r"(?s)t.txt:2: `7` is not a phone.*t.txt:4: `c` has"):
        api.draft_language(tmp_path / "a.yaml", tmp_path / "t.txt")
    assert not (tmp_path / "a.yaml").exists()

import pickle
import shutil
from dataclasses import replace

import numpy as np
import pytest
from support import run, write_speech

from voicewright import api
from voicewright.configs.yamlfile import SHIPPED
from voicewright.core.archive import read_archive, write_archive
from voicewright.corpus.directory import Corpus
from voicewright.pipeline.runtime.run import text_inputs
from voicewright.text.diction import Diction
from voicewright.text.language.loader import load_language
from voicewright.voice.voicefile import read_voice, write_voice

TOY = """\
code: toy
phones: a e i o u k s tʃ m n ŋ t z
stress: penultimate
letter_classes: {vowel: a e i o u, front: e i}
rules:
  - a -> a
  - e -> e
  - i -> i
  - o -> o
  - c -> tʃ / _ [front]
  - c -> k
  - ch -> k
  - h -> nothing / ^ _
  - m -> m
  - n -> ŋ / _ c a|o
  - n -> n
  - s -> z / [vowel] _ [vowel]
  - s -> s
  - x -> k s
  - à -> ˈa / _ $
lexicon: |
  tea t ˈi
"""


def write(folder, text=TOY):
    (folder / "toy.yaml").write_text(text, encoding="utf-8")
    return folder / "toy.yaml"


def test_rules_take_the_longest_match_then_the_first(tmp_path):
    result = api.pronounce("cena chino anco hosa sax comà Tea", language=write(tmp_path))
    assert [word.phones for word in result.words] == [
        "tʃ ˈe n a", "k ˈi n o", "ˈa ŋ k o", "ˈo z a", "s ˈa k s", "k o m ˈa", "t ˈi",
    ]  # fmt: skip


def test_try_shows_the_words_that_no_rule_reads(tmp_path):
    result = run("language", "try", write(tmp_path), "mano mano moot tea")
    rows = [line.split("\t") for line in result.out.splitlines()]
    assert rows == [
        ["mano", "m ˈa n o", "rules", "2"],
        ["moot", "m ˈu t", "espeak-ng", "1"],
        ["tea", "t ˈi", "lexicon", "1"],
    ]


@pytest.mark.parametrize("code", ["en-us", "af", "xh"])
def test_a_copy_of_a_shipped_file_is_a_valid_language(tmp_path, code):
    text = (SHIPPED / "languages" / f"{code}.yaml").read_text(encoding="utf-8")
    sample = "Read the 21 sixty umntu dae, R5 12/05/2020."
    own = api.pronounce(sample, language=write(tmp_path, f"code: {code}\n{text}"))
    assert own == api.pronounce(sample, language=code)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("code: toy", "cod: toy", r":1: `cod` is not a setting. Did you mean `code`"),
        ("k s tʃ", "k s 7", r":2: `7` is not a phone"),
        ("penultimate", "second", r":3: `stress` should be 'first'"),
        ("c -> k", "c -> q", r":11: `q` is not a phone of toy"),
        ("c -> k", "c k", r":11: write the rule"),
        ("c -> k", "C -> k", r":11: .* write `c`"),
        ("[front]", "[frnt]", r":10: .*Did you mean `front`"),
        ("/ _ $", "/ s _ #", r":20: # starts a comment"),
        ("tea t ˈi", "tea t ˈi\n  pea p ˈi", r":23: `p` is not a phone"),
        ("code: toy", "code: toy\nespeak: xx", r":2: `xx` is not a code"),
        ("code: toy", "code: toy\nlearned: x.learned", r":2: .*language learn"),
        ("code: toy", "code: toy\nlearned: ../x.learned", r":2: .*with no folder"),
        ("code: toy", "code: toy\nnumbers: {cardinal: {0: '{n}'}}", r":2: .*without end"),
        ("code: toy", "code: toy\nnumbers: {cardinal: {1: a}}", r":2: .*no rule for 0"),
        ("code: toy", "code: toy\nnumbers: {cardinal: {0: a, 10: '{rst}'}}", "mean `rest`"),
        ("code: toy", "code: toy\nnumbers: {cardinal: {0: a, ten: b}}", r":2: .*plain digits"),
        ("code: toy", "code: toy\ndates: {weekdays: [a], months: [b], full: c}", "give 7 names"),
        ("code: toy", "code: toy\ndates: {day: a}", "`dates.day` is not a setting"),
    ],
)
def test_faults_are_named_with_their_line(tmp_path, old, new, message):
    with pytest.raises(api.InputError, match=message):
        load_language(str(write(tmp_path, TOY.replace(old, new, 1))))


def test_named_phones_may_differ_by_case_alone(tmp_path):
    text = "code: toy\nphones: {s: s, S: ʃ, '2': ø}\nrules: [s -> s, sch -> S, ö -> 21]\n"
    language = load_language(str(write(tmp_path, text)))
    assert api.pronounce("schös", language=tmp_path / "toy.yaml").words[0].phones == "S 21 s"
    assert [language.ascii_name(s.phone) for s in language.parse("s S 2")] == ["s", "sh", "eu"]


def test_a_language_reaches_a_worker_without_its_file(tmp_path):
    language = load_language(str(write(tmp_path)))
    sent = pickle.dumps(language)
    (tmp_path / "toy.yaml").unlink()
    assert pickle.loads(sent) is language and b"penultimate" in sent


def test_a_changed_rule_makes_a_corpus_stale_but_a_comment_does_not(tmp_path):
    (tmp_path / "corpus.yaml").write_text("format: 1\nlanguage: toy.yaml\n")
    keys = []
    for text in (TOY, f"# A remark\n{TOY}", TOY.replace("c -> k", "c -> s")):
        write(tmp_path, text)
        keys.append(text_inputs(Corpus(tmp_path)))
    assert keys[0] == keys[1] != keys[2]


def test_a_voice_holds_its_own_language_in_a_format_that_older_releases_refuse(
    tmp_path, voice_path
):
    header = read_archive(voice_path)[0]
    assert header["format"] == 1 and "own_language" not in header
    language = load_language(str(write(tmp_path)))
    voice = replace(read_voice(voice_path), language="toy", habits={}, own_language=language)
    write_voice(tmp_path / "toy.voice", replace(voice, diction=Diction()))
    (tmp_path / "toy.yaml").unlink()
    stored = api.load_voice(tmp_path / "toy.voice")
    assert np.array_equal(stored.speak("chino"), stored.speak("chinò"))
    assert not np.array_equal(stored.speak("chino"), stored.speak("cino"))
    header, arrays = read_archive(tmp_path / "toy.voice")
    assert header["format"] == 2
    header["own_language"]["rules"].append("b -> b")
    write_archive(tmp_path / "toy.voice", header, arrays)
    with pytest.raises(api.InputError, match="damaged"):
        api.load_voice(tmp_path / "toy.voice")


def test_a_voice_built_from_a_language_file_speaks_without_it_or_its_corpus(tmp_path):
    own = tmp_path / "own"
    own.mkdir()
    path = write(own, f"{TOY}learned: toy.learned\n")
    (own / "toy.learned").write_text("tu\tt\tˈu\n", encoding="utf-8")
    source = write_speech(own / "source", ["Come cena mio nonno.", "Sono mesi che esco."], "it")
    options = ["--set", "held_out_percent=0", "--set", "voices.hsmm.trees=1", "-j", "2"]
    assert not run("build", own / "c", "--from", source, "--language", path, *options).returncode
    write(own, TOY)
    assert "differs from the language" in run("build", own / "c", "--language", path).err
    shutil.move(own / "c" / "voices" / "hsmm.voice", tmp_path)
    shutil.rmtree(own)
    words = read_voice(tmp_path / "hsmm.voice").front_end.words("cena tutu")
    assert ["".join(s.phone.ipa for s in w.variants[0]) for w in words] == ["tʃena", "tutu"]
    assert not run("say", tmp_path / "hsmm.voice", "Cena.", "-o", tmp_path / "a.wav").returncode

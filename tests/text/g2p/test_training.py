import json
import random

import numpy as np
import pytest
from support import run

from voicewright import api
from voicewright.text.g2p.lexicon import read_lexicon
from voicewright.text.g2p.training import align_lexicon, held_out_accuracy
from voicewright.text.language.loader import load_language
from voicewright.text.ngrams import NGrams

ONSETS = {"t": "t", "m": "m", "l": "l", "sh": "ʃ", "x": "k s", "s": "s"}


def planted(n_words):
    """The first vowel is stressed, c is soft before i, and a last e is silent."""
    rng, entries = random.Random(0), {}
    while len(entries) < n_words:
        word, labels = "", []
        for n in range(rng.randint(2, 4)):
            onset, vowel = rng.choice([*ONSETS, "c"]), rng.choice("aio")
            word += onset + vowel
            labels += [ONSETS.get(onset, "s" if vowel == "i" else "k"), "ˈ" * (n == 0) + vowel]
        ending = rng.random() < 0.3
        entries[word + "te" * ending] = [" ".join(labels + ["t"] * ending)]
    return entries


@pytest.fixture
def toy(tmp_path):
    (tmp_path / "toy.yaml").write_text("code: toy\nlearned: toy.learned\n")
    lines = (f"{word}\t{labels}\n" for word, (labels,) in planted(600).items())
    (tmp_path / "toy.dict").write_text("".join(lines) + "mr m ˈi s t a l a\n", encoding="utf-8")
    return tmp_path / "toy.yaml", tmp_path / "toy.dict"


def test_planted_rules_are_learned_and_their_accuracy_is_reported(toy):
    scores = json.loads(run("language", "learn", *toy, "--json").out)
    assert (scores["words"], scores["held_out"]) == (601, 60) and scores["word_accuracy"] > 95
    words = api.pronounce("shacixocalite Mr", language=toy[0]).words
    assert [word[1:3] for word in words] == [
        ("ʃ ˈa s i k s o k a l i t", "learned"),
        ("m ˈi s t a l a", "lexicon"),
    ]


def test_the_order_of_a_lexicon_changes_no_byte(toy):
    api.learn_language(*toy)
    first = toy[0].with_suffix(".learned").read_bytes()
    toy[1].write_bytes(b"\n".join(reversed(toy[1].read_bytes().splitlines())))
    api.learn_language(*toy)
    assert toy[0].with_suffix(".learned").read_bytes() == first


def test_a_damaged_learned_file_is_named_with_its_line(toy):
    toy[0].with_suffix(".learned").write_text("ta\tt\ta\ntam\tt\ta\n")
    with pytest.raises(api.InputError, match=r"toy\.learned:2: .*learn` again"):
        load_language(str(toy[0]))


def test_letters_get_their_own_phones():
    entries = planted(300) | {"xate": ["k s ˈa t"]}
    assert dict(align_lexicon(load_language("es"), entries))["xate"] == ["k s", "ˈa", "t", "_"]


def test_held_out_words_are_not_learned_from():
    rng = random.Random(0)
    entries = {word: [" ".join(rng.choices("ptkaiu", k=5))] for word in planted(200)}
    assert held_out_accuracy(load_language("es"), entries).word_accuracy == 0


def test_ngram_probabilities_sum_to_one_after_any_history():
    rng = np.random.default_rng(0)
    model = NGrams.counted(np.array([0, *rng.integers(0, 5, 300), 0]), 6, 4)
    states = model.start(6)
    for token in rng.integers(1, 6, 30):
        scores, following = model.step(states, np.arange(6))
        assert np.exp(scores).sum() == pytest.approx(1)
        states = following[:, [token] * 6]


@pytest.mark.parametrize(
    "text",
    [
        "TOMATO  T AH0 M AA1 T OW0\nit's IH1 T S\n",
        "<unk>\tspn\ntomato\t0.99\t0.1\t1.0\t1.0\tT AH0 M AA1 T OW0\nit's\t1\tIH1 T S\n",
        'MNCL\n("tomato" n (((t ah) 0) ((m aa) 1) ((t ow) 0)))\n("it\'s" nil (((ih t s) 1)))\n',
        '; Flat\n("tomato" nil (t ah0 m aa1 t ow0)) ; "x"\n( "it\'s" (n v) (ih1 t s) )\n',
        '(lex.add.entry\n \'("tomato" n\n  (((t ah) 0) ((m aa) 1) ((t ow) 0))))\n'
        "(lex.add.entry '(\"it's\" nil (ih1 t s)))",
    ],
)
def test_lexicon_formats_read_alike(tmp_path, text):
    (tmp_path / "lexicon").write_text(text)
    entries = read_lexicon(tmp_path / "lexicon", load_language("en-us"))
    assert entries == {"tomato": ["T AH0 M AA1 T OW0"], "it's": ["IH1 T S"]}


def test_every_wrong_festival_entry_is_named_with_its_line(tmp_path):
    (tmp_path / "lex").write_text('MNCL\n("a" nil (ey1))\n\n("b" nil (((b iy) 1))\n("c" nil (zz))')
    with pytest.raises(api.InputError, match=r"lex:4: write a Festival.*\n.*lex:5: `zz`"):
        read_lexicon(tmp_path / "lex", load_language("en-us"))

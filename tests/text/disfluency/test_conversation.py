from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from support import SENTENCES, run

from voicewright import api
from voicewright.text.diction import Diction
from voicewright.text.disfluency.insertion import insert_fillers
from voicewright.text.disfluency.model import english_model, read_disfluency_model
from voicewright.text.disfluency.search import NO_FILLER, search_fillers
from voicewright.text.disfluency.tokens import ENGLISH_FILLERS, merge_markers, transcript_sentences
from voicewright.text.frontend import FrontEnd
from voicewright.text.language.loader import load_language
from voicewright.text.ngrams import NGrams
from voicewright.text.reduction import PhoneModel, phone_symbols
from voicewright.voice.dictionfile import restore_diction

ENGLISH = load_language("en-us")
FRONT_END = FrontEnd(ENGLISH, diction=restore_diction(None, {}, ENGLISH))
AWKWARD = (
    "Dr. Lee paid $2.5 million in New York at 7:05 pm, didn't she? Henry VIII lived on Elm St. "
    'for 3 years.\n"Well," he said (twice), "please record the no. 5 bus."'
    "\n\n  no stop here\nnor here"
)


def forms(text, **changes):
    front_end = FRONT_END.with_diction(replace(FRONT_END.diction, **changes))
    return [ENGLISH.labels(w.variants[0]) for own in front_end.sentences(text) for w in own]


def test_full_reduction_worked_by_hand():
    text = "You can probably record some of the apples for them, and think of."
    changed = {a: b for a, b in zip(forms(text), forms(text, reduction=1), strict=True) if a != b}
    assert changed == {
        "Y UW1": "Y AH0", "K AE1 N": "K AH0 N", "P R AA1 B AH0 B L IY2": "P R AA1 B L IY0",
        "S AH1 M": "S AH0 M", "AH1 V": "AH0 V", "F AO1 R": "F ER0", "AH0 N D": "AH0 N",
    }  # fmt: skip
    assert forms(text, reduction=1)[-1] == "AH1 V"


def test_the_reduced_words_only_grow_from_none():
    text = " ".join(SENTENCES)
    full = [ENGLISH.labels(word.variants[0]) for word in FrontEnd(ENGLISH).words(text)]
    sets = [
        {n for n, form in enumerate(forms(text, reduction=share)) if form != full[n]}
        for share in (0, 0.25, 0.5, 0.75, 1)
    ]
    assert not sets[0] and all(a < b for a, b in pairwise(sets))


@pytest.mark.parametrize("seed", range(5))
def test_the_phone_model_finds_the_path_of_brute_force(seed):
    rng, labels = np.random.default_rng(seed), ["T", "AH0", "N", "IY1", "S"]

    def form():
        return ENGLISH.parse(" ".join(rng.choice(labels, rng.integers(1, 4))))

    def spelled(chosen):
        return [symbol for own in chosen for symbol in phone_symbols(own, ENGLISH)]

    model = PhoneModel.counted([spelled(form() for _ in range(6)) for _ in range(40)], 0.7)
    choices = [[form() for _ in range(3)] for _ in range(4)]

    def score(chosen):
        tokens = [2 + model.symbols.index(symbol) for symbol in spelled(chosen)]
        return model.ngrams.score(np.array([tokens]))[0] + 0.7 * sum(map(len, chosen))

    found = [own[n] for own, n in zip(choices, model.best(choices, ENGLISH), strict=True)]
    assert score(found) == pytest.approx(max(map(score, product(*choices))))


def test_the_phone_model_follows_its_training_data():
    heard = [
        s
        for own in ("K AE1 T S", "AH0 N", "D AA1 G Z")
        for s in phone_symbols(ENGLISH.parse(own), ENGLISH)
    ]
    changes = {"reduction": 1, "reduction_method": "phones"}
    for symbols, wanted in ((heard, "AH0 N"), ([*heard[:7], "d", *heard[7:]], "AH0 N D")):
        model = PhoneModel.counted([symbols] * 5, 1)
        assert forms("Cats and dogs.", phone_model=model, **changes)[1] == wanted


@pytest.mark.parametrize("seed", range(5))
def test_pruned_and_stored_ngrams_still_sum_to_one(seed):
    rng = np.random.default_rng(seed)
    pruned = NGrams.counted(np.array([0, *rng.integers(0, 6, 400), 0]), 7, 5, min_count=2)
    stored = NGrams.restored(pruned.arrays("n"), "n", 7)
    for model, tolerance in ((pruned, 1e-9), (stored, 5e-3)):
        states = model.start(7)
        for token in rng.integers(1, 7, 12):
            assert np.exp(model.step(states, np.arange(7))[0]).sum() == pytest.approx(
                1, abs=tolerance
            )
            states = model.step(states, np.full(7, token))[1]


def test_transcripts_become_tokens():
    text = "Er, I like it [laughter]. Yes. It was, like, you know, erm a T_V_.\n"
    text += "Do you know what I mean"
    found = [
        " / ".join(t for t, _ in merge_markers(own, ENGLISH_FILLERS))
        for own in transcript_sentences(text)
    ]
    assert found == [
        "uh / i / like / it",
        "it / was / like, / you know, / um / a / t / v",
        "do / you / know / what / i / mean",
    ]


@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_the_search_finds_the_paths_of_brute_force(share):
    model = replace(english_model(), recurrent_share=share, fillers=("uh", "um", "you know,"))
    words = ["so", "we", "need"]
    best = {}
    for choice in product(range(NO_FILLER, 3), repeat=4):
        pairs = zip(choice, [*words, None], strict=True)
        tokens = [t for n, word in pairs for t in (model.fillers[n] if n >= 0 else None, word) if t]
        score = model.word_scores(model.encode_tokens(tokens)[None]).sum()
        best[len(tokens)] = max(best.get(len(tokens), (-np.inf,)), (score, list(choice)))
    found = search_fillers(model, model.encode_tokens(words), np.ones((4, 3), bool), 4, beam=100)
    assert found.tolist() == [best[length][1] for length in sorted(best)]


@pytest.mark.parametrize("text", [" ".join(SENTENCES[:8]), AWKWARD, "", "...", "Hi", "😀 7"])
def test_taking_the_fillers_out_gives_the_text_back(text):
    model, counts = replace(english_model(), fillers=("uh", "um")), []
    for disfluency in (0, 0.3, 0.6, 1):
        made = insert_fillers(text, model, disfluency, FRONT_END.lexicon)
        rest = made
        for filler in ("Uh ", "Um ", "uh ", "um ", " uh", " um"):
            rest = rest.replace(filler, "")
        assert rest == text
        said = [w for w in FRONT_END.words(made) if w.text not in model.fillers]
        assert [(w.text, w.variants[0]) for w in said if w.text != "the"] == [
            (w.text, w.variants[0]) for w in FRONT_END.words(text) if w.text != "the"
        ]
        counts.append(len(made) - len(text))
    assert counts[0] == 0 and counts == sorted(counts) and (counts[-1] > 0 or len(text) < 4)


def test_hesitating_leaves_a_fluent_sentence_and_gives_a_halting_one_a_filled_pause():
    lexicon, diction = FrontEnd(load_language("en-us")).lexicon, Diction(hesitate=True)
    for text in ("Thank you very much.", "", "So um we we have to to make a new design."):
        assert diction.insert_fillers(text, lexicon) == text
    text = "And we we have to to make a new design for the the remote control and the buttons."
    words = diction.insert_fillers(text, lexicon).lower().split()
    assert [w for w in words if w not in ("uh", "um")] == text.lower().split()
    assert len(words) == len(text.split()) + 1


def test_no_disfluency_needs_no_model():
    assert Diction().insert_fillers(AWKWARD, FRONT_END.lexicon) == AWKWARD


@pytest.mark.parametrize("epochs", [0, 40])
def test_a_learned_model_hesitates_where_its_transcripts_do(tmp_path, epochs):
    if epochs:
        pytest.importorskip("torch")
    rng, words = np.random.default_rng(0), ["wir", "gehen", "heute", "dann", "nach", "hause"]
    lines = [" ".join(rng.choice(words, 5)).replace("dann", "dann ähm") for _ in range(200)]
    (tmp_path / "talk.txt").write_text("\n".join(lines), encoding="utf-16")
    path = tmp_path / "de.model"
    learned = api.learn_disfluency(tmp_path / "talk.txt", path, fillers=["Ähm"], epochs=epochs)
    assert learned.fillers == {"ähm": " ".join(lines).count("ähm")} and learned.sentences == 200
    model = replace(read_disfluency_model(path), recurrent_share=1)
    assert bool(model.recurrent) == bool(epochs)
    assert (
        insert_fillers("Wir gehen dann heim.", model, 1, FRONT_END.lexicon)
        == "Wir gehen dann ähm heim."
    )


def test_what_is_no_model_or_no_transcript_is_refused(tmp_path):
    (tmp_path / "a.txt").write_text(" ".join(SENTENCES))
    result = run("disfluency", "learn", tmp_path / "a.txt", "-o", tmp_path / "a.model")
    assert result.returncode == 1 and "no sentence has `uh` or `um`" in result.err
    with pytest.raises(api.InputError, match=r"a\.txt: not a model of disfluency"):
        read_disfluency_model(tmp_path / "a.txt")


def test_a_phone_model_from_distinct_ngrams_is_that_of_the_whole_text():
    rng = np.random.default_rng(0)
    sentences = [rng.integers(0, 6, length) for length in rng.integers(0, 9, 80)]
    model = PhoneModel.counted((["abcdef"[n] for n in own] for own in sentences), 0)
    whole = np.concatenate([[0], *(np.append(own + 2, 0) for own in sentences)])
    expected = NGrams.counted(whole, 8, 4).arrays("")
    np.testing.assert_equal(model.ngrams.arrays(""), expected)

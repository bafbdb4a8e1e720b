from importlib.util import find_spec

import pytest

from voicewright import api
from voicewright.text.diction import Diction
from voicewright.text.frontend import FrontEnd
from voicewright.text.labels.context import ABSENT, extract_contexts
from voicewright.text.labels.positions import BEGINNING, END, MIDDLE, ONE
from voicewright.text.labels.questions import context_fields
from voicewright.text.language.loader import load_language
from voicewright.text.syntax.files import read_parses
from voicewright.text.syntax.lookup import Syntax
from voicewright.text.syntax.parses import hash_label

TEXT = "The old man didn't sit on chairs."
CONLLU = """\
# text = The old man didn't sit on chairs.
1 The _ DET _ _ 3 det _ _
2 old _ ADJ _ _ 3 amod _ _
3 man _ NOUN _ _ 6 nsubj _ _
4-5 didn't _ _ _ _ _ _ _ _
4 did _ AUX _ _ 6 aux _ _
5 n't _ PART _ _ 6 advmod _ _
6 sit _ VERB _ _ 0 root _ _
7 on _ ADP _ _ 8 case _ _
8 chairs _ NOUN _ _ 6 obl _ _
9 . _ PUNCT _ _ 6 punct _ _
"""
TREE = """\
( (S (NP-SBJ (DT The) (JJ old) (NN man))
     (VP (VBD did) (RB n't) (VB sit) (NP (-NONE- *)) (PP (IN on) (NP (NNS chairs))))
     (. .)))
"""


def by_word(text=TEXT, files=(), parser=None, kinds=("constituency",)):
    diction = Diction(syntax=Syntax(kinds, parser) if files or parser else None)
    front_end = FrontEnd(load_language("en-us"), diction=diction).load_parses(files)
    contexts = extract_contexts(list(front_end.utterances(text)))
    words = contexts[contexts.column("phones_before_in_word") == 0]
    return lambda field: words.column(field).tolist()


def codes(labels):
    return [ABSENT if label == "-" else hash_label(label) for label in labels.split()]


@pytest.fixture
def write(tmp_path):
    def write(content, name="a.txt"):
        (tmp_path / name).write_text(content)
        return [tmp_path / name]

    return write


def test_positions_worked_by_hand():
    column = by_word("One two three banana five six, go.")
    fields = ("words_before_in_phrase", "words_after_in_phrase", "word_percent_in_phrase")
    assert [column(field)[2] for field in fields] == [2, 3, 40]
    assert column("word_percent_in_phrase") == [0, 20, 40, 60, 80, 100, 50]
    assert column("word_place_in_phrase") == [BEGINNING, *[MIDDLE] * 4, END, ONE]
    assert column("word_place_in_phrase-1") == [ABSENT, BEGINNING, *[MIDDLE] * 4, ABSENT]
    assert column("syllable_place_in_word+1")[2:5] == [BEGINNING, MIDDLE, ONE]


def test_a_context_set_has_one_kind_of_position():
    kinds = {"absolute": "words_after", "relational": "word_percent", "categorical": "word_place"}
    for kind, own in kinds.items():
        fields = context_fields(kind, ["dependency"], marks_style=False)
        assert [name for name in kinds.values() if f"{name}_in_phrase" in fields] == [own]
        assert "children" in fields and not {"constituent_1", "spontaneous"} & set(fields)


def test_dependencies_worked_by_hand(write):
    column = by_word(files=write(CONLLU))
    assert column("relation_1") == codes("det amod nsubj aux root case obl")
    assert column("relation_2") == codes("nsubj nsubj root root - obl root")
    assert column("relation_class")[1:4] == codes("modifier subject auxiliary")
    assert column("children") == [0, 0, 2, 0, 4, 0, 1]
    assert column("arcs_to_previous") == [ABSENT, 2, 1, 2, 1, 2, 1]
    assert column("words_to_head_2") == [5, 4, ABSENT, ABSENT, ABSENT, 1, ABSENT]


@pytest.mark.parametrize("content", [TREE, CONLLU, CONLLU.partition("\n")[2].replace(" ", "\t")])
def test_constituents_worked_by_hand(write, content):
    column = by_word(files=write(content))
    assert column("constituent_1") == codes("NP NP NP VP VP PP NP")
    assert column("constituent_2") == codes("S S S S S VP PP")
    assert column("place_in_constituent_1") == [
        BEGINNING,
        MIDDLE,
        END,
        BEGINNING,
        MIDDLE,
        BEGINNING,
        ONE,
    ]
    assert column("part_of_speech")[:3] == codes("DET ADJ NOUN")


def test_fillers_figures_and_joined_sentences_keep_their_parses(write):
    files = write(
        CONLLU
        + "1 Pay _ VERB _ _ 0 root\n".replace("root", "root _ _")
        + "2 21 _ NUM _ _ 1 obj _ _\n"
    )
    column = by_word("The old uh man didn't sit on chairs, pay 21.", files)
    assert column("relation_1") == codes("det amod - nsubj aux root case obl root obj obj")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CONLLU.replace("6 nsubj", "1 nsubj"), ":2: its heads lead to no root"),
        (CONLLU.replace("6 obl", "60 obl"), ":9: its heads lead to no root"),
        (CONLLU.replace("2 old _ ADJ _ _ 3 amod _ _\n", ""), ":3: expected token 2"),
        (TREE[:-2] + "\n" + TREE, ":1: this bracket is never closed"),
        (TREE + ")", r":4: `\)` lies outside"),
        ("(S (NP The man))", ":1: `The` needs its tag"),
        ("\n", "holds no parse"),
    ],
)
def test_a_wrong_line_is_named(write, content, message):
    with pytest.raises(api.InputError, match=message):
        read_parses(*write(content))


def test_a_missing_parse_or_parser_is_named(write):
    with pytest.raises(api.InputError, match='no parse of "go home'):
        by_word("Go home.", write(CONLLU))
    with pytest.raises(api.InputError, match="Give one in CoNLL-U:"):
        by_word(files=write(TREE), kinds=("dependency",))
    with pytest.raises(api.InputError, match="model `os`, which is not installed"):
        by_word(parser="os")


@pytest.mark.skipif(not find_spec("en_core_web_sm"), reason="spaCy's model is not installed")
def test_the_real_parser_agrees_with_a_reading_by_hand():
    column = by_word(parser="en_core_web_sm")
    assert column("relation_1")[:5] == codes("det amod nsubj aux root")
    assert column("constituent_1") == codes("NP NP NP VP VP PP NP")

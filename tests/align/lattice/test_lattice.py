from collections import Counter

import numpy as np
import pytest

from voicewright.align.lattice.lattice import (
    END,
    NO_WORD,
    RULE,
    START,
    VARIANT,
    Choice,
    LatticeBuilder,
)
from voicewright.align.lattice.priors import VariantPriors, usage_table
from voicewright.align.lattice.rules import RuleSet, load_rules, parse_rule
from voicewright.align.lattice.slf import format_slf
from voicewright.core.errors import InputError
from voicewright.text.frontend import FrontEnd
from voicewright.text.language.loader import load_language

ENGLISH = load_language("en-us")
SHIPPED = {rule.name: rule for rule in load_rules(ENGLISH).rules}


def lattice(text, rules=(), entries=None):
    return LatticeBuilder(ENGLISH, RuleSet(tuple(rules))).lattice(
        FrontEnd(ENGLISH, entries).words(text)
    )


def paths(graph):
    """Every string of phones, with `_` for the pauses inside."""

    def onward(node):
        if node == END:
            return {""}
        is_pause = node == START or graph.words[node] == NO_WORD
        label = "_" if is_pause else ENGLISH.label(graph.segments[node])
        targets = graph.arcs[graph.arcs[:, 0] == node, 1]
        return {f"{label} {rest}" for target in targets for rest in onward(target)}

    return {path.strip("_ ") for path in onward(START)}


def test_variants_and_pauses():
    assert paths(lattice("either go")) == {
        f"{vowel} DH ER0 {pause}G OW1" for vowel in ("IY1", "AY1") for pause in ("", "_ ")
    }


@pytest.mark.parametrize(
    ("name", "text", "new"),
    [
        ("final-t-glottal", "but", "B AH1 Q"),
        ("z-devoiced", "zoo", "S UW1"),
        ("stop-dropped-before-stop", "bad boy", "B AE1 B OY1"),
        ("final-stop-dropped", "hand", "HH AE1 N"),
        ("first-vowel-reduced", "add", "AH0 D"),
        ("final-d-glottal", "bad", "B AE1 Q"),
        ("final-g-glottal", "big", "B IH1 Q"),
        ("k-voiced", "think", "TH IH1 NG G"),
        ("u-dropped", "you", "Y"),
        ("d-dropped-before-th", "bad though", "B AE1 DH OW1"),
        ("t-dropped-before-s", "cats", "K AE1 S"),
        ("i-dropped", "basic", "B EY1 S K"),
        ("schwa-dropped", "photography", "F T AA1 G R AH0 F IY0"),
        ("last-consonant-devoiced", "love", "L AH1 F"),
        ("flap", "city", "S IH1 DX IY0"),
        ("syllabic-l", "table", "T EY1 B L"),
        ("double-consonant", "big game", "B IH1 G EY1 M"),
    ],
)
def test_each_shipped_rule_adds_just_its_own_form(name, text, new):
    assert paths(lattice(text, [SHIPPED[name]])) - paths(lattice(text)) == {new}


def test_an_edit_across_words_is_tied_to_the_variant_that_allows_it():
    entries = {"x": ["AE1 D"], "y": ["DH OW1", "L OW1"]}
    found = paths(lattice("x y", [SHIPPED["d-dropped-before-th"]], entries))
    assert "AE1 DH OW1" in found and not {"AE1 L OW1", "AE1 _ DH OW1"} & found


def test_edits_combine_but_never_empty_a_word():
    rule = parse_rule("drop", "[voiced] -> nothing", "_", 0.5, ENGLISH)
    assert paths(lattice("go", [rule])) == {"G OW1", "G", "OW1"}


def test_a_wrong_rule_is_named_by_its_line(tmp_path):
    (tmp_path / "rules.yaml").write_text('rules:\n  a: {change: "[nasl] -> N"}\n')
    with pytest.raises(InputError, match=r"rules.yaml:2: .*Did you mean `nasal`"):
        load_rules(ENGLISH, tmp_path / "rules.yaml")
    with pytest.raises(InputError, match="Did you mean `flap`"):
        load_rules(ENGLISH, without=["flop"])


def test_probabilities_and_their_report_follow_the_counts():
    counts = {(RULE, "flap", "yes"): 12, (RULE, "flap", "no"): 68}
    counts |= {(VARIANT, "either", "IY1 DH ER0"): 9, (VARIANT, "either", "AY1 DH ER0"): 1}
    priors = VariantPriors(
        SHIPPED.values(), Counter({Choice(*choice): n for choice, n in counts.items()})
    )
    # The first guess of 0.9 counts as 20 cases: (12 + 18) / (80 + 20).
    assert usage_table(priors).splitlines()[1:] == [
        "rule\tflap\t\t12\t80\t0.3",
        "variant\teither\tIY1 DH ER0\t9\t10\t1.0",
        "variant\teither\tAY1 DH ER0\t1\t10\t0.2",
    ]


def test_slf_has_one_start_one_end_and_paths_whose_probabilities_sum_to_one():
    text = format_slf(
        "u", lattice("city", [SHIPPED["flap"]]), ENGLISH, VariantPriors(SHIPPED.values())
    )
    rows = [dict(field.split("=") for field in line.split()) for line in text.splitlines()]
    nodes, arcs = ([row for row in rows if key in row] for key in "IJ")
    assert rows[2] == {"N": str(len(nodes)), "L": str(len(arcs))}
    assert [n["W"] for n in nodes] == ["!NULL", "sil", "S", "IH1", "T", "DX", "IY0", "sil", "!NULL"]
    mass = np.eye(len(nodes))[0]
    for arc in arcs:
        mass[int(arc["E"])] += mass[int(arc["S"])] * np.exp(float(arc["l"]))
    assert mass[-1] == pytest.approx(1, abs=0.01)

import json
import random
from datetime import date, timedelta
from itertools import pairwise, product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from support import SENTENCES, run, write_tone

from voicewright import api
from voicewright.corpus.directory import Corpus
from voicewright.corpus.script import read_script
from voicewright.text.domain.affixes import split_word
from voicewright.text.domain.domain import load_domain
from voicewright.text.frontend import FrontEnd
from voicewright.text.language.loader import load_language

FRONT_END = FrontEnd(load_language("en-us"))
SMALL = """\
pause_after: [thousand]
fillers:
  n: {kind: number, min: 12, max: 43}
  big: {kind: number, min: 995, max: 1016, say: <n> points, special: {1000: a grand}}
  pin: {kind: digits, groups: [1, 2]}
  day: {kind: date, min: 2027-12-20, max: 2028-01-25}
  sum: {kind: amount, min: 18.97, max: 20.02, say: <n> rand, cents: {say: and <n> cents}}
  who: [Dr. Brown, "Smith, John", Anna]
  extra: {kind: list, values: {no: '', tea: with tea, now: at once!}}
prompts:
  static: {text: "Yes. Yes?", note: A note.}
  adjacent: Take <n> <extra> <who>
  opening: <extra>, hello. <big> are left, <again:extra>.
  code: Is it <pin>?
  dated: On <day> we close.
  paid: Mr. <who> paid <sum> today.
"""
EXTRAS, NAMES = ["no", "tea", "now"], ["Dr. Brown", "Smith, John", "Anna"]
SMALL_VALUES = {
    "n": range(12, 44),
    "big": range(995, 1017),
    "pin": [f"{n:03}" for n in range(1000)],
    "day": [date(2027, 12, 20) + timedelta(n) for n in range(37)],
    "sum": [f"{n / 100:.2f}" for n in range(1897, 2003)],
    "who": NAMES,
    "extra": EXTRAS,
    "again": EXTRAS,
}


def units(texts, front_end=FRONT_END, split=True, split_final=False):
    """Return the bigrams and the word positions of the utterances that a voice would speak."""
    bigrams, positions = set(), set()
    for text in texts:
        words = front_end.words(text)
        tokens = []
        for word in words:
            is_cut = split and (split_final or not word.end)
            parts = split_word(front_end.language, word.text) if is_cut else [(word.text, "whole")]
            tokens += [(part, role.replace("stem", "whole")) for part, role in parts]
            tokens += [word.end] if word.end else []
            positions.add((word.text, word.end.replace("?", ".").replace("!", ".")))
        bigrams |= {pair for pair in pairwise(tokens) if isinstance(pair[0], tuple)}
    return bigrams, positions


def all_texts(path, values):
    domain = load_domain(path, FRONT_END.language)
    return {
        domain.text(name, dict(zip(prompt.slots, filling, strict=True)))
        for name, prompt in domain.prompts.items()
        for filling in product(*(values[slot] for slot in prompt.slots))
    }


def prompt_texts(prompts):
    return [prompt.text for prompt in prompts]


def write_domain(tmp_path, text):
    (tmp_path / "d.yaml").write_text(text, encoding="utf-8")
    return tmp_path / "d.yaml"


def assert_covers(script, everything, **splitting):
    bigrams, positions = units(everything, **splitting)
    assert script.units_in_pool == script.units_covered == len(bigrams)
    assert script.domain.word_positions == script.domain.word_positions_covered == len(positions)
    held = units(prompt_texts(script.prompts), **splitting)
    assert bigrams <= held[0] and positions <= held[1]
    assert units(prompt_texts(script.test_prompts), **splitting) == (bigrams, positions)


@pytest.mark.parametrize(("split", "split_final"), [(True, False), (True, True), (False, False)])
def test_the_script_holds_all_that_brute_force_finds(tmp_path, split, split_final):
    path = write_domain(tmp_path, f"{SMALL}split_final_words: {split_final}\n")
    script = api.select(domain=path, split_affixes=split)
    assert_covers(script, all_texts(path, SMALL_VALUES), split=split, split_final=split_final)


@pytest.mark.parametrize("seed", range(25))
def test_random_domains_are_covered(tmp_path, seed):
    rng = random.Random(seed)

    def phrase(items, most):
        marks = ["", "", "", ",", ".", "?"]
        return " ".join(rng.choice(items) + rng.choice(marks) for _ in range(rng.randint(1, most)))

    words = ["red", "Green", "sixty", "sixteen", "six"]
    fillers = {
        name: {"kind": "list", "values": {"0": "", "1": phrase(words, 2), "2": phrase(words, 3)}}
        for name in "fg"
    }
    slots = ["<a:f>", "<b:f>", "<c:g>", "<d:g>"]
    prompts = {}
    for name in "pq":
        items = [*rng.sample(slots, 3), *rng.sample(words, 2)]
        prompts[name] = " ".join(phrase([item], 1) for item in rng.sample(items, len(items)))
    path = write_domain(tmp_path, json.dumps({"fillers": fillers, "prompts": prompts}))
    assert_covers(api.select(domain=path), all_texts(path, dict.fromkeys("abcd", "012")))


def test_no_set_of_sentences_is_shorter(tmp_path):
    fillers = "fillers: {n: {kind: number, min: 1, max: 130}, who: [Anna, John Brown]}\n"
    path = write_domain(tmp_path, fillers + "prompts: {p: Give <who> <n> pears., q: 'Is it <n>?'}")
    values = {"n": range(1, 131), "who": ["Anna", "John Brown"]}
    script, said = api.select(domain=path), all_texts(path, values)
    alone = all_texts(write_domain(tmp_path, fillers + "prompts: {p: <n>., q: <who>.}"), values)
    pool = sorted(said | alone)
    held = [set.union(*units([text])) for text in pool]
    costs = [sum(len(word.variants[0]) for word in FRONT_END.words(text)) for text in pool]
    holds = [[unit in own for own in held] for unit in set.union(*units(said))]
    best = milp(costs, constraints=LinearConstraint(holds, lb=1), integrality=np.ones(len(pool)))
    assert script.lower_bound <= script.phones == round(best.fun)
    assert set(prompt_texts(script.prompts)) <= set(pool)
    # A sentence is in both scripts only for a unit that the other sentences lack.
    others = set.union(*units(said - set(prompt_texts(script.prompts))))
    assert set(prompt_texts(script.test_prompts)) <= said
    for text in set(prompt_texts(script.prompts)) & set(prompt_texts(script.test_prompts)):
        assert set.union(*units([text])) - others


def test_splitting_turns_a_product_into_a_sum(tmp_path):
    path = write_domain(
        tmp_path, "fillers: {n: {kind: number, min: 20, max: 99}}\nprompts: {p: <n> pears.}"
    )
    # Whole: 8 tens by 10 followers. Split: "-ty" before the 10 followers.
    assert api.select(domain=path, split_affixes=False).sentences == 80
    assert api.select(domain=path).sentences == 10


@pytest.mark.parametrize("code", ["en-us", "af", "xh"])
def test_the_hotel_script_serves_random_prompts(code):
    front_end, rng = FrontEnd(load_language(code)), random.Random(0)
    domain, script = (
        load_domain("hotel", front_end.language),
        api.select(domain="hotel", language=code),
    )

    def value(slot_type):
        match type(slot_type).__name__:
            case "NumberSlot":
                return rng.randint(slot_type.low, min(slot_type.high, 10 ** rng.randint(1, 5)))
            case "AmountSlot":
                cents = rng.randint(100, 10 ** rng.randint(3, 6))
                return f"{cents // 100}.{rng.choice([0, cents % 100]):02}"
            case "DigitsSlot":
                return "".join(rng.choices("0123456789", k=sum(slot_type.groups)))
            case "DateSlot":
                return slot_type.first + timedelta(
                    rng.randint(0, (slot_type.last - slot_type.first).days)
                )
        return rng.choice(list(slot_type.words))

    said = {
        domain.text(name, {slot: value(slot_type) for slot, slot_type in prompt.slots.items()})
        for name, prompt in domain.prompts.items()
        for _ in range(300)
    }
    wanted = units(said, front_end, split_final=domain.split_final_words)
    assert len(wanted[0]) > 0.9 * script.units_in_pool
    for prompts in (script.prompts, script.test_prompts):
        held = units(prompt_texts(prompts), front_end, split_final=domain.split_final_words)
        assert wanted[0] <= held[0] and wanted[1] <= held[1]


def test_a_top_up_asks_only_for_what_is_new(tmp_path):
    text = "fillers: {who: [Anna, John]}\nprompts: {p: Good morning <who>., q: Goodbye.}"
    for n, said in enumerate(["Good morning Anna.", "Goodbye."]):
        write_tone(tmp_path / "takes" / f"{n}.wav", 200 + n).with_suffix(".txt").write_text(said)
    api.init(tmp_path / "corpus")
    api.ingest(tmp_path / "corpus", tmp_path / "takes", jobs=1)
    script = api.select(domain=write_domain(tmp_path, text), top_up=tmp_path / "corpus")
    assert prompt_texts(script.prompts) == ["Good morning John."]
    assert (script.units_already_recorded, script.units_covered) == (4, 6)
    done = api.select(
        domain=write_domain(tmp_path, text.replace(", John", "")), top_up=tmp_path / "corpus"
    )
    assert (done.prompts, done.units_covered) == ((), 4)


def test_a_pool_adds_only_the_diphones_that_the_domain_lacks(tmp_path):
    (tmp_path / "pool.txt").write_text("\n".join(SENTENCES[:3]))
    path = write_domain(tmp_path, f"prompts: {{p: {SENTENCES[1]}}}")
    script = api.select(tmp_path / "pool.txt", domain=path, jobs=1)
    assert prompt_texts(script.prompts)[0] == SENTENCES[1]
    assert sorted(prompt_texts(script.prompts)) == sorted(SENTENCES[:3])
    assert script.units_covered == script.units_in_pool and script.domain.sentences == 1


def test_the_command_writes_notes_that_the_studio_reads(tmp_path):
    path = write_domain(tmp_path, "prompts: {p: {text: 'Yes. Yes?', note: 'Say \"yes\", gently.'}}")
    result = run("select", "--domain", path, "-o", tmp_path / "s.txt", "--json")
    assert json.loads(result.out)["units_covered"] == 2
    assert {(prompt.text, prompt.note) for prompt in read_script(tmp_path / "s.txt")} == {
        ("Yes.", 'Say "yes", gently.'),
        ("Yes?", 'Say "yes", gently.'),
    }
    assert run("select").returncode == 2


def test_a_script_with_notes_serves_as_transcripts(tmp_path):
    path = write_domain(
        tmp_path, "prompts: {p: {text: Hello there., note: The first thing of all.}}"
    )
    (prompt,) = api.select(domain=path, output=tmp_path / "takes" / "script.txt").prompts
    write_tone(tmp_path / "takes" / f"{prompt.id}.wav")
    api.init(tmp_path / "corpus")
    api.ingest(tmp_path / "corpus", tmp_path / "takes", jobs=1)
    assert prompt_texts(Corpus(tmp_path / "corpus").takes()) == ["Hello there."]


@pytest.mark.parametrize(
    ("options", "message"),
    [({"min_count": 2}, "are for a pool"), ({"minutes": 0.001}, "The domain needs")],
)
def test_an_option_that_cannot_hold_is_refused(tmp_path, options, message):
    with pytest.raises(api.InputError, match=message):
        api.select(domain=write_domain(tmp_path, "prompts: {p: Hello there.}"), **options)


def test_the_domain_is_never_overwritten(tmp_path):
    path = write_domain(tmp_path, "prompts: {p: Hello there.}")
    with pytest.raises(api.InputError, match="would be overwritten"):
        api.select(domain=path, output=path)


def test_a_slot_that_changes_how_its_neighbour_is_read_is_refused(tmp_path):
    path = write_domain(tmp_path, "fillers: {n: ['5']}\nprompts: {p: It costs $ <n> now.}")
    with pytest.raises(api.InputError, match="In the prompt `p`, a slot changes"):
        api.select(domain=path)

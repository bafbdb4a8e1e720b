import json
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest
from support import run

from voicewright.core.errors import InputError
from voicewright.text.domain.domain import domain_from_json, load_domain
from voicewright.text.language.loader import load_language

ENGLISH = load_language("en-us")
HOTEL = load_domain("hotel", ENGLISH)


def make_domain(tmp_path, text, language=ENGLISH):
    (tmp_path / "d.yaml").write_text(text, encoding="utf-8")
    return load_domain(tmp_path / "d.yaml", language)


@pytest.mark.parametrize(
    ("prompt", "slots", "words"),
    [
        ("wait", {}, "One moment, please."),
        (
            "confirm_arrival",
            {"date": "2027-03-14"},
            "Sunday, the fourteenth of March, twenty twenty seven. Is",
        ),
        (
            "confirm_arrival",
            {"date": date(2028, 2, 29)},
            "on Tuesday, the twenty ninth of February,",
        ),
        ("confirm_stay", {"nights": "1", "guests": 12}, "That is one night for twelve guests."),
        (
            "confirm_phone",
            {"phone": "021 555-0199"},
            "zero two one, five five five, zero one nine nine.",
        ),
        (
            "cancelled",
            {"price": "1250.5"},
            "one thousand, two hundred fifty rand, and fifty cents.",
        ),
        ("cancelled", {"price": "2000,01"}, "refund two thousand rand, and one cent."),
        ("cancelled", {"price": "10000.00"}, "refund ten thousand rand."),
        ("balance", {"points": " 3000 "}, "points is three thousand."),
        ("full", {"city": "cape town", "date": "2026/1/1"}, "our hotel in Cape Town is full."),
    ],
)
def test_a_prompt_is_said_in_plain_words(prompt, slots, words):
    assert words in HOTEL.text(prompt, slots)


@pytest.mark.parametrize(
    ("prompt", "slots", "message"),
    [
        ("welcom", {}, "no prompt `welcom`. Choose from: welcome, menu"),
        ("wait", {"x": "1"}, "no slot `x`. It has none"),
        (
            "balance",
            {"point": "1"},
            "no slot `point`. Choose from: points.\n.*needs the slot `points`",
        ),
        ("balance", {"points": "10001"}, "`10001` is out of range.* from 0 to 10000"),
        ("balance", {"points": "1.000"}, "`1.000` could hold either thousands or decimals"),
        ("balance", {"points": "-1"}, "not a whole number"),
        ("cancelled", {"price": "1,234"}, "either thousands or decimals"),
        ("cancelled", {"price": "10000.01"}, "out of range.* from 1.00 to 10000.00"),
        ("cancelled", {"price": "0.99"}, "out of range"),
        ("confirm_arrival", {"date": "01/02/2027"}, "YYYY-MM-DD, and day and month could be"),
        ("confirm_arrival", {"date": "2027-02-29"}, "not a day of the calendar"),
        ("confirm_arrival", {"date": "2036-01-01"}, "from 2026-01-01 to 2035-12-31"),
        ("booked", {"reference": "12345"}, "a length of 5. Give 6 digits"),
        ("booked", {"reference": "-123456"}, "not a string of digits"),
        ("full", {"city": "Paris", "date": "2027-01-01"}, "`Paris` is not in the list.* Durban"),
    ],
)
def test_a_wrong_request_is_named_with_what_is_allowed(prompt, slots, message):
    with pytest.raises(InputError, match=message):
        HOTEL.text(prompt, slots)


def test_marks_and_capitals_are_mended_where_pieces_meet(tmp_path):
    domain = make_domain(
        tmp_path,
        "fillers:\n  n: {kind: number, max: 9, form: ordinal}\n"
        "  extra: {kind: list, values: {no: '', yes: with tea, loud: at once!}}\n"
        "prompts:\n  p: <a:extra>, hello. <n> floor, <b:extra>.\n",
    )
    assert domain.text("p", {"a": "no", "n": "2", "b": "no"}) == "Hello. Second floor."
    said = domain.text("p", {"a": "yes", "n": "2", "b": "loud"})
    assert said == "With tea, hello. Second floor, at once!"


@pytest.mark.parametrize(
    ("filler", "prompt", "message"),
    [
        ("{kind: numbr}", "<f>", ":2: .*Did you mean `number`"),
        ("{max: 3}", "<f>", ":2: `f` has no `kind`"),
        ("{kind: number, mx: 3}", "<f>", ":2: .*Did you mean `max`"),
        ("{kind: number, max: 1.000}", "<f>", ":2: `1.000` could hold either"),
        ("{kind: number, min: 5, max: 3}", "<f>", ":2: `max` is 3, below"),
        ("{kind: number, max: 99999999}", "<f>", ":2: the range is wider"),
        ("{kind: number, max: 3, say: nights}", "<f>", ":2: write <n> once"),
        ("{kind: number, max: 3, form: ordnal}", "<f>", ":2: .*Did you mean `ordinal`"),
        ("{kind: date, min: 01/02/2027, max: 2028-01-01}", "<f>", ":2: .*like 2027-03-14"),
        ("{kind: digits, groups: [3, 0]}", "<f>", ":2: give each group"),
        ("[]", "<f>", ":2: "),
        ("tea", "<f>", ":2: `f` needs its values"),
        ("[tea]", "Some <g>.", ":4: there is no filler `g`"),
        ("[tea]", "Some {f}.", ":4: .*Write a slot as <name>"),
        ("[tea]", "Some <f>s.", ":4: a slot touches a word"),
        ("[tea]", "Press # to go on.", ":4: # starts a comment, so the prompt ends at `Press`"),
        ("{kind: list, values: {a: Smith, John}}", "<f>", ":2: the value `John` has no words"),
        ("[tea]", "", ":4: the prompt `p` has no text"),
        ("[tea]", "{text: Hi, notes: x}", ":4: .*Did you mean `note`"),
    ],
)
def test_a_fault_in_the_file_names_its_line(tmp_path, filler, prompt, message):
    with pytest.raises(InputError, match=f"d.yaml{message}"):
        make_domain(tmp_path, f"fillers:\n  f: {filler}\nprompts:\n  p: {prompt}\n")


def test_the_manuals_example_works(tmp_path):
    manual = (Path(__file__).parents[3] / "docs" / "domains.md").read_text()
    domain = make_domain(tmp_path, manual.split("```yaml")[1].split("```")[0])
    said = domain.text("offer", {"city": "Durban", "nights": "2", "price": "9.01"})
    assert said == "In Durban, two nights will cost nine rand, and one cent."


def test_a_domain_keeps_to_its_language(tmp_path):
    text = "language: af\nfillers: {n: {kind: number, max: 99}}\nprompts: {p: Kamer <n>.}"
    assert make_domain(tmp_path, text, None).text("p", {"n": "21"}) == "Kamer een en twintig."
    with pytest.raises(InputError, match=r"d\.yaml:1: the domain is in af, not in en-us"):
        make_domain(tmp_path, text)
    with pytest.raises(InputError, match="comes in af, en, xh, but not in de"):
        load_domain("hotel", load_language("de"))


@pytest.mark.parametrize("code", ["en-us", "af", "xh"])
def test_a_stored_domain_says_what_its_file_does(code):
    domain = load_domain("hotel", load_language(code))
    stored = domain_from_json(json.loads(json.dumps(domain.as_json())), domain.language)
    slots = {"city": "Durban", "room": "suite", "meals": "none", "price": "1213.05"}
    assert stored.text("offer", slots) == domain.text("offer", slots)
    assert stored.as_json() == domain.as_json()
    outline = {name: (list(p.slots), p.note) for name, p in stored.prompts.items()}
    assert {n: sorted(s) for n, (s, _) in outline.items()} == {
        name: sorted(prompt.slots) for name, prompt in HOTEL.prompts.items()
    }
    assert all(note for _, note in outline.values())


def test_importing_domains_loads_nothing_heavy():
    code = "import sys, voicewright.text.domain.domain; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pydantic", "scipy", "numba"} & set(loaded)


def test_say_speaks_a_prompt_as_it_would_its_words(voice_path, tmp_path):
    request = ("say", voice_path, "--domain", "hotel", "--prompt", "room_ready", "--slot")
    words = run(*request, "room_number=42", "--print-text").out
    assert words == "You will be in room forty two.\n"
    run(*request, "room_number=42", "-o", tmp_path / "a.wav")
    run("say", voice_path, words, "-o", tmp_path / "b.wav")
    assert (tmp_path / "a.wav").read_bytes() == (tmp_path / "b.wav").read_bytes()
    refused = run(*request, "room_number=0", "-o", tmp_path / "c.wav")
    assert (refused.returncode, "from 1 to 999" in refused.err) == (1, True)
    assert run(*request, "42", "--print-text").returncode == 2

import json
import socket
import urllib.error
import urllib.request

import pytest
from browsing import _server as serving
from listening import SYSTEMS, designed
from pages import assert_accessible
from playwright.sync_api import expect
from support import invoke, run

from voicewright import api
from voicewright.corpus.textgrid import Alignment, Interval, format_textgrid
from voicewright.measure.listening.answers import Answers

MARKUP = "<img src=x onerror=alert(1)>"
TARGET_SHOWS = "text => document.querySelector('.target').textContent === text"
ONSET_S, DELAY_MS = 0.1, 900


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def hear_all(page):
    expect(page.locator(".play").first).to_be_visible()
    for button in page.locator(".play").all():
        button.click()
        expect(page.locator(".playing")).to_have_count(1)
        expect(page.locator(".playing")).to_have_count(0, timeout=9000)


def chooser(label):
    def choose(page):
        expect(page.locator(".choices button").first).to_be_disabled()
        hear_all(page)
        press(page, label)

    return choose


def rate_all(page):
    hear_all(page)
    for n, slider in enumerate(page.get_by_role("slider").all()):
        expect(page.get_by_role("button", name="Next")).to_be_disabled()
        slider.fill(str(10 * n))
    press(page, "Next")


def transcribe(page):
    hear_all(page)
    expect(page.locator(".play")).to_be_disabled()
    page.keyboard.type(MARKUP + "\n")


def react(page):
    press(page, "Ready")
    # This looks at every frame. `expect` looks so seldom that it could miss the word's one second.
    for text in ("bread", ""):
        page.wait_for_function(TARGET_SHOWS, arg=text)
    page.wait_for_timeout(500 + DELAY_MS)
    page.keyboard.press("Space")


def detect(page):
    press(page, "Play")
    expect(page.locator(".shown")).to_have_text(f"{MARKUP} bread")
    press(page, "Yes")
    page.keyboard.type("bread\n")


KINDS = {
    "mos": (chooser("4 Natural"), 4),
    "ab": (chooser("No preference"), "none"),
    "comparative": (chooser("Sample 1, clearly"), -2),
    "mushra": (rate_all, [0, 10, 20]),
    "transcription": (transcribe, MARKUP),
    "reaction": (react, pytest.approx(DELAY_MS, abs=600)),
    "change": (detect, {"changed": True, "word": "bread"}),
}


def short_test(tmp_path, kind, seconds=0.6):
    item = {"text": f"{MARKUP} bread", "word": "bread"}
    keys = {"items": json.dumps({"0001": item, "0002": item}), "title": MARKUP}
    keys |= {"reference": "quiet"} if kind == "mushra" else {}
    keys |= {"textgrid": format_textgrid(Alignment((Interval(ONSET_S, 0.5, "bread"),), (), 0.6))}
    return designed(tmp_path, kind, n_items=2, seconds=seconds, **keys)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_completed_in_a_browser(tmp_path, page, start_server, kind):
    (respond, wanted), replies, folder = KINDS[kind], [], short_test(tmp_path, kind)
    page.on(
        "response", lambda own: replies.append(f"{own.url} {own.headers}".encode() + own.body())
    )
    page.goto(start_server("listen", "serve", folder))
    expect(page.locator("h1")).to_have_text(MARKUP)
    press(page, "Start")
    expect(page.locator("#place")).to_have_text("Practice: 1 of 2")
    expect(page.locator("#trial button").first).to_be_visible()
    assert_accessible(page)
    respond(page)
    expect(page.locator("#place")).to_have_text("2 of 2")
    assert [own.answers for own in Answers(folder).listeners.values()] == [[wanted]]
    page.reload()
    respond(page)
    expect(page.locator("h2")).to_have_text("Thank you")
    assert [own.answers for own in Answers(folder).listeners.values()] == [[wanted] * 2]
    assert not [
        own for own in replies if b"api/" in own[:40] and any(n.encode() in own for n in SYSTEMS)
    ]
    assert api.analyse_listening(folder).listeners == 1


def request(address, path, body=None, **headers):
    own = urllib.request.Request(
        address + path, body, {k.replace("_", "-"): v for k, v in headers.items()}
    )
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(own) as reply:
            return reply.status, reply.read()
    except urllib.error.HTTPError as error:
        return error.code, error.read()


def test_the_server_gives_and_takes_only_what_a_listener_needs(tmp_path, start_server):
    address = start_server("listen", "serve", folder := designed(tmp_path, "mos"))
    assert address.startswith("http://127.0.0.1:")
    assert "served already" in run("listen", "serve", folder).err
    token = json.loads(request(address, "api/join", b"")[1])["token"]
    asked = [
        ("api/sound/0", None, {}), ("api/sound/1", None, {}), ("design.json", None, {}),
        ("api/sound/0", None, {"x_listener": "other"}), ("api/state", None, {"host": "elsewhere"}),
        ("api/join", b"", {"origin": "http://elsewhere"}), ("api/answer", b"[", {}),
        ("api/answer", b'{"trial": 3, "answer": 1}', {}), ("api/answer", b" " * 20000, {}),
    ]  # fmt: skip
    statuses = [request(address, *own, **{"x_listener": token} | more)[0] for *own, more in asked]
    assert statuses == [200, 404, 404, 404, 403, 403, 400, 400, 413]
    assert request(address, "api/join", b"", origin=f"https{address[4:-1]}")[0] == 403


def test_a_server_that_is_opened_goes_by_any_name(tmp_path, start_server):
    address = start_server("listen", "serve", designed(tmp_path, "mos"), "--host", "127.0.0.2")
    assert request(address, "", host="lab", sec_fetch_site="cross-site")[0] == 200
    assert request(address, "api/join", b"", host="lab", origin="http://lab")[0] == 200
    assert request(address, "api/join", b"", host="lab", origin="http://elsewhere")[0] == 403


def mark_gaps(page):
    expect(page.get_by_role("button", name="Next")).to_be_disabled()
    for name in ("Before bread", "At the end", "Before warm", "At the end"):
        press(page, name)
    press(page, "Next")


@pytest.mark.parametrize(
    ("keys", "respond", "wanted"),
    [
        ("kind: mos\nsystems: {talk: lines.txt}", lambda page: press(page, "4 Natural"), 4),
        ("kind: hesitation\nsentences: lines.txt", mark_gaps, [1, 2]),
    ],
)
def test_a_test_of_text_is_completed_in_a_browser(
    tmp_path, page, start_server, keys, respond, wanted
):
    (tmp_path / "lines.txt").write_text("<b>Some warm bread\n")
    (tmp_path / "test.yaml").write_text(f"{keys}\npractice: 0\nchecks: 0\n")
    folder = api.design_listening(tmp_path / "test.yaml", tmp_path / "test").folder
    page.goto(start_server("listen", "serve", folder))
    expect(page.locator("#trial")).to_contain_text("no sound")
    press(page, "Start")
    expect(page.locator(".shown")).to_contain_text("<b>Some")
    assert_accessible(page)
    respond(page)
    expect(page.locator("h2")).to_have_text("Thank you")
    assert [own.answers for own in Answers(folder).listeners.values()] == [[wanted]]


def text_test(folder, title="Talk"):
    """Three sentences to rate, which need no listening."""
    folder.mkdir(exist_ok=True)
    (folder / "lines.txt").write_text("One.\nTwo.\nThree.\n")
    keys = f"kind: mos\ntitle: {title}\nsystems: {{talk: lines.txt}}\npractice: 0\nchecks: 0\n"
    (folder / "test.yaml").write_text(keys)
    return api.design_listening(folder / "test.yaml", folder / "test").folder


def given(folder):
    return [own.answers for own in Answers(folder).listeners.values()]


def rate(page, label, then):
    press(page, label)
    expect(page.locator("#place")).to_have_text(f"{then} of 3")


def test_a_restart_keeps_the_address_the_place_and_an_unsent_answer(tmp_path, page):
    folder, other = text_test(tmp_path / "a"), text_test(tmp_path / "b", "Other")
    with serving("listen", "serve", folder) as address:
        page.goto(address)
        press(page, "Start")
        rate(page, "4 Natural", then=2)
    press(page, "2 Unnatural")
    expect(page.locator("#status")).to_contain_text("cannot be reached")
    with serving("listen", "serve", other, "--port", address.split(":")[2].strip("/")):
        press(page, "Try again")
        expect(page.locator("#status")).to_contain_text("Another test")
        page.reload()
        press(page, "Start")
        rate(page, "3 Neither", then=2)
    with serving("listen", "serve", folder) as again:
        assert again == address
        page.reload()
        expect(page.locator("#place")).to_have_text("3 of 3")
    assert (given(folder), given(other)) == ([[4, 2]], [[3]])


def test_a_port_that_is_taken_gives_way_with_a_remark(tmp_path, capfd):
    folder = text_test(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as holder:
        (folder / ".port").write_text(port := str(holder.getsockname()[1]))
        with serving("listen", "serve", folder) as address:
            assert not address.endswith(f":{port}/")
    assert f"start again with --port {port}" in capfd.readouterr().err


def test_tabs_and_listeners_on_one_computer_are_kept_apart(tmp_path, page, start_server):
    address = start_server("listen", "serve", folder := text_test(tmp_path))
    second = page.context.new_page()
    for tab in (page, second):
        tab.goto(address)
        expect(tab.locator("h2")).to_have_text("Welcome")
    for tab, label in ((page, "4 Natural"), (second, "2 Unnatural")):
        press(tab, "Start")
        rate(tab, label, then=2)
    page.reload()
    expect(page.locator("#listener")).to_have_text("You are listener 1.")
    press(second, "Change listener")
    press(second, "Start as a new listener")
    rate(second, "3 Neither", then=2)
    second.close()

    (third := page.context.new_page()).goto(address)
    expect(third.get_by_role("button")).to_have_count(4)
    assert_accessible(third)
    press(third, "Go on as listener 1, at 2 of 3")
    rate(third, "5 Very natural", then=3)
    rate(page, "1 Very unnatural", then=3)
    expect(page.locator("#status")).to_contain_text("answered in another tab")
    assert given(folder) == [[4, 5], [2], [3]]


def answer_unheard(page, kind):
    expect(page.locator("#trial")).to_contain_text("has been played")
    expect(page.locator(".play:enabled")).to_have_count(0)
    press(page, "No" if kind == "change" else "Next")


@pytest.mark.parametrize("kind", ["transcription", "reaction", "change"])
def test_a_reload_gives_no_second_hearing(tmp_path, page, start_server, kind):
    page.goto(start_server("listen", "serve", folder := short_test(tmp_path, kind)))
    press(page, "Start")
    # The sound begins, and never ends.
    page.evaluate("() => { AudioBufferSourceNode.prototype.start = () => { self.began = 1; }; }")
    press(page, "Ready" if kind == "reaction" else "Play")
    page.wait_for_function("() => self.began")
    page.reload()
    answer_unheard(page, kind)
    expect(page.locator("#place")).to_have_text("2 of 2")
    if kind == "reaction":
        react(page)
    else:
        press(page, "Play")
        expect(page.locator(".choices button, form button").first).to_be_enabled()
        page.reload()
        answer_unheard(page, kind)
    expect(page.locator("h2")).to_have_text("Thank you")
    (listener,) = Answers(folder).listeners.values()
    assert (listener.played, listener.interrupted) == ({0, 1}, {0})


def test_an_interrupted_hearing_is_named_and_not_scored(tmp_path):
    answers = Answers(folder := designed(tmp_path, "transcription", n_items=3, practice=0))
    token = answers.join()
    for n, trial in enumerate(answers.trials(answers.listeners[token])):
        assert answers.use_hearing(token, n) and not Answers(folder).use_hearing(token, n)
        typed = "" if n == 1 else answers.design.items[trial.item].text
        answers.give(token, n, typed, is_interrupted=n == 1)
    result = invoke("listen", "analyse", folder, "--json")
    assert [score["mean"] for score in json.loads(result.out)["scores"]] == [0, 0]
    assert "listener 1 was interrupted in trial 2" in result.err
    rows = (folder / "answers.csv").read_text().splitlines()[1:]
    assert [row.split(",")[1] for row in rows] == ["", "was interrupted", ""]


def test_designing_again_over_answers_warns_that_they_cannot_be_made_again(tmp_path):
    Answers(text_test(tmp_path)).join()
    result = invoke("listen", "design", tmp_path / "test.yaml")
    assert result.returncode == 1 and "cannot be made again" in result.err
    assert "Remove" not in result.err

import json
import urllib.error
import urllib.request

import pytest
from listening import SYSTEMS, designed
from playwright.sync_api import expect
from support import run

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


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_completed_in_a_browser(tmp_path, page, start_server, kind):
    (respond, wanted), replies = KINDS[kind], []
    item = {"text": f"{MARKUP} bread", "word": "bread"}
    keys = {"items": json.dumps({"0001": item, "0002": item}), "title": MARKUP}
    keys |= {"reference": "quiet"} if kind == "mushra" else {}
    keys |= {"textgrid": format_textgrid(Alignment((Interval(ONSET_S, 0.5, "bread"),), (), 0.6))}
    folder = designed(tmp_path, kind, n_items=2, seconds=0.6, **keys)
    page.on(
        "response", lambda own: replies.append(f"{own.url} {own.headers}".encode() + own.body())
    )
    page.goto(start_server("listen", "serve", folder))
    expect(page.locator("h1")).to_have_text(MARKUP)
    press(page, "Start")
    expect(page.locator("#place")).to_have_text("Practice: 1 of 2")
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
    respond(page)
    expect(page.locator("h2")).to_have_text("Thank you")
    assert [own.answers for own in Answers(folder).listeners.values()] == [[wanted]]

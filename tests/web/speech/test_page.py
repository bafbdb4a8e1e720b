import numpy as np
import pytest
import soundfile
from pages import PHONE, assert_accessible
from playwright.sync_api import expect
from served import TEXT, TOKEN, VOICES, assert_says, voice

from voicewright.core.audiofile import Audio

# Keeps what is handed to the loudspeaker.
LISTENER = """
window.played = [];
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when) {
  played.push(Array.from(this.buffer.getChannelData(0)));
  start.call(this, when);
};
window.asked = [];
window.madeIn = [];
const [fetchOf, Context] = [fetch, AudioContext];
window.fetch = (path, own) => (own?.body && asked.push(JSON.parse(own.body)), fetchOf(path, own));
window.AudioContext = class extends Context {
  constructor(options) { super(options); madeIn.push(window.event?.type); }
};
"""
WAIT_MS = 30_000


@pytest.fixture
def page(page, speech_addresses):
    page.add_init_script(LISTENER)
    page.goto(speech_addresses[0])
    page.get_by_label("Token").fill("wrong")
    page.keyboard.press("Enter")
    expect(page.locator("#status")).to_have_text("That token is wrong.", timeout=WAIT_MS)
    page.get_by_label("Token").fill(TOKEN)
    page.keyboard.press("Enter")
    expect(page.locator("#text")).to_be_focused()
    return page


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def asked(page, field="input"):
    return [request.get(field) for request in page.evaluate("asked")]


def reload(page):
    page.reload()
    expect(page.locator("#controls")).to_be_visible()


def stored(page):
    return page.evaluate("JSON.stringify([{...localStorage}, {...sessionStorage}])")


def test_the_page_plays_and_saves_what_its_controls_say(page):
    page.locator("#text").fill(TEXT)
    controls = {"rate": 1.5, "pitch": -2, "volume": -3, "clarity": 0.5, "effort": -0.5}
    controls |= {"reduction": 1, "disfluency": 0.25}
    for name, value in controls.items():
        page.get_by_label(name.title(), exact=True).fill(str(value))
    page.get_by_label("Rate method").select_option("linear")
    page.get_by_label("Style").select_option("sad")
    expect(page.get_by_label("Strength")).to_be_disabled()
    page.get_by_label("Blend with").select_option("conversational")
    page.get_by_label("Strength").fill("0.25")
    controls |= {"rate_method": "linear", "style": "sad", "strength": 0.25}
    controls |= {"towards": voice("conversational")}

    page.get_by_role("button", name="Speak").click()
    expect(page.locator("#status")).to_contain_text("Spoke for", timeout=WAIT_MS)
    expected = Audio(voice().speak(TEXT, **controls), voice().rate_hz).resample(24000).samples
    assert np.concatenate(page.evaluate("played")) == pytest.approx(expected, abs=1e-3)

    page.get_by_role("button", name="Reset controls").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Save as WAV").click()
    assert_says(soundfile.read(download.value.path(), dtype="int16")[0])


def test_the_page_offers_what_a_voice_has_and_can_stop_and_explain(page):
    status = page.locator("#status")
    page.locator("#text").fill(TEXT * 100)
    page.keyboard.press("Control+Enter")
    page.wait_for_function("() => played.length")
    page.keyboard.press("Escape")
    expect(status).to_have_text("Stopped.", timeout=WAIT_MS)

    page.get_by_label("Voice", exact=True).select_option("conversational")
    expect(page.get_by_label("Reduction", exact=True)).to_have_value("1")
    page.get_by_label("Voice", exact=True).select_option("units")
    for lacking in ("Clarity", "Blend with", "Strength"):
        expect(page.get_by_label(lacking)).to_be_disabled()
    expect(page.locator("[name=rate_method] option")).to_have_text(["default", "wsola"])
    page.get_by_label("Recorded words only").check()
    page.locator("#text").fill("Zebra.")
    page.get_by_role("button", name="Speak").click()
    expect(status).to_contain_text("zebra", timeout=WAIT_MS)


def test_enter_speaks_and_the_next_sentence_replaces_the_last(page):
    box = page.locator("#text")
    expect(page.locator("#keys")).to_contain_text("Enter speaks. Esc stops.")
    page.keyboard.type("\nOne.\nTwo.")
    page.keyboard.press("Shift+Enter")
    page.keyboard.type("Three.")
    box.dispatch_event("keydown", {"key": "Enter", "isComposing": True})
    press(page, "Speak")
    page.keyboard.type("Four.\n")
    page.get_by_label("Pitch").focus()
    page.keyboard.type("Five.\n")
    page.get_by_label("Pitch").focus()
    box.click()
    page.keyboard.type("Six.\n")
    assert asked(page) == ["One.", "Two.\nThree.", "Four.", "Five.", "Six."]
    # iOS lets sound start only within the user's own action.
    assert page.evaluate("madeIn") == ["keydown", "submit", "keydown", "keydown", "keydown"]
    for key, text in (("Up", "Five."), ("Up", "Four."), ("Down", "Five.")):
        page.keyboard.press(f"Arrow{key}")
        expect(box).to_have_value(text)
    page.keyboard.type("Unsaid")
    page.keyboard.press("Control+a")
    page.keyboard.press("ArrowUp")
    expect(box).to_have_value("Unsaid")


def test_text_voice_and_settings_outlast_another_voice_and_a_reload(page):
    ssml, chooser = "<speak>Warm bread.</speak>", page.get_by_label("Voice", exact=True)
    page.get_by_label("Text is SSML").check()
    page.get_by_label("Rate", exact=True).fill("2")
    page.get_by_label("Clarity").fill("0.5")
    page.get_by_label("Rate method").select_option("linear")
    chooser.select_option("units")
    page.locator("#text").fill(ssml)
    reload(page)
    page.keyboard.press("Enter")
    expect(page.locator("#status")).to_contain_text("Spoke for")
    chooser.select_option("hsmm")
    press(page, "Speak")
    fields = "input", "voice", "ssml", "rate", "clarity", "rate_method"
    assert list(zip(*(asked(page, field) for field in fields), strict=True)) == [
        (ssml, "units", True, 2, None, None),
        (ssml, "hsmm", True, 2, 0.5, "linear"),
    ]
    # What was said is replaced, and what was not is gone on with.
    for typed in ("Half a", " thought.\n"):
        reload(page)
        page.get_by_label("Text is SSML").uncheck()
        page.locator("#text").focus()
        page.keyboard.type(typed)
    press(page, ssml)
    assert asked(page) == ["Half a thought.", ssml] and asked(page, "ssml") == [None, True]


def test_a_control_that_cannot_act_has_its_reason_beside_it(page):
    def assert_reason(label, reason):
        expect(page.get_by_label(label, exact=True)).to_have_accessible_description(reason)

    assert_reason("Strength", "Set “Blend with” first.")
    assert_reason("Recorded words only", "This voice cannot do this. “units” can.")
    assert_reason("Rate method", "This acts only when “Rate” is not 1×.")
    page.get_by_label("Rate", exact=True).fill("2")
    page.get_by_label("Rate method").select_option("linear")
    assert_reason("Rate method", "")
    page.get_by_label("Disfluency").fill("0.5")
    assert_reason("Hesitate", "This has no effect while “Disfluency” is set.")
    page.get_by_label("Voice", exact=True).select_option("units")
    assert_reason("Rate method", "This voice cannot use “linear”.")
    reasons = page.locator(".control:has(:disabled) .hint").all_inner_texts()
    assert len(reasons) >= 3 and all(reasons)


def test_phrases_and_history_are_kept_shared_by_tabs_and_cleared(page):
    markup, second = "<b>Thank you</b>", page.context.new_page()
    second.goto(page.url)
    second.get_by_label("Token").fill(TOKEN)
    second.keyboard.press("Enter")
    second.locator("#text").fill("Yes")
    press(second, "Save as phrase")
    page.keyboard.type(f"{markup}\nSecret\n")
    press(page, f"Save as phrase: {markup}")
    press(page, "Edit phrases")
    press(page, f"Move up: {markup}")
    expect(page.get_by_role("button", name=f"Move up: {markup}")).to_be_focused()
    assert_accessible(page)
    second.close()
    reload(page)
    expect(page.locator("#history .say")).to_have_text(["Secret", markup])
    page.keyboard.type("Half")
    page.keyboard.press("Alt+1")
    press(page, "Yes")
    assert asked(page) == [markup, "Yes"] and page.locator("b").count() == 0
    page.keyboard.type(" a thought")
    expect(page.locator("#text")).to_have_value("Half a thought")
    page.keyboard.press("Enter")
    press(page, "Remove: Half a thought")
    assert "Half" not in stored(page)

    page.locator("#text").fill("Secret")
    page.keyboard.press("Enter")
    press(page, "Clear history")
    page.get_by_label("Keep a history").uncheck()
    page.keyboard.type("Secret\n")
    assert "Secret" not in stored(page) and "Thank you" in stored(page)
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Forget everything")
    expect(page.get_by_label("Token")).to_be_focused()
    assert stored(page) == "[{},{}]"
    assert_accessible(page)


def test_a_browser_that_keeps_nothing_still_speaks_and_says_so(page):
    page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full'); }; }")
    page.keyboard.type("Bread.\n")
    expect(page.locator("#status")).to_contain_text("Spoke for")
    expect(page.locator("#history .say")).to_have_text(["Bread."])
    expect(page.locator("#unkept")).to_contain_text("will not survive a reload")


def test_by_touch_on_a_phone_with_a_long_text_and_a_lost_server(browser, start_server):
    address = start_server("serve", VOICES["units"], "--port=0")
    with browser.new_context(viewport=PHONE, has_touch=True, is_mobile=True) as context:
        (page := context.new_page()).goto(address)
        status, speak = page.locator("#status"), page.get_by_role("button", name="Speak")
        expect(page.get_by_label("Blend with")).to_be_disabled()
        page.locator("#text").fill("a" * 150_000)
        speak.tap()
        expect(status).to_contain_text("has 150,000 characters, and may have 4,096")
        reply = page.request.post(address + "synthesize", data={"text": "a" * 150_000})
        assert "4,096 characters" in reply.json()["error"]["message"]
        page.locator("#text").fill("Come cena.")
        context.set_offline(True)
        speak.tap()
        expect(status).to_contain_text("cannot be reached")
        context.set_offline(False)
        page.locator("#history .say").tap()
        expect(status).to_contain_text("Spoke for")
        # A screen reader would talk over the voice.
        assert "Spoke" not in status.aria_snapshot()

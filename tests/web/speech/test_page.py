import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect
from served import TEXT, TOKEN, assert_says, voice

from voicewright.core.audiofile import Audio

# Keeps what is handed to the loudspeaker.
LISTENER = """
window.played = [];
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when) {
  played.push(Array.from(this.buffer.getChannelData(0)));
  start.call(this, when);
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
    page.locator("#text").fill(TEXT)
    return page


def test_the_page_plays_and_saves_what_its_controls_say(page):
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

    expect(page.get_by_label("Recorded words only")).to_have_count(0)
    page.get_by_label("Voice", exact=True).select_option("conversational")
    expect(page.get_by_label("Reduction", exact=True)).to_have_value("1")
    page.get_by_label("Voice", exact=True).select_option("units")
    for lacking in ("Clarity", "Blend with", "Strength"):
        expect(page.get_by_label(lacking)).to_have_count(0)
    expect(page.locator("#rate_method option")).to_have_text(["default", "wsola"])
    page.get_by_label("Recorded words only").check()
    page.locator("#text").fill("Zebra.")
    page.get_by_role("button", name="Speak").click()
    expect(status).to_contain_text("zebra", timeout=WAIT_MS)

"""The studio in a browser when things go wrong. Takes are tones, and tests give the verdicts."""

import json
import os
import random
import threading
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
import uvicorn
from playwright.sync_api import expect
from support import SENTENCES

from voicewright import api
from voicewright.core.audiofile import read_audio
from voicewright.core.progress import SILENT
from voicewright.corpus.directory import Corpus
from voicewright.pipeline.runtime.mutex import lock_corpus
from voicewright.pipeline.studio.history import read_attempts
from voicewright.pipeline.studio.session import Studio
from voicewright.pipeline.studio.take_checks import Judge, Problem
from voicewright.web.serving import make_config, open_socket
from voicewright.web.studio import studio_app

GOOD, REFUSED, WARNED = [], [Problem("words", "Wrong.", True)], [Problem("noisy", "Noisy.")]
N_WALKS = int(os.environ.get("STUDIO_WALKS", 2))


def tone_hz(samples, rate_hz):
    return round(np.abs(np.fft.rfft(samples)).argmax() * rate_hz / len(samples), -2)


class Sitting:
    """A speaker at the page, and a server that can stop. Take n is a tone of 500 + 100 n Hz."""

    def __init__(self, root, page):
        self.root, self.page, self.port, self.server, self.verdicts = root, page, 0, None, {}
        self.status, self.prompt = page.locator("#status"), page.locator("#prompt")
        self.background = page.locator("#background")
        self.write_script(SENTENCES[:3])

    def write_script(self, texts):
        (self.root / "script.txt").write_text("".join(f"s{n}\t{t}\n" for n, t in enumerate(texts)))

    def start(self, speaker=None):
        self.stop()
        listener = open_socket(None, self.port)
        self.port = listener.getsockname()[1]
        app = studio_app(Studio(Corpus(self.root), None, speaker))
        self.server = uvicorn.Server(make_config(app, None))
        self.thread = threading.Thread(target=self.server.run, args=([listener],))
        self.thread.start()
        while not self.server.started:
            self.thread.join(0.01)

    def stop(self):
        if self.server:
            self.server.should_exit = True
            self.thread.join()
            self.server = None

    def load(self):
        self.page.goto(f"http://127.0.0.1:{self.port}/")
        self.wait("ready")

    def wait(self, *states):
        self.page.wait_for_function("all => all.includes(document.body.dataset.state)", arg=states)
        return self.page.evaluate("document.body.dataset.state")

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def speak(self):
        """Wait until the take, if one began, is long enough to know by its tone."""
        if self.wait("recording", "ready", "saving") == "recording":
            self.page.wait_for_timeout(70)
            self.page.wait_for_function("() => parseFloat(clock.textContent) >= 0.3")
            return True
        return False

    def record(self, verdict=GOOD, key="Space"):
        self.press(key)
        assert self.speak()
        self.verdicts[hz := self.log()[-1]["hz"]] = verdict
        self.press("Space")
        self.wait("ready")
        return hz

    def hear(self, action):
        self.page.evaluate("window.played = null")
        action() if callable(action) else self.press(action)
        played = self.page.wait_for_function("() => window.played").json_value()
        return tone_hz(played["samples"], played["rateHz"])

    def log(self):
        return json.loads(self.page.evaluate("localStorage.log ?? '[]'"))

    def on_disk(self):
        """Return each take's words and standing, by its tone."""
        attempts = read_attempts(Corpus(self.root), "me").values()
        takes = [(a.take, a.standing) for own in attempts for a in own]
        assert not Corpus(self.root).audio_faults(take for take, _ in takes)
        found = {tone_hz(*read_audio(self.root / t.audio)): (t.text, own) for t, own in takes}
        assert len(found) == len(takes)
        return found


@pytest.fixture
def sitting(tmp_path, page, monkeypatch):
    def judge(_self, _take, audio, capture, *_):
        return REFUSED if capture.is_interrupted else own.verdicts.get(tone_hz(*audio), GOOD)

    api.init(tmp_path / "me")
    own = Sitting(tmp_path / "me", page)
    monkeypatch.setattr(Judge, "problems", judge)
    page.add_init_script(path=Path(__file__).with_name("tone_microphone.js"))
    own.start()
    own.load()
    yield own
    page.close()
    own.stop()


def test_a_take_is_whole_after_the_microphone_comes_back(sitting):
    sitting.press("Space")
    sitting.speak()
    sitting.page.evaluate("microphone.unplug()")
    expect(sitting.status).to_contain_text("Refused.")
    sitting.press("Space")
    expect(sitting.status).to_contain_text("There is no microphone.")
    sitting.page.evaluate("microphone.isPlugged = true")
    sitting.record()
    assert sitting.on_disk() == {500: (SENTENCES[0], "refused"), 600: (SENTENCES[0], "used")}
    # The first microphone, if it still fed the page, would give half of the blocks its own tone.
    samples, rate_hz = read_audio(sitting.root / Corpus(sitting.root).takes()[0].audio)
    blocks = samples[: len(samples) // 960 * 960].reshape(-1, 960)
    assert np.mean([tone_hz(block, rate_hz) == 600 for block in blocks]) > 0.6


def test_unsaved_takes_keep_their_prompts_through_more_takes_and_a_reload(sitting):
    first = sitting.record()
    sitting.stop()
    second = sitting.record()
    expect(sitting.status).to_contain_text("Not saved. The studio has stopped.")
    assert sitting.hear("p") == second
    third = sitting.record(key="a")
    sitting.press("s")
    fourth = sitting.record()
    expect(sitting.background).to_contain_text("3 takes are kept in this browser")
    with sitting.page.expect_download() as download:
        sitting.page.get_by_role("button", name="Download take 1").click()
    assert tone_hz(*read_audio(download.value.path())) == fourth
    # Only the page that is loaded next can send them.
    sitting.page.evaluate("window.fetch = () => new Promise(() => {}); null")
    sitting.start()
    sitting.load()
    expect(sitting.page.locator("#progress-text")).to_contain_text("3 of 3")
    assert sitting.on_disk() == {
        first: (SENTENCES[0], "used"),
        second: (SENTENCES[1], "earlier"),
        third: (SENTENCES[1], "used"),
        fourth: (SENTENCES[2], "used"),
    }


def test_after_a_failed_save_and_a_restart_the_keys_act_on_that_prompt(sitting):
    sitting.record()
    sitting.stop()
    unsaved = sitting.record()
    sitting.start()
    expect(sitting.status).to_have_text("Saved. Skip goes on.")
    assert sitting.hear("p") == unsaved
    again = sitting.record(key="a")
    assert sitting.on_disk()[again] == (SENTENCES[1], "used")


def test_any_take_can_be_heard_and_brought_back_after_a_restart(sitting):
    good = sitting.record()
    refused = sitting.record(REFUSED, key="a")
    assert sitting.hear("p") == refused
    sitting.start()
    sitting.load()
    sitting.press("ArrowLeft")
    assert sitting.hear("p") == good
    sitting.press("k")
    expect(sitting.status).to_have_text("Saved.")
    assert sitting.on_disk() == {good: (SENTENCES[0], "earlier"), refused: (SENTENCES[0], "used")}
    assert sitting.hear(sitting.page.get_by_role("button", name="Play take 1").click) == good
    sitting.page.get_by_role("button", name="Use take 1").click()
    expect(sitting.page.locator("#takes .used")).to_contain_text("Take 1")
    assert sitting.on_disk() == {good: (SENTENCES[0], "used"), refused: (SENTENCES[0], "earlier")}


def test_new_words_are_shown_first_and_a_take_keeps_those_that_were_read(sitting):
    sitting.write_script(SENTENCES[3:6])
    sitting.start()
    sitting.press("Space")
    expect(sitting.status).to_contain_text("The script has changed.")
    expect(sitting.prompt).to_have_text(SENTENCES[3])
    assert sitting.log() == []
    sitting.press("Space")
    sitting.speak()
    sitting.write_script(SENTENCES[6:9])
    sitting.start()
    sitting.press("Space")
    expect(sitting.status).to_contain_text("Refused. The script has changed")
    assert sitting.on_disk() == {500: (SENTENCES[3], "refused")}


def test_a_take_waits_for_its_own_speakers_studio(sitting):
    sitting.press("Space")
    sitting.speak()
    sitting.start(speaker="other")
    sitting.press("Space")
    expect(sitting.background).to_contain_text("1 take is waiting here for the studio of me.")
    assert Corpus(sitting.root).stored_takes() == []
    sitting.start()
    expect(sitting.page.locator("#progress-text")).to_contain_text("1 of 3")
    assert sitting.on_disk() == {500: (SENTENCES[0], "used")}


def test_space_stops_a_take_that_began_on_the_again_button(sitting):
    sitting.record()
    sitting.page.locator("#again").focus()
    again = sitting.record()
    assert sitting.on_disk()[again] == (SENTENCES[0], "used")


def test_the_page_says_that_another_command_holds_the_corpus(sitting):
    with lock_corpus(sitting.root, SILENT):
        sitting.record()
        expect(sitting.status).to_contain_text("Another voicewright command is using the corpus")
        sitting.press("s")
        expect(sitting.prompt).to_have_text(SENTENCES[1])
    expect(sitting.page.locator("#progress-text")).to_contain_text("1 of 3")


def test_a_stopped_server_is_not_blamed_on_the_microphone(sitting):
    sitting.stop()
    sitting.press("Space")
    expect(sitting.status).to_have_text("The studio has stopped. Start voicewright record again.")


def test_a_warning_on_the_last_prompt_is_in_view_on_a_phone_and_skip_finishes(sitting):
    sitting.write_script([" ".join(SENTENCES[:12])])
    sitting.start()
    sitting.page.set_viewport_size({"width": 390, "height": 720})
    sitting.load()
    sitting.record(WARNED)
    expect(sitting.status).to_contain_text("better done again")
    sitting.page.evaluate("scrollTo(0, 0)")
    expect(sitting.status).to_be_in_viewport(ratio=1)
    sitting.press("s")
    expect(sitting.status).to_contain_text("The script is finished.")


@pytest.mark.parametrize("seed", range(N_WALKS))
def test_no_random_walk_loses_a_take_or_puts_it_under_other_words(sitting, seed):
    rng, page, lock = random.Random(seed), sitting.page, ExitStack()
    sitting.verdicts = {500 + 100 * n: rng.choice([GOOD, GOOD, REFUSED, WARNED]) for n in range(99)}

    def reload():
        leaving = "dispatchEvent(new Event('beforeunload', {cancelable: true}))"
        if sitting.server and page.evaluate(leaving):
            sitting.load()

    def edit_script():
        sitting.write_script(rng.sample(SENTENCES[:4], rng.choice([2, 3])))
        sitting.start()

    def hold_corpus():
        lock.close()
        lock.enter_context(lock_corpus(sitting.root, SILENT))

    def lose_answer(route):
        if sitting.server:
            route.fetch()
        route.abort()

    def fail_next_save():
        fail = rng.choice([lose_answer, lambda route: route.fulfill(status=507, body="")])
        page.route("**/api/take?*text=*", fail, times=1)

    def mend():
        lock.close()
        page.evaluate("microphone.isPlugged = true")
        if not sitting.server:
            sitting.start()

    def take():
        sitting.press(rng.choice("rra"))
        if sitting.speak():
            rng.choice([*mishaps, *[key] * 6])()
            sitting.press("r")

    def key():
        sitting.press(rng.choice([*"pskt", "ArrowLeft", "ArrowRight"]))

    def unplug():
        page.evaluate("microphone.unplug()")

    mishaps = [reload, edit_script, hold_corpus, fail_next_save, unplug, sitting.stop]
    with lock:
        while len(sitting.log()) < 6:
            rng.choice([*mishaps, *[take] * 7, *[key] * 4, *[mend] * 4])()
            if sitting.wait("ready", "recording") == "recording" and sitting.speak():
                sitting.press("r")
                sitting.wait("ready")
            # What the page calls saved is on disk now, and not only in the end.
            called_saved = {take["hz"] for take in sitting.log() if take.get("isCalledSaved")}
            assert called_saved <= sitting.on_disk().keys()
        mend()
    page.unroute_all(behavior="wait")
    made = {take["hz"]: take["text"] for take in sitting.log() if take.get("isMade")}
    sitting.load()
    for _ in range(600):
        if not page.evaluate("import('./outbox.js').then(async (o) => (await o.list()).length)"):
            break
        page.wait_for_timeout(50)
    assert made
    assert {hz: text for hz, (text, _) in sitting.on_disk().items()} == made

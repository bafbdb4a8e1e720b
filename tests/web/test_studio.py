import http.client
import io
import json
from urllib.parse import urlsplit

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect
from support import RATE_HZ, SENTENCES, spoken, write_speech, write_tone

from voicewright import api
from voicewright.core.audiofile import read_audio
from voicewright.corpus.directory import Corpus
from voicewright.dsp.level import active_level_db
from voicewright.pipeline.studio.session import Studio

MARKUP = "<img src=x onerror=alert(1)> & <b>bold</b>"


@pytest.fixture
def root(tmp_path):
    api.init(tmp_path / "me")
    lines = [f"s{n:02}\t{text}" for n, text in enumerate(SENTENCES[:6])]
    lines[0] += "\tAs the news\texamples/a.wav"
    write_tone(tmp_path / "me/examples/a.wav")
    (tmp_path / "me/script.txt").write_text("\n".join([*lines, f"odd\t{MARKUP}\t{MARKUP}"]))
    return tmp_path / "me"


def speech(n):
    return spoken()[n][0].samples


def wav(samples):
    buffer = io.BytesIO()
    soundfile.write(buffer, samples, RATE_HZ, "FLOAT", format="WAV")
    return buffer.getvalue()


def test_recording_in_the_browser(root, tmp_path, page, microphone_path, start_studio):
    address, status, prompt = start_studio(root), page.locator("#status"), page.locator("#prompt")

    def record(samples, text):
        soundfile.write(microphone_path, np.pad(samples.clip(-1, 1), (RATE_HZ, 0)), RATE_HZ)
        page.goto(address)
        expect(prompt).to_have_text(text)
        page.keyboard.press("Space")
        expect(status).to_have_text("Recording…")
        assert page.locator("#announcer").text_content() == ""
        while (
            float(page.locator("#clock").text_content().split()[0]) < len(samples) / RATE_HZ + 1.2
        ):
            page.wait_for_timeout(100)
        page.screenshot(path=tmp_path / "recording.png")
        page.keyboard.press("Space")

    record(speech(0), SENTENCES[0])
    expect(status).to_have_text("Saved.", timeout=120_000)
    expect(page.get_by_role("status")).to_contain_text(SENTENCES[1])
    with page.expect_response(lambda reply: "api/take?id=s00" in reply.url) as played:
        page.keyboard.press("p")
    assert played.value.ok

    record(8 * speech(1), SENTENCES[1])
    expect(status).to_contain_text("Refused. It is clipped.", timeout=30_000)
    page.screenshot(path=tmp_path / "refused.png")
    record(speech(1), SENTENCES[1])
    expect(status).to_have_text("Saved.", timeout=30_000)

    page.reload()
    expect(page.locator("#progress-text")).to_contain_text("2 of 7")
    for _ in range(4):
        page.keyboard.press("s")
    expect(prompt).to_have_text(MARKUP)
    assert page.locator("main img, main b").count() == 0

    takes = Corpus(root).takes()
    assert [(take.id, take.text) for take in takes] == [
        ("s00", SENTENCES[0]),
        ("s01", SENTENCES[1]),
    ]
    assert len(list((root / "audio").iterdir())) == 3
    assert soundfile.info(root / takes[0].audio).subtype == "FLOAT"
    # The browser's gain control would have moved the level.
    level_db = active_level_db(*read_audio(root / takes[0].audio))
    assert level_db == pytest.approx(active_level_db(speech(0), RATE_HZ), abs=0.5)


def test_requests_that_are_not_the_pages_own_are_refused(root, start_studio):
    port = urlsplit(start_studio(root)).port

    def status(method, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        connection.request(method, path, body, {k.replace("_", "-"): v for k, v in headers.items()})
        with connection.getresponse() as reply:
            return reply.status

    take = "POST", "/api/take?id=s00", wav(speech(0)[:800])
    assert status("GET", "/") == status("GET", "/api/example?id=s00") == 200
    assert status("GET", "/api/state", Host=f"other.example:{port}") == 403
    assert status(*take, Origin="http://other.example") == status(*take, Origin="null") == 403
    assert status(*take, Origin=f"http://127.0.0.1:{port + 1}") == 403
    assert status("GET", "/api/take?id=s00", Sec_Fetch_Site="cross-site") == 403
    assert status("POST", "/api/take?id=../corpus.yaml", take[2]) == 404
    assert status("GET", "/../studio.py") == status("GET", "/%2e%2e/studio.py") == 404
    assert status("POST", take[1], Content_Length=str(65 << 20)) == 413
    assert status("POST", take[1], b"not a sound") == 415
    assert status("POST", take[1], take[2][:20]) == 400
    assert not (root / "audio").exists()


def test_an_example_outside_the_corpus_is_refused(root):
    write_tone(root.parent / "private.wav")
    (root / "script.txt").write_text("a\tHello.\t\t../private.wav\n")
    with pytest.raises(api.InputError, match="not a file inside"):
        Studio(Corpus(root), None, None)


@pytest.mark.parametrize(
    ("change", "kind", "refuses"),
    [
        (lambda x: (6 * x).clip(-1, 1) / 3, "clipped", True),
        (lambda x: x / 100, "quiet", True),
        (lambda x: speech(20), "words", True),
        (lambda x: x + np.random.default_rng(0).normal(0, 0.006, len(x)), "noisy", False),
        (lambda x: x[np.abs(x[:9000]).argmax() - 200 :], "cut-off", False),
        (lambda x: x / 2.5, "drift", False),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_fault_is_judged_and_no_take_is_lost(root, change, kind, refuses):
    studio = Studio(Corpus(root), None, None)
    assert [studio.submit(f"s{n:02}", wav(speech(n))) for n in range(4)] == [[]] * 4
    problems = {p.kind: p.refuses for p in studio.submit("s03", wav(change(speech(3))))}
    assert problems[kind] == refuses and len(list((root / "audio").iterdir())) == 5
    assert len(Corpus(root).takes()[3].earlier) == (not refuses)
    if refuses:
        assert json.loads((root / "refused.jsonl").read_text())["tags"] == {"refused": kind}
        studio.keep("s03")
        assert len(Corpus(root).takes()[3].earlier) == 1


def test_what_check_flagged_comes_up_until_it_is_recorded_again(root, tmp_path):
    source = write_speech(tmp_path / "in", count=4)
    soundfile.write(source / "s01.wav", speech(20), RATE_HZ)
    api.ingest(root, source, jobs=1)
    api.check(root, jobs=1)
    studio = Studio(Corpus(root), None, None)
    assert studio.state()["waiting"] == ["s01", "s04", "s05", "odd"]
    studio.submit("s01", wav(speech(1)))
    assert studio.state()["waiting"] == ["s04", "s05", "odd"]

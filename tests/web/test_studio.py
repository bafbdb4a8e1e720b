import http.client
import io
import json
import socket
from urllib.parse import urlsplit

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect
from support import DATA, RATE_HZ, SENTENCES, needs_real_speech, spoken, write_speech, write_tone

from voicewright import api
from voicewright.core.audiofile import read_audio
from voicewright.corpus.directory import Corpus
from voicewright.corpus.layouts.detect import read_source
from voicewright.corpus.layouts.source import Source
from voicewright.dsp.level import active_level_db
from voicewright.pipeline.studio.session import Studio
from voicewright.pipeline.studio.take_checks import Capture
from voicewright.web import studio as web_studio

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


def wav(samples, rate_hz=RATE_HZ):
    buffer = io.BytesIO()
    soundfile.write(buffer, samples, rate_hz, "FLOAT", format="WAV")
    return buffer.getvalue()


def test_recording_in_the_browser(root, tmp_path, page, microphone_path, start_studio):
    address, status, prompt = start_studio(root), page.locator("#status"), page.locator("#prompt")

    def record(samples, text):
        """On a busy machine the browser's microphone really does drop out."""
        path = Corpus(root).takes_path
        takes_before = path.read_bytes() if path.exists() else b""
        for _ in range(5):
            record_once(samples, text)
            expect(page.locator("body")).to_have_attribute("data-state", "ready", timeout=120_000)
            if "plug the microphone in again" not in status.text_content():
                return
            path.write_bytes(takes_before)

    def record_once(samples, text):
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
    expect(status).to_have_text("Saved.")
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
    assert '"refused": "clipped"' in (root / "refused.jsonl").read_text()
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
    assert status("POST", "/api/take?id=../x&text=Hello", take[2]) == 404
    assert status("POST", f"{take[1]}&studio=another", take[2]) == 409
    assert status("POST", f"{take[1]}&counted_hz=nan", take[2]) == 400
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
        (lambda x: 0.9 * speech(2), "words", True),
        (lambda x: np.insert(x, 12000, np.zeros(128)), "dropout", True),
        (lambda x: np.insert(x, 12000, x[11872:12000]), "dropout", True),
        (lambda x: np.insert(x, 500, np.zeros(128)), "dropout", False),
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


def test_a_wrong_rate_is_known_by_the_clock_or_by_the_earlier_takes(root):
    def kinds(*arguments):
        return [problem.kind for problem in studio.submit(*arguments)]

    studio = Studio(Corpus(root), None, None)
    assert kinds("s00", wav(speech(0)), Capture(counted_hz=14700)) == ["sample-rate"]
    for n in range(4):
        assert kinds(f"s{n:02}", wav(speech(n)), Capture(counted_hz=15900)) == []
    (problem,) = studio.submit("s04", wav(speech(4), 17415))
    assert problem.refuses and "1.1 times too fast" in problem.message


def test_a_take_that_is_sent_twice_or_brought_back_is_listed_once(root):
    studio = Studio(Corpus(root), None, None)
    wavs = [wav(gain * speech(0)) for gain in (1, 0.9, 0.01)]
    for n in (0, 0, 1, 2, 2):
        studio.submit("s00", wavs[n])
    first, second, quiet = studio.state()["prompts"][0]["takes"]
    assert [t["standing"] for t in (first, second, quiet)] == ["earlier", "used", "refused"]
    assert len((root / "refused.jsonl").read_text().splitlines()) == 1
    for chosen in (quiet, first, second, first):
        Studio(Corpus(root), None, None).keep("s00", chosen["key"])
    (take,) = Corpus(root).takes()
    assert (root / take.audio).read_bytes() == wavs[0]
    assert [list(old["tags"]) for old in take.earlier] == [["sitting"]] * 2
    (root / take.earlier[1]["audio"]).write_bytes(b"RIFF")
    with pytest.raises(api.InputError, match="it is damaged"):
        studio.keep("s00", second["key"])


def test_a_take_of_a_prompt_that_left_the_script_is_kept_with_its_words(root):
    (problem,) = Studio(Corpus(root), None, None).submit("x", wav(speech(9)), Capture(SENTENCES[9]))
    assert problem.kind == "changed" and Corpus(root).takes() == []
    assert json.loads((root / "refused.jsonl").read_text())["text"] == SENTENCES[9]


def test_a_restart_keeps_the_port_unless_it_is_taken(root, monkeypatch):
    def start(port=0):
        web_studio.serve_studio(Studio(Corpus(root), None, None), port, addresses.append)
        return urlsplit(addresses[-1]).port

    addresses = []
    monkeypatch.setattr("uvicorn.Server.run", lambda *_: None)
    first = start()
    assert start() == first
    with socket.create_server(("127.0.0.1", first)):
        assert start() != first
        with pytest.raises(api.InputError, match="Cannot listen"):
            start(first)
    assert start(first) == start() == first


@needs_real_speech
def test_no_arctic_sentence_passes_for_the_second_prompt(root):
    entries = read_source(Source(DATA / "arctic-slt", None))[1].entries[:10]
    (root / "script.txt").write_text("".join(f"{e.id}\t{e.text}\n" for e in entries))
    studio, takes = Studio(Corpus(root), None, None), [wav(*read_audio(e.audio)) for e in entries]
    refusals = [[p.kind for p in studio.submit("arctic_a0002", own) if p.refuses] for own in takes]
    assert refusals == [["words"], [], *[["words"]] * 8]

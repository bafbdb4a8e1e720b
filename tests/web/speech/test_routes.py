import base64
import http.client
import io
import json
import shutil
import signal
import socket
import subprocess
import sys
import time
import wave
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import numpy as np
import openai
import pytest
import soundfile
from served import MAX_CHARS, MAX_REQUESTS, TEXT, TOKEN, VOICES, assert_says, voice
from support import SENTENCES, run

from voicewright.core.audiofile import Audio, read_audio
from voicewright.core.errors import InputError
from voicewright.web.speech.server import _open_port
from voicewright.web.speech.voices import Voices

# Days of speech: no test can wait for its end.
BOOK = "Warm bread is good.\n\n" * (MAX_CHARS // 21)


@pytest.fixture
def address(speech_addresses):
    return speech_addresses[0]


def client_of(address, key=TOKEN):
    direct = openai.DefaultHttpxClient(trust_env=False)
    return openai.OpenAI(base_url=f"{address}v1", api_key=key, max_retries=0, http_client=direct)


@pytest.fixture
def create(address):
    with client_of(address) as client:
        usual = {"model": "tts-1", "voice": "hsmm", "input": TEXT, "response_format": "wav"}
        yield lambda **fields: client.audio.speech.create(**usual | fields)


def send(address, path, body=None, **headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=60)
    content = body if body is None or isinstance(body, bytes) else json.dumps(body)
    headers = {"authorization": f"Bearer {TOKEN}", **headers}
    connection.request("GET" if body is None else "POST", path, content, headers)
    return connection


def ask(*request, **headers):
    with closing(send(*request, **headers)) as connection:
        response = connection.getresponse()
        return response.status, response.read()


def samples_of(wav):
    return soundfile.read(io.BytesIO(wav), dtype="int16")[0]


def eventually(is_so):
    for _ in range(300):
        if is_so():
            return True
        time.sleep(0.1)
    return False


@pytest.mark.parametrize(
    ("fields", "name", "controls"),
    [
        ({"voice": "alloy", "instructions": "Be kind."}, "hsmm", {}),
        ({"voice": {"id": "units"}, "speed": 1.5}, "units", {"rate": 1.5}),
        ({"extra_body": {"pitch": 3, "effort": None, "stream": True}}, "hsmm", {"pitch": 3}),
        ({"extra_body": {"volume": -6, "style": "sad"}}, "hsmm", {"volume": -6, "style": "sad"}),
    ],
)
def test_openais_client_gets_the_speech_that_it_asks_for(create, fields, name, controls):
    assert_says(samples_of(create(**fields).content), TEXT, name, **controls)


def test_a_blend_names_another_served_voice(create):
    wav = create(extra_body={"towards": "conversational", "strength": 0.5}).content
    assert_says(samples_of(wav), towards=voice("conversational"), strength=0.5)


@pytest.mark.parametrize(
    ("format", "media_type", "start"),
    [
        (openai.omit, "audio/mpeg", (b"ID3", b"\xff")),
        ("opus", "audio/ogg", b"OggS"),
        ("aac", "audio/aac", b"\xff\xf1"),
        ("flac", "audio/flac", b"fLaC"),
    ],
)
def test_each_format_decodes_to_the_speech(create, tmp_path, format, media_type, start):
    reply = create(response_format=format)
    assert reply.response.headers["content-type"] == media_type and reply.content.startswith(start)
    reply.write_to_file(tmp_path / "speech")
    heard, expected = read_audio(tmp_path / "speech").resample(16000).samples, voice().speak(TEXT)
    assert 0 <= len(heard) - len(expected) < 3200
    likeness = np.correlate(np.pad(heard, (0, 1)), expected).max() / (expected @ expected)
    assert likeness == pytest.approx(1, abs=0.15)


def test_pcm_is_at_24_khz_and_events_carry_the_same_bytes(create):
    pcm = create(response_format="pcm").content
    expected = Audio(voice().speak(TEXT), voice().rate_hz).resample(24000).samples
    assert np.frombuffer(pcm, "<i2") / 32767 == pytest.approx(expected, abs=1e-3)
    lines = create(response_format="pcm", stream_format="sse").text.split("\n\n")[:-1]
    *deltas, done = (json.loads(line.removeprefix("data: ")) for line in lines)
    assert b"".join(base64.b64decode(delta["audio"]) for delta in deltas) == pcm
    assert (deltas[0]["type"], done["type"]) == ("speech.audio.delta", "speech.audio.done")


def test_piper_gets_a_whole_wav_and_a_list_of_voices(address):
    fields = {"text": TEXT, "length_scale": 2, "noise_scale": 0.6, "speaker_id": None}
    with wave.open(io.BytesIO(ask(address, "/synthesize", fields)[1])) as sound:
        samples = np.frombuffer(sound.readframes(sound.getnframes()), "<i2")
        assert (sound.getnframes(), sound.getframerate()) == (len(samples), voice().rate_hz)
    assert_says(samples, rate=0.5)
    listed = json.loads(ask(address, "/voices")[1])
    assert list(listed) == list(VOICES) and listed["hsmm"]["language"]["code"] == "en_US"


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"voice": "unit"}, "Did you mean `units`"),
        ({"input": " ... "}, "no word to say"),
        ({"input": "a" * (MAX_CHARS + 1)}, "4,000,001 characters, and may have 4,000,000"),
        ({"input": 7}, "`input`"),
        ({"speed": 5}, "`speed`"),
        ({"response_format": "wma"}, "'mp3'"),
        ({"speed": 2, "extra_body": {"rate": 2}}, "Keep one"),
        ({"extra_body": {"pich": 2}}, "Did you mean `pitch`"),
        ({"extra_body": {"pitch": 13}}, "out of range"),
        ({"extra_body": {"pitch": True}}, "`pitch`"),
        ({"voice": "units", "extra_body": {"clarity": 1}}, "needs kind hsmm"),
    ],
)
def test_the_client_shows_why_a_request_is_refused(create, fields, message):
    with pytest.raises(openai.BadRequestError) as refusal:
        create(**fields)
    assert message in refusal.value.body["message"]


def test_a_request_cannot_name_a_file(address, tmp_path):
    (style := tmp_path / "mine.yaml").write_text("pitch: 2")
    assert len(voice().speak("Bread.", style=style))
    other = str(shutil.copy(VOICES["hsmm"], tmp_path))
    for fields, message in [
        ({"fast": other}, "There is no voice"),
        ({"towards": other, "strength": 1}, "There is no voice"),
        ({"style": str(style)}, "There is no style"),
        *(({key: other}, "does not take") for key in ("codebooks", "switches", "parses")),
    ]:
        status, body = ask(address, "/synthesize", {"text": "Bread.", **fields})
        assert status == 400 and message in body.decode()
    status, body = ask(address, "/v1/audio/speech", {"input": "Bread.", "voice": other})
    assert status == 400 and b"There is no voice" in body


def test_older_piper_clients_post_to_the_root_and_may_name_any_voice(address):
    fields = {"text": TEXT, "voice": "en_US-amy-low", "length_w_scale": 0.8}
    status, wav = ask(address, "/", fields)
    assert status == 200
    assert_says(samples_of(wav))


def test_open_webui_and_openais_client_get_the_lists(address):
    listed = json.loads(ask(address, "/v1/audio/voices")[1])
    assert listed == {"voices": [{"id": name, "name": name} for name in VOICES]}
    assert json.loads(ask(address, "/v1/audio/models")[1])["models"][0]["id"] == "voicewright"
    with client_of(address) as client:
        assert [model.id for model in client.models.list()] == ["voicewright"]


def test_only_the_hosts_and_origins_that_were_named_are_let_in(start_server):
    site, options = "http://localhost:3000", ["--port=0", "--allow-host=Box.test:5000"]
    address = start_server("serve", VOICES["hsmm"], *options, f"--allow-origin={site}/")
    assert ask(address, "/voices", host="box.test:5000")[0] == 200
    for headers, remedy in [
        ({"host": "other.test"}, b"--allow-host"),
        ({"host": "other.test", "origin": site}, b"--allow-host"),
        ({"origin": "http://localhost:3001"}, b"--allow-origin"),
    ]:
        status, body = ask(address, "/voices", **headers)
        assert status == 403 and remedy in body
    with closing(http.client.HTTPConnection(urlsplit(address).netloc)) as connection:
        asked = {"access-control-request-method": "POST", "sec-fetch-site": "same-site"}
        asked |= {"access-control-request-headers": "authorization", "origin": site}
        connection.request("OPTIONS", "/v1/audio/speech", headers=asked)
        reply = connection.getresponse()
        assert (reply.status, reply.headers["access-control-allow-origin"]) == (200, site)


def test_a_taken_port_gives_way_to_the_next_unless_it_was_asked_for():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with _open_port(None, port, is_fixed=False) as found:
            assert port < found.getsockname()[1] < port + 20
        with pytest.raises(InputError, match="--port"):
            _open_port(None, port, is_fixed=True)


def test_broken_and_foreign_requests_are_refused(address):
    for body in (b"", b"[]", b"Hello", b'{"text": "\xff"}', b'{"text": "\\ud800"}', b"[" * 9999):
        status, reply = ask(address, "/synthesize", body)
        assert status == 400 and b"Send a JSON object" in reply
    assert ask(address, "/synthesize", b"", **{"content-length": str(1 << 40)})[0] == 413
    assert ask(address, "/synthesize", {"text": "Hi"}, origin="http://other.test")[0] == 403


def test_all_but_the_page_needs_the_token(address):
    with client_of(address, "wrong") as client, pytest.raises(openai.AuthenticationError):
        client.audio.speech.create(model="tts-1", voice="alloy", input=TEXT)
    for request in [
        ("/synthesize", {"text": "Hi"}),
        ("/voices",),
        ("/v1/audio/voices",),
        ("/api/state",),
    ]:
        for given in ("", TOKEN, f"Bearer {TOKEN}x", "Bearer é"):
            assert ask(address, *request, authorization=given)[0] == 401
    assert ask(address, "/", authorization="")[0] == 200


def test_clients_at_once_each_get_their_own_speech(create):
    texts = [f"{text} Zorblat{n} ran." for n, text in enumerate(SENTENCES[:MAX_REQUESTS])]
    with ThreadPoolExecutor(len(texts)) as pool:
        for text, reply in zip(texts, pool.map(lambda t: create(input=t), texts), strict=True):
            assert_says(samples_of(reply.content), text)


def test_books_stream_and_hold_up_nobody_until_the_queue_is_full(address, create):
    def begin_book():
        connection = send(address, "/v1/audio/speech", {"input": BOOK, "response_format": "wav"})
        wav = stack.enter_context(closing(connection)).getresponse().read(44 + 2 * n_samples)
        assert_says(samples_of(wav), "Warm bread is good.")

    n_samples = len(voice().speak("Warm bread is good."))
    with ExitStack() as stack:
        for _ in range(MAX_REQUESTS - 1):
            begin_book()
        assert_says(samples_of(create().content))
        begin_book()
        with pytest.raises(openai.RateLimitError, match="--max-requests"):
            create()
    assert eventually(lambda: ask(address, "/synthesize", {"text": "Hi"})[0] == 200)


def test_work_stops_for_clients_who_leave_before_any_reply(address):
    def status():
        return ask(address, "/synthesize", {"text": "Hi"})[0]

    def is_full():
        if status() == 429:
            return True
        stack.enter_context(closing(send(address, "/synthesize", {"text": BOOK})))
        return False

    with ExitStack() as stack:
        assert eventually(is_full)
    assert eventually(lambda: status() == 200)


def test_by_default_it_is_on_loopback_with_no_token_and_ctrl_c_ends_it_in_mid_speech():
    command = [sys.executable, "-m", "voicewright.cli", "serve", VOICES["hsmm"], "--port=0"]
    command += [f"--max-chars={MAX_CHARS}", "--wyoming-port=0", "--quiet"]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process,
        ExitStack() as stack,
    ):
        stack.callback(process.kill)
        web, wyoming = (urlsplit(process.stdout.readline().decode().strip()) for _ in range(2))
        assert web.hostname == wyoming.hostname == "127.0.0.1"
        stack.enter_context(socket.create_connection((wyoming.hostname, wyoming.port)))
        connection = send(web.geturl(), "/v1/audio/speech", {"input": BOOK}, authorization="")
        assert stack.enter_context(closing(connection)).getresponse().status == 200
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60) == (b"", b"") and process.returncode == 0


def test_faults_at_the_start_name_their_remedy(tmp_path, monkeypatch):
    path = VOICES["hsmm"]
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("serve", path, "--port=0", "--wyoming-port", taken.getsockname()[1])
    assert result.returncode == 1 and "Choose another --wyoming-port" in result.err
    assert "Rename or omit one" in run("serve", path, path, "--port=0").err
    monkeypatch.setenv("VOICEWRIGHT_TOKEN", "")
    result = run("serve", tmp_path / "none.voice", "--port=0")
    assert result.returncode == 2 and "is empty" in result.err


def test_voices_whose_files_share_a_name_go_by_their_folders_too(tmp_path):
    (folder := tmp_path / "anna/voices").mkdir(parents=True)
    shutil.copy(VOICES["hsmm"], folder)
    afrikaans = VOICES["hsmm"].parents[1] / "format-1-af/hsmm.voice"
    voices = Voices([afrikaans, folder / "hsmm.voice", VOICES["conversational"]])
    assert list(voices.all) == ["format-1-af-hsmm", "anna-hsmm", "conversational"]
    chosen = [voices.speaking(language).name for language in ("af_ZA", "en-GB", "en_US")]
    assert chosen == ["format-1-af-hsmm", "anna-hsmm", "anna-hsmm"]


def test_ssml_may_name_any_served_voice_and_no_file(create):
    document = 'Warm bread. <voice name="conversational">Warm <break time="1s"/> bread.</voice>'
    wav = create(input=document, extra_body={"ssml": True}).content
    assert_says(
        samples_of(wav), document, ssml=True, voices={"conversational": voice("conversational")}
    )
    with pytest.raises(openai.BadRequestError, match="does not take `voices`"):
        create(input=document, extra_body={"ssml": True, "voices": {"a": "a.voice"}})
